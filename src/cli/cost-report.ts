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

function throughput({ cycles, ewgt, nominal }: Cost): string[] {
  if (cycles === undefined) return [];
  const caveat = nominal ? ' (nominal: the cycles depend on the data; pass --in)' : '';
  return [`One run takes ${figure(cycles)} cycles: ${figure(ewgt, 1)} runs a second at the estimated clock${caveat}.`];
}

/** A design's estimate, and beside it what the tools measured. */
export function costReport(design: Design, cost: Cost, measured?: Measured): string {
  const { top, device, clockMHz } = design;
  const modules = cost.breakdown.map((module) => [module.path, ...RESOURCES.map(([key]) => figure(module[key], 1))]);
  return [
    `${top} on the ${device.name}${clockMHz === undefined ? '' : `, built for ${clockMHz} MHz`}`,
    resourceTable(design, cost, measured),
    table([['By module, estimated', ...RESOURCES.map(([, label]) => label)], ...modules], [1, 2, 3, 4]),
    [...throughput(cost), ...(cost.fits ? [] : [`By this estimate it does not fit the ${device.name}.`])].join('\n'),
  ]
    .filter((paragraph) => paragraph !== '')
    .join('\n\n');
}
