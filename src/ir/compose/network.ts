// Stages joined by streams. A dataflow graph is one, and so is a kernel once it has been cut at its changes of grid.
import { gcd } from '../../blocks/index.js';
import { bool, type Design, type Fields, itemsIn, type Plain, type Type } from '../../hdl/index.js';
import { claim, type Site } from '../../support/index.js';
import type { CompileOptions } from '../compile/options.js';
import { withOrigin } from '../graph/dataflow.js';
import type { Decimation } from '../graph/grid.js';
import type { Kernel } from '../language/kernel.js';
import type { Tables } from '../language/outline.js';

/** So many items for so many frames of a network's inputs. On endless inputs, each item counts as a frame. */
export type Rate = readonly [items: number, frames: number];

/** A rate times a fraction, in lowest terms. */
export function scaled([items, frames]: Rate, times: number, over = 1): Rate {
  const common = gcd(items * times, frames * over);
  return [(items * times) / common, (frames * over) / common];
}

/** What passes along a channel. */
export interface Traffic {
  readonly type: Type;
  readonly shape: readonly number[] | undefined;
  readonly rate: Rate;
  /** Whether its items match those of the network's inputs one for one, or its frames, or neither. */
  readonly step: 'item' | 'frame' | 'other';
  /** If the number of items depends on the data: what decides it. `rate` is then the most. */
  readonly varies?: object;
  /** The items in a transfer. It is 1 until lanes have been chosen. */
  readonly lanes: number;
}

/** The traffic of an input. */
function inputTraffic(type: Type, shape: readonly number[] | undefined): Traffic {
  return { type, shape, rate: [itemsIn(shape ?? []), 1], step: 'item', lanes: 1 };
}

/** Traffic with one frame of this shape for each of `source`'s. */
export function framesOf(source: Traffic, type: Type, shape: readonly number[]): Traffic {
  return { ...source, type, shape, rate: [itemsIn(shape), 1], step: 'other' };
}

/** A stream in a dataflow graph. It can be given to any number of stages. */
export class Channel<T extends Type = Type> {
  readonly type: T;
  /** The items of one frame. Absent if it is endless, or if their number is not fixed. */
  readonly shape: readonly number[] | undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly traffic: Traffic,
    /** @internal Absent for an input of the graph. */
    readonly producer: Stage | undefined,
    /** @internal */
    readonly port: string,
  ) {
    this.type = traffic.type as T;
    this.shape = traffic.shape;
  }
}

/** A scalar input of a dataflow graph, or one of its tables. */
export class Setting<T extends Type = Type> {
  /** @internal */
  constructor(
    readonly type: T,
    readonly name: string,
    /** @internal */
    readonly isTable = false,
  ) {}
}

/** A field of the input, by its place from the low end, or a constant. */
export type Field = number | bigint;

/** A stage that moves items to another grid, and computes nothing. */
export type Change =
  /** Its input has a further bit on top, which is 1 for the items to keep. Without a `decimation`, any may be. */
  | { readonly kind: 'keep'; readonly decimation?: Decimation }
  /** Each item becomes a block of `steps`, filled row-major and over again from `values`. */
  | { readonly kind: 'spread'; readonly steps: readonly number[]; readonly values: readonly Field[] }
  /** The same items, in other frames or in other lanes. */
  | { readonly kind: 'regroup' };

/** What a `spread` is built of: it gives each `slab` of transfers once for each phase. */
export interface Replay {
  readonly kind: 'replay';
  readonly slab: number;
  readonly phases: number;
  /** Fewer for a frame's last transfer, if the rest would be padding. */
  readonly lastPhases: number;
  readonly fieldWidth: number;
  /** For each field of an output transfer: what it is in each phase. */
  readonly choices: readonly (readonly Field[])[];
}

/** One use of a kernel, of a design that is built already, or of a change of grid. */
export interface Stage {
  readonly name: string;
  readonly source: Kernel | Design | Change | Replay;
  readonly options: Pick<CompileOptions, 'schedule' | 'interval'>;
  /** It is a part of a kernel on another grid than the kernel's own, for which no `interval` is meant. */
  readonly isDerived?: boolean;
  /** Those that it takes together, and then those of a kernel's `stores`. */
  readonly inputs: readonly Link[];
  /** For its scalars and its tables. */
  readonly settings: ReadonlyMap<string, Setting | Plain>;
  readonly outputs: readonly Channel[];
  readonly site?: Site;
}

