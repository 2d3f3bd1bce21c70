// The limits that a chart draws across an axis: the device's own, and the sweep's constraints.
import { figureText } from '../../figures.js';
import type { Goal, SweepPoint } from '../../point.js';

export interface Wall {
  readonly at: number;
  readonly label: string;
  /** The side on which points are ruled out: 1 above, -1 below. */
  readonly beyond: 1 | -1;
  /** Whether it holds for every point, so that what lies beyond can be shaded. */
  readonly isCommon: boolean;
}

const CAPACITIES = ['luts', 'ffs', 'brams', 'dsps', 'bandwidth'] as const;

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
      ? [{ at: limits[name], label: `${words} ${figureText(name, limits[name])}`, beyond, isCommon: true }]
      : [];
  return [...deviceWalls(name, points), ...constraint(atMost, 'at most', 1), ...constraint(atLeast, 'at least', -1)];
}
