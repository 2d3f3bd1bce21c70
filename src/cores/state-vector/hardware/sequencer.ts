// Carries out an instruction as passes over memory. Each allocates its result, and only then frees its source.
import {
  activity,
  addressBits,
  counter,
  type Drivers,
  drive,
  fieldsOf,
  type Inside,
  inputStream,
  keyed,
  type Outside,
  outputStream,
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
  type Operand,
  output,
  pack,
  type Signal,
  uint,
  type Wire,
} from '../../../hdl/index.js';
import { errorOf, HEADER, type Opcode, REPLY, type ReplyKind, replyOf } from '../encoding.js';
import type { Engine } from '../parameters.js';
import { byteOf, instructionType } from './decoder.js';
import { stateTable, type tablePorts } from './table.js';
import { extentOf, layoutOf, lowOnes, PASSES, type Pass, type Types, typesOf } from './types.js';

const sequencerPorts = (engine: Engine, types: Types) => ({
  instructions: inputStream(instructionType(engine)),
  lookup: input(uint(HEADER.other)),
  /** Something is still being read, or on its way to the host or to a measurement. */
  reading: input(bool),
  /** The result is not yet all in memory. */
  writing: input(bool),
  ...keyed(['decided', 'outcome', 'busError'], () => input(bool)),
  pass: output(types.pass),
  /** 1 for a cycle at the start of a pass, of the first pass that writes a result, and of a measurement's decision. */
  ...keyed(['starts', 'opens', 'decides'], () => output(bool)),
  /** What the pass reads, the qubits of that state, and how many times over, less one. */
  span: output(types.span),
  qubits: output(types.qubits),
  repeats: output(types.label),
  destination: output(types.address),
  digit: output(types.digit),
  bits: output(uint(engine.classicalBits)),
  replies: outputStream(uint(32)),
  /** The table's answer to `lookup`. */
  present: output(bool),
  entry: output(types.entry),
  error: output(bool),
});

export type Sequencer = Outside<typeof sequencerPorts>;
type Table = Outside<typeof tablePorts>;

const STATES = ['idle', 'reply', 'search', 'allocate', 'start', 'run', 'decide', 'commit', 'done'] as const;
type State = (typeof STATES)[number];
type Actions = Partial<Record<State, () => void>>;

/** The sequencer's registers, and what it knows of the instruction that is under way. */
interface Context extends Record<'pass' | 'address' | 'digit' | 'batch' | 'opened' | 'error', Wire> {
  readonly m: Builder;
  readonly engine: Engine;
  readonly io: Inside<typeof sequencerPorts>;
  readonly state: StateMachine<State>;
  /** The fields of the instruction. */
  readonly instruction: Record<string, Signal>;
  /** 1 in the cycle in which an instruction is accepted that is neither skipped nor wrong. */
  readonly proceeds: Signal;
  /** It removes the last qubit of a state, and so leaves no result. */
  readonly vanishes: Signal;
  readonly busFailed: Signal;
  is(name: Opcode): Signal;
  during(name: Pass): Signal;
  /** Each of these two goes to another state: to start a pass, or to report an error. */
  begin(name: Pass): void;
  refuse(code: Operand): void;
}

/** How often a dense gate sweeps a state, less one. */
function denseRepeats(qubits: Signal, { dense, levels, pairBits, digitBits, maxQubits }: Engine): Signal {
  if (digitBits > 0) return constant(0);
  return lowOnes(qubits, maxQubits).shr(dense === 'array' ? Math.log2(levels) : pairBits + 1);
}

function contextOf(m: Builder, engine: Engine, io: Context['io']): Context {
  const types = typesOf(engine);
  const instruction = fieldsOf(io.instructions.data);
  const is = (name: Opcode): Signal => instruction.is.field(name);
  const state = m.stateMachine('state', STATES);
  const pass = m.register('current', types.pass, { reset: keyed(PASSES, () => 0) });
  const address = m.register('address', types.address);
  const digit = m.register('next_digit', types.digit);
  const batch = m.register('batch', types.extent);
  const opened = m.register('opened', bool);
  const error = m.register('code', uint(4));
  return {
    ...{ m, engine, io, state, instruction, is, pass, address, digit, batch, opened, error },
    proceeds: all([state.is('idle'), io.instructions.valid, instruction.skipped.not(), instruction.error.eq(0)]),
    vanishes: m.delay('vanishes', is('remove').and(instruction.resultQubits.eq(0))),
    busFailed: activity(m, 'bus_failed', io.busError).until(state.is('idle')),
    during: (name) => pass.field(name),
    begin(name): void {
      pass.set(keyed(PASSES, (each) => Number(each === name)));
      state.goto('start');
    },
    refuse(code): void {
      error.set(code);
      state.goto('reply');
    },
  };
}

