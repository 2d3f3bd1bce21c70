import { expect, test } from 'vitest';
import { clockTargets, validationSet } from '../../scripts/accuracy/designs.js';
import { corpus } from '../../scripts/calibrate/corpus.js';
import { buildAll } from '../../scripts/calibrate/measure.js';
import type { Sample } from '../../scripts/calibrate/sample.js';

test('no held-out design is in the calibration corpus', () => {
  const keys = (samples: Sample[]) => buildAll(samples, ['ice40hx']).map(({ key }) => key);
  const seen = new Set(keys(corpus()));
  expect(keys([...validationSet(), ...clockTargets()]).filter((key) => seen.has(key))).toEqual([]);
});
