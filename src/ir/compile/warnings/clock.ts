import { estimateClock, type PathStep } from '../../../estimator/index.js';
import type { Design, Warning } from '../../../hdl/index.js';
import type { Rebuild } from './rebuild.js';

/** A slower clock gives a shallower pipeline, which may miss that clock in turn. */
const MOST_REBUILDS = 4;

const roundedDown = (megahertz: number): number => Math.floor(megahertz) || Math.floor(megahertz * 1000) / 1000;

function describePath(path: readonly PathStep[]): string {
  const ends = new Set([path[0], path.at(-1)].flatMap((step) => (step ? [`\`${step.name}\``] : [])));
  const location = path.findLast((step) => step.location)?.location;
  const route = ends.size > 1 ? ` from ${[...ends].join(' to ')}` : [...ends].map((end) => ` through ${end}`).join('');
  return `the path${route}${location ? ` (${location})` : ''}`;
}

/** A clock, of `reached` at most, that the design meets when it is built for it. */
function clockThatIsMet(reached: number, rebuild: Rebuild): number | undefined {
  let clockMHz = reached;
  for (let tries = 0; tries < MOST_REBUILDS; tries++) {
    const design = rebuild({ clockMHz });
    if (!design) return undefined;
    const { fmaxMHz } = estimateClock(design);
    if (fmaxMHz >= clockMHz) return clockMHz;
    clockMHz = roundedDown(fmaxMHz);
  }
  return undefined;
}

/** Warns if the whole design is estimated to be slower than the clock that it was built for. */
export function missedClock(design: Design, rebuild: Rebuild): Warning[] {
  const { clockMHz, device } = design;
  if (clockMHz === undefined) return [];
  const { fmaxMHz, criticalPath } = estimateClock(design);
  if (fmaxMHz >= clockMHz) return [];
  const reached = roundedDown(fmaxMHz);
  const met = clockThatIsMet(reached, rebuild);
  const remedy = met ? `Ask for ${met} MHz, which it meets` : `Run this build at ${reached} MHz or less`;
  const message =
    `${clockMHz} MHz was asked for, but the estimate on the ${device.name} is ${reached} MHz: ` +
    `${describePath(criticalPath)} takes ${(1000 / fmaxMHz).toFixed(2)} ns of ${(1000 / clockMHz).toFixed(2)}. ` +
    `${remedy}, or shorten that path.`;
  return [{ code: 'clock-missed', message }];
}
