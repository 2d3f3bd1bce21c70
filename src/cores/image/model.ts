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

type Picture = Pick<FilterParameters, 'width' | 'height' | 'channels' | 'border'>;

/** The rows and columns that a stencil reads on each side of its pixel. */
function reachOf(stencil: (at: Samples) => unknown): Record<'up' | 'down' | 'left' | 'right', number> {
  const reach = { up: 0, down: 0, left: 0, right: 0 };
  stencil((dy, dx) => {
    reach.up = Math.max(reach.up, -dy);
    reach.down = Math.max(reach.down, dy);
    reach.left = Math.max(reach.left, -dx);
    reach.right = Math.max(reach.right, dx);
    return 0;
  });
  return reach;
}

/** The golden model of a filter: `stencil` at every sample that has a result, clipped to the sample's range. */
export function filterModel(
  parameters: Picture & Pick<FilterParameters, 'bits'>,
  stencil: (at: Samples) => number,
): (frame: Workload) => { out: PortData } {
  const { bits, channels, border } = parameters;
  const { up, down, left, right } = reachOf(border === 'none' ? stencil : () => 0);
  return (frame) => {
    const pixel = frame.pixel as PortData;
    const [height, width] = [
      Number(frame.frame_height ?? parameters.height),
      Number(frame.frame_width ?? parameters.width),
    ];
    const out = new Uint16Array((width - left - right) * (height - up - down) * channels);
    const white = 2 ** bits - 1;
    let [y, x, channel, index] = [0, 0, 0, 0];
    const at: Samples = (dy, dx) => {
      const row = mirrored(border, y + dy, height);
      const column = mirrored(border, x + dx, width);
      return row < 0 || column < 0 ? 0 : Number(pixel[(row * width + column) * channels + channel]);
    };
    for (y = up; y < height - down; y++) {
      for (x = left; x < width - right; x++) {
        for (channel = 0; channel < channels; channel++) out[index++] = Math.max(0, Math.min(white, stencil(at)));
      }
    }
    return { out };
  };
}
