// Takes an instruction's words from the queue, looks up its states, and checks it.
import { connect, inputStream, moves, outputStream, type Stream } from '../../../blocks/index.js';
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
import { HOST_REAL, hasAny, layoutOf, lowOnes, maskOf, narrow, times, typesOf, WRAP } from './types.js';
import { drive, steer } from './wiring.js';

export function instructionType(engine: Engine): Type {
  const { label, matrix, entry, qubits } = typesOf(engine);
  return struct({
    header: layoutOf(HEADER),
    is: struct(Object.fromEntries(OPERATIONS.map((name) => [name, bool]))),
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
  return bits.as(vector(uint(8), bytes)).get(header.field('other').bits(Math.ceil(Math.log2(bytes)) - 1, 0));
}

interface Inputs {
  readonly words: Stream;
  readonly bits: Signal;
  /** The table's answer to `lookup`. */
  readonly present: Signal;
  readonly entry: Signal;
}

export interface Decoder {
  /** An instruction holds until it is taken, which is when it is done. */
  readonly instructions: Stream;
  /** Meanwhile, the words that follow it. */
  readonly payload: Stream;
  readonly lookup: Signal;
  /** 1 while the word is one of a seed. */
  readonly seeds: Signal;
}

export function decode(m: Builder, engine: Engine, inputs: Inputs): Decoder {
  const { maxQubits, maxStates, classicalBits } = engine;
  const types = typesOf(engine);
  const ports = {
    words: inputStream(uint(32)),
    bits: input(uint(classicalBits)),
    present: input(bool),
    entry: input(types.entry),
    instructions: outputStream(instructionType(engine)),
    payload: outputStream(uint(32)),
    lookup: output(uint(HEADER.other)),
    seeds: output(bool),
  };
  const decoder = module({ name: 'decoder', ports }, (m, io) => {
    const state = m.stateMachine('state', ['header', 'operands', 'lookup', 'source', 'held', 'size', 'check', 'offer']);
    const left = m.register('left', uint(4));
    const word = io.words.data;
    const takes = state.is('header').or(state.is('operands'));
    const { own, payload } = steer(m, 'word', io.words, { own: takes, payload: state.is('offer') });
    own.ready.set(1);
    connect(payload, io.payload);

    m.section('The words');
    const arrives = state.is('header').and(io.words.valid);
    const arriving = word.as(layoutOf(HEADER));
    const header = m.delay('header', arriving, { enable: arrives });
    const decoded = OPERATIONS.map((name) => [
      name,
      m.delay(`is_${name}`, arriving.field('opcode').eq(opcodeOf(name)), { enable: arrives }),
    ]);
    const is: Record<Opcode, Signal> = Object.fromEntries(decoded);
    const [slot, qubit, other] = ['state', 'qubit', 'other'].map((field) => header.field(field));
    const operand = state.is('operands').and(io.words.valid);
    // The mask comes last.
    const mask = m.delay('mask', word.bits(maxQubits - 1, 0), { enable: operand });
    const maskIsWide = m.delay('mask_is_wide', word.shr(maxQubits).ne(0), { enable: operand });
    const parts = [narrow(word.as(HOST_REAL), types.realCoefficient, engine)];
    for (let index = 7; index >= 0; index--)
      parts.unshift(m.delay(`part${index}`, parts[0], { enable: operand.and(left.ne(1)) }));
    const matrix = maskOf(parts.slice(0, 8)).as(types.matrix);
    const zero = times(4, (index) => parts[2 * index].eq(0).and(parts[2 * index + 1].eq(0)));
    const [offDiagonal, onDiagonal] = [zero[1].and(zero[2]).not(), zero[0].and(zero[3]).not()];

    m.section('What follows from them');
    io.lookup.set(mux(state.is('source'), other, slot));
    const latch = (name: string, value: Signal, at: 'source' | 'held'): Signal =>
      m.delay(name, value, { enable: state.is(at) });
    const [source, hasSource] = [latch('source', io.entry, 'source'), latch('has_source', io.present, 'source')];
    const [held, hasHeld] = [latch('held', io.entry, 'held'), latch('has_held', io.present, 'held')];
    const [qubits, makes] = [source.field('qubits'), is.create.or(is.set)];
    const change = mux(is.tensor, held.field('qubits'), mux(is.remove, -1, 0));
    const size = m.delay('size', mux(makes, qubit, qubits.add(change)).to(uint(HEADER.qubit), WRAP));
    const targets = m.delay('targets', maskOf(times(maxQubits, (bit) => qubit.eq(bit).or(is.swap.and(other.eq(bit))))));
    const [controlled, measures] = [is.gate.or(is.swap), is.measure.or(is.remove)];
    const controls = m.delay('controls', mux(controlled, mask, 0));

    const outside = lowOnes(qubits, maxQubits).not().or(targets);
    const badQubit = any([
      controlled.or(measures).and(qubit.ge(qubits)),
      is.swap.and(other.ge(qubits).or(other.eq(qubit))),
      controlled.and(maskIsWide.or(hasAny(mask, outside))),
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
    const error = m.delay(
      'error',
      faults.reduceRight<Signal>((rest, [name, found]) => mux(found, errorOf(name), rest), constant(0)),
    );

    m.section('Each `if` can veto the next instruction of another kind');
    const vetoed = m.register('vetoed', bool, { reset: 0, enable: moves(io.instructions) });
    const differs = m.delay('differs', byteOf(io.bits, header).and(slot).ne(qubit));
    vetoed.set(is.if.and(any([vetoed, error.ne(0), differs])));
    io.seeds.set(all([operand, is.seed, vetoed.not()]));

    state.on({
      header: () => {
        const count = select(arriving.field('opcode'), [0, ...OPERATIONS.map((name) => OPERANDS[name] ?? 0), 0]);
        left.set(count);
        m.when(io.words.valid, () =>
          m.when(count.eq(0), () => state.goto('lookup')).otherwise(() => state.goto('operands')),
        );
      },
      operands: () =>
        m.when(io.words.valid, () => {
          left.set(left.sub(1), WRAP);
          m.when(left.eq(1), () => state.goto('lookup'));
        }),
      lookup: () => state.goto('source'),
      source: () => state.goto('held'),
      held: () => state.goto('size'),
      size: () => state.goto('check'),
      check: () => state.goto('offer'),
      offer: () => m.when(io.instructions.ready, () => state.goto('header')),
    });
    io.instructions.valid.set(state.is('offer'));
    io.instructions.data.set({
      header,
      is,
      targets,
      below: m.delay('below', lowOnes(qubit, maxQubits)),
      controls,
      matrix,
      antidiagonal: m.delay('antidiagonal', all([is.gate, offDiagonal, onDiagonal.not()])),
      dense: m.delay('dense', all([is.gate, offDiagonal, onDiagonal])),
      source,
      held,
      resultQubits: size.to(types.qubits, WRAP),
      error,
      skipped: vetoed.and(is.if.not()),
    });
  });
  return drive(m.instance('decoder', decoder), inputs);
}
