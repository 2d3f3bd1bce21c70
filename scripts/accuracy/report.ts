// The results as Markdown, for the terminal and for docs/reference/estimates.md.
import { FAMILY_NAMES } from '../../src/devices/index.js';
import { type ClockScore, type Comparison, type Score, score } from './scores.js';

const NOT_MEASURED = '–';
const percent = (share: number, digits = 0): string =>
  Number.isNaN(share) ? NOT_MEASURED : `${(100 * share).toFixed(digits)}%`;
const counted = (count: number): string => (count === 0 ? NOT_MEASURED : String(count));

const ROWS: readonly (readonly [figure: string, aim: string, cell: (score: Score) => string])[] = [
  ['Designs synthesised', '', ({ designs }) => counted(designs)],
  ['LUTs, mean error', '5%', ({ lutError }) => percent(lutError, 1)],
  ['LUTs, within 12%', '90%', ({ lutsWithin12 }) => percent(lutsWithin12)],
  ['Flip-flops, mean error', '2%', ({ ffError }) => percent(ffError, 1)],
  ['Block RAMs, exact', '95%', ({ bramsExact }) => percent(bramsExact)],
  ['DSPs, exact', '95%', ({ dspsExact }) => percent(dspsExact)],
  ['Designs simulated', '', ({ simulated }) => counted(simulated)],
  ['Cycles, exact', '100%', ({ cyclesExact }) => percent(cyclesExact)],
  ['Designs routed three times', '', ({ routed }) => counted(routed)],
  ['Clock rate, mean error', '10%', ({ clockError }) => percent(clockError, 1)],
  ['EWGT, mean error', '10%', ({ ewgtError }) => percent(ewgtError, 1)],
];

export function report(all: readonly Comparison[], { met, missed, unmeasured }: ClockScore): string {
  const scores = FAMILY_NAMES.map((family) => score(all, family));
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const left = unmeasured > 0 ? ` Another ${unmeasured} are not measured.` : '';
  return [
    line(['Figure', 'Aim', ...FAMILY_NAMES]),
    line(['---', '---:', ...FAMILY_NAMES.map(() => '---:')]),
    ...ROWS.map(([figure, aim, cell]) => line([figure, aim, ...scores.map(cell)])),
    '',
    `Of ${met + missed} builds of 20 kernels for 50, 100 and 130 MHz on the HX8K, ${met} meet their clock after routing.${left}`,
  ].join('\n');
}

export function listing(all: readonly Comparison[]): string {
  return all
    .map(({ built: { family, name }, cost, measured }) => {
      const pairs = (['luts', 'ffs', 'brams', 'dsps'] as const).map((key) => `${key} ${cost[key]}/${measured[key]}`);
      const clock = measured.fmaxMHz?.length ? [`MHz ${cost.fmaxMHz.toFixed(0)}/${measured.fmaxMHz.join(',')}`] : [];
      return [family.padEnd(8), name.padEnd(28), ...pairs.map((pair) => pair.padEnd(17)), ...clock].join(' ').trimEnd();
    })
    .join('\n');
}
