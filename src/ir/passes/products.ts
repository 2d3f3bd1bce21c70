import { FAMILIES } from '../../devices/index.js';
import { operatorCost } from '../../estimator/index.js';
import { apply, integer, isConstant, mux, type Net, type Node, type Signal, sum } from '../../hdl/index.js';
import type { Target } from '../target.js';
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

/** One row for each bit of `narrow`, added on carry chains. The top row of a signed one counts against the rest. */
function rowProducts(wide: Signal, narrow: Signal): Signal {
  if (isConstant(narrow.node)) {
    const factor = narrow.node.min;
    const rows = signedDigits(factor < 0n ? -factor : factor);
    return sum(rows.map(([place, negative]) => (negative === factor < 0n ? wide : wide.neg()).shl(place)));
  }
  const { width, signed } = narrow.node;
  const rows = Array.from({ length: width }, (_, place) => mux(narrow.bit(place), wide, 0).shl(place));
  return signed ? sum(rows.slice(0, -1)).sub(rows[width - 1]) : sum(rows);
}

/** A product in pieces that the device has and the clock allows. Nothing if it is fine as it is. */
export function splitProduct(node: Node, args: readonly Node[], target: Target): Node | undefined {
  if (node.op !== 'mul') return undefined;
  const product = apply('mul', args, [], node);
  if (isConstant(product)) return undefined;
  const [wide, narrow] = args.toSorted((a, b) => b.width - a.width).map(integer);
  const onDsp = target.device.dsps > 0 && operatorCost(product as Net, target.device).dsps > 0;
  const pieces = onDsp ? dspProducts(product, wide, narrow, target) : undefined;
  if (pieces) return pieces.node;
  if (onDsp && target.delayOf(product) <= target.budget) return undefined;
  return (isConstant(wide.node) ? rowProducts(narrow, wide) : rowProducts(wide, narrow)).node;
}
