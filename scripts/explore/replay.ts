// The search, run against the results of an exhaustive sweep, so that many seeds cost no further estimates.

import { paretoFront } from '../../src/explore/search/pareto.js';
import { search, shuffled, type Verdict } from '../../src/explore/search/search.js';
import { scoresOf, violationOf } from '../../src/explore/space/goal.js';
import type { Goal, SweepPoint } from '../../src/explore/space/point.js';
import type { Space } from '../../src/explore/space/space.js';
import { seeded } from '../../src/support/index.js';
import { hypervolumeShare } from './indicators.js';

export interface Replay {
  readonly front: number;
  /** The share of the exhaustive front's hypervolume, for each seed. */
  readonly searched: readonly number[];
  readonly random: readonly number[];
}

export async function replay(
  space: Space,
  points: readonly SweepPoint[],
  goal: Goal,
  { budget, seeds }: { budget: number; seeds: number },
): Promise<Replay> {
  const verdicts = space.ids().map((id): Verdict => ({ id, scores: [], violation: Infinity }));
  for (const point of points) {
    verdicts[point.id] = { id: point.id, scores: scoresOf(point, goal), violation: violationOf(point, goal) };
  }
  const frontOf = (among: readonly Verdict[]): Verdict['scores'][] =>
    paretoFront(
      among.filter(({ violation }) => violation === 0).map(({ scores }) => scores),
      (scores) => scores,
    );
  const truth = frontOf(verdicts);
  const [searched, random]: number[][] = [[], []];
  for (let seed = 1; seed <= seeds; seed++) {
    const seen: Verdict[] = [];
    await search(space, { budget, seed }, async (ids) => {
      const judged = ids.map((id) => verdicts[id]);
      seen.push(...judged);
      return judged;
    });
    searched.push(hypervolumeShare(frontOf(seen), truth));
    random.push(hypervolumeShare(frontOf(shuffled(verdicts, seeded(seed)).slice(0, budget)), truth));
  }
  return { front: truth.length, searched, random };
}
