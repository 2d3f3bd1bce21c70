// The warnings of a sweep's front.
import type { Sweep } from '../../explore/index.js';
import type { Warning } from '../../hdl/index.js';
import { printable } from './summary.js';

const MOST_IDS = 10;

/** A warning, and the id of the point that drew it. */
export interface PointWarning extends Warning {
  readonly point: number;
}

/** Every warning, in the order of the front. */
export function warningsOf({ front }: Sweep): PointWarning[] {
  return front.flatMap(({ id, warnings = [] }) => warnings.map((warning) => ({ ...warning, point: id })));
}

/** For people: the first warning of each code, and which other points have one like it. */
export function condensed(warnings: readonly PointWarning[]): Warning[] {
  return [...new Set(warnings.map(({ code }) => code))].map((code) => {
    const alike = warnings.filter((warning) => warning.code === code);
    const [first, ...others] = new Set(alike.map(({ point }) => point));
    const more = others.length > MOST_IDS ? ` and ${others.length - MOST_IDS} more` : '';
    const likewise = others.length > 0 ? ` Likewise ${others.slice(0, MOST_IDS).join(', ')}${more}.` : '';
    return { code, message: `Point ${first}: ${printable(alike[0].message)}${likewise}` };
  });
}
