// The thesis's element updates (sections 3.4 to 3.6), as settings of the one unit that makes them all.

import { fieldsOf, times, valueType } from '../../../blocks/index.js';
import {
  type Builder,
  bool,
  concat,
  mux,
  pack,
  type Signal,
  struct,
  type Type,
  uint,
  vector,
} from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { typesOf } from './types.js';

/** What a pass does to every element. An element's bit is the parity of its label's `targets`. */
export function ruleType(engine: Engine): Type {
  const { label, coefficient } = typesOf(engine);
  return struct({
    targets: label,
    controls: label,
    /** For each value of the bit: whether the targets flip, and whether the element is dropped. */
    flips: uint(2),
    drops: uint(2),
    /** For each value of the bit: the factor of the element's own amplitude, and that of its partner's. */
    factors: vector(coefficient, 2),
    crossFactors: vector(coefficient, 2),
    /** The label loses the bit above these. */
    below: label,
    /** A collapse first scales by this power of two. */
    shift: valueType(engine.amplitudeBits - 2),
    weighs: bool,
  });
}

/** A collapse takes the `outcome`, `factor` and `shift` of its measurement. */
export function ruleOf(
  m: Builder,
  engine: Engine,
  instruction: Signal,
  weighs: Signal,
  { outcome, factor, shift }: Readonly<Record<'outcome' | 'factor' | 'shift', Signal>>,
): Signal {
  const { coefficient, label } = typesOf(engine);
  const { is, matrix, antidiagonal } = fieldsOf(instruction);
  const { gate, swap: swaps, measure: keeps, remove: removes } = fieldsOf(is);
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
