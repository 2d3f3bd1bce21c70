// Estimates against stored measurements. This runs no tool, so CI can do it.
import type { FamilyName } from '../../src/devices/index.js';
import { type Cost, estimate } from '../../src/estimator/index.js';
import { type Built, TOOLS } from '../calibrate/measure.js';
import { type Measurement, routedMHz, Store } from '../calibrate/store.js';

export const SEEDS = 3;

export function openStore(): Store {
  return new Store(new URL('measurements.jsonl', import.meta.url), TOOLS);
}

export interface Comparison {
  readonly built: Built;
  readonly cost: Cost;
  readonly measured: Measurement;
}

/** The designs, as `name on family`, that have changed since they were measured or lack one of their routings. */
export function staleNames(store: Store, designs: readonly Built[], targets: readonly Built[] = []): string[] {
  const lacks = (built: Built, seeds: number): boolean => {
    const entry = store.get(built);
    // A design that does not fit has an empty list of rates.
    return !entry || (entry.fmaxMHz?.length !== 0 && (entry.fmaxMHz?.length ?? 0) < seeds);
  };
  const stale = [
    ...designs.filter((built) => lacks(built, built.routed ? SEEDS : 0)),
    ...targets.filter((built) => lacks(built, 1)),
  ];
  return stale.map(({ name, family }) => `${name} on ${family}`);
}

/** Only the designs whose measurement is current. */
export function compare(store: Store, designs: readonly Built[]): Comparison[] {
  return designs.flatMap((built) => {
    const measured = store.get(built);
    return measured ? [{ built, cost: estimate(built.design), measured }] : [];
  });
}

/** Errors are relative to the measurement, and shares are of 1. One that rests on no design is `NaN`. */
export interface Score {
  readonly designs: number;
  readonly lutError: number;
  readonly lutsWithin12: number;
  readonly ffError: number;
  readonly bramsExact: number;
  readonly dspsExact: number;
  readonly simulated: number;
  readonly cyclesExact: number;
  readonly routed: number;
  readonly clockError: number;
  readonly ewgtError: number;
}

const mean = (values: readonly (number | boolean)[]): number =>
  values.reduce<number>((total, value) => total + Number(value), 0) / values.length;

function relativeError(estimated: number, measured: number): number {
  return Math.abs(estimated - measured) / Math.max(1, measured);
}

export function score(all: readonly Comparison[], family: FamilyName): Score {
  const own = all.filter(({ built }) => built.family === family);
  const errors = (resource: 'luts' | 'ffs' | 'brams' | 'dsps'): number[] =>
    own.map(({ cost, measured }) => relativeError(cost[resource], measured[resource]));
  const simulated = own.filter(({ measured }) => measured.cycles !== undefined);
  const routed = own.flatMap(({ cost, measured }) => {
    const rate = measured.fmaxMHz?.length === SEEDS ? routedMHz(measured) : undefined;
    return rate ? [{ cost, rate, cycles: measured.cycles }] : [];
  });
  return {
    designs: own.length,
    lutError: mean(errors('luts')),
    lutsWithin12: mean(errors('luts').map((error) => error <= 0.12)),
    ffError: mean(errors('ffs')),
    bramsExact: mean(errors('brams').map((error) => error === 0)),
    dspsExact: mean(errors('dsps').map((error) => error === 0)),
    simulated: simulated.length,
    cyclesExact: mean(simulated.map(({ cost, measured }) => cost.cycles === measured.cycles)),
    routed: routed.length,
    clockError: mean(routed.map(({ cost, rate }) => relativeError(cost.fmaxMHz, rate))),
    ewgtError: mean(
      routed.flatMap(({ cost, rate, cycles }) =>
        cycles ? [relativeError(cost.ewgt ?? 0, (rate * 1e6) / cycles)] : [],
      ),
    ),
  };
}

export interface ClockScore {
  readonly met: number;
  /** A build that the compiler refuses, or that does not fit, is a miss. */
  readonly missed: number;
  readonly unmeasured: number;
}

/** `built` are those of the `asked` builds that the compiler did not refuse. Each is judged by seed 1. */
export function clockScore(store: Store, built: readonly Built[], asked: number): ClockScore {
  const rates = built.map((each) => store.get(each)?.fmaxMHz);
  const met = rates.filter((seeds, index) => seeds && seeds[0] >= (built[index].design.clockMHz ?? 0)).length;
  const unmeasured = rates.filter((seeds) => !seeds).length;
  return { met, missed: asked - met - unmeasured, unmeasured };
}
