// The write-back tile cache. It never reads the frame: an eviction writes only the dirty pixels, by their strobes.
import {
  connect,
  counter,
  inputStream,
  moves,
  outputStream,
  registerSlice,
  type Stream,
  stage,
  writeBeatType,
} from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  concat,
  constant,
  input,
  module,
  mux,
  output,
  pack,
  type Signal,
  type Type,
} from '../../../hdl/index.js';
import { bitsFor, PIXEL_BYTES, type Plan, QUEUES, tileBits, wipeCycles } from '../plan.js';
import { spanType, tileSpans } from './frames.js';
import { cacheLines } from './lines.js';
import { fieldsOf, flag, isInFrame, merge, offer, PIXEL, placeIn, record, tally, times } from './parts.js';
import { directory } from './tags.js';

/** The evictions, and after the final one a `sweep` of every tile, for those that no pixel has reached. */
function withSweep(m: Builder, { columns, rows }: Plan, evictions: Stream): Stream {
  const [ready, sweeping] = ['sweep_ready', 'sweep_valid'].map((name) => m.wire(name, bool));
  const column = counter(m, 'sweep_column', { length: columns, enable: ready });
  const row = counter(m, 'sweep_row', { length: rows, enable: ready.and(column.last) });
  const last = column.last.and(row.last);
  const { final, ...eviction } = fieldsOf(evictions.data);
  sweeping.set(flag(m, 'sweeping', moves(evictions).and(final), () => ready.and(last)));
  const data = record({ ...eviction, sweep: constant(0, bool), last: constant(0, bool) });
  const sweep = pack(data.type, {
    column: column.value,
    row: row.value,
    line: 0,
    occupied: 1,
    idle: 0,
    sweep: 1,
    last,
  });
  return stage(
    m,
    'job',
    merge(
      m,
      'next_job',
      [
        { ...evictions, data },
        { data: sweep, valid: sweeping, ready },
      ],
      sweeping,
    ),
  );
}

/** A tile's first write also zeroes its clean pixels, so the frame needs no clearing. */
function beatOf(items: readonly Signal[], dirty: Signal, fresh: Signal): Signal {
  const pixels = items.map((item, index) => mux(dirty.bit(index), item, 0).to(PIXEL));
  const strobes = items.flatMap((_, index) => times(PIXEL_BYTES, () => dirty.bit(index).or(fresh).to(bool)));
  return pack(writeBeatType(PIXEL.width * items.length), {
    data: concat(...pixels.reverse()),
    keep: concat(...strobes.reverse()),
  });
}

export interface Cache {
  /** What to write: the stretches of the frame, and their bus words. */
  readonly spans: Stream;
  readonly words: Stream;
  /** 1 for a cycle at each miss. */
  readonly missed: Signal;
  /** 1 once the frame's last word has left. */
  readonly idle: Signal;
}

/** Takes a frame's `pixels`, each a lane's result and `last`, after each `start`. */
export function buildCache(m: Builder, plan: Plan, start: Signal, pixels: Stream): Cache {
  const { tile, wordPixels, busBits } = plan;
  const ports = {
    start: input(bool),
    pixels: inputStream(pixels.data.type),
    spans: outputStream(spanType(plan)),
    words: outputStream<Type>(writeBeatType(busBits)),
    missed: output(bool),
    idle: output(bool),
  };
  const description = `A write-back cache of ${plan.cacheLines} tiles, fully associative, with a dirty bit for each pixel.`;
  const cache = module({ name: 'dibr_cache', ports, description }, (m, io) => {
    m.section('Directory');
    const found = directory(m, plan, io.pixels);
    const stores = stage(m, 'next_store', found.stores);
    const jobs = withSweep(m, plan, found.evictions);
    const [store, job] = [fieldsOf(stores.data), fieldsOf(jobs.data)];

    m.section('Write-back');
    const state = m.stateMachine('state', ['idle', 'wiping', 'waiting', 'looking', 'writing', 'ending']);
    const atMiss = stores.valid.and(store.missed);
    // The lines that are free for misses which the stores have not yet passed.
    const freed = tally(m, 'freed', QUEUES.idleMisses + 1, moves(jobs).and(job.sweep.not()), atMiss.and(stores.ready));
    stores.ready.set(store.missed.not().or(freed.ne(0)));
    io.missed.set(m.delay('counted', all([moves(stores), store.missed, store.store]), { reset: 0 }));
    // A line that has been idle for n misses has had its last store once the stores are within n misses of its own.
    const mayBegin = jobs.valid.and(any([job.sweep, freed.lt(job.idle), freed.eq(job.idle).and(atMiss)]));

    const wiped = counter(m, 'wiped', { length: wipeCycles(plan), enable: state.is('wiping') });
    const written = m.ram('tile_written', {
      type: bool,
      depth: Math.max(2, 2 ** tileBits(plan)),
      readDuringWrite: 'never',
    });
    const tileIndex = concat(job.row, job.column);
    const wasWritten = written.read(tileIndex, { enable: state.is('waiting').and(jobs.valid) });
    const writes = all([state.is('looking'), job.occupied, job.sweep.and(wasWritten).not()]);
    written.write(mux(state.is('wiping'), wiped.value.bits(tileBits(plan) - 1, 0), tileIndex), writes, {
      enable: writes.or(state.is('wiping')),
    });

    const asking = m.wire('asking', bool);
    const asked = offer(m, 'asked', jobs.data, asking);
    asking.set(flag(m, 'rows_to_ask', writes, () => asked.ready));
    connect(registerSlice(m, 'spans', tileSpans(m, 'span_row', plan, asked)), io.spans);

    const room = m.wire('word_room', bool);
    const takes = state.is('writing').and(room);
    const word = counter(m, 'word', { length: (tile * tile) / wordPixels, enable: takes });
    const { items, dirty } = cacheLines(m, plan, {
      store: { enable: moves(stores).and(store.store), place: store.place, item: store.item },
      take: { enable: takes, word: concat(job.line, word.value) },
      wipe: { enable: state.is('wiping'), word: wiped.value },
    });
    const offset = word.value.mul(wordPixels);
    const inside = isInFrame(plan, placeIn(plan, job, offset.bits(bitsFor(tile) - 1, 0), offset.shr(bitsFor(tile))));
    const valid = m.delay('word_valid', takes.and(inside), { enable: room, reset: 0 });
    const fresh = m.delay('word_fresh', wasWritten.not(), { enable: room });
    const words = registerSlice(m, 'words', { data: beatOf(items, dirty, fresh), valid, ready: room });
    connect<Type>(words, io.words);

    jobs.ready.set(state.is('looking').and(writes.not()).or(state.is('ending').and(asking.not())));
    state.on({
      idle: () => m.when(io.start, () => state.goto('wiping')),
      wiping: () => m.when(wiped.last, () => state.goto('waiting')),
      waiting: () => m.when(mayBegin, () => state.goto('looking')),
      looking: () => m.when(writes, () => state.goto('writing')),
      writing: () => m.when(takes.and(word.last), () => state.goto('ending')),
    });
    m.when(jobs.ready, () => m.when(job.last, () => state.goto('idle')).otherwise(() => state.goto('waiting')));
    io.idle.set(all([state.is('idle'), valid.not(), words.valid.not()]));
  });
  const io = m.instance('cache', cache);
  io.start.set(start);
  connect(pixels, io.pixels);
  return io;
}
