// The order that stands in for a Z-buffer: tiles, and the pixels in each, go in sheets about the epipole.
import {
  activity,
  addressBits,
  addressType,
  counter,
  fieldsOf,
  record,
  type Stream,
  WRAP,
} from '../../../blocks/index.js';
import { type Builder, bool, concat, mux, type Signal, type Type } from '../../../hdl/index.js';
import { kernel } from '../../../ir/index.js';
import type { DibrPlan } from '../plan.js';
import { type Build, computed, isInFrame, placeIn } from './parts.js';

export const orderFields = ({ width, height }: DibrPlan): Record<string, Type> => ({
  epipole_u: addressType(width),
  epipole_v: addressType(height),
  inward: bool,
  by_rows: bool,
});

/** Counts through a grid, by rows or by columns. */
function gridSteps(
  m: Builder,
  name: string,
  size: readonly number[],
  byRows: Signal,
  step: Signal,
): Record<string, Signal> {
  const [lastX, lastY] = ['x', 'y'].map((axis) => m.wire(`${name}_ends_${axis}`, bool));
  const x = counter(m, `${name}_x`, { length: size[0], enable: step.and(byRows.or(lastY)) });
  const y = counter(m, `${name}_y`, { length: size[1], enable: step.and(byRows.not().or(lastX)) });
  lastX.set(x.last);
  lastY.set(y.last);
  return { x: x.value, y: y.value, ends: x.last.and(y.last) };
}

/** Inward, the places run from 0 up to `split` and then from the far end down to it. Outward is the reverse. */
function placeAt(step: Signal, count: number, split: Signal, inward: Signal): Signal {
  const type = addressType(count);
  const rest = step
    .neg()
    .add(count - 1)
    .to(type, WRAP);
  const [done, left] = [mux(inward, step, rest), mux(inward, rest, step)];
  return mux(done.lt(split), done, split.add(left)).to(type, WRAP);
}

/** Every tile once for each `start`, as `{ column, row, last }`. */
export function tileOrder(m: Builder, build: Build, start: Signal, order: Record<string, Signal>): Stream {
  const { columns, rows, tile } = build;
  const [ready, valid] = ['ready', 'valid'].map((name) => m.wire(`tile_step_${name}`, bool));
  const step = gridSteps(m, 'tile_step', [columns, rows], order.by_rows, valid.and(ready));
  valid.set(activity(m, 'tiles_running', start).until(ready.and(step.ends)));
  const [column, row] = [columns, rows].map(addressType);
  const locate = kernel(
    {
      name: 'dibr_tile_order',
      inputs: { x: column, y: row, ends: bool },
      scalars: orderFields(build),
      outputs: { column, row, last: bool },
    },
    ({ x, y, ends, epipole_u, epipole_v, inward }) => ({
      column: placeAt(x, columns, epipole_u.shr(addressBits(tile)), inward),
      row: placeAt(y, rows, epipole_v.shr(addressBits(tile)), inward),
      last: ends,
    }),
  );
  return computed(m, 'tile_order', build, locate, { data: record(step), valid, ready }, order);
}

/** Where the lanes' snake has the pixel at (x, y): odd rows run backwards. */
function snakeIndex(x: Signal, y: Signal): Signal {
  return concat(y, mux(y.bit(0), x.not(), x));
}

/** For each pixel of each tile, in the order of writing: its `address` in the snake, `inside` the frame, and `last`. */
export function pixelOrder(m: Builder, build: Build, tiles: Stream, order: Record<string, Signal>): Stream {
  const { tile, columns, rows } = build;
  const ready = m.wire('pixel_step_ready', bool);
  const { x, y, ends } = gridSteps(m, 'pixel_step', [tile, tile], order.by_rows, tiles.valid.and(ready));
  tiles.ready.set(ready.and(ends));
  const { column, row, last } = fieldsOf(tiles.data);

  const within = addressType(tile);
  const split = (epipole: Signal, place: Signal): Signal => {
    const home = epipole.shr(within.width);
    return mux(place.eq(home), epipole.bits(within.width - 1, 0), mux(place.lt(home), tile - 1, 0));
  };
  const locate = kernel(
    {
      name: 'dibr_pixel_order',
      inputs: { x: within, y: within, column: addressType(columns), row: addressType(rows), last: bool },
      scalars: orderFields(build),
      outputs: { address: addressType(tile * tile), inside: bool, last: bool },
    },
    ({ x, y, column, row, last, epipole_u, epipole_v, inward }) => {
      const across = placeAt(x, tile, split(epipole_u, column), inward);
      const down = placeAt(y, tile, split(epipole_v, row), inward);
      return {
        address: snakeIndex(across, down),
        inside: isInFrame(build, placeIn(build, { column, row }, across, down)),
        last,
      };
    },
  );
  const data = record({ x, y, column, row, last: last.and(ends) });
  return computed(m, 'pixel_order', build, locate, { data, valid: tiles.valid, ready }, order);
}
