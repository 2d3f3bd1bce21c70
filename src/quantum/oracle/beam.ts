// Our beam search. It tries any CNOT or Toffoli, even one that moves minterms apart, and lets Algorithm 1 finish.
import { columnCounts, costOf, type Insertion, type Move, moved, movesUpTo, priceOf, type Setting } from './cubes.js';
import { greedyInsertion } from './greedy.js';

/** What one misplaced bit is taken to cost, in CNOTs. */
const CNOTS_PER_BIT = 6;
/** The search ends when so many moves in a row have brought no cheaper circuit. */
const PATIENCE = 8;

interface Path {
  readonly minterms: readonly number[];
  readonly moves: readonly Move[];
  readonly spent: number;
}

/**
 * Gives a rough count of the bits still to flip after any one move: the most even columns are left free, the others
 * must agree, and every cell of the cube must be filled.
 */
function disorderAfter(minterms: readonly number[], variables: number): (move: Move) => number {
  const { length } = minterms;
  const counts = columnCounts(minterms, variables);
  const minorities = new Int32Array(variables);
  const filledIn = new Int32Array(2 ** variables);
  let call = 0;
  return ({ mask, value, bit }) => {
    let gained = 0;
    for (const minterm of minterms) if ((minterm & mask) === value) gained += minterm & bit ? -1 : 1;
    let disorder = length;
    for (let place = 0; place < variables; place++) {
      const count = counts[place] + (1 << place === bit ? gained : 0);
      minorities[place] = Math.min(count, length - count);
      disorder += minorities[place];
    }
    let free = 0;
    for (let cells = 1; cells < length; cells *= 2) {
      let evenest = 0;
      for (let place = 1; place < variables; place++) if (minorities[place] > minorities[evenest]) evenest = place;
      free |= 1 << evenest;
      disorder -= minorities[evenest];
      minorities[evenest] = -1;
    }
    call++;
    for (const minterm of minterms) {
      const cell = ((minterm & mask) === value ? minterm ^ bit : minterm) & free;
      if (filledIn[cell] !== call) disorder--;
      filledIn[cell] = call;
    }
    return disorder;
  };
}

/** The most promising paths that are one move longer, and that reach minterms which no earlier path did. */
function extend(
  paths: readonly Path[],
  moves: readonly Move[],
  seen: Set<string>,
  width: number,
  setting: Setting,
): Path[] {
  const weight = CNOTS_PER_BIT * setting.gateCost(1, 0);
  const candidates = paths.flatMap((path) => {
    setting.effort -= moves.length * 2 * (path.minterms.length + setting.variables);
    const disorderOf = disorderAfter(path.minterms, setting.variables);
    return (setting.effort < 0 ? [] : moves).map((move) => {
      const spent = path.spent + 2 * priceOf(move, setting);
      return { path, move, spent, score: spent + weight * disorderOf(move) };
    });
  });
  const kept: Path[] = [];
  for (const { path, move, spent } of candidates.sort((one, other) => one.score - other.score)) {
    const minterms = moved(path.minterms, move).sort((one, other) => one - other);
    if (seen.has(String(minterms))) continue;
    seen.add(String(minterms));
    if (kept.push({ minterms, moves: [...path.moves, move], spent }) === width) break;
  }
  return kept;
}

/** Gathers 2^p minterms for less than `bound`, if it can, keeping `width` paths. It starts from Algorithm 1's result. */
export function beamInsertion(
  minterms: readonly number[],
  bound: number,
  setting: Setting,
  width: number,
): Insertion | undefined {
  let best = greedyInsertion(minterms, bound, setting);
  let least = best ? costOf(best, setting) : bound;
  const moves = movesUpTo(setting.variables, 2);
  const seen = new Set([String(minterms.toSorted((one, other) => one - other))]);
  let paths: Path[] = [{ minterms, moves: [], spent: 0 }];
  for (let idle = 0; idle < PATIENCE && paths.length > 0; idle++) {
    paths = extend(paths, moves, seen, width, setting).filter(({ spent }) => spent < least);
    for (const path of paths) {
      const ending = greedyInsertion(path.minterms, least - path.spent, setting, 1);
      if (!ending) continue;
      best = { moves: [...path.moves, ...ending.moves], cube: ending.cube };
      least = costOf(best, setting);
      idle = -1;
    }
  }
  return best;
}
