import { FAMILIES } from '../../devices/index.js';
import { operatorCost } from '../../estimator/index.js';
import { apply, integer, isConstant, mux, type Net, type Node, type Signal, sum } from '../../hdl/index.js';
import type { DroppedProduct } from '../compile/warnings/dsps.js';
import { type Dataflow, rewrite } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';
import { evenPieces } from './split.js';
import { signedDigits } from './sums.js';

/** A value as pieces of `size` bits and their places. The top piece keeps the sign, and may have `topSize` bits. */
function piecesOf(value: Signal, size: number, topSize: number): [Signal, number][] {
  const pieces: [Signal, number][] = [];
  let place = 0;
  for (; value.node.width - place > topSize; place += size) pieces.push([value.bits(place + size - 1, place), place]);
  return [...pieces, [value.shr(place), place]];
}

/** Products that each fit one DSP, so that the scheduler can put registers between them and their adders. */
function dspProducts(node: Node, wide: Signal, narrow: Signal, { device }: Target): Signal | undefined {
  const { dsp = [0, 0] } = FAMILIES[device.family];
  const signed = device.family.startsWith('xc') || wide.node.signed || narrow.node.signed;
  const [left, right] = [wide, narrow].map((value, side) => {
    const size = dsp[side] - (signed ? 1 : 0);
    return piecesOf(value, size, value.node.signed ? dsp[side] : size);
  });
  if (left.length * right.length === 1) return undefined;
  const pairs = left.flatMap(([a, first]) => right.map(([b, second]) => ({ a, b, place: first + second })));
  return sum(pairs.filter(({ place }) => place < node.width).map(({ a, b, place }) => a.mul(b).shl(place)));
}

/** `wide` times `count` bits of `narrow`. Each row adds only if its bit is set, a choice that fits in the adder's LUTs. */
function chainedRows(wide: Signal, narrow: Signal, first: number, count: number): Signal {
  const finished: Node[] = [];
  let upper = mux(narrow.bit(first), wide, 0);
  for (let row = 1; row < count; row++) {
    finished.push(upper.bit(0).node);
    const carried = upper.shr(1);
    upper = mux(narrow.bit(first + row), carried.add(wide), carried);
  }
  return integer(
    apply(
      'concat',
      [...finished, upper.node],
      finished.map(() => 1),
    ),
  );
}

/** A row for each bit of `narrow`: short chains of them, added in a tree. A sign bit's row counts against the rest. */
function rowProducts(wide: Signal, narrow: Signal, longChains: boolean): Signal {
  if (isConstant(narrow.node)) {
    const factor = narrow.node.min;
    const rows = signedDigits(factor < 0n ? -factor : factor);
    return sum(rows.map(([place, negative]) => (negative === factor < 0n ? wide : wide.neg()).shl(place)));
  }
  const { width, signed } = narrow.node;
  const rows = signed ? width - 1 : width;
  const chains = rows === 0 ? [] : evenPieces(rows, longChains ? 4 : 2);
  const product = sum(chains.map(([first, count]) => chainedRows(wide, narrow, first, count).shl(first)));
  return signed ? product.sub(mux(narrow.bit(rows), wide, 0).shl(rows)) : product;
}

/** A product in pieces that the device has and the clock allows. Nothing if it is fine as it is. */
function splitProduct(
  node: Node,
  args: readonly Node[],
  target: Target,
  pipelined: boolean,
  dropsDsp: (delay: number) => void,
): Node | undefined {
  if (node.op !== 'mul') return undefined;
  const product = apply('mul', args, [], node);
  if (isConstant(product)) return undefined;
  const [wide, narrow] = args.toSorted((a, b) => b.width - a.width).map(integer);
  const onDsp = target.device.dsps > 0 && operatorCost(product as Net, target.device).dsps > 0;
  const pieces = onDsp ? dspProducts(product, wide, narrow, target) : undefined;
  if (pieces) return pieces.node;
  if (onDsp && (!pipelined || target.delayOf(product) <= target.budget)) return undefined;
  if (onDsp) dropsDsp(target.delayOf(product));
  // Longer chains take fewer LUTs, but they are slower, and at a fast clock they take more registers.
  const rowDelay = target.typicalDelay('add', wide.node.width) + target.typicalDelay('mux', 1);
  const longChains = pipelined && 2 * rowDelay <= target.budget;
  return (isConstant(wide.node) ? rowProducts(narrow, wide, longChains) : rowProducts(wide, narrow, longChains)).node;
}

/** Splits every product, and lists those that had to give up their DSPs. */
export function splitProducts(
  whole: Dataflow,
  target: Target,
  pipelined: boolean,
): { flow: Dataflow; dropped: DroppedProduct[] } {
  const delays = new Map<Node, number>();
  let written: Node;
  const flow = rewrite(whole, (node, args) => {
    // The pieces of a product come straight after it.
    if (whole.nodes[node.id] === node) written = node;
    return splitProduct(node, args, target, pipelined, (delay) => {
      delays.set(written, Math.max(delay, delays.get(written) ?? 0));
    });
  });
  const dropped = Array.from(delays, ([{ args, site }, delay]) => ({
    widths: args.map(({ width }) => width),
    site,
    delay,
  }));
  return { flow, dropped };
}
