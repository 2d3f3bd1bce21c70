import {
  type Design,
  describeType,
  encode,
  type Fields,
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
} from '../../hdl/index.js';
import {
  anyValues,
  checkNoSurplus,
  checkOptions,
  designError,
  here,
  suggest,
  THROUGH_HELPERS,
} from '../../support/index.js';
import { compile, type ModuleOptions } from '../compile/compile.js';
import { type CompileOptions, checkCompileOptions } from '../compile/options.js';
import type { Kernel } from '../language/kernel.js';
import { Channel, isKernel, type Link, Setting, type Stage } from './network.js';

export interface StageOptions extends Pick<CompileOptions, 'schedule' | 'interval'> {
  /** Of the instance. By default, that of the kernel or module. */
  readonly name?: string;
}

/** A module cannot say how long it takes, so its stage must. */
interface ModuleStageOptions extends Pick<StageOptions, 'name'>, Pick<ModuleOptions, 'model' | 'streams'> {
  readonly timing: Timing | undefined;
}

export type Channels<F extends Fields> = { readonly [K in keyof F]: Channel<F[K]> };
type Connections<Inputs extends PropertyKey> = KeysAmong<Inputs, Channel | Setting | Plain>;
type StageOutputs<O> = { readonly [K in keyof O]: Channel<O[K] extends Type ? O[K] : Type> } & OtherKeys<
  keyof O,
  Channel
>;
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

function outputsOf(stage: Stage): Channel[] {
  const { source } = stage;
  const { shape, rate } = stage.inputs[0].channel;
  if (!isKernel(source)) {
    const inStep = (port: Port): boolean => sameShape(port.shape, shape) && !source.timing?.dependsOnData;
    return source.outputs.map(
      (port) => new Channel(port.type, port.shape, inStep(port) ? rate : 'other', stage, port.name),
    );
  }
  return Object.entries(source.outputs).map(([name, type]) =>
    source.reduced.includes(name)
      ? new Channel(type, [1], rate === 'other' ? rate : 'frame', stage, name)
      : new Channel(type, shape, rate, stage, name),
  );
}

/** What the body of a `dataflow` adds its stages to. */
export class GraphBuilder {
  /** @internal */
  readonly stages: Stage[] = [];
  private readonly names = new Set<string>();

  /** @internal */
  constructor(private readonly members: Set<Channel | Setting>) {}

  /**
   * Adds a kernel, a module or a compiled design to the graph, and gives its output streams.
   * @param source What the stage runs.
   * @param inputs A stream for each of its inputs, and a constant or one of the graph's scalars for each of its scalars.
   * @param options The stage's name, a kernel's `schedule` and `interval`, or a module's `timing`, which is required.
   */
  stage<I extends Fields, O extends Fields, S extends Fields>(
    source: Kernel<I, O, S>,
    inputs: Channels<I> & { readonly [K in keyof S]: Setting<S[K]> | Plain<S[K]> },
    options?: StageOptions,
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
  stage(given: Kernel | Module | Design, connections: object, settings: StageOptions = {}, ...surplus: []): object {
    checkNoSurplus('`stage`', surplus, 'graph.stage(kernel, inputs, { name, schedule })');
    const source = this.sourceOf(given, settings);
    const { name: wanted, schedule, interval } = settings;
    const name = this.claim(String(wanted ?? (isKernel(source) ? source.name : source.top)));
    const streams = isKernel(source) ? portsOf(source.inputs, source.shape) : source.inputs;
    const scalars = isKernel(source) ? portsOf(source.scalars) : source.scalars;
    const known = [...streams, ...scalars].map((port) => port.name);
    const values = new Map<string, unknown>(Object.entries(connections ?? {}));
    const stray = [...values.keys()].find((key) => !known.includes(key));
    if (stray !== undefined) {
      throw designError('unknown-port', `\`${name}\` has no input \`${stray}\`. ${suggest(stray, known)}`);
    }
    const missing = known.find((key) => values.get(key) === undefined);
    if (missing !== undefined)
      throw designError('undriven', `The input \`${missing}\` of \`${name}\` is not connected.`);

    const inputs = streams.map((port) => this.link(name, port, values.get(port.name)));
    checkInStep(name, inputs);
    const outputs: Channel[] = [];
    const stage: Stage = {
      name,
      source,
      options: checkCompileOptions({ schedule, interval }),
      inputs,
      scalars: new Map(scalars.map((port) => [port.name, this.scalar(name, port, values.get(port.name))])),
      outputs,
      site: here(THROUGH_HELPERS),
    };
    outputs.push(...outputsOf(stage));
    for (const channel of outputs) this.members.add(channel);
    this.stages.push(stage);
    return Object.fromEntries(outputs.map((channel) => [channel.port, channel]));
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

  private sourceOf(given: Kernel | Module | Design, settings: ModuleOptions & StageOptions): Kernel | Design {
    if (typeof given !== 'object' || given === null || !(isKernel(given) || 'netlist' in given)) {
      throw designError(
        'not-a-design',
        'A stage is a kernel, a module, or what `compile` gives for a core or a graph.',
      );
    }
    const isModule = 'kind' in given && given.kind === 'module';
    const allowed = isKernel(given) ? ['schedule', 'interval'] : isModule ? ['timing', 'model', 'streams'] : [];
    checkOptions<object>('This stage', settings, anyValues('name', ...allowed));
    const { timing, model, streams } = settings;
    const source = 'kind' in given && given.kind === 'module' ? compile(given, { timing, model, streams }) : given;
    if (isKernel(source) || source.timing) return source;
    throw designError('no-timing', `\`${source.top}\` must state its \`timing\`, so that the FIFOs can be sized.`);
  }

  private claim(wanted: string): string {
    let name = wanted;
    for (let suffix = 2; this.names.has(name); suffix++) name = `${wanted}_${suffix}`;
    this.names.add(name);
    return name;
  }

  private link(stage: string, { name, type, shape }: Port, value: unknown): Link {
    const what = `\`${name}\` of \`${stage}\``;
    const channel = this.channel(what, value);
    checkSameType(what, type, channel.type);
    if (shape && !sameShape(shape, channel.shape)) {
      throw designError(
        'shape-mismatch',
        `${what} takes ${describeShape(shape)}, but is given ${describeShape(channel.shape)}.`,
      );
    }
    return { name: `${stage}.${name}`, channel, port: name };
  }

  private scalar(stage: string, { name, type }: Port, value: unknown): Setting | Plain {
    const what = `The scalar \`${name}\` of \`${stage}\``;
    if (value instanceof Channel) {
      throw designError('not-a-scalar', `${what} holds for a whole run: give it a scalar of the graph, or a constant.`);
    }
    if (value instanceof Setting) checkSameType(what, type, this.own(what, value).type);
    else encode(type, value as Plain);
    return value as Setting | Plain;
  }
}

/** A stage takes one transfer from each input at once, so they must come at one rate. */
function checkInStep(stage: string, [first, ...others]: readonly Link[]): void {
  if (!first) throw designError('bad-stage', `\`${stage}\` has no input stream, so nothing would set its pace.`);
  for (const { channel, port } of others) {
    const both = `\`${stage}\` cannot join \`${first.port}\` and \`${port}\``;
    if (channel.rate === 'other' || first.channel.rate === 'other') {
      throw designError('rate-mismatch', `${both}: one comes from a module that changes the number of items.`);
    }
    if (channel.rate !== first.channel.rate) {
      throw designError('rate-mismatch', `${both}: one is a reduction, with one item a frame, and the other is not.`);
    }
  }
}
