// The golden model is flood fill. Only the order of its records, which is that of the labels, is the algorithm's.
import type { PortData, Scalar, Timing, Workload } from '../../hdl/index.js';
import { binarise, floodFill, transfersOf } from '../objects/model.js';
import { runAlgorithm } from './algorithm.js';
import { type Parameters, ROW_GAP } from './parameters.js';

/** The registers at the input and the output. */
const LATENCY = 2;
const FIRST_PIXEL = { of: (index: number): number => index, combine: Math.min };

export function objectModel(given: Parameters): (frame: Workload) => { objects: Scalar[] } {
  return (frame) => {
    const pixels = frame.pixel as PortData;
    const image = binarise(given, pixels);
    const turns = new Map(runAlgorithm(image, given, FIRST_PIXEL).objects.map((first, turn) => [first, turn]));
    const turnOf = ([first]: readonly number[]): number => turns.get(first) ?? turns.size;
    const objects = floodFill(image, given.width, given.connectivity).sort((a, b) => turnOf(a) - turnOf(b));
    return { objects: transfersOf(given, pixels, objects) };
  };
}

export function timingOf(given: Parameters): Timing {
  return {
    latency: LATENCY,
    interval: 1,
    dependsOnData: true,
    cycles(workload): number {
      const pixels = workload?.pixel as PortData | undefined;
      if (!pixels) return (given.width + ROW_GAP) * (given.height + 1) + LATENCY;
      return runAlgorithm(binarise(given, pixels), given, FIRST_PIXEL).steps + LATENCY;
    },
  };
}
