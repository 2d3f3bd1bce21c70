// Takes an instruction's words from the queue, looks up its states, and checks it.
import {
  addressBits,
  connect,
  type Drivers,
  drive,
  fieldsOf,
  type Inside,
  inputStream,
  keyed,
  moves,
  type Outside,
  outputStream,
  pipelineRegisters,
  route,
  type StateMachine,
  times,
  WRAP,
  wordOf,
} from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  constant,
  input,
  module,
  mux,
  output,
  type Signal,
  select,
  struct,
  type Type,
  uint,
  vector,
  type Wire,
} from '../../../hdl/index.js';
import {
  type EngineError,
  errorOf,
  HEADER,
  OPERANDS,
  OPERATIONS,
  type Opcode,
  opcodeOf,
  VERSION,
} from '../encoding.js';
import type { Engine } from '../parameters.js';
import { HOST_REAL, hasAny, layoutOf, lowOnes, narrow, typesOf } from './types.js';

export function instructionType(engine: Engine): Type {
  const { label, matrix, entry, qubits } = typesOf(engine);
  return struct({
    header: layoutOf(HEADER),
    is: struct(keyed(OPERATIONS, () => bool)),
    /** The qubit's bit, with that of the other for a swap; and the bits under the qubit's. */
    targets: label,
    below: label,
    controls: label,
    matrix,
    /** What the zeros of a gate's matrix say. */
    antidiagonal: bool,
    dense: bool,
    source: entry,
    held: entry,
    resultQubits: qubits,
    /** The code of what is wrong with it, or 0. */
    error: uint(4),
    skipped: bool,
  });
}

/** The byte of the classical bits that a header names. */
export function byteOf(bits: Signal, header: Signal): Signal {
  const bytes = bits.type.width / 8;
  return bits.as(vector(uint(8), bytes)).get(header.field('other').bits(addressBits(bytes) - 1, 0));
}

const decoderPorts = (engine: Engine) => ({
  words: inputStream(uint(32)),
  bits: input(uint(engine.classicalBits)),
  /** The table's answer to `lookup`. */
  present: input(bool),
  entry: input(typesOf(engine).entry),
  /** An instruction holds until it is taken, which is when it is done. */
  instructions: outputStream(instructionType(engine)),
  /** Meanwhile, the words that follow it. */
  payload: outputStream(uint(32)),
  lookup: output(uint(HEADER.other)),
  /** 1 while the word is one of a seed. */
  seeds: output(bool),
});

type Io = Inside<typeof decoderPorts>;

const STATES = ['header', 'operands', 'lookup', 'source', 'held', 'size', 'check', 'offer'] as const;
type Machine = StateMachine<(typeof STATES)[number]>;

/** What an instruction's words say. */
interface Words extends Record<'header' | 'mask' | 'maskIsWide' | 'matrix' | 'offDiagonal' | 'onDiagonal', Signal> {
  readonly is: Record<Opcode, Signal>;
}

/** What follows from them and from the table. `size` is the qubits of the result. */
type Operands = Record<'source' | 'hasSource' | 'held' | 'hasHeld' | 'size' | 'targets' | 'controls', Signal>;

/** The states in turn. `left` counts the operand words that are still to come. */
function stepThrough(m: Builder, { words, instructions }: Io, state: Machine, left: Wire): void {
  state.on({
    header: () => {
      const opcode = words.data.as(layoutOf(HEADER)).field('opcode');
      const count = select(opcode, [0, ...OPERATIONS.map((name) => OPERANDS[name] ?? 0), 0]);
      left.set(count);
      m.when(words.valid, () =>
        m.when(count.eq(0), () => state.goto('lookup')).otherwise(() => state.goto('operands')),
      );
    },
    operands: () =>
      m.when(words.valid, () => {
        left.set(left.sub(1), WRAP);
        m.when(left.eq(1), () => state.goto('lookup'));
      }),
    lookup: () => state.goto('source'),
    source: () => state.goto('held'),
    held: () => state.goto('size'),
    size: () => state.goto('check'),
    check: () => state.goto('offer'),
    offer: () => m.when(instructions.ready, () => state.goto('header')),
  });
}

function holdWords(m: Builder, engine: Engine, { words }: Io, state: Machine, left: Signal): Words {
  m.section('The words');
  const { later } = pipelineRegisters(m, state.is('header').and(words.valid));
  const arriving = words.data.as(layoutOf(HEADER));
  const header = later('header', arriving);
  const is = keyed(OPERATIONS, (name) => later(`is_${name}`, arriving.field('opcode').eq(opcodeOf(name))));
  const operand = state.is('operands').and(words.valid);
  // The mask comes last.
  const mask = m.delay('mask', words.data.bits(engine.maxQubits - 1, 0), { enable: operand });
  const maskIsWide = m.delay('mask_is_wide', words.data.shr(engine.maxQubits).ne(0), { enable: operand });
  const parts = [narrow(words.data.as(HOST_REAL), typesOf(engine).realCoefficient, engine)];
  for (let index = 7; index >= 0; index--)
    parts.unshift(m.delay(`part${index}`, parts[0], { enable: operand.and(left.ne(1)) }));
  const matrix = wordOf(parts.slice(0, 8)).as(typesOf(engine).matrix);
  const zero = times(4, (index) => parts[2 * index].eq(0).and(parts[2 * index + 1].eq(0)));
  const [offDiagonal, onDiagonal] = [zero[1].and(zero[2]).not(), zero[0].and(zero[3]).not()];
  return { header, is, mask, maskIsWide, matrix, offDiagonal, onDiagonal };
}

