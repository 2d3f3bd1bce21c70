// The front that estimates find, against the one that routing every point finds.

import { explore } from '../../src/explore/index.js';
import { paretoFront, type Scores } from '../../src/explore/search/pareto.js';
import type { Params } from '../../src/explore/space/point.js';
import { Space } from '../../src/explore/space/space.js';
import { type Built, TOOLS } from '../calibrate/measure.js';
import { structureKey } from '../calibrate/sample.js';
import { routedMHz, Store } from '../calibrate/store.js';
import { averageDistance } from './indicators.js';
import type { RoutedSpace } from './routed-spaces.js';

export interface Comparison {
  readonly objectives: string;
  /** The points whose stored measurement is of today's hardware. */
  readonly routed: number;
  readonly trueFront: number;
  readonly foundFront: number;
  readonly distance: number;
}

const AREAS = [['luts'], ['luts', 'ffs']] as const;

export const openStore = (): Store => new Store(new URL('measurements.jsonl', import.meta.url), TOOLS);

/** In the order of their ids. */
export function buildSpace({ name, sweep, build }: RoutedSpace): Built[] {
  const space = new Space(sweep);
  return space.ids().map((id) => {
    const params = space.paramsOf(id);
    const design = build(params);
    const label = [name, ...Object.values(params)].join(' ');
    return { name: label, family: 'ice40hx', key: structureKey(design.netlist), design, routed: true };
  });
}

/** The sweep chooses by estimates alone. Its choices are then scored by what was measured of them. */
export async function compareFronts(space: RoutedSpace, built: readonly Built[], store: Store): Promise<Comparison[]> {
  const { points } = await explore((params: Params) => space.build(params), { sweep: space.sweep });
  const known = points.flatMap(({ id, cost }) => {
    const entry = store.get(built[id]);
    const clockMHz = entry && routedMHz(entry);
    // The cycle model is exact, so the routed clock settles the throughput.
    return clockMHz ? [{ estimated: cost, measured: { ...entry, ewgt: (clockMHz * 1e6) / (cost.cycles ?? 0) } }] : [];
  });
  return AREAS.map((areas) => {
    const scores = (figures: { luts: number; ffs: number; ewgt?: number }): Scores => [
      ...areas.map((area) => figures[area]),
      -(figures.ewgt ?? 0),
    ];
    const [found, truth] = (['estimated', 'measured'] as const).map((side) =>
      paretoFront(known, (point) => scores(point[side])).map(({ measured }) => scores(measured)),
    );
    return {
      objectives: [...areas, 'ewgt'].join(', '),
      routed: known.length,
      trueFront: truth.length,
      foundFront: found.length,
      distance: averageDistance(found, truth),
    };
  });
}
