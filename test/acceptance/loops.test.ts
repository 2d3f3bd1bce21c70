import { compile, estimate, synthesize } from 'millrace';
import { expect, it } from 'vitest';
import { accumulator, cic, equaliser, integral, poles } from '../ir/state/kernels.js';

it.each([
  ['a CIC', 100, cic],
  ['an integral image', 100, integral([480, 640])],
  ['a histogram equaliser', 100, equaliser(16)],
  ['a 48-bit accumulator', 150, accumulator],
  ['a biquad on four interleaved channels', 90, poles(4)],
])('%s takes an item a clock, and routes at %d MHz on the HX8K', async (_, clockMHz, source) => {
  const design = compile(source, { clockMHz });
  const { fmaxMHz, luts, brams } = await synthesize(design, { route: true });
  const estimated = estimate(design);
  expect([design.timing.interval, estimated.brams]).toEqual([1, brams]);
  expect(fmaxMHz).toBeGreaterThanOrEqual(clockMHz);
  expect(Math.abs(estimated.luts / luts - 1)).toBeLessThan(0.12);
});
