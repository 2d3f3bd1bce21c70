import { bool, compile, kernel, simulate } from 'millrace';
import { expect } from 'vitest';
import { times } from './random.js';

const FLOAT_OPERATIONS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  sqrt: (a) => Math.sqrt(a),
  neg: (a) => -a,
  abs: (a) => Math.abs(a),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
};

const COMPARISONS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

/** Every operator on one float type, against JavaScript's arithmetic rounded by `round`. */
export async function checkFloatOperators(type, a: number[], b: number[], round, options) {
  const outputs = Object.fromEntries([
    ...Object.keys(FLOAT_OPERATIONS).map((name) => [name, type]),
    ...Object.keys(COMPARISONS).map((name) => [name, bool]),
  ]);
  const all = kernel({ name: 'floats', inputs: { a: type, b: type }, outputs }, (inputs) =>
    Object.fromEntries(Object.keys(outputs).map((name) => [name, inputs.a[name](inputs.b)])),
  );
  const { outputs: results } = await simulate(compile(all), { a, b }, options);
  for (const [name, meaning] of Object.entries({ ...FLOAT_OPERATIONS, ...COMPARISONS })) {
    const wrong = a.findIndex((_, item) => !Object.is(results[name][item], round(Number(meaning(a[item], b[item])))));
    expect(wrong < 0 ? 'right' : `${name}(${a[wrong]}, ${b[wrong]}) gave ${results[name][wrong]}`).toBe('right');
  }
}

/** Pairs of singles: random bits, special values, subnormals, and neighbours that cancel. */
export function singlePairs(random, count: number) {
  const view = new DataView(new ArrayBuffer(4));
  const fromBits = (bits: number) => {
    view.setUint32(0, bits >>> 0);
    return view.getFloat32(0);
  };
  const bits = () => {
    const exponent = random.chance(0.4) ? random.pick([0, 0, 1, 2, 126, 127, 128, 253, 254, 255]) : random.int(0, 255);
    const fraction = random.chance(0.3)
      ? random.pick([0, 0, 1, 2 ** 23 - 1, 2 ** random.int(0, 22)])
      : random.int(0, 2 ** 23 - 1) >> (random.chance(0.2) ? random.int(0, 22) : 0);
    return (random.int(0, 1) << 31) | (exponent << 23) | fraction;
  };
  const [a, b] = [[], []];
  for (let item = 0; item < count; item++) {
    const first = bits();
    const near = (first ^ (random.int(0, 1) << 31)) + random.int(-3, 3) * 2 ** random.int(0, 26);
    a.push(fromBits(first));
    b.push(fromBits(random.chance(0.35) ? near : bits()));
  }
  return [a, b];
}

/** The values of a format that are not negative, in order, with the first step past the largest at the end. */
const magnitudesOf = ({ exponentBits, fractionBits }) =>
  times(2 ** (exponentBits + fractionBits) - 2 ** fractionBits + 1, (bits) => {
    const field = bits >> fractionBits;
    const fraction = (bits % 2 ** fractionBits) / 2 ** fractionBits;
    return (fraction + (field ? 1 : 0)) * 2 ** (Math.max(field, 1) - 2 ** (exponentBits - 1) + 1);
  });

export const valuesOf = (type) => {
  const sizes = magnitudesOf(type).with(-1, Infinity);
  return [...sizes, ...sizes.map((size) => -size), Number.NaN];
};

export function goesUp(mode, negative, below, above, size, evenBelow) {
  if (size === below || mode === 'zero') return false;
  if (mode === 'floor' || mode === 'ceil') return negative === (mode === 'floor');
  if (size - below !== above - size) return size - below > above - size;
  return { even: !evenBelow, away: true, nearest: !negative }[mode];
}

/** Rounds by searching the list of all values. */
export function rounder(type, mode = 'even') {
  const sizes = magnitudesOf(type);
  return (value: number) => {
    if (!Number.isFinite(value) || value === 0) return value;
    const size = Math.abs(value);
    const low = Math.min(
      sizes.findLastIndex((each) => each <= size),
      sizes.length - 2,
    );
    const index = low + (goesUp(mode, value < 0, sizes[low], sizes[low + 1], size, low % 2 === 0) ? 1 : 0);
    return Math.sign(value) * (index === sizes.length - 1 ? Infinity : sizes[index]);
  };
}

export function checkEveryPair(type) {
  const values = valuesOf(type);
  const [a, b] = [values.flatMap((value) => values.map(() => value)), values.flatMap(() => values)];
  return checkFloatOperators(type, a, b, rounder(type), {});
}
