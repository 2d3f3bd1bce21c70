import type { Device } from '../../devices/index.js';
import { type Builder, bool, constant, isConstant, mux, type Signal, type Type, uint } from '../../hdl/index.js';
import { counter } from '../counter.js';
import type { Span } from './border.js';
import { DelayLines } from './delay-lines.js';
import type { Offset, WindowInput, WindowOutline, WindowPlan } from './plan.js';
import { stridesOf, transfersIn } from './position.js';
import { Scan } from './scan.js';

export interface WindowFeed {
  /** Nothing moves while this is 0. While it is 1, a valid transfer is taken. */
  readonly enable: Signal;
  readonly valid: Signal;
  /** For each input, the item in each lane. */
  readonly items: readonly (readonly Signal[])[];
}

export interface WindowTaps {
  readonly valid: Signal;
  /** By input, then offset, then lane. */
  readonly taps: readonly (readonly (readonly Signal[])[])[];
}

/** `pixel_m1_p1` for one row up and one column right. */
export function tapName(input: string, offset: Offset): string {
  return [input, ...offset.map((step) => (step < 0 ? `m${-step}` : step > 0 ? `p${step}` : '0'))].join('_');
}

function remembering<T>(): (key: string, make: () => T) => T {
  const known = new Map<string, T>();
  return (key, make) => {
    const value = known.get(key) ?? make();
    known.set(key, value);
    return value;
  };
}

/** Picks the span that a coordinate is in. Short choices are split so that neighbouring offsets share a multiplexer. */
function choose(
  spans: readonly Span[],
  offset: number,
  atMost: (last: number) => Signal,
  read: (span: Span) => Signal,
): Signal {
  if (spans.length === 1) return read(spans[0]);
  const cut = offset < 0 ? Math.ceil(spans.length / 2) : Math.floor(spans.length / 2);
  const early = atMost(spans[cut - 1].last);
  const pick = (part: readonly Span[]): Signal => choose(part, offset, atMost, read);
  if (isConstant(early.node)) return pick(early.node.min === 1n ? spans.slice(0, cut) : spans.slice(cut));
  return mux(early, pick(spans.slice(0, cut)), pick(spans.slice(cut)));
}

interface Control {
  /** 1 when the delay lines step. */
  readonly shift: Signal;
  /** 1 while the column being registered belongs to a frame. */
  readonly active: Signal;
  readonly scan: Scan;
}

/**
 * Within a frame the lines step only with the input. Between frames they step freely, which pushes out the last
 * rows; if the next frame is there, it does the pushing instead, and no cycle is lost.
 */
function control(
  m: Builder,
  outline: WindowOutline,
  { columnLead }: WindowPlan,
  { enable, valid }: WindowFeed,
): Control {
  const taken = enable.and(valid).named('taken');
  const between = m.register('between_frames', bool, { reset: 1 });
  const shift = enable.and(valid.or(between)).named('shift');
  const active = columnLead === 0 ? undefined : m.register('active', bool, { reset: 0 });
  const scan = new Scan(m, 'scan', outline, active ? shift.and(active) : taken);
  const last = scan.track('last', (position) => position.isLast());
  const arrivals = active && counter(m, 'arrivals', { length: transfersIn(outline), enable: taken });
  m.when(taken, () => between.set(arrivals?.last ?? last));
  if (active && arrivals) {
    const starts = valid.and(arrivals.at(columnLead - 1));
    m.when(shift, () => active.set(starts.or(active.and(last.eq(0)))));
  }
  return { shift, active: active ?? valid, scan };
}

/** Builds the window in `m`. Frames follow each other with no gap, at any number of lanes. */
export function buildWindow(
  m: Builder,
  outline: WindowOutline,
  plan: WindowPlan,
  feed: WindowFeed,
  device: Device,
): WindowTaps {
  const { shape, lanes, inputs } = outline;
  const { split, columnLead, rowLead } = plan;
  const strides = stridesOf(shape);
  const { shift, active, scan } = control(m, outline, plan, feed);
  const lines = new DelayLines(m, shift, device);
  const [flags, columns] = [remembering<Signal>(), remembering<Signal[]>()];

  /** The item `behind` places before the one in `lane`. */
  const earlier = (name: string, items: readonly Signal[], lane: number, behind: number): Signal => {
    const steps = Math.ceil((behind - lane) / lanes);
    const from = lane - behind + steps * lanes;
    return lines.tap(lanes === 1 ? name : `${name}_lane${from}`, items[from], Math.abs(steps));
  };

  const atMost = (axis: number, lane: number, last: number): Signal =>
    flags(`${axis} ${lane} ${last}`, () => {
      const label = `${'zyx'.slice(-shape.length)[axis]}${lanes === 1 ? '' : lane}_upto_${last}`;
      const flag = scan.track(label, (position) => position.within(axis, lane, 0, last + 1));
      return axis < split || isConstant(flag.node) ? flag : lines.tap(label, flag.bit(0), rowLead + 1);
    });

  /** Applies the border along the axes from `axis` up to `end`, then reads at the displacement that is left. */
  const resolve = (
    input: WindowInput,
    offset: Offset,
    lane: number,
    [axis, end]: readonly [number, number],
    read: (displacement: number) => Signal,
  ): Signal => {
    if (axis === end) return read(0);
    return choose(
      plan.spans(axis, offset[axis]),
      offset[axis],
      (last) => atMost(axis, lane, last),
      ({ displacement: own }) =>
        own === undefined
          ? borderConstant(input)
          : resolve(input, offset, lane, [axis + 1, end], (rest) => read(own * strides[axis] + rest)),
    );
  };

  const taps = inputs.map((input, index) =>
    input.offsets.map((offset) => {
      const name = tapName(input.name, offset.slice(0, split));
      const column = columns(`${index} ${name}`, () =>
        feed.items[index].map((_, lane) => {
          const item = resolve(input, offset, lane, [0, split], (displacement) =>
            earlier(input.name, feed.items[index], lane, columnLead * lanes - displacement),
          );
          return m.delay(lanes === 1 ? `${name}_column` : `${name}_column${lane}`, item, { enable: shift });
        }),
      );
      return column.map((_, lane) =>
        resolve(input, offset, lane, [split, shape.length], (displacement) =>
          earlier(name, column, lane, rowLead * lanes - displacement),
        ),
      );
    }),
  );
  lines.finish();

  let inFrame = active;
  for (let step = 1; step <= rowLead; step++)
    inFrame = m.delay(`active_d${step}`, inFrame, { enable: shift, reset: 0 });
  return { valid: m.delay('valid', shift.and(inFrame), { enable: feed.enable, reset: 0 }), taps };
}

function borderConstant({ type, borderValue }: WindowInput): Signal<Type> {
  return borderValue === undefined ? constant(0, uint(type.width)).as(type) : constant(borderValue, type);
}
