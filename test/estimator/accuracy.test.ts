// Estimates against the stored results of the tools. `npm run calibrate` and `npm run accuracy` renew those.
import { describe, expect, test } from 'vitest';
import { clockTargets, validationSet } from '../../scripts/accuracy/designs.js';
import { clockScore, compare, openStore, score, staleNames } from '../../scripts/accuracy/scores.js';
import { buildAll, TOOLS } from '../../scripts/calibrate/measure.js';
import { Store } from '../../scripts/calibrate/store.js';
import { structures } from '../../scripts/calibrate/structures.js';
import { FAMILY_NAMES } from '../../src/devices/index.js';

test('flip-flops, RAMs and DSPs of the small structures are exactly what Yosys gave', () => {
  const built = buildAll(structures(), FAMILY_NAMES);
  const store = new Store(new URL('../../scripts/calibrate/measurements.jsonl', import.meta.url), TOOLS);
  const comparisons = compare(store, built);
  const counted = built.map((each) => ({ ...each, routed: false }));
  expect(staleNames(store, counted), 'Run `npm run calibrate`').toEqual([]);
  for (const { built, cost, measured } of comparisons) {
    const { ffs, brams, dsps } = measured;
    expect.soft(cost, `${built.name} on ${built.family}`).toMatchObject({ ffs, brams, dsps });
  }
});

describe('the validation set', () => {
  const store = openStore();
  const built = buildAll(validationSet(), FAMILY_NAMES);
  const comparisons = compare(store, built);

  const asked = clockTargets();
  const targets = buildAll(asked, ['ice40hx']);

  test('has no stale measurement', () => {
    expect(staleNames(store, built, targets), 'Run `npm run accuracy`').toEqual([]);
  });

  test('names a design that has changed', () => {
    expect(staleNames(store, [{ ...built[0], key: 'other' }])).toEqual([`${built[0].name} on ${built[0].family}`]);
  });

  test.each(FAMILY_NAMES)('has its area estimated well on %s', (family) => {
    const { lutError, lutsWithin12, ffError, bramsExact, dspsExact, cyclesExact } = score(comparisons, family);
    expect(lutError).toBeLessThanOrEqual(0.05);
    expect(lutsWithin12).toBeGreaterThanOrEqual(0.9);
    expect(ffError).toBeLessThanOrEqual(0.02);
    expect(dspsExact).toBeGreaterThanOrEqual(0.95);
    expect(bramsExact).toBeGreaterThanOrEqual(0.95);
    expect(cyclesExact).toBe(1);
  });

  test('has its clock rate and throughput estimated well on the HX8K', () => {
    const { clockError, ewgtError } = score(comparisons, 'ice40hx');
    expect(Math.max(clockError, ewgtError)).toBeLessThanOrEqual(0.1);
  });

  test('meets nine in ten of the clocks that it is compiled for', () => {
    const { met, missed } = clockScore(store, targets, asked.length);
    expect(met / (met + missed)).toBeGreaterThanOrEqual(0.9);
  });
});
