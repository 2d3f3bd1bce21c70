import type { Cost } from '../estimator/index.js';
import type { Design } from '../hdl/index.js';
import type { Measured } from '../toolchain/index.js';
import { figure, table } from './terminal.js';

const RESOURCES = [
  ['luts', 'LUTs'],
  ['ffs', 'Flip-flops'],
  ['brams', 'Block RAMs'],
  ['dsps', 'DSPs'],
] as const;

const STEPS_AT_EACH_END = 6;

function resourceTable({ device }: Design, cost: Cost, measured: Measured | undefined): string {
  const beside = (cell: string): string[] => (measured ? [cell] : []);
  const mark = (key: keyof Cost['validated']): string =>
    cost.validated[key] ? '' : 'estimate not validated for this device';
  const rows = RESOURCES.map(([key, label]) => [
    label,
    figure(cost[key], 1),
    ...beside(figure(measured?.[key], 1)),
    figure(device[key]),
    device[key] > 0 ? `${figure(100 * cost.utilisation[key], 1)}%` : '-',
    mark(key),
  ]);
  const clock = [
    'Clock, MHz',
    figure(cost.fmaxMHz, 1),
    ...beside(figure(measured?.fmaxMHz, 1)),
    '',
    '',
    mark('fmaxMHz'),
  ];
  const how = measured?.fmaxMHz === undefined ? 'synthesised' : 'routed';
  return table(
    [['', 'estimated', ...beside(how), 'device', 'used', ''], ...rows, clock],
    measured ? [1, 2, 3, 4] : [1, 2, 3],
  );
}

function throughput({ cycles, ewgt, nominal, latency, interval, period, itemsPerSecond }: Cost): string[] {
  if (cycles === undefined) return [];
  const caveat = nominal ? ' (nominal: the cycles depend on the data; pass --in)' : '';
  const frames = period === undefined ? '' : `, and a frame every ${figure(period, 1)} cycles`;
  const pace =
    itemsPerSecond === undefined
      ? []
      : [`It keeps up ${figure(itemsPerSecond / 1e6, 3)} million items a second${frames}.`];
  return [
    `One run takes ${figure(cycles)} cycles: ${figure(ewgt, 1)} runs a second at the estimated clock${caveat}.`,
    `The latency is ${figure(latency)} cycles, and the interval ${figure(interval, 2)}.`,
    ...pace,
  ];
}

function limits({ device }: Design, { wall, fits, cycles, bandwidth }: Cost): string[] {
  if (!fits) return [`By this estimate it does not fit the ${device.name}.`];
  if (!wall || cycles === undefined) return [];
  const label = RESOURCES.find(([key]) => key === wall.resource)?.[1] ?? 'Memory bandwidth';
  const starved = (bandwidth ?? 0) > (device.bandwidth ?? Number.POSITIVE_INFINITY);
  return [
    starved
      ? `Memory bandwidth holds it back: the logic could use ${figure((bandwidth ?? 0) / 1e6)} MB/s.`
      : `${label} would run out first, at about ${figure(wall.lanes)} ${wall.lanes === 1 ? 'lane' : 'lanes'}.`,
  ];
}

function pathTable({ criticalPath }: Cost): string {
  if (criticalPath.length === 0) return '';
  const rows = criticalPath.map(({ name, arrival, location = '' }) => [name, arrival.toFixed(1), location]);
  const gap = [`... ${rows.length - 2 * STEPS_AT_EACH_END} more`, '', ''];
  const shown =
    rows.length > 2 * STEPS_AT_EACH_END + 1
      ? [...rows.slice(0, STEPS_AT_EACH_END), gap, ...rows.slice(-STEPS_AT_EACH_END)]
      : rows;
  return table([['Critical path, estimated', 'ns', ''], ...shown], [1]);
}

function clockAsked({ clockMHz }: Design, reachedMHz: number): string {
  if (clockMHz === undefined) return '';
  return reachedMHz < clockMHz ? `, short of the ${clockMHz} MHz asked for` : `, built for ${clockMHz} MHz`;
}

/** A design's estimate, and beside it what the tools measured. */
export function costReport(design: Design, cost: Cost, measured?: Measured): string {
  const { top, device } = design;
  const modules = cost.breakdown.map((module) => [module.path, ...RESOURCES.map(([key]) => figure(module[key], 1))]);
  return [
    `${top} on the ${device.name}${clockAsked(design, measured?.fmaxMHz ?? cost.fmaxMHz)}`,
    resourceTable(design, cost, measured),
    table([['By module, estimated', ...RESOURCES.map(([, label]) => label)], ...modules], [1, 2, 3, 4]),
    pathTable(cost),
    [...throughput(cost), ...limits(design, cost)].join('\n'),
  ]
    .filter((paragraph) => paragraph !== '')
    .join('\n\n');
}
