import type { PortData, Workload } from '../../hdl/index.js';
import type { FilterParameters } from './parameters.js';

/** One channel's sample, `dy` rows down and `dx` columns to the right. */
export type Samples = (dy: number, dx: number) => number;

/** The coordinate that a border reads in place of one outside the frame, or -1 for the constant. */
export function mirrored(border: FilterParameters['border'], coordinate: number, size: number): number {
  const edgeRepeats = border === 'reflect' ? 1 : 0;
  let inside = coordinate;
  while (inside < 0 || inside >= size) {
    if (border === 'constant') return -1;
    if (border === 'replicate' || size === 1) return inside < 0 ? 0 : size - 1;
    inside = inside < 0 ? -inside - edgeRepeats : 2 * (size - 1) + edgeRepeats - inside;
  }
  return inside;
}

/** The golden model of a filter: `stencil` at every sample, clipped to the sample's range. */
export function filterModel(
  { width, height, bits, channels, border }: FilterParameters,
  stencil: (at: Samples) => number,
): (frame: Workload) => { out: PortData } {
  return (frame) => {
    const pixel = frame.pixel as PortData;
    const out = new Uint16Array(width * height * channels);
    const white = 2 ** bits - 1;
    let [y, x, channel, index] = [0, 0, 0, 0];
    const at: Samples = (dy, dx) => {
      const row = mirrored(border, y + dy, height);
      const column = mirrored(border, x + dx, width);
      return row < 0 || column < 0 ? 0 : Number(pixel[(row * width + column) * channels + channel]);
    };
    for (y = 0; y < height; y++) {
      for (x = 0; x < width; x++) {
        for (channel = 0; channel < channels; channel++) out[index++] = Math.max(0, Math.min(white, stencil(at)));
      }
    }
    return { out };
  };
}
