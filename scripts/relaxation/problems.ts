// Random problems, and two oracles that share no code with the core's model.

import { type Parameters, sizesOf } from '../../src/cores/relaxation/parameters.js';
import { type Posed, workloadOf } from '../../src/cores/relaxation/workload.js';
import type { Design, Workload } from '../../src/index.js';
import { seeded } from '../../src/support/index.js';

export type Chance = () => number;

export function chances(seed: number): Chance {
  const random = seeded(seed);
  return () => random() / 2 ** 32;
}

const range = (count: number): number[] => [...Array(count).keys()];

type Entry = (i: number, t: number, j: number, p: number) => number;

/** With `symmetric`, each entry below the diagonal copies the one above it. */
export function tableOf(objects: number, labels: number, entry: Entry, symmetric = false): number[] {
  const [pairs, table] = [objects * labels, [] as number[]];
  for (const line of range(pairs)) {
    for (const column of range(pairs)) {
      const fresh = (): number => entry(~~(line / labels), line % labels, ~~(column / labels), column % labels);
      table.push(symmetric && column < line ? table[column * pairs + line] : fresh());
    }
  }
  return table;
}

export interface Shape {
  readonly objects: number;
  readonly labels: number;
  readonly symmetric?: boolean;
  /** Only each object and one earlier object are related. */
  readonly tree?: boolean;
}

/** Tight enough to prune for a few iterations, and now and then to wipe a domain out. */
export function randomConstraints({ objects, labels, symmetric, tree }: Shape, chance: Chance): Posed {
  const parents = range(objects).map((object) => Math.floor(chance() * object));
  const related = tableOf(objects, 1, (i, _, j) => Number(tree ? parents[j] === i : chance() < 3 / objects), true);
  const density = (1.2 + 1.3 * chance()) / (labels + 0.5);
  const entry: Entry = (i, t, j, p) => {
    if (i === j) return Number(t === p && chance() < 0.95);
    return Number(!related[i * objects + j] || chance() < density);
  };
  const compatibility = tableOf(objects, labels, entry, symmetric || tree);
  const initial = range(objects * labels).map(() => Number(chance() < 0.9));
  return { probabilistic: false, objects, labels, compatibility, initial, iterationLimit: 10_000, tolerance: 0 };
}

/** Compatibilities uniform in [-1, 1] and weighted by 1/N, and random initial probabilities. */
export function randomCouplings({ objects, labels, symmetric }: Shape, chance: Chance): Posed {
  const compatibility = tableOf(objects, labels, () => (2 * chance() - 1) / objects, symmetric);
  const initial = range(objects).flatMap(() => {
    const weights = range(labels).map(chance);
    return weights.map((weight) => weight / weights.reduce((a, b) => a + b));
  });
  return { probabilistic: true, objects, labels, compatibility, initial, iterationLimit: 300, tolerance: 0 };
}

/** Problems as one run of a design, one after another. */
export function inTurn(design: Design, problems: readonly Posed[]): Workload {
  const loads = problems.map((problem) => workloadOf(sizesOf(design.parameters as Parameters), problem));
  const port = (name: string): Float64Array => {
    const { length } = loads[0][name] as number[];
    const joined = new Float64Array(length * loads.length);
    for (const [index, load] of loads.entries()) joined.set(load[name] as number[], index * length);
    return joined;
  };
  return { settings: port('settings'), compatibility: port('compatibility'), initial: port('initial') };
}

/** The same problem, stopped after each of its first iterations. */
export const eachIteration = (problem: Posed, count: number): Posed[] =>
  range(count).map((done) => ({ ...problem, iterationLimit: done + 1 }));

/** Mackworth's AC-3: each object's labels, or nothing if one is left with none. */
export function arcConsistent({ objects, labels, compatibility, initial }: Posed): number[][] | undefined {
  const allows: Entry = (i, t, j, p) => compatibility[((i * labels + t) * objects + j) * labels + p];
  const domains = range(objects).map((i) => range(labels).filter((t) => initial[i * labels + t] && allows(i, t, i, t)));
  const arcsInto = (j: number): number[][] => range(objects).flatMap((i) => (i === j ? [] : [[i, j]]));
  const arcs = range(objects).flatMap(arcsInto);
  for (const [i, j] of arcs) {
    const kept = domains[i].filter((t) => domains[j].some((p) => allows(i, t, j, p)));
    if (kept.length < domains[i].length) arcs.push(...arcsInto(i));
    domains[i] = kept;
  }
  return domains.some((domain) => domain.length === 0) ? undefined : domains;
}

/** The paper's equation 2 in double precision, for as many iterations as the limit allows. */
export function inDoubles({ objects, labels, compatibility, initial, iterationLimit }: Posed): number[] {
  let shares = Array.from(initial);
  for (let done = 0; done < iterationLimit; done++) {
    const old = shares;
    const raised = old.map(
      (share, line) => share * old.reduce((sum, other, at) => sum + compatibility[line * old.length + at] * other, 1),
    );
    const totals = rowsOf(raised, labels).map((row) => row.reduce((a, b) => a + b));
    shares = range(objects).flatMap((i) => range(labels).map((t) => raised[i * labels + t] / totals[i]));
  }
  return shares;
}

export function rowsOf(values: ArrayLike<number | bigint>, length: number): number[][] {
  return range(values.length / length).map((row) => range(length).map((at) => Number(values[row * length + at])));
}

export const domainsOf = (estimates: ArrayLike<number | bigint>, labels: number): number[][] =>
  rowsOf(estimates, labels).map((row) => range(labels).filter((label) => row[label] > 0));

export const winnersOf = (estimates: ArrayLike<number | bigint>, labels: number): number[] =>
  rowsOf(estimates, labels).map((row) => row.indexOf(Math.max(...row)));
