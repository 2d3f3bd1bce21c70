// Adders and comparators on each family's carry chain.
import type { Fabric } from '../../devices/index.js';
import { type Bit, type Bits, CARRY, CARRY_PAIR, type Gates, ONE, SUM, SUM_LUT, ZERO } from './gates.js';
import { isConst, resized, significant } from './vectors.js';

interface Chain {
  readonly sums: Bit[];
  /** Into each place, and out of the last. */
  readonly carries: Bit[];
}

/** Adds three bits in plain logic, and appends the sum and the carry to their lists. */
export function fullAdder(gates: Gates, a: Bit, b: Bit, c: Bit, sums: Bit[], carries: Bit[]): void {
  // With a constant among them, the other two make a half adder.
  const x = isConst(a) ? c : a;
  const y = isConst(a) || !isConst(b) ? b : c;
  const z = isConst(a) ? a : isConst(b) ? b : c;
  const differ = gates.xor(x, y);
  sums.push(gates.xor(differ, z));
  carries.push(z === ZERO ? gates.and(x, y) : z === ONE ? gates.or(x, y) : gates.mux(differ, z, x));
}

/** `a + b + carry`, with `b` inverted if `invert` is 1. With `strip`, low places that add nothing take no cells. */
export function addOnChain(
  gates: Gates,
  fabric: Fabric,
  a: Bits,
  b: Bits,
  invert: number,
  carry: Bit,
  strip = true,
): Chain {
  const sums: Bit[] = [];
  const carries = [carry];
  const inLogic = (place: number): void => fullAdder(gates, a[place], b[place] ^ invert, carries[place], sums, carries);
  let start = 0;
  while (strip && isConst(carry) && start < a.length && (a[start] === carry || (b[start] ^ invert) === carry)) {
    inLogic(start++);
  }
  const short = a.length - start < fabric.shortestChain;
  for (let place = start; place < a.length; place++) {
    const x = a[place];
    const y = b[place] ^ invert;
    const into = carries[place];
    if (short || (fabric.chain === 'ice40' && Number(isConst(x)) + Number(isConst(y)) + Number(isConst(into)) > 1)) {
      inLogic(place);
    } else if (fabric.chain === 'ice40') {
      sums.push(gates.shared(SUM_LUT, x, y, into));
      carries.push(gates.shared(CARRY, x, y, into));
    } else if (fabric.chain === 'xilinx') {
      const differ = gates.xor(x, y);
      sums.push(gates.shared(SUM, differ, ZERO, into));
      carries.push(gates.shared(CARRY, differ, x, into));
    } else {
      // An ECP5 cell adds two places and inverts for itself. It does not show the carry between them.
      const cell = gates.shared(CARRY_PAIR, x, b[place], into, invert);
      fullAdder(gates, x, y, into, [], carries);
      sums.push(gates.shared(SUM, x, b[place], into, cell));
      if (++place === a.length) break;
      sums.push(gates.shared(SUM, a[place], b[place], cell));
      carries.push(gates.shared(CARRY, a[place], b[place], cell));
    }
  }
  return { sums, carries };
}

/** Whether `a` exceeds `b`, and whether they are equal, over the places from `low` up to `end`. */
function compareInLogic(gates: Gates, a: Bits, b: Bits, low: number, end: number): { above: Bit; same: Bit } {
  let above = ZERO;
  let same = ONE;
  for (let place = end - 1; place >= low; place--) {
    above = gates.or(above, gates.and(same, gates.and(a[place], b[place] ^ 1)));
    same = gates.and(same, gates.xor(a[place], b[place]) ^ 1);
  }
  return { above, same };
}

/** Xilinx compares as many places as fit a LUT at once, and passes the verdicts along the chain. */
function greaterByGroups(gates: Gates, { lutInputs, shortestChain }: Fabric, a: Bits, b: Bits): Bit {
  const [variableInA, variableInB] = [a, b].map((bits) => (bits.some(isConst) ? bits.findIndex(isConst) : bits.length));
  const ends = [a.length];
  let budget = lutInputs;
  for (let place = a.length - 1; place >= 0; place--) {
    const inputs = Number(place < variableInA) + Number(place < variableInB);
    if (inputs > budget) {
      ends.push(place + 1);
      budget = lutInputs;
    }
    budget -= inputs;
  }
  let verdict = ZERO;
  for (let group = ends.length - 1; group >= 0; group--) {
    const { above, same } = compareInLogic(gates, a, b, ends[group + 1] ?? 0, ends[group]);
    verdict =
      ends.length < shortestChain
        ? gates.or(above, gates.and(same, verdict))
        : gates.shared(CARRY, same, above, verdict);
  }
  return verdict;
}

/** 1 if `left` is less than `right`, built as Yosys would for the family. */
export function lessThan(gates: Gates, fabric: Fabric, left: Bits, right: Bits, signed: boolean): Bit {
  const width = Math.max(significant(left, signed), significant(right, signed));
  const [a, b] = [left, right].map((bits) => resized(bits, signed, width));
  const biased = (bits: Bits): Bits => (signed ? bits.with(-1, bits[width - 1] ^ 1) : bits);
  if (width <= fabric.lutInputs && (a.every(isConst) || b.every(isConst))) {
    return compareInLogic(gates, biased(b), biased(a), 0, width).above;
  }
  if (fabric.chain === 'xilinx') return greaterByGroups(gates, fabric, biased(b), biased(a));
  const { sums, carries } = addOnChain(gates, fabric, a, b, 1, ONE);
  return signed ? gates.xor(gates.xor(carries[width], carries[width - 1]), sums[width - 1]) : carries[width] ^ 1;
}
