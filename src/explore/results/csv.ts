import { csvText } from '../../formats/index.js';
import { FIGURES, figureOf, qualityNamesOf, valueText } from '../space/figures.js';
import type { InvalidPoint, Sweep, SweepPoint } from '../space/point.js';

type Row = SweepPoint | InvalidPoint;
type Column = readonly [heading: string, cell: (row: Row) => unknown];

const MEASURED = [
  'luts',
  'ffs',
  'brams',
  'dsps',
  'fmaxMHz',
  'cycles',
  'ewgt',
  'fits',
  'matchesModel',
  'tools',
] as const;

const ofValid = (heading: string, cell: (point: SweepPoint) => unknown): Column => [
  heading,
  (row) => ('cost' in row ? cell(row) : undefined),
];

function cellText(value: unknown): string {
  return typeof value === 'string' ? csvText(value) : String(value ?? '');
}

function columnsOf({ axes, points, invalid, front }: Sweep): Column[] {
  const onFront = new Set(front.map(({ id }) => id));
  const statusOf = (row: Row): string => {
    if (!('cost' in row)) return 'invalid';
    return onFront.has(row.id) ? 'front' : row.feasible ? 'dominated' : 'infeasible';
  };
  const figures: Column[] = [
    ...Object.keys(FIGURES).map((name) => ofValid(name, (point) => figureOf(point, name))),
    ofValid('fits', ({ cost }) => cost.fits),
    ...qualityNamesOf(points).map((name) => ofValid(name, ({ quality }) => quality?.[name])),
    ...(points.some(({ measured }) => measured) ? MEASURED : []).map((name) =>
      ofValid(`measured.${name}`, ({ measured }) => measured?.[name]),
    ),
    ['reason', (row) => ('cost' in row ? row.measured?.failure : row.reason)],
  ];
  const taken = ['id', 'status', ...figures.map(([heading]) => heading)];
  const names = new Set(axes);
  for (const { params } of [...points, ...invalid]) for (const name of Object.keys(params)) names.add(name);
  const parameters = Array.from(
    names,
    (name): Column => [
      taken.includes(name) ? `params.${name}` : name,
      ({ params: { [name]: value } }) => (typeof value === 'object' ? valueText(name, value) : value),
    ],
  );
  return [['id', ({ id }) => id], ['status', statusOf], ...parameters, ...figures];
}

/** A row for every point, valid or not, in the order of their ids. */
export function csvOf(sweep: Sweep): string {
  const columns = columnsOf(sweep);
  const rows = [...sweep.points, ...sweep.invalid].sort((a, b) => a.id - b.id);
  return [
    columns.map(([heading]) => csvText(heading)).join(','),
    ...rows.map((row) => columns.map(([, cell]) => cellText(cell(row))).join(',')),
    '',
  ].join('\n');
}
