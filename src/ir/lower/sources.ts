import {
  croppedShape,
  type Marks,
  placeWindow,
  planWindow,
  startUpSteps,
  type WindowFeed,
  type WindowOutline,
  type WindowPlan,
  type WindowTaps,
} from '../../blocks/index.js';
import { memoryDelay } from '../../estimator/index.js';
import { type Builder, bitsToIndex, type Node, type Signal } from '../../hdl/index.js';
import type { Buffering, Framing } from '../compile/options.js';
import { type Dataflow, originOf } from '../graph/dataflow.js';
import type { Kernel } from '../language/kernel.js';
import { borderValueOf } from '../language/outline.js';
import type { Target } from '../schedule/target.js';
import { Places } from './places.js';

/** The items that reach a datapath. */
export interface Fed extends Pick<WindowTaps, 'valid' | 'mask' | 'marks' | 'accepting'> {
  /** The value of a tap, a scalar, a coordinate or a mark. */
  argumentOf(source: Node, lane: number): Signal;
  readonly expects?: Marks;
}

/** What feeds a kernel's datapath: its window, if it has offsets or framing, and the counters of its coordinates. */
export class Sources {
  private readonly window: { outline: WindowOutline; plan: WindowPlan } | undefined;

  constructor(
    private readonly kernel: Kernel,
    flow: Dataflow,
    private readonly options: Buffering & Framing & { readonly lanes: number },
    private readonly target: Target,
  ) {
    const { shape, border, margins } = kernel;
    const { lanes, buffer, passes, video, resizable, continuous } = options;
    const origins = flow.inputs.map(originOf);
    const taps = origins.filter((origin) => origin?.kind === 'tap');
    const hasOffsets = taps.some(({ offset }) => offset.some((step) => step !== 0));
    if (!shape || !(hasOffsets || margins || video || resizable)) return;
    croppedShape(shape, margins);
    const inputs = Object.entries(kernel.inputs).map(([name, type]) => ({
      name,
      type,
      offsets: taps.filter(({ input }) => input === name).map(({ offset }) => offset),
      borderValue: borderValueOf(kernel, name),
    }));
    // Counting the window's results again is cheaper than carrying their coordinates, where that can be done.
    const indexed = (resizable || margins !== undefined) && origins.some((origin) => origin?.kind === 'index');
    const outline = { shape, lanes, border, margins, inputs, buffer, passes, video, resizable, continuous, indexed };
    const plan = planWindow(outline, target.device);
    this.window = { outline, plan };
    const counterBits = bitsToIndex(Math.max(2, plan.columnLead, ...shape));
    target.require(target.typicalDelay('add', counterBits), () => "the window's counters");
    const { storage, columnLead } = plan;
    if (columnLead > 0 || storage.kind !== 'delay') {
      // What a RAM's output is chosen among, before the next register.
      const choices = storage.kind === 'swim' ? storage.map.buffers : storage.kind === 'resizable' ? lanes : 2;
      const choosing = Math.max(1, bitsToIndex(choices)) * target.typicalDelay('mux', 1);
      target.require(memoryDelay(target.device) + choosing, () => "the window's line buffer");
    }
  }

  /** The transfers by which the datapath's items lag behind the input. */
  get latency(): number {
    return this.window?.plan.latency ?? 0;
  }

  /** The transfers for which the input waits after a reset. */
  get startUp(): number {
    return this.window ? startUpSteps(this.window.outline, this.window.plan) : 0;
  }

  get storage(): WindowPlan['storage'] | undefined {
    return this.window?.plan.storage;
  }

  /** How much less the lag is when a resizable window has frames of this shape. */
  readonly leadSaved = (shape: readonly number[]): number => {
    if (!this.window?.outline.resizable) return 0;
    const { outline, plan } = this.window;
    return plan.columnLead - Math.ceil(((plan.reach / outline.shape[1]) * shape[1]) / outline.lanes);
  };

  /** How much later than a register's output a source is, in nanoseconds. */
  readonly arrivalOf = (source: Node): number =>
    originOf(source)?.kind === 'tap' ? (this.window?.plan.muxLevels ?? 0) * this.target.typicalDelay('mux', 1) : 0;

  /** `feed` has the kernel's inputs in order. */
  build(m: Builder, feed: WindowFeed, scalar: (source: Node) => Signal): Fed {
    const { kernel, window } = this;
    const { lanes, continuous } = this.options;
    const { taps, coordinates, ...rest }: WindowTaps = window
      ? placeWindow(m, `${kernel.name}_window`, window.outline, feed, this.target.device)
      : { valid: feed.valid, taps: feed.items.map((items) => [items]) };
    const places = new Places(m, { shape: kernel.shape, lanes, continuous }, () => feed.enable.and(rest.valid));
    const argumentOf = (source: Node, lane: number): Signal => {
      const origin = originOf(source);
      if (origin?.kind === 'tap') {
        const input = Object.keys(kernel.inputs).indexOf(origin.input);
        return taps[input][window?.outline.inputs[input].offsets.indexOf(origin.offset) ?? 0][lane];
      }
      if (origin?.kind !== 'index' && origin?.kind !== 'mark') return scalar(source);
      return coordinates && origin.kind === 'index' ? coordinates[origin.axis][lane] : places.at(origin, lane);
    };
    return { ...rest, argumentOf };
  }
}
