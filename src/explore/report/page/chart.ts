// A scatter plot of the shown points, with walls and the front.
import type * as PlotModule from '@observablehq/plot';
import { figureOf, figureText, labelOf } from '../../space/figures.js';
import type { SweepPoint } from '../../space/point.js';
import { fill } from './dom.js';
import type { View } from './view.js';
import { shortText, type Wall, wallsOn } from './walls.js';

declare const Plot: typeof PlotModule;

export interface Scale {
  name: string;
  log: boolean;
}

export interface ChartOptions {
  readonly x: Scale;
  readonly y: Scale;
  readonly height: number;
  /** Whether a wall is drawn however far it is from the points. */
  readonly showsFarWalls?: boolean;
  colourOf(point: SweepPoint): string;
}

interface Dot {
  readonly point: SweepPoint;
  readonly x: number;
  readonly y: number;
}

interface Extent extends Scale {
  readonly domain: readonly [number, number];
  readonly walls: readonly Wall[];
  /** From 0 to 1 along the axis. */
  place(value: number): number;
}

/** Of the dots in a square this many pixels wide, one is drawn. The browser then copes with any number of points. */
const CELL = 3;
const MARGIN = 0.05;
const WALL = 'var(--wall)';
const INK = 'var(--ink)';
const UPRIGHT = { rotate: -90, textAnchor: 'start', lineAnchor: 'middle' } as const;

const canShow = ({ log }: Scale, value: number | undefined): value is number =>
  value !== undefined && !Number.isNaN(value) && value > (log ? 0 : -Infinity);

function extentOf(scale: Scale, values: readonly number[], all: readonly Wall[], showsFar = false): Extent {
  const [warp, unwarp] = scale.log ? [Math.log, Math.exp] : [Number, Number];
  const finite = values.filter(Number.isFinite).map(warp);
  const bounds = (list: readonly number[]): number[] => [
    list.reduce((a, b) => Math.min(a, b), list[0] ?? 0),
    list.reduce((a, b) => Math.max(a, b), list[0] ?? 1),
  ];
  const [least, most] = bounds(finite);
  const isNear = (at: number): boolean => Math.abs(warp(at) - (least + most) / 2) <= most - least;
  const walls = all.filter(({ at }) => canShow(scale, at) && (showsFar || isNear(at)));
  const [low, high] = bounds([least, most, ...walls.map(({ at }) => warp(at))]);
  const room = MARGIN * (high - low || Math.abs(high) || 1);
  // An infinite value, such as the PSNR of an exact result, is drawn at the very end.
  const [from, to] = [low - room, high + room * (values.includes(Infinity) ? 4 : 1)];
  return { ...scale, walls, domain: [unwarp(from), unwarp(to)], place: (value) => (warp(value) - from) / (to - from) };
}

function axisOptions({ name, log, domain }: Extent, ticks: number): PlotModule.ScaleOptions {
  const tickFormat = (value: number): string => shortText(name, value);
  return { label: labelOf(name), type: log ? 'log' : 'linear', domain, grid: true, ticks, tickFormat };
}

/** A label stands on the side that is ruled out, where it covers no feasible point. */
function wallMarks(axis: 'x' | 'y', { walls, domain }: Extent): PlotModule.Markish[] {
  const shaded = walls.filter(({ isCommon }) => isCommon);
  const far = ({ beyond }: Wall): number => domain[beyond > 0 ? 1 : 0];
  const text = { text: 'label', fill: WALL, stroke: 'var(--card)' } as const;
  const line = { stroke: WALL, strokeDasharray: '5 3' };
  const label = (wall: Wall): PlotModule.Markish =>
    axis === 'x'
      ? Plot.text([wall], { ...text, x: 'at', frameAnchor: 'bottom', ...UPRIGHT, dx: 8 * wall.beyond, dy: -6 })
      : Plot.text([wall], { ...text, y: 'at', frameAnchor: 'right', dx: -6, dy: -8 * wall.beyond });
  return [
    Plot.rect(shaded, { [`${axis}1`]: 'at', [`${axis}2`]: far, fill: WALL, fillOpacity: 0.06 }),
    axis === 'x' ? Plot.ruleX(walls, { x: 'at', ...line }) : Plot.ruleY(walls, { y: 'at', ...line }),
    walls.map(label),
  ];
}

