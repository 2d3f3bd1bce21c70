// Puts a seeded random kernel or graph under a launch, and holds it to its plain loop.
import { itemsIn } from '../../../src/hdl/index.js';
import { networkOf } from '../../../src/ir/index.js';
import { launch } from '../../../src/systems/index.js';
import { outputsOf } from '../../../src/systems/launch/outputs.js';

const RUNS = 4;

/** A case's launch, its data for a run for each frame, and what each run should leave. An endless case is cut in four. */
export function launchedCase({ source, given, lengths, expected }, location: string) {
  const network = source.network ?? networkOf(source);
  const runs = network.shape ? lengths.length : RUNS;
  const shape = network.shape ?? [lengths[0] / RUNS];
  const outputs = outputsOf(network, shape);
  const ports = [...network.inputs.map(({ port, type }) => ({ port, type, shape })), ...outputs];
  const memories = ports.map(({ port, type, shape: own }) => [port, { type, shape: own, location }]);
  const masked = outputs.filter((output) => output.masked);
  const data = [
    ...Object.entries(given).map(([name, frames]) => [name, frames.flat()]),
    ...masked.map(({ port, shape: own }) => [port, Array(runs * itemsIn(own)).fill(0)]),
  ];
  /** The items of each output in a simulation's results, without the room that kept items have left empty. */
  const itemsOf = (results) =>
    outputs.map(({ port, shape: own }) => {
      const [counts, size] = [results[`${port}_count`], itemsIn(own)];
      return results[port].filter((_, at) => !counts || at % size < counts[Math.floor(at / size)]).map(BigInt);
    });
  return {
    source: launch({ kernel: source, memories: Object.fromEntries(memories) }),
    runs,
    data: Object.fromEntries(data),
    itemsOf,
    expected: outputs.map(({ port }) => expected[port].flat()),
  };
}