function placeTable(context: Context): Table {
  const { m, engine, io, state, instruction, is, during, address, proceeds, vanishes, busFailed } = context;
  const { slot } = typesOf(engine);
  const header = fieldsOf(instruction.header);
  const makes = is('create').or(is('set'));
  const commits = state.is('commit').and(busFailed.not());
  return stateTable(m, engine, {
    lookup: io.lookup,
    search: state.is('search'),
    qubits: instruction.resultQubits,
    // Reading one half while writing the other keeps a memory controller from doing both.
    half: makes.not().and(address.bit(engine.addressBits - 1).not()),
    store: all([commits, vanishes.not(), during('readout').not()]),
    slot: header.state.to(slot, WRAP),
    free: proceeds.and(is('free')).or(commits.and(vanishes.or(is('tensor')))),
    freed: mux(is('tensor'), header.other, header.state).to(slot, WRAP),
    clear: proceeds.and(is('clear')),
  });
}

/** The held elements of a tensor product's batch, in words, less one. */
const batchExtent = (engine: Engine): number =>
  Math.min(engine.tensorBuffer / engine.lanes - 1, 2 ** typesOf(engine).extent.width - 1);

/** Says what each pass reads. The result is 1 while a tensor product has batches to come after this one. */
function chooseReads({ m, engine, io, instruction, during, address, batch }: Context): Signal {
  m.section('A tensor product sweeps the source once for each held element, and holds them in batches');
  const { span } = typesOf(engine);
  const held = fieldsOf(instruction.held);
  const qubits = instruction.source.field('qubits');
  const heldExtent = extentOf(held.qubits, engine);
  const lastBatch = m.delay('last_batch', batch.or(batchExtent(engine)).and(heldExtent).eq(heldExtent));
  const heldSpan = pack(span, { address: held.address.or(batch), extent: heldExtent.and(batchExtent(engine)) });
  io.span.set(mux(during('hold'), heldSpan, pack(span, { address, extent: extentOf(qubits, engine) })));
  io.qubits.set(mux(during('hold'), held.qubits, qubits));
  const tensorRepeats = lowOnes(held.qubits, engine.maxQubits).and(engine.tensorBuffer - 1);
  io.repeats.set(mux(during('tensor'), tensorRepeats, mux(during('dense'), denseRepeats(qubits, engine), 0)));
  return during('tensor').and(lastBatch.not());
}

/** From an instruction's arrival to the choice of its first pass. */
function dispatch(context: Context, table: Table): Actions {
  const { m, engine, io, state, instruction, is, begin, refuse, address, digit, batch, opened, error } = context;
  const { digitBits, pairBits } = engine;
  const qubits = instruction.source.field('qubits');
  const unsorted = digitBits > 0 ? m.delay('unsorted', qubits.gt(digit.mul(digitBits).add(pairBits + 1))) : 0;
  const measures = is('measure').or(is('remove'));
  const hasResult = any([is('create').or(is('set')), measures, is('gate'), is('swap'), is('tensor')]);
  return {
    idle: () => {
      address.set(instruction.source.field('address'));
      for (const register of [digit, batch, opened, error]) register.set(0);
      m.when(io.instructions.valid, () => {
        m.when(instruction.skipped, () => state.goto('done'))
          .elseWhen(instruction.error.ne(0), () => refuse(instruction.error))
          .elseWhen(is('readout').or(is('report')), () => state.goto('reply'))
          .elseWhen(context.vanishes, () => begin('weigh'))
          .elseWhen(hasResult, () => state.goto('search'))
          .otherwise(() => state.goto('done'));
        m.when(instruction.skipped.and(is('set')), () => begin('discard'));
      });
    },
    reply: () =>
      m.when(io.replies.ready, () =>
        m
          .when(is('readout').and(error.eq(0)), () => begin('readout'))
          .elseWhen(is('set').and(opened.not()), () => begin('discard'))
          .otherwise(() => state.goto('done')),
      ),
    search: () => state.goto('allocate'),
    allocate: () =>
      m
        .when(table.failed, () => refuse(errorOf('out-of-memory')))
        .elseWhen(table.found, () =>
          m
            .when(is('create'), () => begin('create'))
            .elseWhen(is('set'), () => begin('load'))
            .elseWhen(is('tensor'), () => begin('hold'))
            .elseWhen(measures, () => begin('weigh'))
            .elseWhen(instruction.dense.and(unsorted), () => begin('sort'))
            .elseWhen(instruction.dense, () => begin('dense'))
            .otherwise(() => begin('update')),
        ),
  };
}