/** One use of a channel, and so one buffer. */
export interface Link {
  readonly name: string;
  readonly channel: Channel;
  /** The input of the stage, or the output of the graph. */
  readonly port: string;
  /** Of an output whose channel still has the bit that says which items to keep: the type of an item. */
  readonly masks?: Type;
}

/** One use of a kernel, a design or a graph. */
export interface Use extends Pick<Stage, 'name' | 'options' | 'site'> {
  readonly inputs: ReadonlyMap<string, Channel>;
  /** For its scalars and tables. A channel has one item a frame. */
  readonly settings: ReadonlyMap<string, Setting | Plain | Channel>;
  /** Any channel on the kernel's grid, to pace the stages that need no input. */
  readonly pulse: Channel;
}

/** What one call of a graph's `stage` was given, and what it gave. */
export interface Placement {
  readonly source: Kernel | Design | Network;
  readonly use: Use;
  readonly outputs: readonly (readonly [port: string, channel: Channel])[];
}

/** Each stage comes after those that feed it. */
export interface Network {
  readonly name: string;
  readonly shape: readonly number[] | undefined;
  readonly scalars: Fields;
  readonly tables: Tables;
  /** If there are none, it has the one channel `PULSE`, which is no port. */
  readonly inputs: readonly Channel[];
  readonly stages: readonly Stage[];
  readonly outputs: readonly Link[];
  /** Of a graph: its stages as they were written. */
  readonly placements?: readonly Placement[];
}

/** The name of the channel that paces a network with no inputs. */
export const PULSE = '';

/** The channels that enter a network. */
export function inputChannels(inputs: Fields, shape: readonly number[] | undefined): Channel[] {
  const ports = Object.keys(inputs).length > 0 ? inputs : { [PULSE]: bool };
  return Object.entries(ports).map(([port, type]) => new Channel(inputTraffic(type, shape), undefined, port));
}

/** Whether something is a kernel. */
export function isKernel(source: object): source is Kernel {
  return 'kind' in source && source.kind === 'kernel';
}

/** Whether a stage's source is built already. */
export function isDesign(source: Stage['source'] | Network): source is Design {
  return 'netlist' in source;
}

/** Every link of a network. */
export function linksOf({ stages, outputs }: Network): Link[] {
  return [...stages.flatMap(({ inputs }) => inputs), ...outputs];
}

/** Whether a link fills one of its stage's stored frames, and so is not taken together with the others. */
export function isStored({ source }: Stage, { port }: Link): boolean {
  return isKernel(source) && Object.hasOwn(source.stores ?? {}, port);
}

/** Whether a link's items only set the pace of a kernel, so that its buffer need only count them. */
export function isOnlyCounted({ source }: Stage, { port }: Link): boolean {
  if (!isKernel(source) || !Object.hasOwn(source.inputs, port)) return false;
  return withOrigin(source.flow.nodes, 'tap').every(([, { input }]) => input !== port);
}

/** The stages of a network, as they are added. */
export class Wiring {
  private readonly stages: Stage[] = [];
  private readonly names = new Set<string>();

  /** Adds a stage under a name that no other has, and gives its output channels. */
  add(
    outline: Pick<Stage, 'name' | 'source'> & Partial<Pick<Stage, 'options' | 'isDerived' | 'settings' | 'site'>>,
    inputs: Iterable<readonly [port: string, channel: Channel]>,
    outputs: Iterable<readonly [port: string, traffic: Traffic]>,
  ): Channel[] {
    const name = claim(this.names, outline.name);
    const links = Array.from(inputs, ([port, channel]) => ({ name: `${name}.${port}`, port, channel }));
    const channels: Channel[] = [];
    const stage = { options: {}, settings: new Map(), ...outline, name, inputs: links, outputs: channels };
    for (const [port, traffic] of outputs) channels.push(new Channel(traffic, stage, port));
    this.stages.push(stage);
    return channels;
  }

  /** Adds a stage with one input and one output. */
  change(name: string, source: Change | Replay, from: Channel, to: Traffic): Channel {
    return this.add({ name, source, site: from.producer?.site }, [['in', from]], [['out', to]])[0];
  }

  /** The stages that some output depends on. */
  liveStages(outputs: readonly Link[]): Stage[] {
    const live = new Set(outputs.map(({ channel }) => channel.producer));
    for (const stage of this.stages.toReversed()) {
      if (live.has(stage)) for (const { channel } of stage.inputs) live.add(channel.producer);
    }
    return this.stages.filter((stage) => live.has(stage));
  }
}
