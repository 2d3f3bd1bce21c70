// Carries out an instruction as passes over memory. Each allocates its result, and only then frees its source.
import { counter, inputStream, outputStream, type Stream } from '../../../blocks/index.js';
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
} from '../../../hdl/index.js';
import { errorOf, type Opcode, REPLY, type ReplyKind, replyOf } from '../encoding.js';
import type { Engine } from '../parameters.js';
import { byteOf, instructionType } from './decoder.js';
import { stateTable } from './table.js';
import { extentOf, layoutOf, lowOnes, maskOf, PASSES, type Pass, times, typesOf, WRAP } from './types.js';
import { drive } from './wiring.js';

interface Inputs {
  readonly instructions: Stream;
  readonly lookup: Signal;
  /** Something is still being read, or on its way to the host or to a measurement. */
  readonly reading: Signal;
  /** The result is not yet all in memory. */
  readonly writing: Signal;
  readonly decided: Signal;
  readonly outcome: Signal;
  readonly busError: Signal;
}

export interface Sequencer {
  readonly pass: Signal;
  /** 1 for a cycle at the start of a pass, of the first pass that writes a result, and of a measurement's decision. */
  readonly starts: Signal;
  readonly opens: Signal;
  readonly decides: Signal;
  /** What the pass reads, the qubits of that state, and how many times over, less one. */
  readonly span: Signal;
  readonly qubits: Signal;
  readonly repeats: Signal;
  readonly destination: Signal;
  readonly digit: Signal;
  readonly bits: Signal;
  readonly replies: Stream;
  /** The table's answer to `lookup`. */
  readonly present: Signal;
  readonly entry: Signal;
  readonly error: Signal;
}

/** How often a dense gate sweeps a state, less one. */
function denseRepeats(qubits: Signal, { dense, levels, pairBits, digitBits, maxQubits }: Engine): Signal {
  if (digitBits > 0) return constant(0);
  return lowOnes(qubits, maxQubits).shr(dense === 'array' ? Math.log2(levels) : pairBits + 1);
}

