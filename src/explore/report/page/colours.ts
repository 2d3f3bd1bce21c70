import type * as PlotModule from '@observablehq/plot';
import { spread } from '../../search/pareto.js';
import { valueText } from '../../space/figures.js';
import type { SweepPoint } from '../../space/point.js';
import type { Axis } from './view.js';

declare const Plot: typeof PlotModule;

const MOST_SWATCHES = 10;

export interface Colouring {
  colourOf(point: SweepPoint): string;
  readonly swatches: readonly (readonly [label: string, colour: string])[];
}

/** Numbers run along a ramp, and names get distinct hues. */
export function colouringBy(axis: Axis | undefined): Colouring {
  if (!axis) return { colourOf: () => 'var(--accent)', swatches: [] };
  const { name, values, isNumeric } = axis;
  const last = Math.max(1, values.length - 1);
  const scale = Plot.scale({
    color: isNumeric
      ? { type: 'linear', scheme: 'viridis', domain: [0, last], range: [0.15, 0.92] }
      : { type: 'categorical', domain: [...values.keys()] },
  });
  const colours = new Map(values.map((value, index): [string, string] => [value, scale.apply(index)]));
  return {
    colourOf: ({ params }) => colours.get(valueText(name, params[name])) ?? '',
    swatches: spread([...colours], MOST_SWATCHES),
  };
}