/** The front is a staircase only on the axes of its own two objectives. */
function staircase(view: View, front: readonly Dot[], { x, y }: ChartOptions): PlotModule.Markish {
  const { minimize, maximize } = view.sweep.goal;
  const objectives = [...minimize, ...maximize];
  if (objectives.length !== 2 || x.name === y.name || ![x, y].every(({ name }) => objectives.includes(name)))
    return null;
  const curve = minimize.includes(x.name) ? 'step-after' : 'step-before';
  return Plot.line(front, { x: 'x', y: 'y', sort: 'x', curve, stroke: INK, strokeWidth: 1.2 });
}

function measuredMarks(front: readonly Dot[], measuredOf: (dot: Dot) => Dot | undefined): PlotModule.Markish[] {
  const pairs = front.flatMap((dot) => {
    const { x, y } = measuredOf(dot) ?? {};
    return x === undefined ? [] : [{ x1: dot.x, y1: dot.y, x, y }];
  });
  return [
    Plot.link(pairs, { x1: 'x1', y1: 'y1', x2: 'x', y2: 'y', stroke: INK, strokeWidth: 0.8 }),
    Plot.dot(pairs, { x: 'x', y: 'y', symbol: 'diamond2', r: 4, stroke: INK, fill: 'var(--card)' }),
  ];
}

/** Where a confirmed point really is, if the tools measured either of its coordinates. */
function measuredPlace({ point, x, y }: Dot, options: ChartOptions): Dot | undefined {
  const [realX, realY] = [options.x, options.y].map((scale) => {
    const value: unknown = Reflect.get(point.measured ?? {}, scale.name);
    return typeof value === 'number' && canShow(scale, value) ? value : undefined;
  });
  return (realX ?? realY) === undefined ? undefined : { point, x: realX ?? x, y: realY ?? y };
}

export function drawChart(holder: HTMLElement, view: View, options: ChartOptions): void {
  const { height, colourOf, showsFarWalls } = options;
  const width = holder.clientWidth;
  const exact = view.shown.flatMap((point): Dot[] => {
    const [x, y] = [figureOf(point, options.x.name), figureOf(point, options.y.name)];
    return canShow(options.x, x) && canShow(options.y, y) ? [{ point, x, y }] : [];
  });
  const reach = [...exact, ...exact.flatMap((dot) => (dot.point.measured && measuredPlace(dot, options)) || [])];
  const [x, y] = (['x', 'y'] as const).map((axis) =>
    extentOf(
      options[axis],
      reach.map((dot) => dot[axis]),
      wallsOn(options[axis].name, view.shown, view.sweep.goal),
      axis === 'x' && showsFarWalls,
    ),
  );
  const dots = exact.map((dot) => ({ ...dot, x: Math.min(dot.x, x.domain[1]), y: Math.min(dot.y, y.domain[1]) }));
  const cellOf = (dot: Dot): number =>
    Math.round((x.place(dot.x) * width) / CELL) * 4096 + Math.round((y.place(dot.y) * height) / CELL);
  const [infeasible, dominated, front] = (['infeasible', 'dominated', 'front'] as const).map((status) => [
    ...new Map(dots.filter(({ point }) => view.statusOf(point) === status).map((dot) => [cellOf(dot), dot])).values(),
  ]);
  const at = { x: 'x', y: 'y' };
  const r = dots.length > 1000 ? 1.8 : 3;
  const colour = ({ point }: Dot): string => colourOf(point);
  const title = ({ point }: Dot): string =>
    [
      ...view.describe(point),
      ...[x, y].map(({ name }) => `${labelOf(name)}: ${figureText(name, figureOf(point, name))}`),
    ].join('\n');
  const plot = Plot.plot({
    width,
    height,
    marginLeft: 46,
    marginTop: 26,
    marginBottom: 36,
    style: { fontSize: '11px' },
    color: { type: 'identity' },
    x: axisOptions(x, width / 90),
    y: axisOptions(y, height / 55),
    marks: [
      Plot.dot(infeasible, { ...at, r, fill: 'var(--muted)', fillOpacity: 0.55 }),
      Plot.dot(dominated, { ...at, r, fill: colour, fillOpacity: 0.65 }),
      wallMarks('x', x),
      wallMarks('y', y),
      staircase(view, front, options),
      measuredMarks(front, (dot) => measuredPlace(dot, options)),
      Plot.dot(front, { ...at, r: front.length > 100 ? 3 : 4.5, fill: colour, stroke: INK, strokeWidth: 1.2 }),
      Plot.dot(
        dots.filter(({ point }) => point === view.selected),
        { ...at, r: 9, stroke: 'var(--accent)', strokeWidth: 2 },
      ),
      Plot.tip([...front, ...dominated, ...infeasible], Plot.pointer({ ...at, title })),
    ],
  });
  plot.addEventListener('click', () => plot.value && view.select(plot.value.point));
  fill(holder, plot);
}
