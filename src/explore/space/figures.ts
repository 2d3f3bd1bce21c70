// The numbers by which points are compared.
import type { Estimated } from './point.js';

interface Figure {
  readonly label: string;
  of(point: Estimated): number | undefined;
}

export const FIGURES: Readonly<Record<string, Figure>> = {
  luts: { label: 'LUTs', of: ({ cost }) => cost.luts },
  ffs: { label: 'Flip-flops', of: ({ cost }) => cost.ffs },
  brams: { label: 'Block RAMs', of: ({ cost }) => cost.brams },
  dsps: { label: 'DSPs', of: ({ cost }) => cost.dsps },
  share: {
    label: 'Share of the device',
    of: ({ cost: { utilisation: used } }) => Math.max(used.luts, used.ffs, used.brams, used.dsps),
  },
  fmaxMHz: { label: 'Clock, MHz', of: ({ cost }) => cost.fmaxMHz },
  slack: {
    label: 'Slack, ns',
    of: ({ cost, params: { clockMHz } }) =>
      typeof clockMHz === 'number' ? 1000 / clockMHz - 1000 / cost.fmaxMHz : undefined,
  },
  cycles: { label: 'Cycles', of: ({ cost }) => cost.cycles },
  latency: { label: 'Latency', of: ({ cost }) => cost.latency },
  ewgt: { label: 'Runs a second', of: ({ cost }) => cost.ewgt },
  itemsPerSecond: { label: 'Items a second', of: ({ cost }) => cost.itemsPerSecond },
  bandwidth: { label: 'Bytes a second', of: ({ cost }) => cost.bandwidth },
  memoryBits: { label: 'Memory bits', of: ({ cost }) => cost.memoryBits },
};

export const isFigure = (name: string): boolean => Object.hasOwn(FIGURES, name);

export const labelOf = (name: string): string => (isFigure(name) ? FIGURES[name].label : name);

/** An estimated figure, a quality figure or a numeric parameter, in that order. */
export function figureOf(point: Estimated, name: string): number | undefined {
  const value = isFigure(name) ? FIGURES[name].of(point) : (point.quality?.[name] ?? point.params[name]);
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value)) ? Number(value) : undefined;
}

/** The figure that says best how fast a point is. With no data, a run of an endless stream has no length. */
export function speedOf({ cost: { ewgt, nominal, itemsPerSecond, period } }: Estimated): string {
  if (ewgt === undefined) return 'fmaxMHz';
  return nominal && itemsPerSecond !== undefined && period === undefined ? 'itemsPerSecond' : 'ewgt';
}

export function qualityNamesOf(points: readonly Estimated[]): string[] {
  return [...new Set(points.flatMap(({ quality = {} }) => Object.keys(quality)))];
}

/** A parameter's value as a table shows it. */
export function valueText(name: string, value: unknown): string {
  if (typeof value !== 'object' || value === null) return value === undefined ? '' : String(value);
  if (name === 'device' && 'name' in value) return String(value.name);
  return JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));
}

/** Four significant digits, or all that stand before the point. */
export function figureText(name: string, value: number | undefined): string {
  if (value === undefined) return '-';
  if (name === 'share') return `${(100 * value).toFixed(1)}%`;
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '-∞';
  if (value !== 0 && Math.abs(value) < 1e-3) return value.toExponential(2);
  if (Math.abs(value) < 1000) return String(Number(value.toPrecision(4)));
  return value.toFixed(0).replace(/\B(?=(\d{3})+$)/g, ',');
}
