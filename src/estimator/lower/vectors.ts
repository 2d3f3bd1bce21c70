// Words of bits, and the operators that become plain logic.
import { type Bit, type Bits, type Gates, ONE, ZERO } from './gates.js';

/** Whether a bit is `ZERO` or `ONE`. */
export const isConst = (bit: Bit): boolean => bit <= ONE;

/** A value's low bits, in two's complement. */
export function constantBits(value: bigint, width: number): Bit[] {
  const bits: Bit[] = [];
  for (let low = 0; low < width; low += 30) {
    const part = Number(BigInt.asUintN(30, low === 0 ? value : value >> BigInt(low)));
    for (let place = 0; place < 30 && low + place < width; place++) bits.push((part >> place) & 1);
  }
  return bits;
}

/** `width` bits from `low` up, extended by sign or by zeros. */
export function resized(bits: Bits, signed: boolean, width: number, low = 0): Bits {
  if (low === 0 && width === bits.length) return bits;
  const fill = signed && bits.length > 0 ? bits[bits.length - 1] : ZERO;
  const result = bits.slice(low, low + width);
  while (result.length < width) result.push(fill);
  return result;
}

/** The width without the top bits that only extend the value. */
export function significant(bits: Bits, signed: boolean): number {
  let width = bits.length;
  while (width > 1 && bits[width - 1] === (signed ? bits[width - 2] : ZERO)) width--;
  return width;
}

/** A word cut to its significant bits. */
export function trimmed(bits: Bits, signed: boolean): Bits {
  return resized(bits, signed, significant(bits, signed));
}

/** A balanced tree of ANDs. */
function allOf(gates: Gates, bits: Bits): Bit {
  const level = bits.filter((bit) => bit !== ONE);
  for (let size = level.length; size > 1; size = (size + 1) >> 1) {
    for (let pair = 0; pair < size; pair += 2) {
      level[pair >> 1] = pair + 1 < size ? gates.and(level[pair], level[pair + 1]) : level[pair];
    }
  }
  return level[0] ?? ONE;
}

/** 1 if two words of one width are equal. */
export function equal(gates: Gates, a: Bits, b: Bits): Bit {
  return allOf(
    gates,
    a.map((bit, place) => gates.xor(bit, b[place]) ^ 1),
  );
}

/** A multiplexer for each bit of two words. */
export function muxWords(gates: Gates, condition: Bit, ifTrue: Bits, ifFalse: Bits): Bits {
  return ifTrue.map((bit, place) => gates.mux(condition, bit, ifFalse[place]));
}

/** A tree of multiplexers. An index past the last option gives anything. */
export function muxTree(gates: Gates, index: Bits, options: readonly Bits[]): Bits {
  let level = options;
  for (const bit of index) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, pair) =>
      muxWords(gates, bit, below[2 * pair + 1] ?? below[2 * pair], below[2 * pair]),
    );
  }
  return level[0];
}

/** One bit for each of the first `count` values of `index`, made by halves so that the parts are shared. */
export function oneHot(gates: Gates, index: Bits, count: number): Bits {
  if (index.length <= 1) return index.length === 0 ? [ONE] : [index[0] ^ 1, index[0]];
  const split = index.length >> 1;
  const low = oneHot(gates, index.slice(0, split), 2 ** split);
  const high = oneHot(gates, index.slice(split), Math.ceil(count / 2 ** split));
  return Array.from({ length: count }, (_, value) => gates.and(low[value % 2 ** split], high[value >> split]));
}

/** A barrel shifter: one rank of multiplexers for each bit of the amount, the lowest first. */
export function barrelShift(gates: Gates, value: Bits, amount: Bits, direction: 1 | -1, fill: Bit): Bits {
  let bits = value;
  for (const [rank, condition] of amount.entries()) {
    const before = bits;
    const step = direction * 2 ** rank;
    bits = before.map((bit, place) => {
      const from = place - step;
      return gates.mux(condition, from >= 0 && from < before.length ? before[from] : fill, bit);
    });
  }
  return bits;
}
