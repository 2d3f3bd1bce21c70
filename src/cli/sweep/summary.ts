// A sweep's result, for people.
import { join } from 'node:path';
import {
  figureOf,
  figureText,
  labelOf,
  namesIn,
  qualityNamesOf,
  type Sweep,
  type SweepPoint,
  shellPath,
  spread,
  valueText,
  violationOf,
} from '../../explore/index.js';
import { figure, table } from '../terminal.js';

const MOST_ROWS = 20;
const MOST_REASONS = 3;
const CONFIRMED = ['luts', 'ffs', 'brams', 'dsps', 'fmaxMHz', 'cycles'] as const;

/** Names and reasons come from files, so their control characters must not reach the terminal. */
export const printable = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

const columnsFrom = (first: number, count: number): number[] => Array.from({ length: count }, (_, at) => first + at);

function pointTable({ axes, goal }: Sweep, points: readonly SweepPoint[]): string {
  const wanted = ['luts', 'ffs', 'brams', 'dsps', 'share', 'fmaxMHz', 'ewgt', ...qualityNamesOf(points)];
  const names = [...new Set([...wanted, ...namesIn(goal).filter((name) => !axes.includes(name))])].filter(
    (name) => namesIn(goal).includes(name) || points.some((point) => figureOf(point, name)),
  );
  const rows = points.map((point) => [
    String(point.id),
    ...axes.map((name) => valueText(name, point.params[name])),
    ...names.map((name) => figureText(name, figureOf(point, name))),
  ]);
  const cells = [['id', ...axes, ...names], ...rows].map((row) => row.map(printable));
  return table(cells, columnsFrom(0, cells[0].length));
}

function confirmations({ front }: Sweep): string[] {
  const confirmed = front.flatMap(({ id, cost, measured }) => (measured ? [{ id, cost, measured }] : []));
  if (confirmed.length === 0) return [];
  const rows = confirmed.map(({ id, cost, measured }) => [
    String(id),
    ...CONFIRMED.map((name) => `${figureText(name, cost[name])} / ${figureText(name, measured[name])}`),
    measured.matchesModel === undefined ? '-' : measured.matchesModel ? 'matches' : 'differs',
  ]);
  const remarks = new Map<string, number[]>();
  for (const { id, measured } of confirmed) {
    for (const sentence of [
      measured.failure ?? [],
      measured.notes,
      measured.tools ? `Measured with ${measured.tools}.` : [],
    ].flat()) {
      remarks.set(sentence, [...(remarks.get(sentence) ?? []), id]);
    }
  }
  return [
    'Estimated / measured. Resources are synthesised, the clock is routed, and cycles are simulated:\n' +
      table([['id', ...CONFIRMED.map(labelOf), 'Model'], ...rows], columnsFrom(0, CONFIRMED.length + 1)),
    Array.from(remarks, ([sentence, ids]) => `${ids.join(', ')}: ${printable(sentence)}`).join('\n'),
  ];
}

function reasons({ invalid }: Sweep): string {
  const byCode = new Map<string, { count: number; example: Sweep['invalid'][number] }>();
  for (const point of invalid) {
    const { count = 0, example = point } = byCode.get(point.code) ?? {};
    byCode.set(point.code, { count: count + 1, example });
  }
  return [...byCode.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_REASONS)
    .map(({ count, example }) => `${figure(count)} invalid, such as point ${example.id}: ${printable(example.reason)}`)
    .join('\n');
}

function frontText(sweep: Sweep): string {
  const { front, points, goal } = sweep;
  if (points.length === 0) return '';
  if (front.length === 0) {
    const nearest = points.map((point) => ({ point, by: violationOf(point, goal) })).sort((a, b) => a.by - b.by);
    const shown = nearest.slice(0, 3).map(({ point }) => point);
    return `The nearest misses, estimated:\n${pointTable(sweep, shown)}`;
  }
  const aims = [...goal.minimize.map((name) => `least ${name}`), ...goal.maximize.map((name) => `most ${name}`)];
  const some = front.length > MOST_ROWS ? `; ${MOST_ROWS} of its ${figure(front.length)} points` : '';
  return `The front for ${printable(aims.join(' and '))}, estimated${some}:\n${pointTable(sweep, spread(front, MOST_ROWS))}`;
}

export function summaryOf(sweep: Sweep, design: string, out: string): string {
  const { size, evaluated, reused, points, front } = sweep;
  const feasible = points.filter((point) => point.feasible).length;
  const stored = reused > 0 ? `, ${figure(reused)} of them in an earlier run` : '';
  const example = front.at(-1);
  const params = example && shellPath(`${join(out, 'points.json')}#${example.id}`);
  return [
    `Evaluated ${figure(evaluated)} of ${figure(size)} points${stored}. ${figure(feasible)} meet the constraints.`,
    reasons(sweep),
    frontText(sweep),
    ...confirmations(sweep),
    [
      `Wrote ${join(out, 'report.html')}, with points.csv and points.json beside it.`,
      ...(params ? [`To build a point: millrace build ${shellPath(design)} --params ${params} --out build`] : []),
    ].join('\n'),
  ]
    .filter((paragraph) => paragraph !== '')
    .join('\n\n');
}
