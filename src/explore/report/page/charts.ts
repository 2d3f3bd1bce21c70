// The trade-off, on any two axes, and the estimation space of TyTra: throughput against its two walls.
import { figureOf, labelOf } from '../../space/figures.js';
import { objectivesOf } from '../../space/goal.js';
import { drawChart, type Scale } from './chart.js';
import { type Colouring, colouringBy } from './colours.js';
import { checkBox, dropDown, element, fill } from './dom.js';
import type { View } from './view.js';
import { wallsOn } from './walls.js';

/** Figures that span more than this factor start on a logarithmic axis. */
const WIDE_SPAN = 30;

function scaleFor({ sweep }: View, name: string, alsoShown: readonly number[] = []): Scale {
  const values = [...sweep.points.flatMap((point) => figureOf(point, name) ?? []), ...alsoShown].filter(
    Number.isFinite,
  );
  const least = values.reduce((a, b) => Math.min(a, b), Infinity);
  return { name, log: least > 0 && values.some((value) => value > WIDE_SPAN * least) };
}

function firstAxes({ sweep: { goal }, numbers }: View): [x: string, y: string] {
  const objectives = objectivesOf(goal);
  const y = goal.maximize[0] ?? objectives[1] ?? (numbers.includes('ewgt') ? 'ewgt' : 'fmaxMHz');
  return [objectives.find((name) => name !== y) ?? 'luts', y];
}

function legendOf(view: View, { swatches }: Colouring, name: string): HTMLElement[] {
  const key = (label: string, colour: string, className = ''): HTMLElement => {
    const swatch = element('i', { className });
    swatch.style.background = colour;
    return element('span', {}, swatch, label);
  };
  return [
    key('front', '', 'ring'),
    ...(view.front.some(({ measured }) => measured) ? [key('measured', '', 'diamond')] : []),
    key('infeasible', 'var(--muted)'),
    element('b', {}, name),
    ...swatches.map(([label, colour]) => key(label.slice(0, 24), colour)),
  ];
}

function scaleControls(view: View, label: string, scale: Scale): HTMLElement[] {
  const logBox = checkBox('log', scale.log, (log) => {
    scale.log = log;
    view.redraw();
  });
  const choices = view.numbers.map((name) => [name, labelOf(name)] as const);
  const figures = dropDown(`${label} axis`, choices, scale.name, (name) => {
    Object.assign(scale, scaleFor(view, name));
    (logBox.control as HTMLInputElement).checked = scale.log;
    view.redraw();
  });
  return [element('label', {}, `${label} `, figures), logBox];
}

function wallPanel(view: View, name: string, colouring: () => Colouring): HTMLElement {
  const { points, goal } = view.sweep;
  const walls = wallsOn(name, points, goal);
  const x = scaleFor(
    view,
    name,
    walls.map(({ at }) => at),
  );
  const y = scaleFor(view, view.numbers.includes('ewgt') ? 'ewgt' : 'fmaxMHz');
  const holder = element('div', { id: `${name}-wall`, className: 'chart' });
  view.watch(() => drawChart(holder, view, { x, y, height: 230, showsFarWalls: true, colourOf: colouring().colourOf }));
  const remark = 'No bandwidth wall is known. Give the device a bandwidth, or pass --at-most bandwidth=N.';
  return element('div', {}, holder, walls.length === 0 && element('p', { className: 'soft' }, remark));
}

export function chartCards(view: View): HTMLElement[] {
  const [x, y] = firstAxes(view).map((name) => scaleFor(view, name));
  let coloured = view.axes.find(({ values }) => values.length > 1);
  let colouring = colouringBy(coloured);
  const colourControl = dropDown(
    'Colour',
    view.axes.map(({ name }) => [name, name]),
    coloured?.name ?? '',
    (name) => {
      coloured = view.axes.find((axis) => axis.name === name);
      colouring = colouringBy(coloured);
      view.redraw();
    },
  );
  const controls = element(
    'div',
    { className: 'bar' },
    element('h2', {}, 'Trade-off'),
    ...scaleControls(view, 'x', x),
    ...scaleControls(view, 'y', y),
    element('label', {}, 'colour ', colourControl),
  );
  const holder = element('div', { id: 'trade-off', className: 'chart' });
  const legend = element('div', { className: 'legend' });
  view.watch(() => {
    drawChart(holder, view, { x, y, height: 360, colourOf: colouring.colourOf });
    fill(legend, ...legendOf(view, colouring, coloured?.name ?? ''));
  });
  const panels = ['share', 'bandwidth']
    .filter((name) => view.sweep.points.some((point) => name === 'share' || figureOf(point, name)))
    .map((name) => wallPanel(view, name, () => colouring));
  const aim = element('span', { className: 'soft' }, 'Go as high as the walls allow.');
  return [
    element('section', { className: 'card' }, controls, holder, legend),
    element(
      'section',
      { className: 'card' },
      element('div', { className: 'bar' }, element('h2', {}, 'Estimation space'), aim),
      element('div', { className: 'pair' }, ...panels),
    ),
  ];
}
