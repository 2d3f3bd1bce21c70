// What the page knows, and which points pass its filters.

import type { SweepFile } from '../../results/file.js';
import { FIGURES, figureOf, isFigure, qualityNamesOf, valueText } from '../../space/figures.js';
import { frontOf, namesIn } from '../../space/goal.js';
import type { SweepPoint } from '../../space/point.js';

export type Status = 'front' | 'dominated' | 'infeasible';

export interface Axis {
  readonly name: string;
  /** As text, and in ascending order if they are all numbers. */
  readonly values: readonly string[];
  readonly isNumeric: boolean;
}

function axisOf(name: string, points: readonly SweepPoint[]): Axis {
  const isNumeric = points.every(({ params }) => typeof params[name] === 'number');
  const values = [...new Set(points.map(({ params }) => valueText(name, params[name])))];
  return { name, isNumeric, values: isNumeric ? values.sort((a, b) => Number(a) - Number(b)) : values };
}

export class View {
  readonly axes: readonly Axis[];
  /** The names that a chart can have on an axis. */
  readonly numbers: readonly string[];
  readonly qualities: readonly string[];
  readonly filters = new Map<string, (point: SweepPoint) => boolean>();
  readonly hidden = new Set<Status>();
  shown: readonly SweepPoint[] = [];
  /** Of the points that pass the filters. */
  front: readonly SweepPoint[] = [];
  selected: SweepPoint | undefined;
  private onFront = new Set<SweepPoint>();
  private readonly listeners: (() => void)[] = [];

  constructor(readonly sweep: SweepFile) {
    const { points, goal } = sweep;
    this.axes = sweep.axes.map((name) => axisOf(name, points));
    this.qualities = qualityNamesOf(points);
    const parameters = this.axes.filter(({ name, isNumeric }) => isNumeric && !isFigure(name)).map(({ name }) => name);
    const names = new Set([...Object.keys(FIGURES), ...this.qualities, ...parameters, ...namesIn(goal)]);
    this.numbers = [...names].filter((name) => points.some((point) => figureOf(point, name) !== undefined));
    this.refilter();
    const named = points.find(({ id }) => location.hash === `#${id}`);
    this.selected = named ?? this.front.at(goal.maximize.length > 0 && goal.minimize.length > 0 ? -1 : 0) ?? points[0];
  }

  statusOf(point: SweepPoint): Status {
    return this.onFront.has(point) ? 'front' : point.feasible ? 'dominated' : 'infeasible';
  }

  /** Calls `draw` after every change. */
  watch(draw: () => void): void {
    this.listeners.push(draw);
  }

  redraw(): void {
    for (const draw of this.listeners) draw();
  }

  refilter(): void {
    const tests = [...this.filters.values()];
    const passing = this.sweep.points.filter((point) => tests.every((test) => test(point)));
    this.front = frontOf(passing, this.sweep.goal);
    this.onFront = new Set(this.front);
    this.shown = passing.filter((point) => !this.hidden.has(this.statusOf(point)));
    this.redraw();
  }

  select(point: SweepPoint): void {
    this.selected = point;
    history.replaceState(null, '', `#${point.id}`);
    this.redraw();
  }

  /** Its values on the sweep's axes. */
  describe({ params }: Pick<SweepPoint, 'params'>): string[] {
    return this.axes.map(({ name }) => `${name} = ${valueText(name, params[name])}`);
  }
}
