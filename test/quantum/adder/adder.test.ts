import { adder, circuitMetrics, decompose, simulateBits } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import { everyPair, wrongQubit } from '../../../scripts/quantum/checks.js';
import { rippleAdder } from '../../../src/quantum/adder/ripple.js';
import { upTo } from '../../../src/quantum/toolkit/steps.js';
import { Random, times } from '../../support/random.js';

const METHODS = ['ripple', 'compact', 'vedral', 'cuccaro', 'draper'] as const;
const sizeOf = ({ cost, gates, depth }) => [cost, gates, depth];

describe('the ripple adder', () => {
  it('leaves the carries of 11 + 6', () => {
    expect(simulateBits(adder({ bits: 4 }).circuit, { a: 11, b: 6 })).toEqual({
      a: 11n,
      b: 1n,
      carry: 0b110n,
      top: 1n,
    });
  });

  it('meets every garbage budget, at the least depth of any choice of carries', () => {
    expect([3, 2, 1, 0].map((garbage) => adder({ bits: 4, garbage }).depth)).toEqual([6, 6, 11, 18]);
    for (const bits of [2, 3, 4, 5, 6, 7]) {
      const least = times(bits, () => Infinity);
      for (const choice of upTo(2 ** (bits - 1))) {
        const erased = upTo(bits).filter((carry) => carry > 0 && (choice >> (carry - 1)) & 1);
        const [a, b, lines] = times(3, (register) => times(bits, (bit) => register * bits + bit));
        const operations = rippleAdder({ a, b, top: lines.pop(), work: () => lines }, erased);
        const { depth } = circuitMetrics({ qubits: [{ name: 'q', size: 3 * bits }], bits: [], operations });
        least[bits - 1 - erased.length] = Math.min(least[bits - 1 - erased.length], depth);
      }
      for (const garbage of upTo(bits)) {
        const built = adder({ bits, garbage });
        expect([built.method, built.garbage.length, built.depth]).toEqual(['ripple', garbage, least[garbage]]);
        expect(built.warnings.length).toBe(Math.min(garbage, 1));
        if (bits <= 5) expect(wrongQubit(built, everyPair(bits))).toBe(-1);
      }
    }
  });
});

describe('every adder', () => {
  it.each(METHODS)('%s adds, and also when decomposed or uncomputed', (method) => {
    const random = new Random(1);
    for (const bits of [1, 2, 3, 4, 5, 6, 7, 8, 12, 17, 33]) {
      const pairs =
        bits <= 4 ? everyPair(bits) : times(60, () => times(2, () => random.value({ width: bits, signed: false })));
      const built = adder({ bits, method });
      const clean = adder({ bits, method, uncompute: true });
      for (const each of [built, { ...built, circuit: decompose(built.circuit) }, clean])
        expect(wrongQubit(each, pairs)).toBe(-1);
      expect(clean.garbage).toEqual([]);
    }
  });

  it('has its published size', () => {
    for (const bits of [4, 9, 32]) {
      expect(sizeOf(adder({ bits, method: 'vedral' }))).toEqual([20 * bits - 8, 8 * bits - 2, 6 * bits]);
      expect(adder({ bits, method: 'cuccaro' })).toMatchObject({
        qubits: 2 * bits + 2,
        depth: 2 * bits + 4,
        gates: 9 * bits - 8,
      });
    }
    expect(adder({ bits: 256, method: 'draper' }).depth).toBeLessThan(4 * 8 + 15);
  });
});

describe('the choice under limits', () => {
  it.each([
    [{ bits: 8, depth: 10 }, 'ripple'],
    [{ bits: 8, qubits: 18 }, 'cuccaro'],
    [{ bits: 8, garbage: 0, depth: 20 }, 'cuccaro'],
    [{ bits: 64, depth: 40 }, 'draper'],
    [{ bits: 8, minimise: 'cost' }, 'compact'],
    [{ bits: 8, minimise: 'depth' }, 'ripple'],
    [{ bits: 64, minimise: 'depth' }, 'draper'],
  ] as const)('%j gives %s', (options, method) => expect(adder(options).method).toBe(method));

  it('refuses impossible limits, and names the nearest design', () => {
    expect(() => adder({ bits: 4, depth: 5 })).toThrow(
      /No adder of 4 bits has depth ≤ 5\. The nearest is `ripple`, .*depth 6/,
    );
    expect(() => adder({ bits: 4, qubits: 9 })).toThrow(/nearest is `cuccaro`, .*qubits 10/);
    expect(() => adder({ bits: 4, method: 'compact', garbage: 0 })).toThrow(
      /No `compact` adder .* nearest is `ripple`, with garbage 0/,
    );
    for (const bits of [0, 1.5, 5000, undefined])
      expect(() => adder({ bits })).toThrow('`bits` must be a whole number from 1 to 4096');
  });
});
