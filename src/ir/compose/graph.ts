import {
  type Design,
  describeType,
  encode,
  type Fields,
  itemsIn,
  type KeysAmong,
  type Module,
  type ModuleInputs,
  type ModuleOutputs,
  type OtherKeys,
  type Plain,
  type PortSpecs,
  type StreamPort,
  sameType,
  type Timing,
  type Type,
  vector,
} from '../../hdl/index.js';
import {
  anyValues,
  checkNoSurplus,
  checkOptions,
  claim,
  designError,
  here,
  suggest,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { compile, type ModuleOptions } from '../compile/compile.js';
import { type CompileOptions, checkCompileOptions } from '../compile/options.js';
import type { Kernel } from '../language/kernel.js';
import type { Tables } from '../language/outline.js';
import type { DataflowGraph } from './dataflow-graph.js';
import { portsOfNetwork } from './model.js';
import { addStage } from './nesting.js';
import {
  Channel,
  isDesign,
  isKernel,
  type Network,
  type Placement,
  Setting,
  type Traffic,
  type Use,
  Wiring,
} from './network.js';

/** How one stage of a graph is built. */
export interface StageOptions extends Pick<CompileOptions, 'schedule' | 'interval'> {
  /** Of the instance. By default, that of the kernel or module. */
  readonly name?: string;
}

/** A module cannot say how long it takes, so its stage must. */
interface ModuleStageOptions extends Pick<StageOptions, 'name'>, Pick<ModuleOptions, 'model' | 'streams'> {
  readonly timing: Timing | undefined;
}

/** A stream for each of some ports. */
export type Channels<F extends Fields> = { readonly [K in keyof F]: Channel<F[K]> };
type Connections<Inputs extends PropertyKey> = KeysAmong<Inputs, Channel | Setting | Plain>;
type StageOutputs<O> = { readonly [K in keyof O]: Channel<O[K] extends Type ? O[K] : Type> } & OtherKeys<
  keyof O,
  Channel
>;
type Settings<S extends Fields> = { readonly [K in keyof S]: Setting<S[K]> | Channel<S[K]> | Plain<S[K]> };
type Source = Kernel | Module | Design | DataflowGraph;
type Port = Pick<StreamPort, 'name' | 'type' | 'shape'>;

function sameShape(a: readonly number[] | undefined, b: readonly number[] | undefined): boolean {
  return String(a) === String(b);
}

function describeShape(shape: readonly number[] | undefined): string {
  return shape ? `frames of ${shape.join(' x ')}` : 'frames of no fixed size';
}

function portsOf(fields: Fields, shape?: readonly number[]): Port[] {
  return Object.entries(fields).map(([name, type]) => ({ name, type, shape }));
}

function checkSameType(what: string, wanted: Type, given: Type): void {
  if (sameType(wanted, given)) return;
  throw designError(
    'type-mismatch',
    `${what} takes ${describeType(wanted)}, but is given ${describeType(given)}. Convert it in a kernel, with \`.to(type)\`.`,
  );
}

/** What a stage takes. A kernel or a graph with no shape takes any. */
function portsOfSource(source: Kernel | Design | Network): Record<'streams' | 'scalars' | 'tables', readonly Port[]> {
  if (isDesign(source)) {
    const tables = (source.tables ?? []).map(({ name, type, depth }) => ({ name, type: vector(type, depth) }));
    return { streams: source.inputs, scalars: source.scalars, tables };
  }
  const { inputs, shape, scalars, tables = {} } = isKernel(source) ? source : portsOfNetwork(source);
  return { streams: portsOf(inputs, shape), scalars: portsOf(scalars), tables: portsOf(tables) };
}

/** What the body of a `dataflow` adds its stages to. */
export class GraphBuilder {
  /** @internal */
  readonly wiring = new Wiring();
  /** @internal */
  readonly placements: Placement[] = [];
  private readonly names = new Set<string>();

  /** @internal */
  constructor(private readonly members: Set<Channel | Setting>) {}

  /**
   * Adds a kernel, another graph, a module or a compiled design to the graph, and gives its output streams.
   * @param source - What the stage runs.
   * @param inputs - A stream for each of its inputs, and for each scalar a constant, a reduction or one of the graph's own.
   * @param options - The stage's name, a kernel's `schedule` and `interval`, or a module's `timing`, which is required.
   */
  stage<I extends Fields, O extends Fields, S extends Fields, T extends Tables>(
    source: Kernel<I, O, S, T>,
    inputs: Channels<I> & Settings<S> & { readonly [K in keyof T]: Setting<T[K]> },
    options?: StageOptions,
  ): Channels<O>;
  stage<I extends Fields, O extends Fields, S extends Fields>(
    source: DataflowGraph<I, O, S>,
    inputs: Channels<I> & Settings<S>,
    options?: Pick<StageOptions, 'name'>,
  ): Channels<O>;
  stage<P extends PortSpecs>(
    source: Module<P>,
    inputs: NoInfer<Connections<ModuleInputs<P>>>,
    options: ModuleStageOptions,
  ): StageOutputs<ModuleOutputs<P>>;
  stage<Inputs extends PropertyKey = string, O = Fields>(
    source: Design<Inputs, O>,
    inputs: NoInfer<Connections<Inputs>>,
    options?: Pick<StageOptions, 'name'>,
  ): StageOutputs<O>;
  stage(given: Source, connections: object, settings: StageOptions = {}, ...surplus: []): object {
    checkNoSurplus('`stage`', surplus, 'graph.stage(kernel, inputs, { name, schedule })');
    const source = this.sourceOf(given, settings);
    const { name: wanted, schedule, interval } = settings;
    const name = claim(this.names, String(wanted ?? (isDesign(source) ? source.top : source.name)));
    const { streams, scalars, tables } = portsOfSource(source);
    const known = [...streams, ...scalars, ...tables].map((port) => port.name);
    const values = new Map<string, unknown>(Object.entries(connections ?? {}));
    const stray = [...values.keys()].find((key) => !known.includes(key));
    if (stray !== undefined) {
      throw designError('unknown-port', `\`${name}\` has no input \`${stray}\`. ${suggest(stray, known)}`);
    }
    const missing = known.find((key) => values.get(key) === undefined);
    if (missing !== undefined)
      throw designError('undriven', `The input \`${missing}\` of \`${name}\` is not connected.`);

    const inputs = new Map(streams.map((port) => [port.name, this.input(name, port, values.get(port.name))]));
    const use: Use = {
      name,
      options: checkCompileOptions({ schedule, interval }),
      inputs,
      settings: new Map([
        ...scalars.map((port) => [port.name, this.scalar(name, port, values.get(port.name))] as const),
        ...tables.map((port) => [port.name, this.table(name, port, values.get(port.name))] as const),
      ]),
      pulse: firstInStep(name, inputs),
      site: here(THROUGH_HELPERS),
    };
    const outputs = addStage(this.wiring, source, use);
    this.placements.push({ source, use, outputs });
    for (const [, channel] of outputs) this.members.add(channel);
    return Object.fromEntries(outputs);
  }

  /** @internal */
  channel(what: string, value: unknown): Channel {
    if (!(value instanceof Channel)) {
      throw designError('not-a-stream', `${what} must be a stream: an input of the graph, or one output of a stage.`);
    }
    return this.own(what, value);
  }

  private own<T extends Channel | Setting>(what: string, value: T): T {
    if (this.members.has(value)) return value;
    throw designError('foreign-signal', `${what} is given something from another graph.`);
  }

  private sourceOf(given: Source, settings: ModuleOptions & StageOptions): Kernel | Design | Network {
    if (typeof given !== 'object' || given === null || !(isKernel(given) || 'netlist' in given || 'network' in given)) {
      throw designError('not-a-design', 'A stage is a kernel, a graph, a module, or what `compile` gives for a core.');
    }
    const isModule = 'kind' in given && given.kind === 'module';
    const allowed = isKernel(given) ? ['schedule', 'interval'] : isModule ? ['timing', 'model', 'streams'] : [];
    checkOptions<object>('This stage', settings, anyValues('name', ...allowed));
    if ('network' in given) return given.network;
    const { timing, model, streams } = settings;
    const source = 'kind' in given && given.kind === 'module' ? compile(given, { timing, model, streams }) : given;
    if (isKernel(source) || source.timing) return source;
    throw designError('no-timing', `\`${source.top}\` must state its \`timing\`, so that the FIFOs can be sized.`);
  }

  private input(stage: string, { name, type, shape }: Port, value: unknown): Channel {
    const what = `\`${name}\` of \`${stage}\``;
    const channel = this.channel(what, value);
    checkSameType(what, type, channel.type);
    if (!shape || sameShape(shape, channel.shape)) return channel;
    throw designError(
      'shape-mismatch',
      `${what} takes ${describeShape(shape)}, but is given ${describeShape(channel.shape)}.`,
    );
  }

  private scalar(stage: string, { name, type }: Port, value: unknown): Setting | Plain | Channel {
    const what = `The scalar \`${name}\` of \`${stage}\``;
    const isStream = value instanceof Channel && !(value.shape && itemsIn(value.shape) === 1);
    if (isStream || (value instanceof Setting && value.isTable))
      throw designError(
        'not-a-scalar',
        `${what} holds for a whole frame: give it a scalar of the graph, a reduction, or a constant.`,
      );
    if (value instanceof Setting || value instanceof Channel) checkSameType(what, type, this.own(what, value).type);
    else encode(type, value as Plain);
    return value as Setting | Plain | Channel;
  }

  private table(stage: string, { name, type }: Port, value: unknown): Setting {
    const what = `The table \`${name}\` of \`${stage}\``;
    if (!(value instanceof Setting && value.isTable))
      throw designError('not-a-scalar', `${what} is loaded by the host: give it one of the graph's \`tables\`.`);
    checkSameType(what, type, this.own(what, value).type);
    return value;
  }
}

/** A stage takes one transfer from each input at once, so they must come at one rate. */
function firstInStep(stage: string, inputs: ReadonlyMap<string, Channel>): Channel {
  const [[name, first] = [], ...others] = inputs;
  if (!first) throw designError('bad-stage', `\`${stage}\` has no input stream, so nothing would set its pace.`);
  for (const [port, { traffic }] of others) {
    const both = `\`${stage}\` cannot join \`${name}\` and \`${port}\``;
    const pair = [first.traffic, traffic];
    if (traffic.varies !== first.traffic.varies)
      throw designError(
        'rate-mismatch',
        `${both}: one comes from a stage that changes the number of items by no fixed rate. Keep both by one \`where\`, or let a module state the \`shape\` of its \`streams\`.`,
      );
    if (String(traffic.rate) === String(first.traffic.rate) && !traffic.shape === !first.shape) continue;
    const reason = pair.some(({ step }) => step === 'frame')
      ? 'one is a reduction, with one item a frame, and the other is not. Give the reduction as a scalar'
      : `they have ${pair.map(describeTraffic).join(' and ')}. Bring them to one rate with \`frame.every\` or \`frame.spread\``;
    throw designError('rate-mismatch', `${both}: ${reason}.`);
  }
  return first;
}

function describeTraffic({ shape, rate: [items, frames] }: Traffic): string {
  return shape ? describeShape(shape) : `an endless stream of ${items} for ${frames}`;
}
