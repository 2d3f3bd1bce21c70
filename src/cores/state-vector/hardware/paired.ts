// The paired unit: the thesis's section 7.2.5, which it proposes but does not build. The first amplitude of a pair
// waits in a buffer. When its partner arrives, each leaves with the other, for the multipliers of `update.ts`.
import {
  counter,
  drive,
  fieldsOf,
  inputStream,
  mapStream,
  outputStream,
  pipelineRegisters,
  type Stream,
  times,
  wordOf,
} from '../../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  constant,
  input,
  module,
  mux,
  pack,
  type Signal,
  struct,
} from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { crossbar, inRounds } from './crossbar.js';
import { parityOf, typesOf, withoutBit } from './types.js';

/** Ours: all of an index's bits choose its bank, so that lanes that differ only in high bits seldom collide. */
function bankOf(index: Signal, { laneBits, pairBits }: Engine): Signal {
  if (laneBits === 0) return constant(0);
  return parityOf(times(Math.ceil(pairBits / laneBits), (digit) => index.shr(digit * laneBits).bits(laneBits - 1, 0)));
}

/** `target` has the target's bit set, and `below` the bits under it. */
export function pairUp(m: Builder, engine: Engine, inputs: { words: Stream; target: Signal; below: Signal }): Stream {
  const { lanes, laneBits, pairs, pairBits, digitBits, maxQubits } = engine;
  const types = typesOf(engine);
  const ports = {
    words: inputStream(types.swept),
    target: input(types.label),
    below: input(types.label),
    pairs: outputStream(types.pairs),
  };
  const unit = module({ name: 'paired', ports }, (m, io) => {
    const enable = m.wire('enable', bool);
    const stages = pipelineRegisters(m, enable);
    const { later, flag } = stages;
    const indexOf = (label: Signal): Signal => withoutBit(label, io.below).bits(pairBits - 1, 0);

    m.section('A pass leaves the buffer empty, so it is cleared only after a reset');
    const clearing = m.register('clearing', bool, { reset: 1 });
    const cleared = counter(m, 'cleared', { length: pairs / lanes, enable: clearing });
    m.when(cleared.last, () => clearing.set(0));

    m.section('One element for each bank in a step');
    // Without a partitioner, a state that is too large is swept again for each bufferful of its pairs.
    const rereads = digitBits === 0 && maxQubits - 1 > pairBits;
    const due = mapStream(io.words, (word) => {
      const isDue = (element: Signal): Signal =>
        withoutBit(element.field('label'), io.below).shr(pairBits).eq(word.field('sweep'));
      const { elements, present } = fieldsOf(word);
      return pack(types.word, {
        elements,
        present: rereads ? present.and(wordOf(elements.elements().map(isDue))) : present,
      });
    });
    const round = inRounds(m, due, { keyOf: (label) => bankOf(indexOf(label), engine), rule: 'distinct', enable });

    m.section('The banks');
    const place = struct({ amplitude: types.amplitude, full: bool });
    const banks = crossbar(stages, round.elements, round.chosen, round.keys).map(({ present, element }, index) => {
      const ram = m.ram(`bank${index}`, { type: place, depth: pairs / lanes, readDuringWrite: 'new' });
      const address = indexOf(element.field('label')).shr(laneBits);
      const stored = ram.read(address, { enable: enable.and(present) });
      const [arrives, arrival] = [flag(`arrives${index}`, present), later(`arrival${index}`, element)];
      ram.write(
        mux(clearing, cleared.value, later(`address${index}`, address)),
        { amplitude: arrival.field('amplitude'), full: clearing.or(stored.field('full')).not() },
        { enable: clearing.or(enable.and(arrives)) },
      );
      return {
        complete: flag(`complete${index}`, arrives.and(stored.field('full'))),
        label: later(`label${index}`, arrival.field('label')),
        second: later(`second${index}`, arrival.field('amplitude')),
        first: later(`first${index}`, stored.field('amplitude')),
      };
    });

    m.section('The second of each pair leaves at once, and the first a step later');
    const present = wordOf(banks.map(({ complete }) => complete));
    const seconds = pack(types.pairs, {
      elements: banks.map(({ label, second }) => ({ label, amplitude: second })),
      partners: banks.map(({ first }) => first),
      present,
    });
    const firsts = pack(types.pairs, {
      elements: banks.map(({ label, first }) => ({ label: label.xor(io.target), amplitude: first })),
      partners: banks.map(({ second }) => second),
      present,
    });
    const found = present.ne(0);
    const echoes = m.register('echoes', bool, { reset: 0, enable: io.pairs.ready });
    echoes.set(found.and(echoes.not()));
    io.pairs.data.set(mux(echoes, m.delay('echo', firsts, { enable: echoes.not() }), seconds));
    io.pairs.valid.set(found.or(echoes));
    enable.set(all([clearing.not(), found.not().or(io.pairs.ready.and(echoes.not()))]));
  });
  return drive(m.instance('paired', unit), inputs).pairs;
}
