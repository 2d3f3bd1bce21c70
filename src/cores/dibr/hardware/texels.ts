// Reads the four source pixels around each position. Blocks are asked for as soon as a position is known, and the
// positions wait in a FIFO, so the memory's latency is hidden.
import {
  type AxiBus,
  activity,
  addressBits,
  addressType,
  counter,
  fieldsOf,
  fifo,
  moves,
  offer,
  record,
  registerSlice,
  type Stream,
  stage,
  times,
  WRAP,
} from '../../../blocks/index.js';
import { all, type Builder, concat, mux, pack, type Signal, type Type, uint, vector } from '../../../hdl/index.js';
import { LEVEL_BITS, QUEUES } from '../plan.js';
import { readSpans, spanType } from './frames.js';
import { type Build, PIXEL, repeated, tally } from './parts.js';

const { blockWidth, blocks } = QUEUES;
const COLUMN_BITS = addressBits(blockWidth);

export const COLOUR = uint(PIXEL.width - LEVEL_BITS);
/** The upper row and then the lower, each with its even column first. */
export const SQUARE = vector(COLOUR, 4);

/** A block is two rows, with one column more than its width, so that a square always lies in one. */
function askForBlocks(
  m: Builder,
  name: string,
  build: Build,
  start: Signal,
  places: Stream,
): { spans: Stream; waiting: Stream } {
  const { x, y, known, ...rest } = fieldsOf(places.data);
  const block = record({ column: x.shr(COLUMN_BITS), y });
  const takes = moves(places).and(known);
  const hasBlock = activity(m, `${name}_has_block`, takes).until(start);
  const fresh = known.and(hasBlock.not().or(block.ne(m.delay(`${name}_block`, block, { enable: takes }))));
  const judged = stage(m, `${name}_judged`, {
    ...places,
    data: record({ block, fresh, within: x.bits(COLUMN_BITS - 1, 0), ...rest }),
  });

  const { block: wanted, ...place } = fieldsOf(judged.data);
  const queued = offer(m, `${name}_queued`, record(place), moves(judged));
  const asked = offer(m, `${name}_asked`, wanted, moves(judged).and(place.fresh));
  judged.ready.set(queued.ready.and(asked.ready));
  const missing = fifo(m, `${name}_missing`, asked, { depth: QUEUES.requests });
  const { width } = build;
  const lastColumn = Math.floor((width - 2) / blockWidth);
  const spans = repeated(m, `${name}_row`, missing, 2, (row) => {
    const column = missing.data.field('column');
    const length = mux(column.eq(lastColumn), width - lastColumn * blockWidth, Math.min(width, blockWidth + 1));
    return pack(spanType(build), {
      u: column.mul(blockWidth).to(addressType(build.pitch), WRAP),
      v: missing.data.field('y').add(row).to(addressType(build.height), WRAP),
      length,
    });
  });
  return {
    spans: stage(m, `${name}_span`, spans),
    waiting: registerSlice(m, `${name}_next`, fifo(m, `${name}_waiting`, queued, { depth: QUEUES.texels })),
  };
}

/**
 * For each item of `places`, gives the `square` whose corner is at (`x`, `y`), if that is `known`, with the item's other
 * fields. The blocks lie in a ring, in four RAMs: one for each row, and each for even or odd columns.
 */
export function readSquares(
  m: Builder,
  name: string,
  build: Build,
  bus: AxiBus,
  { start, base, places }: { start: Signal; base: Signal; places: Stream },
): { squares: Stream; error: Signal } {
  const { spans, waiting } = askForBlocks(m, name, build, start, places);
  const { beats, error } = readSpans(m, `${name}_reader`, build, bus, spans, base);
  const { fresh, within, ...rest } = fieldsOf(waiting.data);
  const pairs = build.fetchPixels / 2;
  const wordType = addressType((2 * blockWidth) / build.fetchPixels);

  const [arrives, endsRow] = [moves(beats), moves(beats).and(beats.data.field('last'))];
  const word = m.register(`${name}_word`, wordType, { reset: 0, enable: arrives });
  word.set(mux(beats.data.field('last'), 0, word.add(1)), WRAP);
  const row = counter(m, `${name}_filling`, { length: 2 * blocks, enable: endsRow }).value;
  const enters = moves(waiting).and(fresh);
  // One place in the ring belongs to the block that is being read.
  const ahead = tally(m, `${name}_ahead`, blocks - 1, endsRow.and(row.bit(0)), enters);
  beats.ready.set(ahead.ne(blocks - 1));

  const present = fresh.not().or(ahead.ne(0));
  const reads = offer(m, `${name}_read`, record(rest), waiting.valid.and(present));
  waiting.ready.set(reads.ready.and(present));
  const entered = counter(m, `${name}_entered`, { length: blocks, enable: enters }).value;
  const place = entered.sub(fresh.not()).to(entered.type, WRAP);
  const arrived = beats.data.field('data').as(vector(PIXEL, build.fetchPixels)).elements();
  const texels = times(4, (bank) => {
    const [lower, odd] = [bank >> 1, bank & 1];
    const type = vector(COLOUR, pairs);
    const ram = m.ram(`${name}_texels${bank}`, { type, depth: blocks * 2 ** wordType.width, readDuringWrite: 'never' });
    const colours = times(pairs, (pair) => arrived[2 * pair + odd].shr(LEVEL_BITS));
    ram.write(concat(row.shr(1), word), pack(type, colours), { enable: all([arrives, row.bit(0).eq(lower)]) });
    const pair = within.add(1 - odd).shr(1);
    const enable = moves(reads);
    const choice = m.delay(`${name}_pair${bank}`, pair.bits(addressBits(pairs) - 1, 0), { enable });
    return ram.read(concat(place, pair.shr(addressBits(pairs)).to(wordType)), { enable }).get(choice);
  });
  const read = stage(m, `${name}_texel`, reads);
  const data = record({ ...fieldsOf(read.data), square: pack<Type>(SQUARE, texels) });
  return { squares: stage(m, `${name}_square`, { ...read, data }), error };
}
