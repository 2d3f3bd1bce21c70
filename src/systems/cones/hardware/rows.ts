// Walks the rows of a tile: once to ask the bus for them, and once more as their words pass.
import { activity, addressType, type Request, requestType, type Stream, stage, WRAP } from '../../../blocks/index.js';
import { all, type Builder, bool, type Operand, pack, type Signal, uint } from '../../../hdl/index.js';
import type { Pair } from '../loop.js';
import type { TilePlan } from '../plan.js';
import type { Plane } from '../planes.js';
import { type Odometer, odometer, stepper, typeFor } from './parts.js';

export const ADDRESS_BITS = 32;

/** A tile's first cell. `item` is the index of the first cell of that row. */
export interface TilePlace {
  readonly row: Signal;
  readonly column: Signal;
  readonly item: Signal;
}

/** A rectangle of cells, with its columns cut to the frame. */
export interface Patch {
  readonly rows: number;
  readonly top: Signal;
  /** The index of the first item of the top row, the items in a row, and the columns cut off before them. */
  readonly item: Signal;
  readonly length: Signal;
  readonly cut: Signal;
}

/** It follows `place` within three cycles. */
export function patchOf(m: Builder, name: string, plan: TilePlan, place: TilePlace, origin: Pair, size: Pair): Patch {
  const width = plan.frame[1];
  const left = m.delay(`${name}_left`, place.column.add(origin[1]));
  const right = m.delay(`${name}_right`, place.column.add(origin[1] + size[1]));
  const from = m.delay(`${name}_from`, left.max(0));
  const to = m.delay(`${name}_to`, right.min(width));
  const rowItem = m.delay(`${name}_row_item`, place.item.add(origin[0] * width));
  return {
    rows: size[0],
    top: m.delay(`${name}_top`, place.row.add(origin[0])),
    item: m.delay(`${name}_item`, rowItem.add(from)),
    length: m.delay(`${name}_length`, to.sub(from).to(typeFor(0, size[1]), WRAP)),
    cut: m.delay(`${name}_cut`, from.sub(left).to(typeFor(0, 0 - origin[1]), WRAP)),
  };
}

/** What a loader or a storer is told. It reads `patch`, `base` and `half` in the cycle of `go`. */
export interface Transfer {
  readonly name: string;
  readonly plan: TilePlan;
  readonly plane: Plane;
  readonly go: Signal;
  readonly patch: Patch;
  /** The plane's byte address. */
  readonly base: Signal;
  /** Of the double buffer. */
  readonly half: Signal;
}

/** 1 while the row that `step` has reached is in the frame. */
function isInside(m: Builder, name: string, { plan, go, patch }: Transfer, step: Signal): Signal {
  const { min, max } = patch.top.node;
  const type = typeFor(Number(min), Number(max) + patch.rows);
  const row = stepper(m, name, type, { load: go, from: patch.top, step, by: 1 });
  return row.ge(0).and(row.lt(plan.frame[0]));
}

/** One request for each row that is in the frame. */
export function rowRequests(m: Builder, transfer: Transfer): { requests: Stream<Request>; busy: Signal } {
  const { name, plan, plane, go, patch, base } = transfer;
  const { active, until } = activity(m, `${name}_asking`, go);
  const ready = m.wire(`${name}_ask_ready`, bool);
  const step = active.and(ready);
  const rows = odometer(m, `${name}_rows_asked`, patch.rows, { clear: go, step });
  until(rows.wraps);
  const offset = stepper(m, `${name}_ask_item`, typeFor(0, plan.frame[0] * plan.frame[1] - 1), {
    load: go,
    from: patch.item,
    step,
    by: plan.frame[1],
  });
  const length = m.delay(`${name}_ask_bytes`, patch.length.mul(plane.itemBytes), { enable: go });
  const address = base.add(offset.mul(plane.itemBytes)).to(uint(ADDRESS_BITS), WRAP);
  const requests = stage(m, `${name}_request`, {
    data: pack(requestType(ADDRESS_BITS, length.type.width), { address, length }),
    valid: active.and(isInside(m, `${name}_ask_row`, transfer, step)),
    ready,
  });
  return { requests, busy: active.or(requests.valid) };
}

/** Every row takes the plane's `steps`, whether or not it is in the frame. */
export interface RowScan {
  readonly busy: Signal;
  readonly step: Signal;
  readonly steps: Odometer;
  /** 1 in the cycle before a row, in which `inside` and `offset` are that row's. */
  readonly advance: Signal;
  readonly inside: Signal;
  readonly offset: Signal;
}

/** `offset` is the lane of the item `firstItem` in the top row, and of the items below it in the others. */
export function scanRows(m: Builder, transfer: Transfer, firstItem: Signal, able: Operand): RowScan {
  const { name, plan, plane, go, patch } = transfer;
  const begin = m.delay(`${name}_begin`, go, { reset: 0 });
  const { active: running, until } = activity(m, `${name}_running`, begin);
  const step = all([running, able]).named(`${name}_step`);
  const steps = odometer(m, `${name}_steps`, plane.steps, { clear: begin, step });
  const rows = odometer(m, `${name}_rows`, patch.rows, { clear: begin, step: steps.wraps });
  until(rows.wraps);
  const advance = begin.or(steps.wraps).named(`${name}_advance`);
  const offset = stepper(m, `${name}_offset`, addressType(plane.lanes), {
    load: go,
    from: firstItem,
    step: advance,
    by: plan.frame[1] % plane.lanes,
  });
  return {
    busy: begin.or(running),
    step,
    steps,
    advance,
    offset,
    inside: isInside(m, `${name}_row`, transfer, advance),
  };
}
