// The limits that a chart draws across an axis: the device's own, and the sweep's constraints.
import type { Goal, SweepPoint } from '../../space/point.js';

export interface Wall {
  readonly at: number;
  readonly label: string;
  /** The side on which points are ruled out: 1 above, -1 below. */
  readonly beyond: 1 | -1;
  /** Whether it holds for every point, so that what lies beyond can be shaded. */
  readonly isCommon: boolean;
}

const CAPACITIES = ['luts', 'ffs', 'brams', 'dsps', 'bandwidth'] as const;

const PREFIXES = ['', 'k', 'M', 'G', 'T'];

/** For ticks and labels: 1.5G, 40%, 1e-6. */
export function shortText(name: string, value: number): string {
  if (name === 'share') return `${Number((100 * value).toPrecision(3))}%`;
  const size = Math.abs(value);
  if (size > 0 && (size < 1e-3 || size >= 1e15)) return Number(value.toPrecision(3)).toExponential();
  const thousands = size < 1000 ? 0 : Math.floor(Math.log10(size) / 3);
  return `${Number((value / 1000 ** thousands).toPrecision(6))}${PREFIXES[thousands]}`;
}

function deviceWalls(name: string, points: readonly SweepPoint[]): Wall[] {
  if (name === 'share') return [{ at: 1, label: 'resource wall', beyond: 1, isCommon: true }];
  const capacity = CAPACITIES.find((each) => each === name);
  const devices = new Map(points.map(({ device }) => [device.name, device]));
  return [...devices.values()].flatMap((device) => {
    const at = capacity && device[capacity];
    const label = name === 'bandwidth' && devices.size === 1 ? 'bandwidth wall' : device.name;
    return at ? [{ at, label, beyond: 1, isCommon: devices.size === 1 }] : [];
  });
}

export function wallsOn(name: string, points: readonly SweepPoint[], { atLeast, atMost }: Goal): Wall[] {
  const constraint = (limits: Goal['atMost'], words: string, beyond: Wall['beyond']): Wall[] =>
    Object.hasOwn(limits, name)
      ? [{ at: limits[name], label: `${words} ${shortText(name, limits[name])}`, beyond, isCommon: true }]
      : [];
  return [...deviceWalls(name, points), ...constraint(atMost, 'at most', 1), ...constraint(atLeast, 'at least', -1)];
}
