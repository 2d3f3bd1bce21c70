// An evolutionary search that keeps every undominated point as a parent. Its choices depend on the seed and on the
// results alone, never on the order in which they arrive, so a search that is run again retraces its steps.
import { type Random, seeded } from '../../support/index.js';
import type { Space } from '../space/space.js';
import { paretoFront, type Scores } from './pareto.js';

export interface Verdict {
  readonly id: number;
  readonly scores: Scores;
  /** 0 if the point meets the constraints, and infinite if it cannot be built. */
  readonly violation: number;
}

const FIRST_SAMPLE = 0.1;
const GENERATIONS = 50;
const SMALLEST_GENERATION = 8;
/** While no point is feasible, this many of the nearest misses serve as parents. */
const NEAR_MISSES = 8;
/** How many attempts to breed an unvisited child are made before a random point is taken instead. */
const TRIES = 30;

const below = (random: Random, count: number): number => Math.floor((random() / 2 ** 32) * count);

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const other = below(random, last + 1);
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}

/** The crowding distance: how far each point is from its neighbours, summed over the objectives. */
function crowdingOf(front: readonly Verdict[]): number[] {
  const room = front.map(() => 0);
  for (const objective of front[0]?.scores.keys() ?? []) {
    const score = (index: number): number => front[index].scores[objective];
    const order = [...front.keys()]
      .filter((index) => Number.isFinite(score(index)))
      .sort((a, b) => score(a) - score(b));
    order.forEach((index, place) => {
      const isEnd = place === 0 || place === order.length - 1;
      const span = score(order[order.length - 1]) - score(order[0]) || 1;
      room[index] += isEnd ? 1 : (score(order[place + 1]) - score(order[place - 1])) / span;
    });
  }
  return room;
}

class Population {
  readonly seen = new Set<number>();
  private parents: Verdict[] = [];
  private room: number[] = [];

  constructor(
    private readonly space: Space,
    private readonly random: Random,
  ) {}

  admit(verdicts: readonly Verdict[]): void {
    const valid = [...this.parents, ...verdicts].filter(({ violation }) => violation < Infinity);
    const feasible = valid.filter(({ violation }) => violation === 0);
    this.parents =
      feasible.length > 0
        ? paretoFront(feasible, ({ scores }) => scores)
        : valid.sort((a, b) => a.violation - b.violation).slice(0, NEAR_MISSES);
    this.room = crowdingOf(this.parents);
  }

  /** A Latin hypercube: every axis is covered evenly. */
  sample(count: number): number[] {
    const { space, random } = this;
    const columns = space.lengths.map((length) =>
      shuffled(
        Array.from({ length: count }, (_, row) => Math.floor(((row + random() / 2 ** 32) * length) / count)),
        random,
      ),
    );
    return Array.from({ length: count }, (_, row) => this.claim(space.idOf(columns.map((column) => column[row]))));
  }

  breed(count: number): number[] {
    return Array.from({ length: count }, () => {
      for (let attempt = 0; attempt < TRIES && this.parents.length > 0; attempt++) {
        const id = this.child(attempt);
        if (!this.seen.has(id)) return this.claim(id);
      }
      return this.claim(this.anywhere());
    });
  }

  private anywhere(): number {
    return this.space.idOf(this.space.lengths.map((length) => below(this.random, length)));
  }

  /** The given point or, if that has been visited, one that has not. */
  private claim(wanted: number): number {
    let id = this.seen.has(wanted) ? this.anywhere() : wanted;
    while (this.seen.has(id)) id = (id + 1) % this.space.size;
    this.seen.add(id);
    return id;
  }

  private parent(): number[] {
    const [a, b] = [below(this.random, this.parents.length), below(this.random, this.parents.length)];
    return this.space.digitsOf(this.parents[this.room[a] >= this.room[b] ? a : b].id);
  }

  /** Breeds a child. Its mutations grow as the parents' neighbours turn out to have been visited. */
  private child(attempt: number): number {
    const { space, random } = this;
    const crosses = below(random, 3) === 0;
    const [mother, father] = [this.parent(), this.parent()];
    const digits = mother.map((digit, axis) => (crosses && below(random, 2) ? father[axis] : digit));
    for (let changes = (crosses ? 0 : 1) + Math.floor(attempt / 10); changes > 0; changes--) {
      const axis = below(random, digits.length);
      const length = space.lengths[axis];
      // The step's size is log-uniform, so a long axis gets both large jumps and small refinements.
      const step = Math.floor(length ** (random() / 2 ** 32)) * (below(random, 2) ? 1 : -1);
      digits[axis] = Math.max(0, Math.min(length - 1, digits[axis] + step));
    }
    return space.idOf(digits);
  }
}

/** Gives `judge` one generation after another, until it has had `budget` different points. */
export async function search(
  space: Space,
  { budget, seed }: { budget: number; seed: number },
  judge: (ids: readonly number[]) => Promise<Verdict[]>,
): Promise<void> {
  const population = new Population(space, seeded(seed));
  const total = Math.min(budget, space.size);
  const upTo = (count: number): number =>
    Math.min(total - population.seen.size, Math.max(SMALLEST_GENERATION, Math.ceil(count)));
  population.admit(await judge(population.sample(upTo(total * FIRST_SAMPLE))));
  while (population.seen.size < total) population.admit(await judge(population.breed(upTo(total / GENERATIONS))));
}
