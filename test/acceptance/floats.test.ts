import { float } from 'millrace';
import { it } from 'vitest';
import { checkEveryPair, checkFloatOperators, singlePairs } from '../support/floats.js';
import { Random } from '../support/random.js';

it('float(8, 23) under Verilator equals Math.fround arithmetic on a million cases of each operator', async () => {
  const options = { simulator: 'verilator', check: 'skip', typed: true };
  await checkFloatOperators(float(8, 23), ...singlePairs(new Random(7), 1_000_000), Math.fround, options);
});

it('float(4, 3) is right for every pair of values', async () => {
  await checkEveryPair(float(4, 3));
});
