// Sums of several terms and products: Yosys gathers them into one compressor tree with one carry chain at its end.
import type { Fabric } from '../../devices/index.js';
import { addOnChain, fullAdder } from './chains.js';
import { type Bit, type Bits, type Gates, ONE, ZERO } from './gates.js';
import { isConst, resized } from './vectors.js';

export interface Term {
  readonly bits: Bits;
  /** What `bits` is multiplied by. */
  readonly factor?: Bits;
  readonly signed: boolean;
  readonly negated: boolean;
}

/** A sum that has no gates yet, because its one user may take its terms over. */
export interface OpenSum {
  readonly terms: Term[];
  readonly width: number;
  /** Whether bits above `width` repeat the top one. */
  readonly signed: boolean;
}

/** Yosys takes terms into a wider sum only if their widths alone prove that the narrower sum cannot overflow. */
export function mayOverflow({ terms, width }: OpenSum, signed: boolean): boolean {
  let share = 0;
  for (const term of terms) {
    if (term.signed !== signed || (term.negated && !signed)) return true;
    share += 2 ** (term.bits.length + (term.factor?.length ?? 0) - width) - 2 ** -width;
  }
  return share > 1;
}

/** The bits to add, by weight. A row made of gates keeps its slots even where it turns out to be zero. */
function columnsOf(gates: Gates, terms: readonly Term[], width: number): Bit[][] {
  const plain: Bits[] = [];
  const gated: Bits[] = [];
  const lowBits: Bit[] = [];
  let constant = 0n;
  const addRow = (row: Bits, negated: boolean): void => {
    gated.push(negated ? row.map((bit) => bit ^ 1) : row);
    if (negated) constant++;
  };
  const signBits: [place: number, bit: Bit][] = [];
  for (const { bits, factor, signed, negated } of terms) {
    if (!factor) {
      const row = resized(bits, signed, width);
      if (row.every(isConst)) constant += BigInt(`0b${row.toReversed().join('')}`) * (negated ? -1n : 1n);
      else if (negated) addRow(row, true);
      else if (bits.length === 1 && !signed) lowBits.push(bits[0]);
      else plain.push(row);
      continue;
    }
    const [long, short] = bits.length < factor.length ? [factor, bits] : [bits, factor];
    const extended = resized(long, signed, width);
    short.slice(0, width).forEach((digit, shift) => {
      const weighsNegative = signed && shift === short.length - 1;
      const row = extended.map((_, place) =>
        place < shift ? ZERO : gates.and(extended[place - shift] ^ Number(weighsNegative), digit),
      );
      addRow(row, negated);
      if (weighsNegative && negated)
        addRow(
          row.map((_, place) => (place === shift ? digit : ZERO)),
          true,
        );
      else if (weighsNegative && digit !== ZERO) signBits.push([shift, digit]);
    });
  }
  const columns = Array.from({ length: width }, (_, place) => {
    const column = (constant >> BigInt(place)) & 1n ? [ONE] : [];
    for (const row of plain) if (row[place] !== ZERO) column.push(row[place]);
    return place === 0 ? column.concat(lowBits) : column;
  });
  for (const [place, bit] of signBits) columns[place].push(bit);
  for (const row of gated) for (let place = 0; place < width; place++) columns[place].push(row[place]);
  return columns;
}

/** Deals the columns out into rows. Low bits that would need a row of their own go into the adders' spare carries. */
function rowsOf(columns: readonly Bit[][]): { rows: Bits[]; spare: Bit[] } {
  const rows: Bits[] = [];
  const spare: Bit[] = [];
  const taken = columns.map(() => 0);
  const left = (place: number): number => columns[place].length - taken[place];
  const tallest = (): number => columns.reduce((best, _, place) => (left(place) > left(best) ? place : best), 0);
  while (left(tallest()) > 0) {
    rows.push(columns.map((column, place) => (left(place) > 0 ? column[taken[place]++] : ZERO)));
    for (let place = tallest(); place <= 4 && left(place) > 0; place = tallest()) {
      if (spare.length + 2 ** place > rows.length - 2) break;
      spare.push(...new Array<Bit>(2 ** place).fill(columns[place][taken[place]++]));
    }
  }
  return { rows, spare };
}

/** A larger tree is priced by its size. */
const MOST_BITS_TO_BUILD = 1 << 17;
const LUTS_PER_BIT = 2.6;

function compress(gates: Gates, fabric: Fabric, terms: readonly Term[], width: number): Bits {
  const area = terms.reduce((total, { bits, factor }) => total + bits.length * (factor?.length ?? 1), 0);
  if (area > MOST_BITS_TO_BUILD) {
    const through = terms.map(({ bits, factor = [] }) => [...bits, ...factor]);
    return gates.block({ kind: 'logic', luts: Math.round(area * LUTS_PER_BIT), through, sampled: [] }, width);
  }
  gates.setRole(terms.some(({ factor }) => factor) ? 'product' : 'tree');
  let { rows, spare } = rowsOf(columnsOf(gates, terms, width));
  while (rows.length > 2) {
    const fewer: Bits[] = [];
    for (let row = 0; row + 2 < rows.length; row += 3) {
      const sums: Bit[] = [];
      const carries = [spare.pop() ?? ZERO];
      for (let place = 0; place < width; place++) {
        fullAdder(gates, rows[row][place], rows[row + 1][place], rows[row + 2][place], sums, carries);
      }
      carries.pop();
      fewer.push(sums, carries);
    }
    rows = fewer.concat(rows.slice(rows.length - (rows.length % 3)));
  }
  if (rows.length < 2) return rows[0] ?? resized([], false, width);
  return addOnChain(gates, fabric, rows[0], rows[1], 0, ZERO, false).sums;
}

/** Makes the gates: a bare carry chain for two words and a carry, and otherwise a tree. */
export function closeSum(gates: Gates, fabric: Fabric, { terms, width }: OpenSum): Bits {
  const isCarry = ({ bits, factor, signed, negated }: Term): boolean =>
    bits.length === 1 && !(factor || signed || negated);
  const words = terms.filter((term) => !isCarry(term)).sort((x, y) => Number(x.negated) - Number(y.negated));
  const carries = terms.filter(isCarry);
  while (words.length < 2 && carries.length > 0) words.unshift(...carries.splice(0, 1));
  const subtracts = words[1]?.negated;
  const simple = words.length === 2 && !words[0].negated && !words.some(({ factor }) => factor);
  if (!simple || carries.length > (subtracts ? 0 : 1)) return compress(gates, fabric, terms, width);
  // The narrower word goes first, which on Xilinx is the side that cannot share its LUT.
  if (!subtracts && words[1].bits.length < words[0].bits.length) words.reverse();
  const [a, b] = words.map(({ bits, signed }) => resized(bits, signed, width));
  gates.setRole('chain');
  return addOnChain(gates, fabric, a, b, Number(subtracts), subtracts ? ONE : (carries[0]?.bits[0] ?? ZERO)).sums;
}