export function sequence(m: Builder, engine: Engine, inputs: Inputs): Sequencer {
  const { maxQubits, classicalBits, addressBits, tensorBuffer, lanes, pairBits, digitBits } = engine;
  const types = typesOf(engine);
  const ports = {
    instructions: inputStream(instructionType(engine)),
    lookup: input(inputs.lookup.type),
    reading: input(bool),
    writing: input(bool),
    decided: input(bool),
    outcome: input(bool),
    busError: input(bool),
    pass: output(types.pass),
    starts: output(bool),
    opens: output(bool),
    decides: output(bool),
    span: output(types.span),
    qubits: output(types.qubits),
    repeats: output(types.label),
    destination: output(types.address),
    digit: output(types.digit),
    bits: output(uint(classicalBits)),
    replies: outputStream(uint(32)),
    present: output(bool),
    entry: output(types.entry),
    error: output(bool),
  };
  const sequencer = module({ name: 'sequencer', ports }, (m, io) => {
    const instruction = io.instructions.data;
    const [header, source, held, size] = ['header', 'source', 'held', 'resultQubits'].map((name) =>
      instruction.field(name),
    );
    const is = (name: Opcode): Signal => instruction.field('is').field(name);
    const state = m.stateMachine('state', [
      'idle',
      'reply',
      'search',
      'allocate',
      'start',
      'run',
      'decide',
      'commit',
      'done',
    ]);
    const pass = m.register('current', types.pass, { reset: Object.fromEntries(PASSES.map((name) => [name, 0])) });
    const during = (name: Pass): Signal => pass.field(name);
    const begin = (name: Pass): void => {
      pass.set(Object.fromEntries(PASSES.map((each) => [each, Number(each === name)])));
      state.goto('start');
    };
    const address = m.register('address', types.address);
    const digit = m.register('next_digit', types.digit);
    const batch = m.register('batch', types.extent);
    const opened = m.register('opened', bool);
    const error = m.register('code', uint(4));
    const refuse = (code: Operand): void => {
      error.set(code);
      state.goto('reply');
    };

    const [makes, measures] = [is('create').or(is('set')), is('measure').or(is('remove'))];
    const proceeds = all([
      state.is('idle'),
      io.instructions.valid,
      instruction.field('skipped').not(),
      instruction.field('error').eq(0),
    ]);
    const vanishes = m.delay('vanishes', is('remove').and(size.eq(0)));
    const busFailed = m.register('bus_failed', bool, { reset: 0 });
    busFailed.set(io.busError.or(busFailed.and(state.is('idle').not())));
    const commits = state.is('commit').and(busFailed.not());
    const table = stateTable(m, engine, {
      lookup: io.lookup,
      search: state.is('search'),
      qubits: size,
      // Reading one half while writing the other keeps a memory controller from doing both.
      half: makes.not().and(address.bit(addressBits - 1).not()),
      store: all([commits, vanishes.not(), during('readout').not()]),
      slot: header.field('state').to(types.slot, WRAP),
      free: proceeds.and(is('free')).or(commits.and(vanishes.or(is('tensor')))),
      freed: mux(is('tensor'), header.field('other'), header.field('state')).to(types.slot, WRAP),
      clear: proceeds.and(is('clear')),
    });

    m.section('A tensor product sweeps the source once for each held element, and holds them in batches');
    const batchExtent = Math.min(tensorBuffer / lanes - 1, 2 ** types.extent.width - 1);
    const heldExtent = extentOf(held.field('qubits'), engine);
    const lastBatch = m.delay('last_batch', batch.or(batchExtent).and(heldExtent).eq(heldExtent));
    const heldSpan = pack(types.span, {
      address: held.field('address').or(batch),
      extent: heldExtent.and(batchExtent),
    });
    const qubits = source.field('qubits');
    io.span.set(mux(during('hold'), heldSpan, pack(types.span, { address, extent: extentOf(qubits, engine) })));
    io.qubits.set(mux(during('hold'), held.field('qubits'), qubits));
    const tensorRepeats = lowOnes(held.field('qubits'), maxQubits).and(tensorBuffer - 1);
    io.repeats.set(mux(during('tensor'), tensorRepeats, mux(during('dense'), denseRepeats(qubits, engine), 0)));
    const unsorted = digitBits > 0 ? m.delay('unsorted', qubits.gt(digit.mul(digitBits).add(pairBits + 1))) : 0;

    m.section('The steps');
    const moreToHold = during('tensor').and(lastBatch.not());
    const continues = any([during('hold'), during('weigh'), moreToHold]);
    const ends = m.delay('ends', all([state.is('run'), io.reading.not(), continues.or(io.writing.not())]));
    state.on({
      idle: () => {
        address.set(source.field('address'));
        for (const register of [digit, batch, opened, error]) register.set(0);
        m.when(io.instructions.valid, () => {
          m.when(instruction.field('skipped'), () => state.goto('done'))
            .elseWhen(instruction.field('error').ne(0), () => refuse(instruction.field('error')))
            .elseWhen(is('readout').or(is('report')), () => state.goto('reply'))
            .elseWhen(vanishes, () => begin('weigh'))
            .elseWhen(any([makes, measures, is('gate'), is('swap'), is('tensor')]), () => state.goto('search'))
            .otherwise(() => state.goto('done'));
          m.when(instruction.field('skipped').and(is('set')), () => begin('discard'));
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
              .elseWhen(instruction.field('dense').and(unsorted), () => begin('sort'))
              .elseWhen(instruction.field('dense'), () => begin('dense'))
              .otherwise(() => begin('update')),
          ),
      start: () => {
        m.when(io.opens, () => opened.set(1));
        state.goto('run');
      },
      run: () =>
        m.when(ends, () =>
          m
            .when(during('hold'), () => begin('tensor'))
            .elseWhen(moreToHold, () => {
              batch.set(batch.add(batchExtent + 1), WRAP);
              begin('hold');
            })
            .elseWhen(during('weigh'), () => state.goto('decide'))
            .elseWhen(during('discard'), () => state.goto('done'))
            .otherwise(() => state.goto('commit')),
        ),
      decide: () =>
        m.when(io.decided, () => m.when(vanishes, () => state.goto('commit')).otherwise(() => begin('update'))),
      commit: () =>
        m
          .when(busFailed, () => refuse(errorOf('bus-error')))
          .elseWhen(during('sort'), () => {
            address.set(table.address);
            digit.set(digit.add(1), WRAP);
            opened.set(0);
            state.goto('search');
          })
          .otherwise(() => state.goto('done')),
      done: () => {
        pass.set(constant(0, uint(PASSES.length)).as(types.pass));
        state.goto('idle');
      },
    });
    io.instructions.ready.set(state.is('done'));
    io.starts.set(state.is('start'));
    io.opens.set(
      all([state.is('start'), opened.not(), any([during('discard'), during('readout'), during('weigh')]).not()]),
    );
    io.decides.set(all([state.is('run'), ends, during('weigh')]));

    m.section('The classical bits, and the replies');
    const bits = times(classicalBits, (index) => {
      const bit = m.register(`bit${index}`, bool, { reset: 0 });
      const chosen = header
        .field('other')
        .bits(Math.ceil(Math.log2(classicalBits)) - 1, 0)
        .eq(index);
      m.when(proceeds.and(is('clear')), () => bit.set(0)).elseWhen(io.decided.and(chosen), () => bit.set(io.outcome));
      return bit;
    });
    io.bits.set(maskOf(bits));
    const count = counter(m, 'count', { length: 2 ** REPLY.index, enable: state.is('done') }).value;
    const reply = (kind: ReplyKind, value: Signal, index: Signal): Signal =>
      pack(layoutOf(REPLY), { kind: replyOf(kind), value, index });
    const answer = mux(
      is('report'),
      reply('bits', byteOf(io.bits, header), header.field('other')),
      reply('state', qubits, header.field('state')),
    );
    io.replies.data.set(mux(error.eq(0), answer, reply('error', error, count)).as(uint(32)));
    io.replies.valid.set(state.is('reply'));
    io.error.set(m.delay('failed', any([io.error, busFailed, state.is('reply').and(error.ne(0))]), { reset: 0 }));
    drive(io, { pass, digit, destination: table.address, present: table.present, entry: table.entry });
  });
  return drive(m.instance('sequencer', sequencer), inputs);
}
