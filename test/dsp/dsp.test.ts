import {
  compile,
  constant,
  fixed,
  float,
  interpret,
  pack,
  simulate,
  sint,
  struct,
  ufixed,
  uint,
  vector,
} from 'millrace';
import * as dsp from 'millrace/dsp';
import { describe, expect, it } from 'vitest';
import { fftBound, iq, kernelOf, noise, sample, transform, worstError } from './designs.js';

const byte = sint(8);
const run = (type, body, x, outline) => interpret(kernelOf(type, body, outline), { x }).y;
const listed = (values) => pack(vector(fixed(12, 4), values.length), values);
const impulse = (length) => Array.from({ length }, (_, n) => Number(n === 0));

it('does complex arithmetic', () => {
  const body = (_, x) => {
    const [a, b] = x.elements();
    const all = [
      dsp.complexAdd(a, b),
      dsp.complexSub(a, b),
      dsp.complexMul(a, b),
      dsp.complexMul(a, 2),
      dsp.conjugate(a),
    ];
    return listed([...all.flatMap((z) => [z.field('re'), z.field('im')]), dsp.magnitudeSquared(a)]);
  };
  expect(run(vector(dsp.complex(sint(4)), 2), body, [3, -8, 1, 2])).toEqual([4, -6, 2, -10, 19, -2, 6, -16, 3, 8, 73]);
});

describe('fir', () => {
  it.each([
    [{}, [1, 2, 3, 4, 5, 0]],
    [{ decimate: 2 }, [1, 3, 5]],
    [{ interpolate: 2 }, [1, 2, 3, 4, 5, 0, 0, 0, 0, 0, 0, 0]],
    [{ interpolate: 3, decimate: 2 }, [1, 3, 5, 0, 0, 0, 0, 0, 0]],
  ])('has its coefficients as its response, with %j', (options, expected) => {
    expect(run(byte, (frame, x) => dsp.fir(frame, x, [1, 2, 3, 4, 5], options), impulse(6))).toEqual(expected);
  });

  it('filters each part, and floats', () => {
    const body = (frame, x) => dsp.fir(frame, x, Float64Array.of(1, 0.5));
    expect(run(struct({ left: byte, right: float(8, 23) }), body, [2, 4, 6, 8])).toEqual([2, 4, 7, 10]);
  });
});

it('keeps the interleaved channels of a biquad apart', () => {
  const body = (frame, x) => dsp.biquadCascade(frame, x, [[1, 0, 0, 1, -0.5, 0]], { channels: 2 });
  expect(run(byte, body, [64, -8, 0, 0, 0, 127])).toEqual([64, -8, 32, -4, 16, 125]);
});

it.each([
  [byte, -128],
  [uint(8), 255],
])('gives a CIC its whole gain at the end of the range', (type, level) => {
  const [x, options] = [new Array(30).fill(level), { rate: 3, stages: 2, delay: 2 }];
  expect(run(type, (frame, v) => dsp.cicDecimator(frame, v, options), x).at(-1)).toBe(36 * level);
  expect(run(type, (frame, v) => dsp.cicInterpolator(frame, v, options), x).at(-1)).toBe(12 * level);
});

it('starts an oscillator at 1, and turns it either way', () => {
  const body = (frame, x) => dsp.nco(frame, x, { type: fixed(2, 6) });
  expect(run(fixed(0, 4), body, [0.25, 0.25, 0.25, -0.25, 0])).toEqual([1, 0, 0, 1, -1, 0, 0, -1, -1, 0]);
});

