import {
  placeWindow,
  planWindow,
  Scan,
  transfersIn,
  type WindowFeed,
  type WindowOutline,
  type WindowPlan,
} from '../../blocks/index.js';
import { memoryDelay } from '../../estimator/index.js';
import { type Builder, bitsToIndex, type Node, type Signal } from '../../hdl/index.js';
import { type Dataflow, originOf } from '../dataflow.js';
import { borderValueOf, type Kernel } from '../kernel.js';
import type { Target } from '../target.js';

/** What feeds a kernel's datapath: its window, if it has offsets, and the counters of its coordinates. */
export class Sources {
  private readonly window: { outline: WindowOutline; plan: WindowPlan } | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly flow: Dataflow,
    private readonly lanes: number,
    private readonly target: Target,
  ) {
    const { shape, border } = kernel;
    const taps = flow.inputs.map(originOf).filter((origin) => origin?.kind === 'tap');
    if (!shape || taps.every(({ offset }) => offset.every((step) => step === 0))) return;
    const inputs = Object.entries(kernel.inputs).map(([name, type]) => ({
      name,
      type,
      offsets: taps.filter(({ input }) => input === name).map(({ offset }) => offset),
      borderValue: borderValueOf(kernel, name),
    }));
    const outline = { shape, lanes, border, inputs };
    this.window = { outline, plan: planWindow(outline) };
    const counterBits = Math.max(1, bitsToIndex(transfersIn(outline)));
    target.require(target.typicalDelay('add', counterBits), () => "the window's frame counter");
    if (this.window.plan.columnLead > 0) {
      target.require(memoryDelay(target.device) + target.typicalDelay('mux', 1), () => "the window's line buffer");
    }
  }

  /** The transfers by which the datapath's items lag behind the input. */
  get latency(): number {
    return this.window?.plan.latency ?? 0;
  }

  /** How much later than a register's output a source is, in nanoseconds. */
  readonly arrivalOf = (source: Node): number =>
    originOf(source)?.kind === 'tap' ? (this.window?.plan.muxLevels ?? 0) * this.target.typicalDelay('mux', 1) : 0;

  /** The datapath's arguments, for each lane, and when they are an item. `feed` has the kernel's inputs in order. */
  build(m: Builder, feed: WindowFeed, scalar: (source: Node) => Signal): { valid: Signal; args: Signal[][] } {
    const { kernel, lanes, window } = this;
    const { valid, taps } = window
      ? placeWindow(m, `${kernel.name}_window`, window.outline, feed, this.target.device)
      : { valid: feed.valid, taps: feed.items.map((items) => [items]) };
    let scan: Scan | undefined;
    const argumentOf = (source: Node, lane: number): Signal => {
      const origin = originOf(source);
      if (origin?.kind === 'tap') {
        const input = Object.keys(kernel.inputs).indexOf(origin.input);
        return taps[input][window?.outline.inputs[input].offsets.indexOf(origin.offset) ?? 0][lane];
      }
      if (origin?.kind !== 'index') return scalar(source);
      scan ??= new Scan(m, 'index', { shape: kernel.shape ?? [], lanes }, feed.enable.and(valid));
      return scan.track(`${origin.axis}_lane${lane}`, (position) => position.coordinate(origin.axis, lane));
    };
    const args = Array.from({ length: lanes }, (_, lane) => this.flow.inputs.map((source) => argumentOf(source, lane)));
    return { valid, args };
  }
}
