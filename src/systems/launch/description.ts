// A launch as plain data: what the paper's Manage-IR says inside `launch()`.
import type { Fields, Type } from '../../hdl/index.js';
import type { DataflowGraph, Kernel } from '../../ir/index.js';
import { designError } from '../../support/index.js';

export const badLaunch = (message: string): Error => designError('bad-launch', message);

/** What a launch can run. */
export type Launchable = Kernel | DataflowGraph;

/** A memory object. */
export interface LaunchMemory<T extends Type = Type> {
  readonly type: T;
  /** Slowest dimension first. */
  readonly shape: readonly number[];
  /** `bram` by default. `external` is reached over AXI4. */
  readonly location?: 'bram' | 'external';
}

/** A stream object. The port's item at (i, j) is the memory's item `start + i * strides[0] + j * strides[1]`. */
export interface LaunchStream {
  readonly memory: string;
  /** In items, counted row-major: 0 by default. */
  readonly start?: number;
  /** In items, one for each dimension of the port's grid. Without them, the access is contiguous. */
  readonly strides?: readonly number[];
}

/** Runs the kernel several times for one start. */
export interface LaunchRepeat<Count extends string = string> {
  /** The passes of a run, or the name of a new 32-bit register that holds their number. */
  readonly count: number | Count;
  /** `{ a: 'y' }` lets each pass read as `a` what the pass before wrote as `y`. The result is always in `y`. */
  readonly swap?: Readonly<Record<string, string>>;
}

/** How external memory is reached. */
export interface LaunchBus {
  /** By default, what one transfer of the widest stream needs, from 32 to 1024. */
  readonly dataBits?: number;
  /** 32 by default. */
  readonly addressBits?: number;
  /** The most beats in a burst: a power of two, 16 by default. */
  readonly burst?: number;
  /** The most bursts under way on each stream: 16 by default. */
  readonly outstanding?: number;
}

/** What `launch` takes. `K` is the kernel or graph, `M` has the item type of each memory, and `Count` names the register of passes. */
export interface LaunchOutline<
  K extends Launchable = Kernel,
  M extends Fields = Fields,
  Count extends string = string,
> {
  /** The top module's name: by default the kernel's, with `_launch`. */
  readonly name?: string;
  /** A kernel, or a `dataflow` graph. */
  readonly kernel: K;
  /** The items of a pass, if the kernel has no shape. By default, the shape of its first input's memory. */
  readonly shape?: readonly number[];
  readonly memories: { readonly [Name in keyof M]: LaunchMemory<M[Name]> };
  /**
   * By the kernel's port. A name alone means contiguous access, and a port that is left out takes the memory of its
   * own name. A reduction with no memory goes to a read-only register. The items that `frame.where` keeps are stored
   * densely, and the register `PORT_count` has their number.
   */
  readonly streams?: Readonly<Record<string, LaunchStream | string>>;
  readonly repeat?: LaunchRepeat<Count>;
  readonly bus?: LaunchBus;
}
