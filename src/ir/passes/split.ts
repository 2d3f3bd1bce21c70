import {
  addWithCarry,
  all,
  apply,
  commonShape,
  concat,
  constant,
  integer,
  isConstant,
  mux,
  type Node,
  type Signal,
} from '../../hdl/index.js';
import type { Target } from '../schedule/target.js';

const SHORTEST_CHAIN = 2;

/** The most bits that one adder, with a carry in and out, can have if `extra` nanoseconds of logic go with it. */
export function longestChain(target: Target, width: number, extra = 0): number {
  let [fits, fails] = [SHORTEST_CHAIN, Math.max(width, SHORTEST_CHAIN) + 1];
  while (fails - fits > 1) {
    const bits = (fits + fails) >> 1;
    if (target.typicalDelay('add', bits + 1) + extra <= target.budget) fits = bits;
    else fails = bits;
  }
  return fits;
}

/** The first bit and the width of each of the fewest equal pieces that have at most `most` bits. */
export function evenPieces(width: number, most: number): [low: number, size: number][] {
  const size = Math.ceil(width / Math.ceil(width / most));
  return Array.from({ length: Math.ceil(width / size) }, (_, piece) => [
    piece * size,
    Math.min(size, width - piece * size),
  ]);
}

/** The low `width` bits of a sum or difference, in short adders that pass their carries on. */
function rippled(a: Signal, b: Signal, subtract: boolean, width: number, target: Target): Signal {
  let carry = constant(subtract ? 1 : 0);
  const pieces = evenPieces(width, longestChain(target, width)).map(([low, size]) => {
    const [left, right] = [a, b].map((value) => value.bits(low + size - 1, low));
    const piece = low === 0 && !subtract ? left.add(right) : addWithCarry(left, subtract ? right.not() : right, carry);
    carry = piece.bit(size);
    return piece.bits(size - 1, 0);
  });
  return concat(...pieces.reverse());
}

function equalByHalves(a: Signal, b: Signal, width: number): Signal {
  const halves = evenPieces(width, Math.ceil(width / 2));
  return all(halves.map(([low, size]) => a.bits(low + size - 1, low).eq(b.bits(low + size - 1, low))));
}

/** One multiplexer for each bit of the amount. */
function barrel(op: 'shl' | 'shr', value: Signal, amount: Signal, width: number): Signal {
  let result = value;
  for (let place = amount.node.width - 1; place >= 0; place--) {
    const moved = result[op](1n << BigInt(place));
    result = mux(amount.bit(place), op === 'shl' ? moved.bits(width - 1, 0) : moved, result);
  }
  return result;
}

/** An operator that is too slow for one cycle, in pieces that are not. Nothing if it fits, or cannot be cut. */
export function splitSlow(node: Node, args: readonly Node[], target: Target): Node | undefined {
  const { op } = node;
  if (op === 'source' || op === 'const' || args.length !== 2) return undefined;
  const operator = apply(op, args, node.params, node);
  if (target.delayOf(operator) <= target.budget) return undefined;
  const [a, b] = args.map(integer);
  const { width } = commonShape(a.node, b.node);
  switch (op) {
    case 'add':
    case 'sub':
      return op === 'add' && operator.width <= SHORTEST_CHAIN + 2
        ? undefined
        : rippled(a, b, op === 'sub', operator.width, target).node;
    case 'lt':
      return rippled(a, b, true, width + 1, target).bit(width).node;
    case 'eq':
      return width <= 2 ? undefined : equalByHalves(a, b, width).node;
    case 'ne':
      return width <= 2 ? undefined : equalByHalves(a, b, width).not().node;
    case 'shl':
    case 'shr':
      return isConstant(b.node) ? undefined : barrel(op, a, b, operator.width).node;
    default:
      return undefined;
  }
}
