// The combiner's divider, the paper's stage D.

import { WRAP } from '../../blocks/index.js';
import { type Builder, concat, constant, mux, type Signal, uint } from '../../hdl/index.js';

/**
 * The share that `part` is of `whole`, as a probability of `bits` bits, to the nearest step and upwards in a tie.
 * It is at most 1, so long division needs only a step for each bit and one to round. They are spread over `stages`
 * clocks, and the caller has the last clock's register.
 */
export function share(m: Builder, part: Signal, whole: Signal, bits: number, stages: number): Signal {
  const steps = bits + 1;
  const stageOf = (step: number): number => Math.floor((step * stages) / steps);
  let [remainder, divisor] = [part, whole];
  let quotient: Signal = constant(0, uint(0));
  for (let step = 0; step < steps; step++) {
    const stage = stageOf(step);
    if (step > 0 && stage > stageOf(step - 1)) {
      remainder = m.delay(`remainder_${stage}`, remainder);
      divisor = m.delay(`divisor_${stage}`, divisor);
      quotient = m.delay(`quotient_${stage}`, quotient);
    }
    const left = remainder.sub(divisor);
    const fits = left.ge(0);
    quotient = concat(quotient, fits);
    remainder = mux(fits, left, remainder).to(uint(whole.type.width), WRAP).shl(1);
  }
  return quotient.add(1).shr(1).to(uint(bits), WRAP);
}
