import { fixed, kernel, vector } from 'millrace';
import { complex, fft, fir } from 'millrace/dsp';
import { seeded } from '../../src/support/index.js';

export const sample = fixed(1, 15);
export const iq = complex(sample);

/** A kernel from `x` to `y`, whose output has whatever type the body gives. */
export function kernelOf(type, body, outline = {}) {
  const ports = { name: 'dsp', inputs: { x: type }, ...outline };
  let result = type;
  kernel({ ...ports, outputs: { y: type } }, (inputs, frame) => {
    result = body(frame, inputs.x, inputs).type;
    return { y: inputs.x };
  });
  return kernel({ ...ports, outputs: { y: result } }, (inputs, frame) => ({ y: body(frame, inputs.x, inputs) }));
}

/** Values over the whole range of a number type. */
export function noise({ width, signed, fractionBits }, length, seed = 1) {
  const random = seeded(seed);
  const least = signed ? -(2 ** (width - 1)) : 0;
  return Array.from({ length }, () => (least + (random() >>> (32 - width))) / 2 ** fractionBits);
}

/** The greatest difference between two lists of numbers, or with `parts` of 2, of complex numbers. */
export function worstError(actual, expected, parts = 1) {
  if (actual.length !== expected.length || actual.length === 0)
    throw new Error(`${actual.length} values, where ${expected.length} were expected.`);
  const errors = actual.map((value, index) => value - expected[index]);
  const sizeAt = (index) => Math.hypot(...errors.slice(index, index + parts));
  return errors.reduce((worst, _, index) => (index % parts ? worst : Math.max(worst, sizeAt(index))), 0);
}

/** The bound of docs/reference/dsp.md. */
export function fftBound(size, { inverse = false, scaled = inverse, guardBits = 0, twiddleBits = 18 }, step, peak) {
  const stages = Math.log2(size);
  const [rounding, twiddles] = [step / 2 ** guardBits, stages * peak * 2 ** (1 - twiddleBits)];
  return scaled ? 1.2 * stages * rounding + twiddles : size * (rounding / 4 + twiddles);
}

export const transform = (shape, options = {}, type = iq) =>
  kernelOf(type, (frame, x) => fft(frame, x, options), { shape });

/** It decimates by 8, with 64 constant taps, or else with those of the scalar `taps`. */
export const decimator = (constants) =>
  kernelOf(
    sample,
    (frame, x, { taps }) => fir(frame, x, constants ?? taps, { decimate: 8 }),
    constants ? {} : { scalars: { taps: vector(sample, 64) } },
  );
