// Reads a span of memory, as often as a pass needs it, and writes one.
import {
  activity,
  connect,
  type Drivers,
  drive,
  inputStream,
  mapStream,
  moves,
  type Outside,
  outputStream,
  pipelineRegisters,
  registerSlice,
  type Stream,
  times,
  WRAP,
} from '../../../blocks/index.js';
import { type Builder, bool, input, module, output, pack, type Signal } from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { lanesOf, type Types, typesOf } from './types.js';

/** Counts from 0 to an extent, and starts again. Its owner keeps it at 0 while it is not `running`. */
export function countTo(
  m: Builder,
  name: string,
  extent: Signal,
  running: Signal,
  step: Signal,
): { value: Signal; last: Signal } {
  const value = m.register(name, extent.type);
  m.when(running.not(), () => value.set(0)).elseWhen(step, () => value.set(value.add(1).and(extent), WRAP));
  return { value, last: value.eq(extent) };
}

const sweeperPorts = (types: Types) => ({
  start: input(bool),
  span: input(types.span),
  qubits: input(types.qubits),
  repeats: input(types.label),
  /** What memory gives for the `requests`. */
  fetched: inputStream(types.elements),
  requests: outputStream(types.span),
  words: outputStream(types.swept),
  busy: output(bool),
});

/** Each sweep is asked for without waiting for the one before, so that only the first sees the memory's latency. */
export function sweep(m: Builder, engine: Engine, inputs: Drivers<typeof sweeperPorts>): Outside<typeof sweeperPorts> {
  const types = typesOf(engine);
  const sweeper = module({ name: 'sweeper', ports: sweeperPorts(types) }, (m, io) => {
    const { later } = pipelineRegisters(m, io.start);
    const span = later('held_span', io.span);
    const repeats = later('held_repeats', io.repeats);
    const asking = activity(m, 'asking', io.start);
    asking.until(moves(io.requests).and(countTo(m, 'asked', repeats, asking.active, io.requests.ready).last));
    io.requests.data.set(span);
    io.requests.valid.set(asking.active);

    const reading = activity(m, 'reading', io.start);
    const word = countTo(m, 'word', span.field('extent'), reading.active, moves(io.fetched));
    const swept = moves(io.fetched).and(word.last);
    const sweeps = countTo(m, 'sweeps', repeats, reading.active, swept);
    reading.until(swept.and(sweeps.last));
    const marks = { present: later('held_lanes', lanesOf(io.qubits, engine)), last: word.last, sweep: sweeps.value };
    const marked = mapStream(io.fetched, (elements) => pack(types.swept, { elements, ...marks }));
    // This keeps the units' stalls, and the memory's output, off each other's paths.
    connect(registerSlice(m, 'swept', marked), io.words);
    io.busy.set(reading.active.or(io.words.valid));
  });
  return drive(m.instance('sweeper', sweeper), inputs);
}

/** The words of the state |0...0>. */
export function create(m: Builder, engine: Engine, start: Signal, qubits: Signal, extent: Signal): Stream {
  const types = typesOf(engine);
  const creating = activity(m, 'creating', start);
  const ready = m.wire('created_ready', bool);
  const word = countTo(m, 'created', extent, creating.active, ready);
  creating.until(ready.and(word.last));
  const elements = times(engine.lanes, (lane) => {
    const label = word.value.mul(engine.lanes).or(lane).to(types.label, WRAP);
    return { label, amplitude: { re: lane === 0 ? word.value.eq(0) : 0, im: 0 } };
  });
  return { data: pack(types.word, { elements, present: lanesOf(qubits, engine) }), valid: creating.active, ready };
}
