import { checkCount, checkType, type Design, type Fields, type Type } from '../../hdl/index.js';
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
import type { Compilable } from '../compile/compile.js';
import { compileNetwork } from './design.js';
import { type Channels, GraphBuilder } from './graph.js';
import { Channel, type Link, type Network, Setting, type Stage } from './network.js';
import type { DataflowOptions } from './plan.js';

export interface DataflowOutline<I extends Fields = Fields, S extends Fields = Fields> {
  readonly name: string;
  /** The items of one frame on every input, slowest dimension first. */
  readonly shape: readonly number[];
  readonly inputs: I;
  /** Inputs that hold one value for a whole run. */
  readonly scalars?: S;
}

/** A compiled graph. Its `parameters.fifos` has the depth of each FIFO, by `stage.input`. */
export type GraphDesign<I, O, S> = Design<keyof I | keyof S, O, { readonly fifos: Readonly<Record<string, number>> }>;

/** Kernels joined by streams. As for a kernel, `I`, `O` and `S` are the types of its inputs, outputs and scalars. */
export interface DataflowGraph<I = Fields, O = Fields, S = Fields>
  extends Compilable<DataflowOptions, GraphDesign<I, O, S>> {
  readonly kind: 'dataflow';
  readonly name: string;
  /** @internal */
  readonly network: Network;
}

type GraphInputs<I extends Fields, S extends Fields> = Channels<I> & { readonly [K in keyof S]: Setting<S[K]> };

type TypesOf<Streams> = { [K in keyof Streams]: Streams[K] extends Channel<infer T> ? T : Type };

/** The body gives the outputs. They pass here so that one description of the ports serves a kernel and a graph. */
const OUTLINE_RULES: Rules<DataflowOutline & { outputs?: Fields }> = {
  ...anyValues('name', 'shape', 'inputs'),
  scalars: RECORD,
  outputs: OURS,
};

function checkOutline({ name, shape, inputs, scalars = {} }: DataflowOutline): void {
  if (typeof name !== 'string' || !name || !Array.isArray(shape) || Object.keys(inputs ?? {}).length === 0) {
    throw designError('bad-dataflow', 'A dataflow graph needs a `name`, a `shape` and at least one of `inputs`.');
  }
  checkCount('The number of dimensions', shape.length, 1, 3);
  for (const size of shape) checkCount('A dimension', size, 1);
  for (const [port, type] of [inputs, scalars].flatMap(Object.entries)) checkType(`The type of \`${port}\``, type);
  const both = Object.keys(inputs).find((input) => Object.hasOwn(scalars, input));
  if (both !== undefined) throw designError('bad-dataflow', `\`${both}\` is both an input and a scalar.`);
}

/** The stages that some output depends on. */
function liveStages(stages: readonly Stage[], outputs: readonly Link[]): Stage[] {
  const live = new Set(outputs.map(({ channel }) => channel.producer));
  for (const stage of stages.toReversed()) {
    if (live.has(stage)) for (const { channel } of stage.inputs) live.add(channel.producer);
  }
  return stages.filter((stage) => live.has(stage));
}

/**
 * Describes a graph that chains and forks kernels, modules and compiled designs.
 * @param outline The graph's name, frame shape, inputs and scalars.
 * @param body Runs once, now. It adds the stages, and returns the graph's outputs by name.
 * @example
 * const edges = dataflow({ name: 'edges', shape: [480, 640], inputs: { pixel: uint(8) } }, ({ pixel }, graph) => {
 *   const { smooth } = graph.stage(blur, { pixel });
 *   return graph.stage(sobel, { pixel: smooth });
 * });
 */
export function dataflow<
  const I extends Fields,
  const S extends Fields = Record<never, Type>,
  Outputs extends Channels<Fields> = Channels<Fields>,
>(
  outline: DataflowOutline<I, S>,
  body: (streams: GraphInputs<I, S>, graph: GraphBuilder) => Outputs,
  ...surplus: []
): DataflowGraph<I, TypesOf<Outputs>, S> {
  checkNoSurplus('`dataflow`', surplus, 'dataflow({ name, shape, inputs }, (streams, graph) => ...)');
  checkOptions('A dataflow graph', outline, OUTLINE_RULES);
  const site = here(THROUGH_HELPERS);
  checkOutline(outline);
  checkArgument('The body', body, FUNCTION, 'dataflow({ name, shape, inputs }, (streams, graph) => ...)');
  const { name, scalars = {} as Fields } = outline;
  const shape = [...outline.shape];
  const inputs = Object.entries(outline.inputs).map(
    ([port, type]) => new Channel(type, shape, 'item', undefined, port),
  );
  const settings = Object.entries(scalars).map(([port, type]) => new Setting(type, port));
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
  const network = { name, shape, scalars, inputs, stages: liveStages(graph.stages, outputs), outputs };
  const toDesign = (options: DataflowOptions): GraphDesign<I, Fields, S> =>
    compileNetwork(network, options) as GraphDesign<I, Fields, S>;
  return spreadable({ kind: 'dataflow', name, network, toDesign }, network);
}
