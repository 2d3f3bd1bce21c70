// What `npm run cones:area` measured, and how the two models compare with it.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type Design, twoSynthesisModel } from 'millrace';
import type { AreaModel } from '../../src/systems/index.js';
import { CALIBRATION, CASES, type ConeSize } from './cases.js';

export const MEASUREMENTS = new URL('measurements.json', import.meta.url);

export interface Measurement {
  readonly size: ConeSize;
  readonly registers: number;
  /** LUTs on the iCE40: from Yosys, and from the estimator for the same Verilog. */
  readonly synthesised: number;
  readonly estimated: number;
  readonly verilog: string;
}

/** The calibration cones come first. */
export type Measurements = Partial<Record<keyof typeof CASES, readonly Measurement[]>>;

export function digestOf({ verilog }: Design): string {
  return createHash('sha256').update(verilog).digest('hex').slice(0, 16);
}

export function readMeasurements(): Measurements {
  return JSON.parse(readFileSync(MEASUREMENTS, 'utf8'));
}

export function modelOf([x, y]: readonly Measurement[]): AreaModel {
  return twoSynthesisModel({ ...x, area: x.synthesised }, { ...y, area: y.synthesised });
}

export function printErrors(name: keyof typeof CASES, measurements: readonly Measurement[]): void {
  const model = modelOf(measurements);
  const percent = (value: number, { synthesised }: Measurement): number => 100 * (value / synthesised - 1);
  const rounded = (value: number): number => Number(value.toFixed(2));
  const rows = measurements.map((each, index) => [
    `${each.size[0]} x ${each.size[1]}, depth ${each.size[2]}${index < CALIBRATION.length ? ' (calibration)' : ''}`,
    {
      Reg: each.registers,
      'LUTs synthesised': each.synthesised,
      'two-synthesis': Math.round(model(each.registers)),
      'its error %': rounded(percent(model(each.registers), each)),
      estimator: each.estimated,
      "estimator's error %": rounded(percent(each.estimated, each)),
    },
  ]);
  console.log(`${name}: cones on the iCE40 HX8K`);
  console.table(Object.fromEntries(rows));
  const validationSet = measurements.slice(CALIBRATION.length);
  const summary = (predict: (each: Measurement) => number): object => {
    const errors = validationSet.map((each) => Math.abs(percent(predict(each), each)));
    return { mean: rounded(errors.reduce((a, b) => a + b, 0) / errors.length), worst: rounded(Math.max(...errors)) };
  };
  console.log(`Error in percent, on the ${validationSet.length} cones that were held out`);
  console.table({
    'paper (Virtex-6)': CASES[name].published,
    'two-synthesis model': summary(({ registers }) => model(registers)),
    'our estimator': summary(({ estimated }) => estimated),
  });
}
