import type { Fields, Type } from '../../hdl/index.js';
import {
  anyValues,
  checkArgument,
  checkNoSurplus,
  checkOptions,
  designError,
  FUNCTION,
  here,
  OURS,
  RECORD,
  type Rules,
  spreadable,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { compileNetwork } from '../assemble/design.js';
import { checkInputs, type Tables } from '../language/outline.js';
import type { DataflowOptions } from '../plan/plan.js';
import type { DataflowGraph, GraphDesign } from './dataflow-graph.js';
import { type Channels, GraphBuilder } from './graph.js';
import { settingsOf } from './kernel-network.js';
import { Channel, inputChannels, type Setting } from './network.js';

/** A graph's name, frame and inputs. */
export interface DataflowOutline<I extends Fields = Fields, S extends Fields = Fields, T extends Tables = Tables> {
  readonly name: string;
  /** The items of one frame on every input, slowest dimension first. Without it, they are endless. */
  readonly shape?: readonly number[];
  readonly inputs: I;
  /** Inputs that hold one value for a whole run. */
  readonly scalars?: S;
  /** What the host loads into its stages' tables: each is a `vector(type, depth)`. */
  readonly tables?: T;
}

type GraphInputs<I extends Fields, S extends Fields> = Channels<I> & { readonly [K in keyof S]: Setting<S[K]> };

type TypesOf<Streams> = { [K in keyof Streams]: Streams[K] extends Channel<infer T> ? T : Type };

/** The body gives the outputs. They pass here so that one description of the ports serves a kernel and a graph. */
const OUTLINE_RULES: Rules<DataflowOutline & { outputs?: Fields }> = {
  ...anyValues('name', 'shape', 'inputs'),
  scalars: RECORD,
  tables: RECORD,
  outputs: OURS,
};

function checkOutline(outline: DataflowOutline): void {
  const { name, shape = [], inputs } = outline;
  if (typeof name !== 'string' || !name || !Array.isArray(shape) || Object.keys(inputs ?? {}).length === 0) {
    throw designError(
      'bad-dataflow',
      'A dataflow graph needs a `name` and at least one of `inputs`. Its `shape` is a list of sizes.',
    );
  }
  checkInputs(outline, 'bad-dataflow');
}

/**
 * Describes a graph that chains and forks kernels, modules and compiled designs.
 * @param outline - The graph's name, frame shape, inputs and scalars.
 * @param body - Runs once, now. It adds the stages, and returns the graph's outputs by name.
 * @example
 * ```ts
 * const edges = dataflow({ name: 'edges', shape: [480, 640], inputs: { pixel: uint(8) } }, ({ pixel }, graph) => {
 *   const { smooth } = graph.stage(blur, { pixel });
 *   return graph.stage(sobel, { pixel: smooth });
 * });
 * ```
 */
export function dataflow<
  const I extends Fields,
  const S extends Fields = Record<never, Type>,
  Outputs extends Channels<Fields> = Channels<Fields>,
  const T extends Tables = Record<never, never>,
>(
  outline: DataflowOutline<I, S, T>,
  body: (streams: GraphInputs<I, S & T>, graph: GraphBuilder) => Outputs,
  ...surplus: []
): DataflowGraph<I, TypesOf<Outputs>, S & T> {
  checkNoSurplus('`dataflow`', surplus, 'dataflow({ name, shape, inputs }, (streams, graph) => ...)');
  checkOptions('A dataflow graph', outline, OUTLINE_RULES);
  const site = here(THROUGH_HELPERS);
  checkOutline(outline);
  checkArgument('The body', body, FUNCTION, 'dataflow({ name, shape, inputs }, (streams, graph) => ...)');
  const { name, scalars = {} as Fields, tables = {} as Tables } = outline;
  const shape = outline.shape && [...outline.shape];
  const inputs = inputChannels(outline.inputs, shape);
  const settings = settingsOf(outline);
  const graph = new GraphBuilder(new Set([...inputs, ...settings]));
  const streams = Object.fromEntries([
    ...inputs.map((each) => [each.port, each]),
    ...settings.map((each) => [each.name, each]),
  ]);
  const results: unknown = body(streams, graph);
  if (typeof results !== 'object' || results instanceof Channel || Object.keys(results ?? {}).length === 0) {
    throw designError('bad-result', `\`${name}\` must return its outputs by name, as in \`{ out: stream }\`.`, site);
  }
  const outputs = Object.entries(results ?? {}).map(([port, value]) => ({
    name: port,
    port,
    channel: graph.channel(`The output \`${port}\``, value),
  }));
  const { placements } = graph;
  const network = {
    placements,
    name,
    shape,
    scalars,
    tables,
    inputs,
    stages: graph.wiring.liveStages(outputs),
    outputs,
  };
  const toDesign = (options: DataflowOptions): GraphDesign<I, Fields, S & T> =>
    compileNetwork(network, options) as GraphDesign<I, Fields, S & T>;
  return spreadable(
    { kind: 'dataflow', name, network, toDesign, optionNames: ['video', 'backPressure', 'overflow'] },
    network,
  );
}
