// Fills holes at high quality: along each line, and then the lines in which nothing is known.
import {
  connect,
  counter,
  drive,
  fieldsOf,
  fifo,
  inputStream,
  mapStream,
  moves,
  offer,
  outputStream,
  record,
  registerSlice,
  type Stream,
  stage,
} from '../../../blocks/index.js';
import { all, type Builder, bool, input, module, mux, type Signal } from '../../../hdl/index.js';
import type { DibrPlan } from '../plan.js';
import { depthOf, tally } from './parts.js';

/** Runs of holes that may wait in the line. More of them stall the input, and are no error. */
const RUNS = 64;

/** Gives each run of holes in a line the farther of the pixels at its ends. The line waits in a FIFO for the far end. */
export function fillFromBackground(
  m: Builder,
  name: string,
  { width }: DibrPlan,
  pixels: Stream,
  fills: Signal,
): Stream {
  const { type } = pixels.data;
  const ports = { pixels: inputStream(type), fills: input(bool), filled: outputStream(type) };
  const description = 'Fills each run of holes in a line from the side of the background.';
  const filler = module({ name: 'dibr_background', ports, description }, (m, io) => {
    const x = counter(m, 'x', { length: width, enable: moves(io.pixels) });
    const marked = record({ pixel: io.pixels.data, hole: depthOf(io.pixels.data).eq(0).and(io.fills), ends: x.last });
    const arriving = stage(m, 'arriving', { ...io.pixels, data: marked });
    const { pixel, hole, ends } = fieldsOf(arriving.data);
    const step = moves(arriving);
    const inRun = m.delay('in_run', hole.and(ends.not()), { enable: step, reset: 0 });
    const before = m.delay('before', mux(ends, 0, pixel), { enable: step.and(ends.or(hole.not())), reset: 0 });

    const queued = offer(m, 'queued', record({ pixel, hole, begins: hole.and(inRun.not()) }), step);
    const closed = offer(m, 'closed', record({ before, after: pixel }), step.and(mux(hole, ends, inRun)));
    arriving.ready.set(queued.ready.and(closed.ready));
    const sides = registerSlice(m, 'sides', closed);
    const { before: left, after: right } = fieldsOf(sides.data);
    const [leftDepth, rightDepth] = [left, right].map(depthOf);
    const takesLeft = all([leftDepth.ne(0), rightDepth.eq(0).or(leftDepth.le(rightDepth))]);
    const runs = fifo(m, 'runs', stage(m, 'farther', { ...sides, data: mux(takesLeft, left, right) }), { depth: RUNS });

    const line = stage(m, 'waiting', fifo(m, 'line', queued, { depth: width + 4 }));
    const waiting = fieldsOf(line.data);
    const fill = mux(waiting.begins, runs.data, m.delay('fill', runs.data, { enable: moves(runs) }));
    const known = waiting.begins.not().or(runs.valid);
    const filled = offer(m, 'result', mux(waiting.hole, fill, waiting.pixel), line.valid.and(known));
    line.ready.set(filled.ready.and(known));
    runs.ready.set(moves(filled).and(waiting.begins));
    connect(registerSlice(m, 'filled', filled), io.filled);
  });
  return drive(m.instance(name, filler), { pixels, fills }).filled;
}

/**
 * After `fillFromBackground`, a line is all holes or has none. An empty one becomes a copy of the line above. Those at
 * the top are dropped, and the first that is not empty is then repeated for each.
 */
export function fillEmptyLines(m: Builder, { width, height }: DibrPlan, pixels: Stream): Stream {
  const ready = m.wire('copying_ready', bool);
  const hasLine = m.register('has_line', bool, { reset: 0 });
  const [endsLine, drops] = ['copying_ends_line', 'drops_line'].map((name) => m.wire(name, bool));
  const repeats = m.register('repeats_line', bool, { reset: 0, enable: endsLine });
  const owed = tally(m, 'lines_owed', height - 1, endsLine.and(drops), endsLine.and(repeats));
  const withHoles = mapStream(pixels, (pixel) => record({ pixel, hole: depthOf(pixel).eq(0) }));
  const marked = registerSlice(m, 'copying', withHoles);
  const { pixel, hole } = fieldsOf(marked.data);
  const step = ready.and(repeats.or(marked.valid));
  marked.ready.set(ready.and(repeats.not()));
  const x = counter(m, 'copying_x', { length: width, enable: step });
  endsLine.set(step.and(x.last));
  // If the whole frame is empty, its last line is the one to repeat.
  const isLastChance = m.delay('last_chance', owed.eq(height - 2).and(drops), { enable: endsLine, reset: 0 });
  drops.set(all([hole, hasLine.not(), isLastChance.not()]));
  const y = counter(m, 'copying_y', { length: height, enable: endsLine.and(drops.not()) });
  m.when(endsLine.and(drops.not()), () => hasLine.set(y.last.not()));
  repeats.set(drops.not().and(owed.gt(repeats)));

  const copies = repeats.or(hole.and(hasLine));
  const line = m.ram('last_line', { type: pixel.type, depth: width, readDuringWrite: 'never' });
  line.write(x.value, pixel, { enable: step.and(copies.not()) });
  const copied = line.read(x.value, { enable: step.and(copies) });
  const data = mux(m.delay('copied', copies, { enable: ready }), copied, m.delay('passed', pixel, { enable: ready }));
  const valid = m.delay('copying_valid', step.and(drops.not()), { enable: ready, reset: 0 });
  return registerSlice(m, 'whole_lines', { data, valid, ready });
}
