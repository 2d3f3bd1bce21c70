// Joins the units. A pass steers the words that it reads through some of them, and back to memory or to the host.
import {
  type AxiBus,
  activity,
  connect,
  drive,
  fieldsOf,
  fifo,
  type Inside,
  inputStream,
  keyed,
  mapStream,
  mergeExclusive,
  moves,
  outputStream,
  registerSlice,
  route,
  type Sink,
  type Stream,
  stage,
  WRAP,
} from '../../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  type Module,
  module,
  output,
  pack,
  type Signal,
  type Type,
  uint,
  type Wire,
} from '../../../hdl/index.js';
import type { TargetOptions } from '../../../ir/index.js';
import type { Latencies } from '../model/timing.js';
import type { Engine } from '../parameters.js';
import { denseArray } from './array.js';
import { compact } from './compactor.js';
import { decode } from './decoder.js';
import { load, oneByOne, spellOut } from './host-port.js';
import { measure } from './measurement.js';
import { axiMemory, blockRam, channelsOf, masterOf, type Traffic } from './memory.js';
import { pairUp } from './paired.js';
import { partition } from './partitioner.js';
import { ruleOf } from './rule.js';
import { type Sequencer, sequence } from './sequencer.js';
import { countTo, create, sweep } from './sweeps.js';
import { extentOf, narrow, type Pass, typesOf } from './types.js';
import { update, weightsType, withoutPartners } from './update.js';

const hostPorts = () => ({
  program: inputStream(uint(32)),
  replies: outputStream<Type>(uint(32)),
  error: output(bool),
});

/** A stream that is used before its source is made. */
function streamWire(m: Builder, name: string, type: Type): Stream & Sink {
  return {
    data: m.wire(`${name}_data`, type),
    valid: m.wire(`${name}_valid`, bool),
    ready: m.wire(`${name}_ready`, bool),
  };
}

/** The instruction that is under way, and the pass of it. */
interface Task {
  readonly m: Builder;
  readonly engine: Engine;
  readonly instruction: Signal;
  readonly control: Sequencer;
  /** Of the result. */
  readonly extent: Signal;
  during(...passes: Pass[]): Signal;
}

/** Gives elements one at a time to the host, or to the tensor product's buffer. */
function singles(
  { m, engine, instruction, control, during }: Task,
  words: Stream,
  replies: Sink,
): { held: Stream; busy: Signal } {
  const types = typesOf(engine);
  const elements = oneByOne(m, engine, words);
  const { host, hold } = route(m, 'elements', elements, { host: during('readout'), hold: during('hold') });
  connect(registerSlice(m, 'reply', mergeExclusive(m, 'replies', [control.replies, spellOut(m, host)])), replies);
  const heldOf = (element: Signal): Signal =>
    pack(types.held, {
      factor: narrow(element.field('amplitude'), types.coefficient, engine),
      offset: element.field('label').shl(instruction.field('source').field('qubits')).to(types.label, WRAP),
    });
  return {
    held: fifo(m, 'tensor_buffer', mapStream(hold, heldOf), { depth: engine.tensorBuffer }),
    busy: elements.valid,
  };
}

/** The array gives results. The paired unit gives operands for the monomial unit's multipliers. */
function denseUnit(
  { m, engine, instruction }: Task,
  clock: TargetOptions,
  words: Stream,
): { results: Stream[]; operands: Stream[]; latency: number } {
  const { matrix, targets: target, controls, below, resultQubits: qubits } = fieldsOf(instruction);
  if (engine.dense === 'paired')
    return { results: [], operands: [pairUp(m, engine, { words, target, below })], latency: 0 };
  const { results, latency } = denseArray(m, engine, clock, { words, matrix, target, controls, qubits });
  return { results: [results], operands: [], latency };
}

/** A result is written as one span, and a sort as many. */
function writesOf(
  { m, engine, instruction, control, extent, during }: Task,
  words: Stream,
  unsorted: Stream,
): Omit<Traffic, 'reads'> {
  const { digit, destination, starts } = control;
  const sorting = { words: unsorted, below: instruction.field('below'), qubits: instruction.field('resultQubits') };
  const sorter =
    engine.digitBits > 0 ? partition(m, engine, { ...sorting, digit, destination, start: starts }) : undefined;
  if (!sorter) unsorted.ready.set(0);
  const opening = activity(m, 'opening', control.opens.and(during('sort').not()));
  const span = pack(typesOf(engine).span, { address: destination, extent });
  const whole = { data: span, valid: opening.active, ready: m.wire('opened', bool) };
  opening.until(whole.ready);
  return {
    writes: mergeExclusive(m, 'writes', sorter ? [whole, sorter.spans] : [whole]),
    stored: registerSlice(m, 'result', mergeExclusive(m, 'stored', sorter ? [words, sorter.sorted] : [words])),
  };
}

