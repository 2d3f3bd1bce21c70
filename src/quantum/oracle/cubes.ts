// Gates on a function's inputs, and what they cost. A minterm is a number whose highest bit is the first variable.

/** The minterms `m` for which `(m & mask) === value`. As a gate, it has a control on each bit of `mask`. */
export interface Cube {
  readonly mask: number;
  readonly value: number;
}

/** An MPMCT gate among the inputs: it flips `bit` in the minterms of its cube. */
export interface Move extends Cube {
  readonly bit: number;
}

/** Moves that gather some minterms into a cube, the gate for that cube, and the moves undone. */
export interface Insertion {
  readonly moves: readonly Move[];
  readonly cube: Cube;
}

/** The cost of an X gate with so many controls, of which so many are negative. */
export type GateCost = (controls: number, negative: number) => number;

/** What every search needs to know, and the work that they may still do between them. */
export interface Setting {
  readonly variables: number;
  readonly gateCost: GateCost;
  /** Counts steps and not time, so that a result does not depend on the machine. */
  effort: number;
}

const SMALL_GATES = [[1], [1, 2], [5, 5, 6], [14, 14, 16, 18]];

/** NOT, CNOT, controlled-V and controlled-V† gates. Beyond four controls, the rule is our own extrapolation. */
export const ncvCost: GateCost = (controls, negative) =>
  SMALL_GATES[controls]?.[negative] ?? 12 * controls - 28 + 2 * Math.max(0, negative + 2 - controls);

/** The number of 1 bits. */
export function ones(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Every mask of `count` bits among the lowest `width`, in ascending order. */
export function masksOf(width: number, count: number): number[] {
  if (count === 0) return [0];
  const masks: number[] = [];
  for (let mask = 2 ** count - 1; mask < 2 ** width; ) {
    masks.push(mask);
    const lowest = mask & -mask;
    const carried = mask + lowest;
    mask = carried | (((mask ^ carried) >> 2) / lowest);
  }
  return masks;
}

/** Every value that has no bit outside `mask`, in ascending order. */
export function valuesWithin(mask: number): number[] {
  const values = [0];
  for (let value = mask & -mask; value !== 0; value = (value - mask) & mask) values.push(value);
  return values;
}

/** Every cube with so many controls. */
export const cubesWith = (variables: number, controls: number): Cube[] =>
  masksOf(variables, controls).flatMap((mask) => valuesWithin(mask).map((value) => ({ mask, value })));

/** Every move with from 1 to `mostControls` controls. */
export function movesUpTo(variables: number, mostControls: number): Move[] {
  const moves: Move[] = [];
  for (let controls = 1; controls <= mostControls; controls++) {
    for (const { mask, value } of cubesWith(variables, controls)) {
      for (let bit = 1; bit < 2 ** variables; bit *= 2) if (!(mask & bit)) moves.push({ mask, value, bit });
    }
  }
  return moves;
}

/** Where a move takes each minterm. */
export const moved = (minterms: readonly number[], { mask, value, bit }: Move): number[] =>
  minterms.map((minterm) => ((minterm & mask) === value ? minterm ^ bit : minterm));

/** The cube that these minterms fill, if they fill one. */
export function cubeOf(minterms: readonly number[], variables: number): Cube | undefined {
  const free = minterms.reduce((bits, minterm) => bits | (minterm ^ minterms[0]), 0);
  const mask = (2 ** variables - 1) & ~free;
  return 2 ** ones(free) === minterms.length ? { mask, value: minterms[0] & mask } : undefined;
}

/** The cost of one gate. */
export const priceOf = ({ mask, value }: Cube, { gateCost }: Setting): number =>
  gateCost(ones(mask), ones(mask & ~value));

/** Twice the moves, and the cube's gate. */
export const costOf = ({ moves, cube }: Insertion, setting: Setting): number =>
  moves.reduce((total, move) => total + 2 * priceOf(move, setting), priceOf(cube, setting));

/** For each bit, the minterms that have it. */
export function columnCounts(minterms: readonly number[], variables: number): number[] {
  return Array.from({ length: variables }, (_, place) =>
    minterms.reduce((count, minterm) => count + ((minterm >> place) & 1), 0),
  );
}
