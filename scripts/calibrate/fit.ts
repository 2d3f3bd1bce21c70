// Fits the estimator's few free figures to measurements.
import { type Delays, FABRICS, type FamilyName } from '../../src/devices/index.js';
import { LUT_KINDS, type Mapped, Timer, tally } from '../../src/estimator/index.js';
import type { Measurement } from './store.js';

export interface Point {
  readonly mapped: Mapped;
  readonly measured: Measurement;
}

/** A few LUTs more or less in a tiny structure say little about whole designs. */
const SMALL_DESIGN = 150;
/** How strongly a figure is held to where it started, against the sum of the errors. */
const LOYALTY = 0.3;

/** Like the absolute value, so that one wild design does not steer the fit, but smooth at zero. */
const robust = (error: number): number => Math.hypot(error, 0.02);

/** Scales each of `free` up and down in ever smaller steps, for as long as that lowers the loss. */
export function minimise<T extends Record<keyof T, number>>(
  start: T,
  free: readonly (keyof T)[],
  loss: (trial: T) => number,
): T {
  const total = (trial: T): number =>
    free.reduce((sum, name) => sum + LOYALTY * Math.log(trial[name] / start[name]) ** 2, loss(trial));
  let best = start;
  let least = total(start);
  for (let step = 0.25; step > 0.004; ) {
    const before = least;
    for (const name of free) {
      for (const factor of [1 + step, 1 / (1 + step)]) {
        const trial = { ...best, [name]: best[name] * factor };
        const score = total(trial);
        if (score < least) [best, least] = [trial, score];
      }
    }
    if (least > before - 1e-4) step /= 2;
  }
  return best;
}

export function fitLutWeights(family: FamilyName, points: readonly Point[]): Record<string, number> {
  const rows = points.map(({ mapped, measured }) => {
    const tallies = [...tally(mapped, FABRICS[family]).values()];
    return {
      counts: LUT_KINDS.map((_, kind) => tallies.reduce((sum, { luts }) => sum + luts[kind], 0)),
      luts: measured.luts,
    };
  });
  const free = LUT_KINDS.filter((name, kind) => name !== 'hard' && rows.some(({ counts }) => counts[kind] > 0));
  return minimise(Object.fromEntries(free.map((name) => [name, name === 'speed' ? 0.5 : 1])), free, (weights) =>
    rows.reduce((sum, { counts, luts }) => {
      const estimated = LUT_KINDS.reduce((total, name, kind) => total + counts[kind] * (weights[name] ?? 1), 0);
      return sum + robust((estimated - luts) / Math.max(luts, SMALL_DESIGN));
    }, 0),
  );
}

/** `periodOf` gives a measurement's nanoseconds, if it has any. */
export function fitDelays(
  family: FamilyName,
  start: Delays,
  free: readonly (keyof Delays)[],
  points: readonly Point[],
  periodOf: (measured: Measurement) => number | undefined,
): Delays {
  const timed = points.filter(({ measured }) => periodOf(measured) !== undefined);
  return minimise(start, free, (delays) =>
    timed.reduce((sum, { mapped, measured }) => {
      const { period } = new Timer(mapped, FABRICS[family], delays, Math.max(measured.luts, measured.ffs));
      return sum + robust(Math.log(period / (periodOf(measured) ?? period)));
    }, 0),
  );
}