/** From the start of a pass to the next pass, or to the instruction's end. */
function runPasses(context: Context, table: Table, moreToHold: Signal): Actions {
  const { m, engine, io, state, during, begin, refuse, pass, address, digit, batch, opened } = context;
  m.section('The steps');
  const continues = any([during('hold'), during('weigh'), moreToHold]);
  const ends = m.delay('ends', all([state.is('run'), io.reading.not(), continues.or(io.writing.not())]));
  const writesNothing = any([during('discard'), during('readout'), during('weigh')]);
  io.starts.set(state.is('start'));
  io.opens.set(all([state.is('start'), opened.not(), writesNothing.not()]));
  io.decides.set(all([state.is('run'), ends, during('weigh')]));
  return {
    start: () => {
      m.when(io.opens, () => opened.set(1));
      state.goto('run');
    },
    run: () =>
      m.when(ends, () =>
        m
          .when(during('hold'), () => begin('tensor'))
          .elseWhen(moreToHold, () => {
            batch.set(batch.add(batchExtent(engine) + 1), WRAP);
            begin('hold');
          })
          .elseWhen(during('weigh'), () => state.goto('decide'))
          .elseWhen(during('discard'), () => state.goto('done'))
          .otherwise(() => state.goto('commit')),
      ),
    decide: () =>
      m.when(io.decided, () => m.when(context.vanishes, () => state.goto('commit')).otherwise(() => begin('update'))),
    commit: () =>
      m
        .when(context.busFailed, () => refuse(errorOf('bus-error')))
        .elseWhen(during('sort'), () => {
          address.set(table.address);
          digit.set(digit.add(1), WRAP);
          opened.set(0);
          state.goto('search');
        })
        .otherwise(() => state.goto('done')),
    done: () => {
      pass.set(constant(0, uint(PASSES.length)).as(pass.type));
      state.goto('idle');
    },
  };
}

/** Keeps the outcomes of measurements, and answers the host. */
function report({ m, engine, io, state, instruction, is, error, proceeds, busFailed }: Context): void {
  m.section('The classical bits, and the replies');
  const header = fieldsOf(instruction.header);
  const measured = header.other.bits(addressBits(engine.classicalBits) - 1, 0);
  const bits = times(engine.classicalBits, (index) => {
    const bit = m.register(`bit${index}`, bool, { reset: 0 });
    const chosen = io.decided.and(measured.eq(index));
    m.when(proceeds.and(is('clear')), () => bit.set(0)).elseWhen(chosen, () => bit.set(io.outcome));
    return bit;
  });
  io.bits.set(wordOf(bits));
  const count = counter(m, 'count', { length: 2 ** REPLY.index, enable: state.is('done') }).value;
  const reply = (kind: ReplyKind, value: Signal, index: Signal): Signal =>
    pack(layoutOf(REPLY), { kind: replyOf(kind), value, index });
  const ofBits = reply('bits', byteOf(io.bits, instruction.header), header.other);
  const answer = mux(is('report'), ofBits, reply('state', instruction.source.field('qubits'), header.state));
  io.replies.data.set(mux(error.eq(0), answer, reply('error', error, count)).as(uint(32)));
  io.replies.valid.set(state.is('reply'));
  io.error.set(m.delay('failed', any([io.error, busFailed, state.is('reply').and(error.ne(0))]), { reset: 0 }));
}

export function sequence(m: Builder, engine: Engine, inputs: Drivers<typeof sequencerPorts>): Sequencer {
  const sequencer = module({ name: 'sequencer', ports: sequencerPorts(engine, typesOf(engine)) }, (m, io) => {
    const context = contextOf(m, engine, io);
    const { state, pass, digit } = context;
    const table = placeTable(context);
    const moreToHold = chooseReads(context);
    state.on({ ...dispatch(context, table), ...runPasses(context, table, moreToHold) });
    io.instructions.ready.set(state.is('done'));
    report(context);
    drive(io, { pass, digit, destination: table.address, present: table.present, entry: table.entry });
  });
  return drive(m.instance('sequencer', sequencer), inputs);
}
