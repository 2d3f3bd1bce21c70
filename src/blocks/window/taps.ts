import type { Device } from '../../devices/index.js';
import { all, type Builder, constant, isConstant, mux, type Signal, type Type, uint } from '../../hdl/index.js';
import { delayLine } from '../memory/delay-line.js';
import { remembering } from '../shorthand.js';
import type { Span } from './border.js';
import { buildControl } from './control.js';
import { DelayLines } from './delay-lines.js';
import { framingOf, hasResult } from './framing.js';
import {
  type Offset,
  tapName,
  type WindowFeed,
  type WindowInput,
  type WindowOutline,
  type WindowTaps,
} from './outline.js';
import type { WindowPlan } from './plan.js';
import { type Place, stridesOf } from './position.js';
import { buildRows, earlier } from './rows.js';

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

/** Builds the window in `m`. Frames follow each other with no gap, at any number of lanes. */
export function buildWindow(
  m: Builder,
  outline: WindowOutline,
  plan: WindowPlan,
  feed: WindowFeed,
  device: Device,
): WindowTaps {
  const { shape, lanes, inputs } = outline;
  const { split, rowLead, storage } = plan;
  const strides = stridesOf(shape);
  const control = buildControl(m, outline, plan, feed);
  const { shift, scan } = control;
  const lines = new DelayLines(m, shift, device);
  const readRow = buildRows(m, outline, plan, feed, control, lines);
  const flags = remembering<Signal>();
  const columns = remembering<Signal[]>();
  const [toColumn, toTaps] = [storage.latency, storage.latency + rowLead + 1];

  const answer = (label: string, question: (place: Place) => Signal, steps = toTaps): Signal => {
    const now = scan.track(label, question);
    return isConstant(now.node) ? now : lines.tap(label, now, steps);
  };

  /** An offset that looks ahead changes its meaning at a distance from the end, whatever the frame's size. */
  const atMost = (axis: number, lane: number, last: number, looksAhead: boolean): Signal => {
    const name = `${'zyx'.slice(-shape.length)[axis]}${lanes === 1 ? '' : lane}`;
    const after = shape[axis] - 1 - last;
    const label = looksAhead ? `${name}_over_${after}_left` : `${name}_upto_${last}`;
    const question = (place: Place): Signal =>
      looksAhead ? place.nearEnd(axis, lane, after).eq(0) : place.nearStart(axis, lane, last + 1).bit(0);
    return flags(label, () => answer(label, question, axis < split ? toColumn : toTaps));
  };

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
      (last) => atMost(axis, lane, last, offset[axis] > 0),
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
          const item = resolve(input, offset, lane, [0, split], (displacement) => readRow(index, lane, displacement));
          return m.delay(lanes === 1 ? `${name}_column` : `${name}_column${lane}`, item, { enable: shift });
        }),
      );
      return column.map((_, lane) =>
        resolve(input, offset, lane, [split, shape.length], (displacement) =>
          earlier(lines, name, column, lane, rowLead * lanes - displacement),
        ),
      );
    }),
  );
  const framing = framingOf(outline, answer);
  lines.finish();

  const due = all([control.active, scan.track('has_result', (place) => hasResult(outline, place))]);
  const inFrame = delayLine(m, 'active', due, { cycles: toTaps - 1, enable: shift, reset: 0 });
  const valid = m.delay('valid', shift.and(inFrame), { enable: feed.enable, reset: 0 });
  return { valid, taps, ...framing, expects: control.expects, accepting: control.sizing?.size.accepting };
}

function borderConstant({ type, borderValue }: WindowInput): Signal<Type> {
  return borderValue === undefined ? constant(0, uint(type.width)).as(type) : constant(borderValue, type);
}
