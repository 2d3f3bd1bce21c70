import { estimate } from '../../estimator/index.js';
import type { Design, Warning } from '../../hdl/index.js';

/** Warns if the whole design is estimated to be slower than the clock that it was built for. */
export function missedClock(design: Design): Warning[] {
  const { clockMHz, device } = design;
  if (clockMHz === undefined) return [];
  const { fmaxMHz } = estimate(design);
  if (fmaxMHz >= clockMHz) return [];
  const message = `${clockMHz} MHz was asked for, but the estimate is ${Math.floor(fmaxMHz)} MHz on the ${device.name}.`;
  return [{ code: 'clock-missed', message }];
}
