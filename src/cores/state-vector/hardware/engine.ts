// Joins the units. A pass steers the words that it reads through some of them, and back to memory or to the host.
import {
  type AxiBus,
  connect,
  fifo,
  inputStream,
  mapStream,
  moves,
  outputStream,
  registerSlice,
  type Sink,
  type Stream,
  stage,
} from '../../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  concat,
  type Module,
  module,
  mux,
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
import { type Measurement, measure } from './measurement.js';
import { axiMemory, blockRam, channelsOf, masterOf } from './memory.js';
import { pairUp } from './paired.js';
import { partition } from './partitioner.js';
import { sequence } from './sequencer.js';
import { activity, countTo, create, sweep } from './sweeps.js';
import { extentOf, narrow, type Pass, times, typesOf, WRAP } from './types.js';
import { ruleType, update, weightsType } from './update.js';
import { drive, gather, steer } from './wiring.js';

interface Io {
  readonly program: Stream;
  readonly replies: Sink;
  readonly error: Wire;
}

/** A stream that is used before its source is made. */
function streamWire(m: Builder, name: string, type: Type): Stream & Sink {
  return {
    data: m.wire(`${name}_data`, type),
    valid: m.wire(`${name}_valid`, bool),
    ready: m.wire(`${name}_ready`, bool),
  };
}

/** The table of element updates, as settings of the one unit that makes them. */
function ruleOf(
  m: Builder,
  engine: Engine,
  instruction: Signal,
  weighs: Signal,
  { outcome, factor, shift }: Measurement,
): Signal {
  const { coefficient, label } = typesOf(engine);
  const [gate, swaps, keeps, removes] = ['gate', 'swap', 'measure', 'remove'].map((name) =>
    instruction.field('is').field(name),
  );
  const [matrix, antidiagonal] = [instruction.field('matrix'), instruction.field('antidiagonal')];
  const collapses = keeps.or(removes).and(weighs.not());
  const factors = times(2, (bit) => {
    const ofGate = mux(antidiagonal, matrix.get(2 - bit), matrix.get(3 * bit));
    return mux(gate, ofGate, pack(coefficient, { re: mux(collapses, mux(outcome.eq(bit), factor, 0), 1), im: 0 }));
  });
  // These settle while memory fetches the first word.
  const settled = (name: string, value: Signal): Signal => m.delay(`rule_${name}`, value);
  return pack(ruleType(engine), {
    targets: instruction.field('targets'),
    controls: instruction.field('controls'),
    flips: settled('flips', concat(antidiagonal.or(swaps), antidiagonal)),
    drops: settled('drops', mux(weighs, 3, mux(removes, concat(outcome.not(), outcome), 0))),
    factors,
    crossFactors: times(2, (bit) => matrix.get(1 + bit)),
    below: settled('below', mux(removes, instruction.field('below'), 2 ** label.width - 1)),
    shift: settled('shift', mux(collapses, shift, 0)),
    weighs,
  });
}

