import { itemsIn, type PortData, type Results, scalarsOf, type Workload, type WorkloadFor } from '../../hdl/index.js';
import { checkNoSurplus, designError } from '../../support/index.js';
import { entriesOf, itemsGiven } from '../graph/items.js';
import type { InputNames, Kernel } from '../language/kernel.js';
import type { DataflowGraph } from './dataflow-graph.js';
import { NetworkModel, type Ports, portsOfNetwork, startModel } from './model.js';

/** The data of each frame. Data that is not of whole frames is left as one, for the model to refuse. */
function framesIn({ inputs, shape }: Ports, data: Workload): Workload[] {
  const count = itemsIn(shape ?? []);
  const frames = shape ? itemsGiven(Object.entries(inputs), data) / count : 1;
  if (!Number.isInteger(frames) || frames <= 1) return [data];
  return Array.from({ length: frames }, (_, frame) => {
    const streams = Object.entries(inputs).map(([port, type]): [string, PortData] => {
      const size = count * scalarsOf(type).length;
      const end = frame + 1 < frames ? (frame + 1) * size : undefined;
      return [port, Array.prototype.slice.call(entriesOf(data, port), frame * size, end)];
    });
    return { ...data, ...Object.fromEntries(streams) };
  });
}

/**
 * Computes the outputs of a kernel or a dataflow graph in software, from reset on, as a plain loop over the items would.
 * @param source - The kernel or graph to run.
 * @param data - The items of each input, for one frame or several; the value of each scalar; and the words of each table.
 * @example
 * ```ts
 * const { y } = interpret(double, { x: [1, 2, 3] });
 * ```
 */
export function interpret<K extends Kernel>(source: K, data: WorkloadFor<InputNames<K>>): Results<K['outputs']>;
export function interpret<I, O, S>(source: DataflowGraph<I, O, S>, data: WorkloadFor<keyof I | keyof S>): Results<O>;
export function interpret(source: Kernel | DataflowGraph, data: object, ...surplus: []): object {
  checkNoSurplus('`interpret`', surplus, 'interpret(kernel, data)');
  if (source?.kind !== 'kernel' && source?.kind !== 'dataflow')
    throw designError(
      'not-a-design',
      '`interpret` takes a kernel or a dataflow graph. For a design, use `simulate` with the simulator `model`.',
    );
  const [ports, model] =
    source.kind === 'kernel'
      ? [source, startModel(source)]
      : [portsOfNetwork(source.network), new NetworkModel(source.network).run];
  const results = framesIn(ports, data as Workload).map(model);
  if (results.length === 1) return results[0];
  return Object.fromEntries(Object.keys(results[0]).map((port) => [port, results.flatMap((frame) => frame[port])]));
}
