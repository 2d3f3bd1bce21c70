import type { Fields } from '../hdl/index.js';
import {
  type CompileOptions,
  type DataflowOptions,
  graphOptions,
  type Kernel,
  lowerKernel,
  networkOf,
  optionsFor,
  planNetwork,
  Target,
} from '../ir/index.js';
import { designError, optionsAmong } from '../support/index.js';
import { drawDatapath } from './drawing/datapath.js';
import { counted, Drawing } from './drawing/drawing.js';
import { drawNetwork } from './drawing/network.js';
import type { Launchable } from './launch/description.js';
import type { Launch } from './launch/launch.js';

function drawKernel(kernel: Kernel, given: CompileOptions): string {
  const options = optionsFor(kernel, given);
  // The clock is not checked: a picture helps most when it cannot be met.
  if (kernel.grids)
    return drawNetwork(planNetwork(networkOf(kernel), new Target(options), { ...options, isOneKernel: true }), true);
  const lowered = lowerKernel(kernel, new Target(options), options);
  const { datapath, lanes } = lowered;
  const drawing = new Drawing();
  drawDatapath(drawing, kernel, lowered);
  return drawing.finish([
    kernel.name,
    `${counted(lanes, 'lane')}, latency ${datapath.latency}, interval ${datapath.interval}`,
  ]);
}

/**
 * Draws what `compile` builds, as Graphviz DOT. Edges show their bits; of lanes that are alike, one is drawn.
 *
 * @param source - A kernel, a launch or a dataflow graph.
 * @param options - As for `compile`.
 */
export function picture(
  source: Launchable | Launch<string, Fields, Launchable>,
  ...rest: [options?: DataflowOptions]
): string {
  const options = optionsAmong('`picture`', rest, 'picture(kernel, { lanes })');
  if (source?.kind === 'kernel') return drawKernel(source, options);
  if (source?.kind === 'launch') return picture(source.kernel, options);
  if (source?.kind === 'dataflow') {
    const [planned] = graphOptions(options);
    return drawNetwork(planNetwork(source.network, new Target(planned), planned), false);
  }
  throw designError('no-picture', 'A picture shows a kernel, a launch or a dataflow graph, and this is none of them.');
}
