// The tile controller: it moves the tile over the frame, once for each pass.

import { activity, keyed, pipelineRegisters, WRAP } from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  constant,
  mux,
  type NumberType,
  type Signal,
  type Wire,
} from '../../../hdl/index.js';
import { SETUP_CYCLES } from '../cycles.js';
import type { TilePlan } from '../plan.js';
import { delayed, stepper, typeFor } from './parts.js';
import type { TilePlace } from './rows.js';

/** A unit's part in the next round: `go` starts it on the tile at `place`. */
export interface Turn {
  readonly go: Signal;
  readonly place: TilePlace;
}

export interface Pass {
  readonly first: Signal;
  readonly last: Signal;
  readonly odd: Signal;
  readonly iterations: Signal;
}

export interface Controller {
  readonly load: Turn;
  readonly compute: Turn;
  readonly store: Turn;
  /** It changes with each round. */
  readonly half: Signal;
  readonly pass: Pass;
  /** To be set: whether any unit is at work, and whether every write has been answered. */
  readonly busy: Wire<NumberType>;
  readonly written: Wire<NumberType>;
  readonly finish: Signal;
}

function countPasses(
  m: Builder,
  { perPass, multiPass }: TilePlan,
  iterations: Signal,
  start: Signal,
  next: Signal,
): Pass {
  if (!multiPass) return { first: constant(1), last: constant(1), odd: constant(0), iterations };
  const type = typeFor(0, Number(iterations.node.max));
  const left = stepper(m, 'iterations_left', type, { load: start, from: iterations, step: next, by: -perPass });
  return {
    first: m.delay('first_pass', start, { enable: start.or(next) }),
    last: m.delay('last_pass', left.le(perPass)),
    odd: stepper(m, 'odd_pass', bool, { load: start, from: 0, step: next, by: 1 }),
    iterations: m.delay('pass_iterations', left.min(perPass)),
  };
}

/** The tiles in raster order. `last` follows within a cycle. */
function walkTiles(
  m: Builder,
  { tile, tiles, frame }: TilePlan,
  restart: Signal,
  step: Signal,
): TilePlace & { last: Signal } {
  const [bottom, right] = tiles.map((count, axis) => (count - 1) * tile[axis]);
  const atRight = m.register('tile_at_right', bool);
  const newRow = step.and(atRight);
  const column = stepper(m, 'tile_column', typeFor(0, right), { load: restart.or(newRow), from: 0, step, by: tile[1] });
  const down = (name: string, scale: number): Signal =>
    stepper(m, name, typeFor(0, bottom * scale), { load: restart, from: 0, step: newRow, by: tile[0] * scale });
  const row = down('tile_row', 1);
  atRight.set(column.eq(right));
  return {
    row,
    column,
    item: down('tile_item', frame[1]),
    last: atRight.and(m.delay('tile_at_bottom', row.eq(bottom))),
  };
}

/**
 * Work goes in rounds. In each, one tile is loaded, the one before it computed and the one before that stored, and the
 * round ends when all three are done. A pass ends when its writes have been answered, so the next can read them.
 */
export function buildController(m: Builder, plan: TilePlan, start: Signal, iterations: Signal): Controller {
  m.section('Tile controller');
  const [busy, written] = ['units_busy', 'all_written'].map((name) => m.wire(name, bool));
  const [go, working, flushing] = ['round_begins', 'working', 'flushing'].map((name) =>
    m.register(name, bool, { reset: 0 }),
  );
  const passEnds = flushing.and(written);
  const pass = countPasses(m, plan, iterations, start, passEnds);
  const restart = start.or(passEnds.and(pass.last.eq(0))).named('pass_begins');

  const first = walkTiles(m, plan, restart, go);
  const toLoad = activity(m, 'tile_to_load', restart).until(go.and(first.last));
  const { later, flag } = pipelineRegisters(m, go);
  const follow = (name: string, pending: Signal, place: TilePlace): [Signal, TilePlace] => [
    flag(`tile_to_${name}`, pending),
    keyed(['row', 'column', 'item'], (part) => later(`${name}_${part}`, place[part])),
  ];
  const [toCompute, second] = follow('compute', toLoad, first);
  const [toStore, third] = follow('store', toCompute, second);

  const more = any([toLoad, toCompute, toStore]);
  const over = working.and(busy.not());
  const begins = delayed(m, 'setup', restart, SETUP_CYCLES, 0).or(over.and(more));
  go.set(begins);
  working.set(go.or(working.and(busy)));
  flushing.set(over.and(more.not()).or(flushing.and(written.not())));
  const half = m.register('half', bool, { reset: 0 });
  half.set(mux(go, half.not(), half), WRAP);
  const turn = (name: string, pending: Signal, place: TilePlace): Turn => ({
    go: m.delay(`${name}_go`, begins.and(pending), { reset: 0 }),
    place,
  });
  return {
    load: turn('load', toLoad, first),
    compute: turn('compute', toCompute, second),
    store: turn('store', toStore, third),
    half,
    pass,
    busy,
    written,
    finish: all([passEnds, pass.last]),
  };
}