it('keeps a CORDIC within its bounds at every point and angle of 5 bits', () => {
  const range = Array.from({ length: 32 }, (_, index) => index - 16);
  const points = range.flatMap((re) => range.map((im) => [re, im]));
  const type = dsp.complex(sint(5));
  const polar = run(type, (_, z) => pack(vector(fixed(7, 5), 2), Object.values(dsp.cordicVector(z))), points.flat());
  for (const [index, [re, im]] of points.entries()) {
    const miss = polar[2 * index + 1] - Math.atan2(im, re) / (2 * Math.PI);
    expect(Math.abs(polar[2 * index] - Math.hypot(re, im))).toBeLessThan(1);
    expect(Math.abs(miss - Math.round(miss))).toBeLessThan(1 / 32 + 0.25 / Math.hypot(re, im) / (2 * Math.PI));
  }
  const turns = range.map((step) => (step + 16) / 32);
  const corner = (_, angle) => dsp.cordicRotate(constant({ re: -16, im: -16 }, type), angle);
  const expected = turns.flatMap((turn) =>
    [Math.cos, Math.sin].map((f) => Math.hypot(16, 16) * f(2 * Math.PI * (turn + 0.625))),
  );
  expect(worstError(run(ufixed(0, 5), corner, turns), expected)).toBeLessThan(1);
});

it.each([2, 4, 8, 16, 32])('transforms %i points as the definition does', (size) => {
  const x = noise(sample, size);
  const expected = x.flatMap((_, k) =>
    [Math.cos, Math.sin].map((f) => x.reduce((total, v, n) => total + v * f((-2 * Math.PI * k * n) / size), 0)),
  );
  const { y } = interpret(transform([size], {}, sample), { x });
  expect(worstError(y, expected, 2)).toBeLessThan(fftBound(size, {}, 2 ** -15, 1));
});

const ONES = 2n ** 64n - 1n;
it.each([
  [{ width: 5, polynomial: 5, initial: 31, reflected: true, finalXor: 31 }, 0x19],
  [{ width: 16, polynomial: 0x1021 }, 0x31c3],
  [{ width: 16, polynomial: 0x1021, initial: 0xb2aa, reflected: true }, 0x63d0],
  [{ width: 64, polynomial: 0x42f0e1eba9ea3693n, initial: ONES, reflected: true, finalXor: ONES }, 0x995dc9bbdf1939fan],
])('gives the check value of CRC %#', (options, check) => {
  const text = [...Buffer.from('123456789')];
  expect(run(uint(8), (frame, x) => dsp.crc(frame, x, options), text).at(-1)).toBe(check);
});

it.each([1, 2, 3, 5, 6, 7, 9, 11])('sorts every list of %i bits, and so every list', (length) => {
  const lists = Array.from({ length: 2 ** length }, (_, n) => Array.from({ length }, (_, bit) => (n >> bit) & 1));
  const y = run(vector(uint(1), length), (_, x) => listed(dsp.sort(x)), lists.flat());
  expect(y.join()).toBe(lists.flatMap((list) => list.toSorted()).join());
});

it('finds medians, the first extremes, and the ones', () => {
  const body = (_, x) =>
    listed([
      dsp.median(x),
      dsp.median([...x.elements(), 100]),
      ...[dsp.argmin(x), dsp.argmax(x)].flatMap(({ index, value }) => [index, value]),
      dsp.popcount(x.get(1)),
    ]);
  expect(run(vector(byte, 6), body, [4, -2, 9, -2, 9, 1])).toEqual([2.5, 4, 1, -2, 2, 9, 7]);
});

it.each([
  ['a decimator', (frame, x) => dsp.fir(frame, x, noise(sample, 12), { decimate: 4 })],
  [
    'an interpolator',
    (frame, x) => dsp.cicInterpolator(frame, dsp.fir(frame, x, noise(sample, 6), { interpolate: 2 }), { rate: 2 }),
  ],
  [
    'a mixer',
    (frame, x) => dsp.cicDecimator(frame, dsp.complexMul(dsp.nco(frame, 0.1, { tableBits: 5 }), x), { rate: 4 }),
  ],
  ['an FFT', (frame, x) => dsp.fft(frame, x)],
])('builds %s that equals its model under stalls', async (_, body) => {
  const design = compile(kernelOf(iq, body, { shape: [8] }), { device: 'ecp5-25f' });
  expect((await simulate(design, { x: noise(sample, 48) }, { stall: 0.3 })).matchesModel).toBe(true);
});
