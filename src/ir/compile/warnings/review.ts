import type { Design, Warning } from '../../../hdl/index.js';
import { missedClock } from './clock.js';
import { droppedDsps } from './dsps.js';
import { idleLanes } from './lanes.js';
import type { Rebuild } from './rebuild.js';

const CHECKS: readonly ((design: Design, rebuild: Rebuild) => Warning[])[] = [missedClock, droppedDsps, idleLanes];

/** All that a design does otherwise than its options suggest. */
export function review(design: Design, rebuild: Rebuild): Warning[] {
  return CHECKS.flatMap((check) => check(design, rebuild));
}
