// The monomial unit. Its multipliers also serve tensor products, both passes of a measurement, and the paired unit.
import {
  type Drivers,
  delayTaps,
  drive,
  fieldsOf,
  inputStream,
  moves,
  type Outside,
  outputStream,
  pipelineRegisters,
  times,
  WRAP,
  wordOf,
} from '../../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  constant,
  input,
  module,
  mux,
  output,
  pack,
  type Signal,
  struct,
  type Type,
  vector,
} from '../../../hdl/index.js';
import { kernel, pipelined, type TargetOptions } from '../../../ir/index.js';
import type { Engine } from '../parameters.js';
import { ruleType } from './rule.js';
import { hasAll, narrow, parityOf, sumOfProducts, type Types, typesOf, withoutBit } from './types.js';

/** A word of elements that are not halves of pairs. */
export function withoutPartners(engine: Engine, word: Signal): Signal {
  const partners = times(engine.lanes, () => ({ re: 0, im: 0 }));
  return pack(typesOf(engine).pairs, { elements: word.field('elements'), present: word.field('present'), partners });
}

/** The squared magnitudes of a word's elements, and their bits. */
export function weightsType(engine: Engine): Type {
  return vector(struct({ weight: typesOf(engine).weight, bit: bool, present: bool }), engine.lanes);
}

function laneOf(engine: Engine, target: TargetOptions): ReturnType<typeof pipelined> {
  const { element, amplitude, coefficient, label, weight } = typesOf(engine);
  const [zero, one] = [0, 1].map((re) => constant({ re, im: 0 }, coefficient));
  const outline = {
    name: 'update_lane',
    inputs: { element, partner: amplitude, factors: vector(coefficient, 2), offset: label },
    scalars: { rule: ruleType(engine) },
    outputs: { result: element, bit: bool, weight },
  };
  const lane = kernel(outline, ({ element, partner, factors, offset, rule }) => {
    const { amplitude: own, label: old } = fieldsOf(element);
    const targets = rule.field('targets');
    const bit = parityOf(times(engine.maxQubits, (index) => old.and(targets).bit(index)));
    const active = hasAll(old, rule.field('controls'));
    const flipped = mux(active.and(rule.field('flips').bit(bit)), old.xor(targets), old);

    // With its parts exchanged as the factor, the imaginary part of an amplitude's product is its weight.
    const mirrored = narrow(pack(amplitude, { re: own.field('im'), im: own.field('re') }), coefficient, engine);
    const factor = mux(rule.field('weighs'), mirrored, mux(active, factors.get(bit), one));
    const scale = (part: Signal): Signal => part.shl(rule.field('shift')).to(part.type, WRAP);
    const scaled = pack(amplitude, { re: scale(own.field('re')), im: scale(own.field('im')) });
    const cross = mux(active, rule.field('crossFactors').get(bit), zero);
    const { re, im } = sumOfProducts([
      [factor, scaled],
      ...(engine.dense === 'paired' ? [[cross, partner] as const] : []),
    ]);

    const real = own.field('re').type;
    const result = {
      label: withoutBit(flipped, rule.field('below')).or(offset),
      amplitude: { re: narrow(re, real, engine), im: narrow(im, real, engine) },
    };
    return { result, bit, weight: im.to(weight, WRAP) };
  });
  return pipelined(lane, target) as ReturnType<typeof pipelined>;
}

const updatePorts = (engine: Engine, types: Types) => ({
  words: inputStream(types.pairs),
  last: input(bool),
  rule: input(ruleType(engine)),
  /** With `tensors`, each sweep takes one of these, in place of the rule's factors. */
  held: inputStream(types.held),
  tensors: input(bool),
  results: outputStream(types.word),
  weights: output(weightsType(engine)),
  busy: output(bool),
});

/** `latency` runs from a word's arrival to its results. */
export function update(
  m: Builder,
  engine: Engine,
  target: TargetOptions,
  inputs: Drivers<typeof updatePorts>,
): Outside<typeof updatePorts> & { latency: number } {
  const types = typesOf(engine);
  const lane = laneOf(engine, target);
  const unit = module({ name: 'update', ports: updatePorts(engine, types) }, (m, io) => {
    const { rule, tensors, held, words } = io;
    const enable = io.results.ready;
    const { later, flag } = pipelineRegisters(m, enable);
    words.ready.set(enable.and(held.valid.or(tensors.not())));
    held.ready.set(moves(words).and(io.last));

    const operands = later('operands', words.data);
    const factors = times(2, (bit) =>
      later(`factor${bit}`, mux(tensors, held.data.field('factor'), rule.field('factors').get(bit))),
    );
    const offset = later('offset', mux(tensors, held.data.field('offset'), 0));
    const lanes = times(engine.lanes, (index) => {
      const [element, partner] = [operands.field('elements').get(index), operands.field('partners').get(index)];
      return lane.call(m, `lane${index}`, { element, partner, factors, offset, rule }, { enable }).outputs;
    });

    const arriving = flag('present0', mux(moves(words), words.data.field('present'), 0));
    const flight = delayTaps(m, 'present', arriving, { cycles: lane.latency, enable, reset: 0 });
    const present = flight[lane.latency];
    const kept = wordOf(lanes.map(({ bit }, index) => present.bit(index).and(rule.field('drops').bit(bit).not())));
    io.results.data.set({ elements: lanes.map(({ result }) => result), present: kept });
    io.results.valid.set(present.ne(0));
    io.weights.set(lanes.map(({ weight, bit }, index) => ({ weight, bit, present: present.bit(index) })));
    io.busy.set(any(flight.map((each) => each.ne(0))));
  });
  return { ...drive(m.instance('update', unit), inputs), latency: lane.latency + 1 };
}