function lookUp(m: Builder, { maxQubits }: Engine, io: Io, state: Machine, { header, is, mask }: Words): Operands {
  m.section('What follows from them');
  const { state: slot, qubit, other } = fieldsOf(header);
  io.lookup.set(mux(state.is('source'), other, slot));
  const latch = (name: string, value: Signal, at: 'source' | 'held'): Signal =>
    m.delay(name, value, { enable: state.is(at) });
  const [source, hasSource] = [latch('source', io.entry, 'source'), latch('has_source', io.present, 'source')];
  const [held, hasHeld] = [latch('held', io.entry, 'held'), latch('has_held', io.present, 'held')];
  const changed = source.field('qubits').add(mux(is.tensor, held.field('qubits'), mux(is.remove, -1, 0)));
  const size = m.delay('size', mux(is.create.or(is.set), qubit, changed).to(uint(HEADER.qubit), WRAP));
  const targets = m.delay('targets', wordOf(times(maxQubits, (bit) => qubit.eq(bit).or(is.swap.and(other.eq(bit))))));
  const controls = m.delay('controls', mux(is.gate.or(is.swap), mask, 0));
  return { source, hasSource, held, hasHeld, size, targets, controls };
}

/** The code of the first thing that is wrong with the instruction, or 0. */
function firstError(m: Builder, engine: Engine, { header, is, mask, maskIsWide }: Words, operands: Operands): Signal {
  const { maxQubits, maxStates, classicalBits } = engine;
  const { source, hasSource, hasHeld, size, targets } = operands;
  const { state: slot, qubit, other } = fieldsOf(header);
  const qubits = source.field('qubits');
  const makes = is.create.or(is.set);
  const controlled = is.gate.or(is.swap);
  const measures = is.measure.or(is.remove);
  const badQubit = any([
    controlled.or(measures).and(qubit.ge(qubits)),
    is.swap.and(other.ge(qubits).or(other.eq(qubit))),
    controlled.and(maskIsWide.or(hasAny(mask, lowOnes(qubits, maxQubits).not().or(targets)))),
  ]);
  const needsSource = any([is.free, is.readout, controlled, measures, is.tensor]);
  const faults: [EngineError, Signal][] = [
    ['bad-opcode', any(Object.values(is)).not()],
    ['bad-version', is.clear.and(other.ne(VERSION))],
    ['table-full', makes.and(slot.ge(maxStates))],
    ['no-state', needsSource.and(hasSource.not()).or(is.tensor.and(hasHeld.not().or(other.eq(slot))))],
    ['bad-size', makes.or(is.tensor).and(size.eq(0).or(size.gt(maxQubits)))],
    ['bad-qubit', m.delay('bad_qubit', badQubit)],
    ['bad-bit', measures.and(other.ge(classicalBits)).or(is.if.or(is.report).and(other.ge(classicalBits / 8)))],
  ];
  return faults.reduceRight<Signal>((rest, [name, found]) => mux(found, errorOf(name), rest), constant(0));
}

export function decode(m: Builder, engine: Engine, inputs: Drivers<typeof decoderPorts>): Outside<typeof decoderPorts> {
  const decoder = module({ name: 'decoder', ports: decoderPorts(engine) }, (m, io) => {
    const state = m.stateMachine('state', STATES);
    const left = m.register('left', uint(4));
    const takes = state.is('header').or(state.is('operands'));
    const { own, payload } = route(m, 'word', io.words, { own: takes, payload: state.is('offer') });
    own.ready.set(1);
    connect(payload, io.payload);
    stepThrough(m, io, state, left);
    const words = holdWords(m, engine, io, state, left);
    const operands = lookUp(m, engine, io, state, words);
    const error = m.delay('error', firstError(m, engine, words, operands));

    m.section('Each `if` can veto the next instruction of another kind');
    const { header, is, matrix, offDiagonal, onDiagonal } = words;
    const { state: slot, qubit } = fieldsOf(header);
    const vetoed = m.register('vetoed', bool, { reset: 0, enable: moves(io.instructions) });
    const differs = m.delay('differs', byteOf(io.bits, header).and(slot).ne(qubit));
    vetoed.set(is.if.and(any([vetoed, error.ne(0), differs])));
    io.seeds.set(all([state.is('operands').and(io.words.valid), is.seed, vetoed.not()]));

    const { targets, controls, source, held, size } = operands;
    io.instructions.valid.set(state.is('offer'));
    io.instructions.data.set({
      ...{ header, is, targets, controls, matrix, source, held, error },
      below: m.delay('below', lowOnes(qubit, engine.maxQubits)),
      antidiagonal: m.delay('antidiagonal', all([is.gate, offDiagonal, onDiagonal.not()])),
      dense: m.delay('dense', all([is.gate, offDiagonal, onDiagonal])),
      resultQubits: size.to(typesOf(engine).qubits, WRAP),
      skipped: vetoed.and(is.if.not()),
    });
  });
  return drive(m.instance('decoder', decoder), inputs);
}
