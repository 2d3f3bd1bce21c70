// The golden model is flood fill, which knows nothing of passes or equivalences.
import type { PortData, Timing, Workload } from '../../hdl/index.js';
import { floodFill } from '../objects/model.js';
import { firstLabel, type Parameters, pairsOf, SKEW } from './parameters.js';

/** Names each region after its first pixel. */
export function labelModel(given: Parameters): (frame: Workload) => { out: Uint32Array } {
  const { width, height, connectivity, background } = given;
  return (frame) => {
    const pixels = frame.pixel as PortData;
    const out = new Uint32Array(width * height);
    // Flood fill takes 0 as background, so every other value moves up by one.
    const values = out.map((_, at) => (pixels[at] === background ? 0 : Number(pixels[at]) + 1));
    for (const members of floodFill(values, width, connectivity)) {
      for (const member of members) out[member] = members[0] + firstLabel(given);
    }
    return { out };
  };
}

/** A frame is loaded, labelled and unloaded in turn. Each stage takes a period for each pair of rows, and one more. */
export function timingOf(given: Parameters): Timing {
  const pixels = given.width * given.height;
  const labelling = 2 * (pairsOf(given) + 1) * (given.width + SKEW);
  // The frame buffer and the output each have a register.
  const latency = pixels + labelling + 2;
  return { latency, interval: 1, period: 2 * pixels + labelling + 1, cycles: () => latency + pixels };
}
