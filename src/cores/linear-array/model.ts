// The golden model is flood fill, which knows nothing of passes or equivalences.
import type { PortData, Timing, Workload } from '../../hdl/index.js';
import { firstLabel, type Parameters, pairsOf, SKEW } from './parameters.js';

/** Names each region after its first pixel. */
export function labelModel(given: Parameters): (frame: Workload) => { out: Uint32Array } {
  const { width, height, connectivity, background } = given;
  return (frame) => {
    const pixels = frame.pixel as PortData;
    const out = new Uint32Array(width * height);
    for (let seed = 0; seed < out.length; seed++) {
      if (out[seed] !== 0 || pixels[seed] === background) continue;
      out[seed] = seed + firstLabel(given);
      const members = [seed];
      for (const member of members) {
        const x = member % width;
        for (let dy = -1; dy <= 1; dy++) {
          for (let dx = x > 0 ? -1 : 0; dx <= (x < width - 1 ? 1 : 0); dx++) {
            const neighbour = member + dy * width + dx;
            if (connectivity === 4 && dx !== 0 && dy !== 0) continue;
            if (neighbour < 0 || out[neighbour] !== 0 || pixels[neighbour] !== pixels[seed]) continue;
            out[neighbour] = out[seed];
            members.push(neighbour);
          }
        }
      }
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
