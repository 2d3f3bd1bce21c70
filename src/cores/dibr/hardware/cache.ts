// The write-back tile cache. It never reads the frame: an eviction writes only the dirty pixels, by their strobes.
import {
  activity,
  addressBits,
  connect,
  counter,
  drive,
  fieldsOf,
  inputStream,
  moves,
  multiplex,
  type Outside,
  offer,
  outputStream,
  rasterCounter,
  record,
  registerSlice,
  type Stream,
  stage,
  times,
  wordOf,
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
import { type DibrPlan, PIXEL_BYTES, QUEUES, tileBits, wipeCycles } from '../plan.js';
import { spanType, tileSpans } from './frames.js';
import { cacheLines, type LineAccesses } from './lines.js';
import { isInFrame, PIXEL, placeIn, tally } from './parts.js';
import { directory } from './tags.js';

/** The evictions, and after the final one a `sweep` of every tile, for those that no pixel has reached. */
function withSweep(m: Builder, { columns, rows }: DibrPlan, evictions: Stream): Stream {
  const [ready, sweeping] = ['sweep_ready', 'sweep_valid'].map((name) => m.wire(name, bool));
  const { x, y, last } = rasterCounter(m, ['sweep_column', 'sweep_row'], {
    width: columns,
    height: rows,
    enable: ready,
  });
  const { final, ...eviction } = fieldsOf(evictions.data);
  sweeping.set(activity(m, 'sweeping', moves(evictions).and(final)).until(ready.and(last)));
  const data = record({ ...eviction, sweep: constant(0, bool), last: constant(0, bool) });
  const sweep = pack(data.type, { column: x.value, row: y.value, line: 0, occupied: 1, idle: 0, sweep: 1, last });
  const tiles = { data: sweep, valid: sweeping, ready };
  return registerSlice(m, 'job', multiplex(m, 'next_job', [{ ...evictions, data }, tiles], sweeping));
}

/** A tile's first write also zeroes its clean pixels, so the frame needs no clearing. */
function beatOf(items: readonly Signal[], dirty: Signal, fresh: Signal): Signal {
  const pixels = items.map((item, index) => mux(dirty.bit(index), item, 0).to(PIXEL));
  const strobes = items.flatMap((_, index) => times(PIXEL_BYTES, () => dirty.bit(index).or(fresh).to(bool)));
  return pack(writeBeatType(PIXEL.width * items.length), { data: wordOf(pixels), keep: wordOf(strobes) });
}

const cachePorts = (plan: DibrPlan, pixel: Type) => ({
  start: input(bool),
  pixels: inputStream(pixel),
  /** What to write: the stretches of the frame, and their bus words. */
  spans: outputStream(spanType(plan)),
  words: outputStream<Type>(writeBeatType(plan.busBits)),
  /** 1 for a cycle at each miss. */
  missed: output(bool),
  /** 1 once the frame's last word has left. */
  idle: output(bool),
});

/** What the write-back asks of the cache's RAMs, and what it sends. */
interface WriteBack extends Pick<LineAccesses, 'take' | 'wipe'> {
  readonly spans: Stream;
  /** Of the word taken a step ago: that it is in the frame, and that its tile is written for the first time. */
  readonly valid: Signal;
  readonly fresh: Signal;
  readonly idle: Signal;
}

/** Does one job at a time, once it `mayBegin`. A word is taken in each cycle in which there is `room`. */
function writeBack(
  m: Builder,
  plan: DibrPlan,
  jobs: Stream,
  { start, mayBegin, room }: Record<string, Signal>,
): WriteBack {
  const { tile, wordPixels } = plan;
  const job = fieldsOf(jobs.data);
  const state = m.stateMachine('state', ['idle', 'wiping', 'waiting', 'looking', 'deciding', 'writing', 'ending']);
  const [wiping, looking] = [state.is('wiping'), state.is('looking')];
  const wiped = counter(m, 'wiped', { length: wipeCycles(plan), enable: wiping });

  const written = m.ram('tile_written', {
    type: bool,
    depth: Math.max(2, 2 ** tileBits(plan)),
    readDuringWrite: 'never',
  });
  const tileIndex = concat(job.row, job.column);
  const wasWritten = written.read(tileIndex, { enable: state.is('waiting').and(jobs.valid) });
  const needed = job.occupied.and(job.sweep.and(wasWritten).not());
  const writes = m.delay('job_writes', looking.and(needed), { reset: 0 });
  written.write(mux(wiping, wiped.value.bits(tileBits(plan) - 1, 0), tileIndex), writes, { enable: writes.or(wiping) });

  const asking = m.wire('asking', bool);
  const asked = offer(m, 'asked', jobs.data, asking);
  asking.set(activity(m, 'rows_to_ask', writes).until(asked.ready));
  const takes = state.is('writing').and(room);
  const word = counter(m, 'word', { length: (tile * tile) / wordPixels, enable: takes });
  const offset = word.value.mul(wordPixels);
  const inside = isInFrame(
    plan,
    placeIn(plan, job, offset.bits(addressBits(tile) - 1, 0), offset.shr(addressBits(tile))),
  );

  jobs.ready.set(state.is('deciding').and(writes.not()).or(state.is('ending').and(asking.not())));
  state.on({
    idle: () => m.when(start, () => state.goto('wiping')),
    wiping: () => m.when(wiped.last, () => state.goto('waiting')),
    waiting: () => m.when(jobs.valid.and(mayBegin), () => state.goto('looking')),
    looking: () => state.goto('deciding'),
    deciding: () => state.goto('writing'),
    writing: () => m.when(takes.and(word.last), () => state.goto('ending')),
  });
  m.when(jobs.ready, () => m.when(job.last, () => state.goto('idle')).otherwise(() => state.goto('waiting')));
  return {
    take: { enable: takes, word: concat(job.line, word.value) },
    wipe: { enable: wiping, word: wiped.value },
    spans: registerSlice(m, 'spans', tileSpans(m, 'span_row', plan, asked)),
    valid: m.delay('word_valid', takes.and(inside), { enable: room, reset: 0 }),
    fresh: m.delay('word_fresh', wasWritten.not(), { enable: takes }),
    idle: state.is('idle'),
  };
}

/** Takes a frame's `pixels`, each a lane's result and `last`, after each `start`. */
export function buildCache(m: Builder, plan: DibrPlan, start: Signal, pixels: Stream): Outside<typeof cachePorts> {
  const ports = cachePorts(plan, pixels.data.type);
  const description = `A write-back cache of ${plan.cacheLines} tiles, fully associative, with a dirty bit for each pixel.`;
  const cache = module({ name: 'dibr_cache', ports, description }, (m, io) => {
    m.section('Directory');
    const found = directory(m, plan, io.pixels);
    const stores = stage(m, 'next_store', found.stores);
    const jobs = withSweep(m, plan, found.evictions);
    const [store, job] = [fieldsOf(stores.data), fieldsOf(jobs.data)];

    m.section('Stores');
    const atMiss = stores.valid.and(store.missed);
    // The lines that are free for misses which the stores have not yet passed.
    const freed = tally(m, 'freed', QUEUES.idleMisses + 1, moves(jobs).and(job.sweep.not()), atMiss.and(stores.ready));
    stores.ready.set(store.missed.not().or(freed.ne(0)));
    io.missed.set(m.delay('counted', all([moves(stores), store.missed, store.store]), { reset: 0 }));
    // A line that has been idle for n misses has had its last store once the stores are within n misses of its own.
    const mayBegin = any([job.sweep, freed.lt(job.idle), freed.eq(job.idle).and(atMiss)]);

    m.section('Write-back');
    const room = m.wire('word_room', bool);
    const { take, wipe, spans, valid, fresh, idle } = writeBack(m, plan, jobs, { start: io.start, mayBegin, room });
    const stored = { enable: moves(stores).and(store.store), place: store.place, item: store.item };
    const { items, dirty } = cacheLines(m, plan, { store: stored, take, wipe });
    const beats = offer(m, 'beat', beatOf(items, dirty, fresh), valid);
    room.set(beats.ready.or(valid.not()));
    connect<Type>(stage(m, 'word', beats), io.words);
    connect(spans, io.spans);
    io.idle.set(all([idle, valid.not(), io.words.valid.not()]));
  });
  return drive(m.instance('cache', cache), { start, pixels });
}
