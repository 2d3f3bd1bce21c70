import { assume, type Builder, bool, constant, mux, type Signal, uint } from '../../hdl/index.js';
import { FrameSize, settlingSteps } from './frame-size.js';
import type { Marks, WindowFeed, WindowOutline } from './outline.js';
import type { WindowPlan } from './plan.js';
import { type Tracker, transfersIn } from './position.js';
import { ResizableScan } from './resizable-scan.js';
import { Scan } from './scan.js';

export interface Control {
  /** 1 when the lines step. */
  readonly shift: Signal;
  /** 1 while the transfer that `scan` is at belongs to a frame. */
  readonly active: Signal;
  /** It follows the input by the plan's `columnLead`. */
  readonly scan: Tracker;
  readonly expects?: Marks;
  /** Of a resizable window. `slack` is the items by which its lead exceeds its reach. */
  readonly sizing?: { readonly size: FrameSize; readonly slack: Signal };
}

/** The steps for which a window takes nothing after a reset. */
export function startUpSteps({ shape, lanes, resizable }: WindowOutline, { reach }: WindowPlan): number {
  return resizable ? settlingSteps(shape[1], lanes, reach / shape[1]) : 0;
}

/** The last transfer of a resizable window's lead, counted from 0, and the lead's slack. */
function leadOf(size: FrameSize, { shape, lanes }: WindowOutline, { reach }: WindowPlan): [Signal, Signal] {
  if (reach === 0) return [constant(0), constant(0)];
  const lastItem = assume(size.width.mul(reach / shape[1]).sub(1), 0, reach - 1);
  const { transfers, rest } = size.divide('lead', size.hold('lead_items', lastItem));
  return [transfers, size.hold('slack', constant(lanes - 1).sub(rest))];
}

/** 1 while the input is at transfer `last` of its frame. It counts no further, and rests until the frame `closes`. */
function endOfLead(m: Builder, last: Signal, enable: Signal, closes: Signal): Signal {
  const filling = m.register('filling', bool, { reset: 1, enable });
  // It is one ahead, so that the comparison ends in a register.
  const arrived = m.register('arrived', uint(Math.max(1, last.node.width)), { reset: 1, enable });
  const isOnlyOne = last.node.max === 0n;
  const atLast = m.register('lead_ends', bool, { reset: Number(isOnlyOne), enable });
  const goesOn = filling.and(atLast.not());
  filling.set(closes.or(goesOn));
  arrived.set(mux(goesOn, arrived.add(1), 1), { overflow: 'wrap' });
  atLast.set(isOnlyOne ? closes : goesOn.and(arrived.eq(last)));
  return atLast;
}

/**
 * Within a frame the lines step only with the input. Between frames they step freely, which pushes out the last
 * rows; if the next frame is there, it does the pushing instead, and no cycle is lost.
 */
export function buildControl(m: Builder, outline: WindowOutline, plan: WindowPlan, feed: WindowFeed): Control {
  const { enable, drain = 1 } = feed;
  const { columnLead, storage } = plan;
  const between = m.register('between_frames', bool, { reset: 1 });
  const active = columnLead === 0 ? undefined : m.register('active', bool, { reset: 0 });
  const size =
    storage.kind === 'resizable'
      ? new FrameSize(
          m,
          outline.lanes,
          { smallest: storage.smallest, largest: outline.shape, steps: startUpSteps(outline, plan) },
          { enable, ports: feed.size ?? [], between, busy: active ?? constant(0) },
        )
      : undefined;
  const valid = feed.valid.and(size?.accepting ?? 1);
  const taken = enable.and(valid).named('taken');
  // Input is only ever refused between frames, when the lines step anyway.
  const shift = plan.latency === 1 ? taken : enable.and(feed.valid.or(between.and(drain))).named('shift');
  const follow = (name: string, advance: Signal, idle?: Signal): Scan | ResizableScan =>
    size ? new ResizableScan(m, name, outline, size, advance, idle) : new Scan(m, name, outline, advance, idle);
  const scan = active ? follow('scan', shift, active.not()) : follow('scan', taken);
  const last = scan.track('last', (place) => place.isLast());
  const arrivals = active && follow('arrival', taken);
  const [leadEnd, slack] = size ? leadOf(size, outline, plan) : [constant(Math.max(0, columnLead - 1))];

  const closes = m.wire('frame_closes', bool);
  m.when(taken, () => between.set(closes));
  if (active && arrivals) {
    const leadEnds = endOfLead(m, leadEnd, taken, closes);
    m.when(shift, () => active.set(valid.and(leadEnds).or(active.and(last.eq(0)))));
    // Where it can, the scan also tells when the input's frame ends, and the counters of the arrivals fall away.
    const due = transfersIn(outline) - 1 - columnLead;
    if (!(scan instanceof Scan) || outline.video) closes.set(arrivals.track('last', (place) => place.isLast()));
    else if (due < 0) closes.set(leadEnds);
    else closes.set(active.and(scan.track('closes', (position) => position.isAt(due))));
  } else closes.set(last);
  const endsLine = (arrivals ?? scan).track('ends_line', (place) => place.endsLine());
  return {
    shift,
    active: active ?? valid,
    scan,
    ...(outline.video && { expects: { startsFrame: between, endsLine } }),
    ...(size && slack && { sizing: { size, slack } }),
  };
}