function build(
  m: Builder,
  io: Io & Readonly<Record<string, AxiBus>>,
  engine: Engine,
  target: TargetOptions,
): Latencies {
  const types = typesOf(engine);
  const [reading, writing, decided, outcome, busError, present] = [
    'reading',
    'writing',
    'decided',
    'outcome',
    'bus_error',
    'present',
  ].map((name) => m.wire(name, bool));
  const [bits, entry] = [m.wire('bits', uint(engine.classicalBits)), m.wire('entry', types.entry)];

  m.section('Control');
  const program = stage(m, 'next_word', fifo(m, 'queue', io.program, { depth: engine.queue }));
  const { instructions, lookup, payload, seeds } = decode(m, engine, { words: program, bits, present, entry });
  const control = sequence(m, engine, { instructions, lookup, reading, writing, decided, outcome, busError });
  drive({ bits, present, entry }, { bits: control.bits, present: control.present, entry: control.entry });
  const instruction = instructions.data;
  const [targets, below, qubits] = ['targets', 'below', 'resultQubits'].map((name) => instruction.field(name));
  const during = (...passes: Pass[]): Signal => any(passes.map((pass) => control.pass.field(pass)));
  const starts = (...passes: Pass[]): Signal => control.starts.and(during(...passes));
  const extent = m.delay('result_extent', extentOf(qubits, engine));

  m.section('Reading');
  const fetched = streamWire(m, 'fetched', types.elements);
  const { span, repeats } = control;
  const start = control.starts.and(during('create', 'load', 'discard').not());
  const source = sweep(m, engine, { start, span, repeats, qubits: control.qubits, fetched });
  const to = steer(m, 'words', source.words, {
    singles: during('readout', 'hold'),
    update: during('update', 'weigh', 'tensor'),
    dense: during('dense'),
    sort: during('sort'),
  });
  const elements = oneByOne(m, engine, to.singles);
  const { host, hold } = steer(m, 'elements', elements, { host: during('readout'), hold: during('hold') });
  connect(registerSlice(m, 'reply', gather(m, 'replies', [control.replies, spellOut(m, host)])), io.replies);
  const heldOf = (element: Signal): Signal =>
    pack(types.held, {
      factor: narrow(element.field('amplitude'), types.coefficient, engine),
      offset: element.field('label').shl(instruction.field('source').field('qubits')).to(types.label, WRAP),
    });
  const held = fifo(m, 'tensor_buffer', mapStream(hold, heldOf), { depth: engine.tensorBuffer });

  m.section('Computing');
  const alone = (word: Signal): Signal =>
    pack(types.pairs, {
      elements: word.field('elements'),
      present: word.field('present'),
      partners: times(engine.lanes, () => ({ re: 0, im: 0 })),
    });
  const matrix = instruction.field('matrix');
  const array =
    engine.dense === 'array'
      ? denseArray(m, engine, target, {
          words: to.dense,
          matrix,
          target: targets,
          controls: instruction.field('controls'),
          qubits,
        })
      : undefined;
  const pairs = array ? [] : [pairUp(m, engine, { words: to.dense, target: targets, below })];
  const weights = m.wire('weights', weightsType(engine));
  const measurement = measure(m, engine, target, {
    weighs: during('weigh'),
    weights,
    start: control.decides,
    seeds,
    seed: program.data,
  });
  const updater = update(m, engine, target, {
    words: gather(m, 'operands', [mapStream(to.update, alone), ...pairs]),
    last: source.words.data.field('last'),
    rule: ruleOf(m, engine, instruction, during('weigh'), measurement),
    held,
    tensors: during('tensor'),
  });
  drive(
    { weights, decided, outcome },
    { weights: updater.weights, decided: measurement.done, outcome: measurement.outcome },
  );
  const loader = load(m, engine, payload, starts('load', 'discard'), during('discard'));
  const results = [
    updater.results,
    ...(array ? [array.results] : []),
    loader.words,
    create(m, engine, starts('create'), qubits, extent),
  ];
  const words = compact(m, engine, { words: gather(m, 'results', results), qubits });

  m.section('Writing');
  const { digit, destination } = control;
  const sorter =
    engine.digitBits > 0
      ? partition(m, engine, { words: to.sort, below, digit, qubits, destination, start: control.starts })
      : undefined;
  if (!sorter) to.sort.ready.set(0);
  const opening = activity(m, 'opening', control.opens.and(during('sort').not()));
  const whole = {
    data: pack(types.span, { address: destination, extent }),
    valid: opening.active,
    ready: m.wire('opened', bool),
  };
  opening.endsAt(whole.ready);
  const traffic = {
    reads: source.requests,
    writes: gather(m, 'writes', sorter ? [whole, sorter.spans] : [whole]),
    stored: registerSlice(m, 'result', gather(m, 'stored', sorter ? [words, sorter.sorted] : [words])),
  };
  const memory = engine.memory === 'bram' ? blockRam(m, engine, traffic) : axiMemory(m, engine, io, traffic);
  connect(memory.fetched, fetched);
  const storing = activity(m, 'storing', control.opens);
  storing.endsAt(moves(traffic.stored).and(countTo(m, 'stored', extent, storing.active, moves(traffic.stored)).last));

  reading.set(any([source.busy, elements.valid, loader.busy, updater.busy.and(during('weigh', 'update'))]));
  writing.set(storing.active.or(memory.busy));
  busError.set(memory.error);
  io.error.set(control.error);
  return { update: updater.latency, array: array?.latency ?? 0, measurement: measurement.latency };
}

export function engineModule(engine: Engine, target: TargetOptions): { top: Module; latencies: Latencies } {
  const masters = engine.memory === 'axi4' ? channelsOf(engine).flat() : [];
  const ports = {
    program: inputStream(uint(32)),
    replies: outputStream(uint(32)),
    error: output(bool),
    ...Object.fromEntries(masters.map(({ name }) => [name, masterOf(engine)])),
  };
  let latencies = { update: 0, array: 0, measurement: 0 };
  const top = module({ name: 'state_vector', ports }, (m, io) => {
    latencies = build(m, io as never, engine, target);
  });
  return { top, latencies };
}
