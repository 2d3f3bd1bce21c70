// The thesis's dense unit (sections 4.3.3 and 5.5.3): a systolic array, as wide as a word and `levels` deep. In sweep
// i, level m owns the label i * levels + m, and adds up its two contributors as the whole state goes by.
import {
  type Drivers,
  delayTaps,
  drive,
  fieldsOf,
  inputStream,
  moves,
  outputStream,
  pipelineRegisters,
  type Stream,
  times,
  WRAP,
} from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  constant,
  fixed,
  input,
  module,
  mux,
  pack,
  type Signal,
  struct,
  sum,
} from '../../../hdl/index.js';
import { kernel, pipelined, type TargetOptions } from '../../../ir/index.js';
import type { Engine } from '../parameters.js';
import { hasAll, hasAny, lowOnes, narrow, sumOfProducts, type Types, typesOf } from './types.js';

const arrayPorts = (types: Types) => ({
  words: inputStream(types.swept),
  matrix: input(types.matrix),
  target: input(types.label),
  controls: input(types.label),
  qubits: input(types.qubits),
  results: outputStream(types.word),
});

/** `latency` runs from the last word of a sweep to the result of the first level. */
export function denseArray(
  m: Builder,
  engine: Engine,
  clock: TargetOptions,
  inputs: Drivers<typeof arrayPorts>,
): { results: Stream; latency: number } {
  const { lanes, levels, amplitudeBits, coefficientBits } = engine;
  const types = typesOf(engine);
  const [zero, one] = [0, 1].map((re) => constant({ re, im: 0 }, types.coefficient));
  // Four real products, none above 4.
  const exact = fixed(6, amplitudeBits + coefficientBits - 4);
  const total = struct({ re: exact, im: exact });

  const outline = {
    name: 'array_level',
    inputs: { word: types.word, own: types.label },
    scalars: { matrix: types.matrix, target: types.label, controls: types.label },
    outputs: { total },
  };
  const contributions = kernel(outline, ({ word, own, matrix, target, controls }) => {
    const bit = hasAny(own, target);
    const active = hasAll(own, controls);
    const direct = mux(active, mux(bit, matrix.get(3), matrix.get(0)), one);
    const cross = mux(active, mux(bit, matrix.get(2), matrix.get(1)), zero);
    const { elements, present } = fieldsOf(word);
    const products = elements.elements().map((element, lane) => {
      const difference = element.field('label').xor(own);
      const contributes = present.bit(lane).and(hasAny(difference, target.not()).not());
      const factor = mux(contributes, mux(hasAny(difference, target), cross, direct), zero);
      return sumOfProducts([[factor, element.field('amplitude')]]);
    });
    const [re, im] = (['re', 'im'] as const).map((part) => sum(products.map((each) => each[part])).to(exact, WRAP));
    return { total: { re, im } };
  });
  const rounded = kernel({ name: 'array_round', inputs: { total }, outputs: { amplitude: types.amplitude } }, (io) => ({
    amplitude: narrow(io.total, types.amplitude, engine),
  }));
  const [level, rounder] = [pipelined(contributions, clock), pipelined(rounded, clock)];

  const unit = module({ name: 'dense_array', ports: arrayPorts(types) }, (m, io) => {
    const { words, matrix, target, controls } = io;
    const enable = io.results.ready;
    const { later, flag } = pipelineRegisters(m, enable);
    const flags = (name: string, value: Signal, cycles: number): Signal[] =>
      delayTaps(m, name, value, { cycles, enable, reset: 0 });
    const last = words.data.field('last');
    const valid = flags('valid', moves(words), levels + level.latency);
    const ends = flags('ends', moves(words).and(last), levels + level.latency + 1);
    // The levels share one output, so sweeps end at least `levels` steps apart.
    words.ready.set(enable.and(last.and(any(ends.slice(1, levels))).not()));

    let word = words.data;
    const totals = times(levels, (index) => {
      m.section(`Level ${index}`);
      word = later(`word${index}`, word);
      const own = word.field('sweep').mul(levels).or(index).to(types.label, WRAP);
      const operands = { elements: word.field('elements'), present: word.field('present') };
      const { outputs } = level.call(m, `level${index}`, { word: operands, own, matrix, target, controls }, { enable });
      const step = index + 1 + level.latency;
      const fresh = m.delay(`fresh${index}`, ends[step], { reset: 1, enable: enable.and(valid[step]) });
      const sums = m.register(`total${index}`, total, { enable: enable.and(valid[step]) });
      const added = (part: string): Signal => mux(fresh, 0, sums.field(part)).add(outputs.total.field(part));
      sums.set({ re: added('re'), im: added('im') }, WRAP);
      // A state can have fewer labels than there are levels.
      const exists = index === 0 ? 1 : io.qubits.gt(Math.floor(Math.log2(index)));
      return { sums: sums as Signal, done: all([ends[step + 1], exists]) };
    });

    m.section('Results, in the order of their labels');
    const chosen = totals.reduce((rest, { sums, done }) => mux(done, sums, rest), totals[0].sums);
    const finished = later('finished', chosen);
    const finishes = flag('finishes', any(totals.map(({ done }) => done)));
    const result = rounder.call(m, 'round', { total: finished }, { enable, valid: finishes });
    const label = m.register('label', types.label, { reset: 0, enable: moves(io.results) });
    const greatest = m.delay('greatest', lowOnes(io.qubits, engine.maxQubits));
    label.set(label.add(1).and(greatest));
    const element = pack(types.element, { label, amplitude: result.outputs.amplitude });
    io.results.data.set({ elements: times(lanes, () => element), present: 1 });
    io.results.valid.set(result.valid);
  });
  const { results } = drive(m.instance('array', unit), inputs);
  return { results, latency: level.latency + rounder.latency + 3 };
}
