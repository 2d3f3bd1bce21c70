import type { Design, Fields, Plain, Type } from '../../hdl/index.js';
import type { Site } from '../../support/index.js';
import type { CompileOptions } from '../compile/options.js';
import type { Kernel } from '../language/kernel.js';

/** A stream in a dataflow graph. It can be given to any number of stages. */
export class Channel<T extends Type = Type> {
  /** @internal */
  constructor(
    readonly type: T,
    /** The items of one frame. Absent if their number is not fixed. */
    readonly shape: readonly number[] | undefined,
    /** @internal One item for each item of the graph's inputs, one for each frame, or neither. */
    readonly rate: 'item' | 'frame' | 'other',
    /** @internal Absent for an input of the graph. */
    readonly producer: Stage | undefined,
    /** @internal */
    readonly port: string,
  ) {}
}

/** A scalar input of a dataflow graph. */
export class Setting<T extends Type = Type> {
  /** @internal */
  constructor(
    readonly type: T,
    readonly name: string,
  ) {}
}

/** One use of a kernel, or of a design that is built already. */
export interface Stage {
  readonly name: string;
  readonly source: Kernel | Design;
  readonly options: Pick<CompileOptions, 'schedule' | 'interval'>;
  readonly inputs: readonly Link[];
  readonly scalars: ReadonlyMap<string, Setting | Plain>;
  readonly outputs: readonly Channel[];
  readonly site: Site;
}

/** One use of a channel, and so one buffer. */
export interface Link {
  readonly name: string;
  readonly channel: Channel;
  /** The input of the stage, or the output of the graph. */
  readonly port: string;
}

/** A dataflow graph as it was described. Each stage comes after those that feed it. */
export interface Network {
  readonly name: string;
  readonly shape: readonly number[];
  readonly scalars: Fields;
  readonly inputs: readonly Channel[];
  readonly stages: readonly Stage[];
  readonly outputs: readonly Link[];
}

export function isKernel(source: object): source is Kernel {
  return 'kind' in source && source.kind === 'kernel';
}

export function linksOf({ stages, outputs }: Network): Link[] {
  return [...stages.flatMap(({ inputs }) => inputs), ...outputs];
}
