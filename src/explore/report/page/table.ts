// The shown points, a page at a time, and those that could not be built.
import { figureOf, figureText, labelOf, valueText } from '../../space/figures.js';
import { namesIn } from '../../space/goal.js';
import type { InvalidPoint, SweepPoint } from '../../space/point.js';
import { count, element, fill, plainTable } from './dom.js';
import type { View } from './view.js';

const PAGE = 25;
const MOST_REASONS = 50;

interface Column {
  readonly heading: string;
  /** What it sorts by. */
  rank(point: SweepPoint): number;
  text(point: SweepPoint): string;
}

function columnsOf(view: View): Column[] {
  const { sweep, axes, qualities } = view;
  const usual = ['luts', 'ffs', 'brams', 'dsps', 'share', 'fmaxMHz', 'ewgt'].filter((name) =>
    sweep.points.some((point) => figureOf(point, name)),
  );
  const figures = new Set([
    ...namesIn(sweep.goal).filter((name) => !sweep.axes.includes(name)),
    ...qualities,
    ...usual,
  ]);
  const statusText = (point: SweepPoint): string => view.statusOf(point);
  return [
    {
      heading: 'Status',
      rank: (point) => ['front', 'dominated', 'infeasible'].indexOf(statusText(point)),
      text: statusText,
    },
    { heading: 'id', rank: ({ id }) => id, text: ({ id }) => String(id) },
    ...axes.map(({ name, values }): Column => {
      const text = ({ params }: SweepPoint): string => valueText(name, params[name]);
      const places = new Map(values.map((value, place) => [value, place]));
      return { heading: name, text, rank: (point) => places.get(text(point)) ?? 0 };
    }),
    ...Array.from(
      figures,
      (name): Column => ({
        heading: name === 'share' ? 'Share' : labelOf(name),
        rank: (point) => figureOf(point, name) ?? -Infinity,
        text: (point) => figureText(name, figureOf(point, name)),
      }),
    ),
  ];
}

export function pointTable(view: View): HTMLElement {
  const columns = columnsOf(view);
  const card = element('section', { id: 'points', className: 'card' });
  let [sortedBy, direction, page] = [columns[0], 1, 0];
  let rows: SweepPoint[] = [];
  let source: View['shown'] | undefined;

  const sort = (): void => {
    // Within equal ranks, the front keeps its own order.
    const ordered = [...view.front, ...view.shown.filter((point) => view.statusOf(point) !== 'front')];
    const ranked = ordered.map((point) => ({ point, rank: direction * sortedBy.rank(point) }));
    rows = ranked.sort((a, b) => a.rank - b.rank || 0).map(({ point }) => point);
    [source, page] = [view.shown, 0];
  };
  const heading = (column: Column): HTMLElement => {
    const onclick = (): void => {
      [sortedBy, direction] = [column, column === sortedBy ? -direction : 1];
      sort();
      draw();
    };
    const ariaSort = column !== sortedBy ? null : direction > 0 ? 'ascending' : 'descending';
    return element('th', { ariaSort }, element('button', { onclick }, column.heading));
  };
  const row = (point: SweepPoint): HTMLElement =>
    element(
      'tr',
      {
        className: view.statusOf(point),
        ariaCurrent: String(point === view.selected),
        tabIndex: 0,
        onclick: () => view.select(point),
        onkeydown: ({ key }) => {
          if (key === 'Enter') view.select(point);
        },
      },
      ...columns.map(({ text }) => element('td', {}, text(point))),
    );
  const turn = (label: string, to: number): HTMLElement => {
    const onclick = (): void => {
      page = to;
      draw();
    };
    return element('button', { disabled: to < 0 || to * PAGE >= rows.length, onclick }, label);
  };
  const draw = (): void => {
    if (source !== view.shown) sort();
    const visible = rows.slice(page * PAGE, (page + 1) * PAGE);
    const [first, last] = [page * PAGE + Math.sign(rows.length), page * PAGE + visible.length];
    const place = element('span', { className: 'soft' }, `${count(first)} to ${count(last)} of ${count(rows.length)}`);
    const head = element('thead', {}, element('tr', {}, ...columns.map(heading)));
    fill(
      card,
      element(
        'div',
        { className: 'bar' },
        element('h2', {}, 'Points'),
        place,
        turn('Previous', page - 1),
        turn('Next', page + 1),
      ),
      element('div', { className: 'scroll' }, element('table', {}, head, element('tbody', {}, ...visible.map(row)))),
    );
  };
  view.watch(draw);
  return card;
}

export function invalidTable(view: View): HTMLElement | undefined {
  const groups = new Map<string, InvalidPoint[]>();
  for (const point of view.sweep.invalid) {
    const group = groups.get(point.reason) ?? [];
    groups.set(point.reason, group);
    group.push(point);
  }
  if (groups.size === 0) return undefined;
  const rows = [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MOST_REASONS)
    .map(([reason, points]) => [count(points.length), view.describe(points[0]).join(', '), reason]);
  return element(
    'section',
    { id: 'invalid', className: 'card' },
    element('h2', {}, 'Invalid points'),
    plainTable(['Count', 'Such as', 'Reason'], rows),
    groups.size > MOST_REASONS && element('p', { className: 'soft' }, 'The other reasons are in points.csv.'),
  );
}