function build(
  m: Builder,
  io: Inside<typeof hostPorts>,
  buses: Readonly<Record<string, AxiBus>>,
  engine: Engine,
  target: TargetOptions,
): Latencies {
  const types = typesOf(engine);
  const flag = (name: string): Wire => m.wire(name, bool);
  const status = { ...keyed(['reading', 'writing', 'decided', 'outcome'], flag), busError: flag('bus_error') };
  const known = {
    present: flag('present'),
    bits: m.wire('bits', uint(engine.classicalBits)),
    entry: m.wire('entry', types.entry),
  };

  m.section('Control');
  const program = stage(m, 'next_word', fifo(m, 'queue', io.program, { depth: engine.queue }));
  const { instructions, lookup, payload, seeds } = decode(m, engine, { words: program, ...known });
  const control = sequence(m, engine, { instructions, lookup, ...status });
  drive(known, { bits: control.bits, present: control.present, entry: control.entry });
  const instruction = instructions.data;
  const qubits = instruction.field('resultQubits');
  const during = (...passes: Pass[]): Signal => any(passes.map((pass) => control.pass.field(pass)));
  const extent = m.delay('result_extent', extentOf(qubits, engine));
  const task: Task = { m, engine, instruction, control, extent, during };

  m.section('Reading');
  const fetched = streamWire(m, 'fetched', types.elements);
  const { span, repeats, starts } = control;
  const start = starts.and(during('create', 'load', 'discard').not());
  const source = sweep(m, engine, { start, span, repeats, qubits: control.qubits, fetched });
  const to = route(m, 'words', source.words, {
    singles: during('readout', 'hold'),
    update: during('update', 'weigh', 'tensor'),
    dense: during('dense'),
    sort: during('sort'),
  });
  const single = singles(task, to.singles, io.replies);

  m.section('Computing');
  const dense = denseUnit(task, target, to.dense);
  const weights = m.wire('weights', weightsType(engine));
  const weighs = during('weigh');
  const measurement = measure(m, engine, target, {
    weighs,
    weights,
    start: control.decides,
    seeds,
    seed: program.data,
  });
  const updater = update(m, engine, target, {
    words: mergeExclusive(m, 'operands', [
      mapStream(to.update, (word) => withoutPartners(engine, word)),
      ...dense.operands,
    ]),
    last: source.words.data.field('last'),
    rule: ruleOf(m, engine, instruction, weighs, measurement),
    held: single.held,
    tensors: during('tensor'),
  });
  weights.set(updater.weights);
  const loader = load(m, engine, payload, starts.and(during('load', 'discard')), during('discard'));
  const created = create(m, engine, starts.and(during('create')), qubits, extent);
  const results = mergeExclusive(m, 'results', [updater.results, ...dense.results, loader.words, created]);
  const words = compact(m, engine, { words: results, qubits });

  m.section('Writing');
  const traffic = { reads: source.requests, ...writesOf(task, words, to.sort) };
  const memory = engine.memory === 'bram' ? blockRam(m, engine, traffic) : axiMemory(m, engine, buses, traffic);
  connect(memory.fetched, fetched);
  const storing = activity(m, 'storing', control.opens);
  storing.until(moves(traffic.stored).and(countTo(m, 'stored', extent, storing.active, moves(traffic.stored)).last));

  drive(status, {
    reading: any([source.busy, single.busy, loader.busy, updater.busy.and(during('weigh', 'update'))]),
    writing: storing.active.or(memory.busy),
    decided: measurement.done,
    outcome: measurement.outcome,
    busError: memory.error,
  });
  io.error.set(control.error);
  return { update: updater.latency, array: dense.latency, measurement: measurement.latency };
}

export function engineModule(engine: Engine, target: TargetOptions): { top: Module; latencies: Latencies } {
  const names = engine.memory === 'axi4' ? channelsOf(engine).flatMap((group) => group.map(({ name }) => name)) : [];
  const masters = keyed(names, () => masterOf(engine));
  let latencies = { update: 0, array: 0, measurement: 0 };
  const top = module({ name: 'state_vector', ports: Object.assign(hostPorts(), masters) }, (m, io) => {
    const { program, replies, error, ...buses } = io;
    latencies = build(m, { program, replies, error }, buses, engine, target);
  });
  return { top, latencies };
}
