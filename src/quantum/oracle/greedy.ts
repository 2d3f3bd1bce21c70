// Kushida and Yamashita's Algorithm 1. It leaves ties open; we follow each tied anchor and cube, and keep the cheapest.
import { cheapestAssignment } from './assignment.js';
import {
  columnCounts,
  costOf,
  cubeOf,
  type Insertion,
  type Move,
  masksOf,
  moved,
  ones,
  priceOf,
  type Setting,
  valuesWithin,
} from './cubes.js';

const MOST_TIES = 12;

const distanceBetween = (from: readonly number[], to: readonly number[]): number =>
  from.reduce((total, minterm, at) => total + ones(minterm ^ to[at]), 0);

/** Step 1: the minterms with the least total Hamming distance to the others. */
export function anchorsOf(minterms: readonly number[], variables: number): number[] {
  const counts = columnCounts(minterms, variables);
  const totals = minterms.map((minterm) =>
    counts.reduce((total, count, place) => total + ((minterm >> place) & 1 ? minterms.length - count : count), 0),
  );
  const least = totals.reduce((one, other) => Math.min(one, other));
  return minterms.filter((_, at) => totals[at] === least);
}

/** Steps 2 and 3: each minterm's destination, for each of the nearest cubes around the anchor. */
function nearestCubes(minterms: readonly number[], anchor: number, setting: Setting): number[][] {
  const { length } = minterms;
  const counts = columnCounts(minterms, setting.variables);
  // Half of a cube's cells have each free bit, and all agree with the anchor in the others.
  const leastDistance = (free: number): number =>
    counts.reduce((total, count, place) => {
      const wanted = (free >> place) & 1 ? length / 2 : ((anchor >> place) & 1) * length;
      return total + Math.abs(count - wanted);
    }, 0);
  const cubes = masksOf(setting.variables, Math.log2(length))
    .map((free) => ({ free, atLeast: leastDistance(free) }))
    .sort((one, other) => one.atLeast - other.atLeast);
  setting.effort -= cubes.length * setting.variables;

  const others = minterms.filter((minterm) => minterm !== anchor);
  let nearest: number[][] = [];
  let least = Number.POSITIVE_INFINITY;
  for (const { free, atLeast } of cubes) {
    if (atLeast > least || (atLeast === least && nearest.length >= MOST_TIES) || setting.effort < 0) break;
    setting.effort -= length ** 2.5;
    const cells = valuesWithin(free)
      .slice(1)
      .map((offset) => anchor ^ offset);
    const columns = cheapestAssignment(others.map((minterm) => cells.map((cell) => ones(minterm ^ cell))));
    const destinations = columns.map((column) => cells[column]).toSpliced(minterms.indexOf(anchor), 0, anchor);
    const distance = distanceBetween(minterms, destinations);
    if (distance < least) [least, nearest] = [distance, []];
    if (distance === least) nearest.push(destinations);
  }
  return nearest;
}

/** Step 4: the gate with the fewest controls, then the most minterms moved, that moves none the wrong way. */
function nextMove(minterms: readonly number[], destinations: readonly number[], setting: Setting): Move | undefined {
  const { variables } = setting;
  const wrong = minterms.map((minterm, at) => minterm ^ destinations[at]);
  for (let controls = 1; controls < variables && setting.effort >= 0; controls++) {
    let best: { move: Move; count: number; price: number } | undefined;
    for (const mask of masksOf(variables, controls)) {
      for (let leader = 0; leader < minterms.length; leader++) {
        const value = minterms[leader] & mask;
        // The bits that every minterm of this cube needs flipped.
        let shared = wrong[leader] & ~mask;
        let count = 0;
        let at = 0;
        for (; at < minterms.length && shared !== 0; at++) {
          if ((minterms[at] & mask) !== value) continue;
          shared &= wrong[at];
          count++;
        }
        setting.effort -= 1 + at;
        if (shared === 0 || (best && count < best.count)) continue;
        const move = { mask, value, bit: shared & -shared };
        const price = priceOf(move, setting);
        if (!best || count > best.count || price < best.price) best = { move, count, price };
      }
    }
    if (best) return best.move;
  }
  return undefined;
}

/**
 * Ends a stall, in which every minterm's way is blocked by one that must not move. A minterm bound for an empty cell
 * exchanges destinations with each one in its way. The total distance does not grow, and the last of them is free.
 */
function reassign(minterms: readonly number[], destinations: number[]): void {
  let traveller = destinations.findIndex((cell) => !minterms.includes(cell));
  for (;;) {
    const wrong = minterms[traveller] ^ destinations[traveller];
    const blocker = minterms.indexOf(minterms[traveller] ^ (wrong & -wrong));
    if (blocker < 0) return;
    [destinations[traveller], destinations[blocker]] = [destinations[blocker], destinations[traveller]];
    traveller = blocker;
  }
}

function route(
  start: readonly number[],
  destinations: number[],
  bound: number,
  setting: Setting,
): Insertion | undefined {
  const moves: Move[] = [];
  let minterms = start;
  for (let spent = 0; spent < bound && setting.effort >= 0; ) {
    const cube = cubeOf(minterms, setting.variables);
    if (cube) return { moves, cube };
    const move = nextMove(minterms, destinations, setting);
    if (move) {
      moves.push(move);
      minterms = moved(minterms, move);
      spent += 2 * priceOf(move, setting);
    } else reassign(minterms, destinations);
  }
  return undefined;
}

/** Gathers 2^p minterms for less than `bound`, if Algorithm 1 can. It follows up to `ties` anchors and cubes. */
export function greedyInsertion(
  minterms: readonly number[],
  bound: number,
  setting: Setting,
  ties = MOST_TIES,
): Insertion | undefined {
  let best: Insertion | undefined;
  let [least, left] = [bound, ties];
  for (const anchor of anchorsOf(minterms, setting.variables)) {
    for (const destinations of nearestCubes(minterms, anchor, setting)) {
      const found = route(minterms, destinations, least, setting);
      if (found && costOf(found, setting) < least) [best, least] = [found, costOf(found, setting)];
      if (--left === 0) return best;
    }
    if (setting.effort < 0) break;
  }
  return best;
}
