// The published adders that leave no garbage.
import { around, flip, inverse, type Step, upTo, valueBits } from '../toolkit/steps.js';
import type { AdderWires } from './ripple.js';

/** Vedral, Barenco and Ekert (1996): all carries upwards, then each is erased on the way down. */
export function vedralAdder({ a, b, top, work }: AdderWires): Step[] {
  const carries = [...work(a.length), top];
  const carry = (bit: number): Step[] => [
    flip(carries[bit + 1], a[bit], b[bit]),
    flip(b[bit], a[bit]),
    flip(carries[bit + 1], carries[bit], b[bit]),
  ];
  const sum = (bit: number): Step[] => [flip(b[bit], a[bit]), flip(b[bit], carries[bit])];
  const last = a.length - 1;
  return [
    ...upTo(a.length).flatMap(carry),
    flip(b[last], a[last]),
    ...sum(last),
    ...upTo(last)
      .reverse()
      .flatMap((bit) => [...inverse(carry(bit)), ...sum(bit)]),
  ];
}

/** Cuccaro, Draper, Kutin and Moulton (2004), in its form of depth 2n + 4. The carries ripple through `a` itself. */
export function cuccaroAdder({ a, b, top, work }: AdderWires): Step[] {
  const last = a.length - 1;
  const upper = upTo(a.length).slice(1);
  // Each but the top comes to hold the carry out of its bit, XORed with the next bit of `a`.
  const holders = [...work(Math.min(1, last)), ...a.slice(1, last), top];
  const carry = (bit: number): Step => flip(holders[bit], bit > 0 ? holders[bit - 1] : a[0], b[bit]);
  const halfSums = upper.map((bit) => flip(b[bit], a[bit]));
  const ripple = [...upper.map((bit) => flip(holders[bit - 1], a[bit])), ...upTo(last).map(carry)];
  const negations = b.slice(1, last).map((qubit) => flip(qubit));
  return [
    ...halfSums,
    ...around(ripple, [
      ...(last > 0 ? [flip(top, a[last])] : []),
      carry(last),
      ...negations,
      ...upper.map((bit) => flip(b[bit], holders[bit - 1])),
    ]),
    ...negations,
    ...halfSums,
    flip(b[0], a[0]),
  ];
}

/**
 * Turns each bit's generate signal into its carry out, by a tree of logarithmic depth.
 *
 * @param propagates For each level t, the line that says whether block m of 2^t bits passes a carry on.
 */
function lookahead(carryOut: readonly number[], propagates: readonly (readonly number[])[]): Step[] {
  const levels = upTo(valueBits(carryOut.length)).slice(1);
  const blocks = (level: number, bits = carryOut.length): number[] => upTo(bits >> level);
  /** Passes the carry into this block of 2^level bits on to the block's end. */
  const across = (level: number, block: number): Step =>
    flip(carryOut[((block + 1) << level) - 1], carryOut[(block << level) - 1], propagates[level][block]);
  const products = levels.flatMap((level) =>
    blocks(level)
      .slice(1)
      .map((block) => flip(propagates[level][block], ...propagates[level - 1].slice(2 * block, 2 * block + 2))),
  );
  const upwards = levels.flatMap((level) => blocks(level).map((block) => across(level - 1, 2 * block + 1)));
  const downwards = levels
    .toReversed()
    .flatMap((level) =>
      blocks(level, carryOut.length - 2 ** (level - 1)).map((block) => across(level - 1, 2 * block + 2)),
    );
  return around(products, [...upwards, ...downwards]);
}

/** Draper, Kutin, Rains and Svore (2006), in place. Adding `a` to the sum's complement gives the same carries again. */
export function draperAdder({ a, b, top, work }: AdderWires): Step[] {
  const bits = upTo(a.length);
  const lower = bits.slice(0, -1);
  const treeSizes = upTo(valueBits(a.length) - 1).map((level) => (a.length >> (level + 1)) - 1);
  const lines = work(treeSizes.reduce((total, size) => total + size, lower.length));
  const carryOut = [...lines.splice(0, lower.length), top];
  // No carry enters a level's first block, so it has no line.
  const propagates = [b, ...treeSizes.map((size) => [Number.NaN, ...lines.splice(0, size)])];
  const generate = (bit: number): Step => flip(carryOut[bit], a[bit], b[bit]);
  const halfSum = (bit: number): Step => flip(b[bit], a[bit]);
  return [
    ...bits.map(generate),
    ...bits.map(halfSum),
    ...lookahead(carryOut, propagates),
    ...lower.map((bit) => flip(b[bit + 1], carryOut[bit])),
    ...around(
      lower.map((bit) => flip(b[bit])),
      [
        ...around(lower.slice(1).map(halfSum), inverse(lookahead(carryOut.slice(0, -1), propagates))),
        ...lower.map(generate),
      ],
    ),
  ];
}
