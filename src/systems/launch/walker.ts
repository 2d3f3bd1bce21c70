import { activity, counter } from '../../blocks/index.js';
import {
  all,
  type Builder,
  bool,
  concat,
  constant,
  mux,
  type NumberType,
  type Signal,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { commonPowerOfTwo, type Pattern } from './pattern.js';

/** A stream of a pattern's addresses. */
export interface Walker {
  readonly address: Signal<NumberType>;
  readonly valid: Signal;
  readonly ready: Wire<NumberType>;
  /** 1 at the end of the innermost loop, and at the end of all. */
  readonly endsLoop: Signal;
  readonly last: Signal;
}

/** Gives the low `bits` of each address once, from the cycle after `go`. It has one adder, however many loops. */
export function walk(m: Builder, name: string, { start, loops }: Pattern, bits: number, go: Signal): Walker {
  const ready = m.wire(`${name}_ready`, bool);
  const { active: valid, until } = activity(m, `${name}_valid`, go);
  const step = valid.and(ready);
  // Bits that no step changes are constants, which leaves the choice of a bank to the wiring.
  const grain = commonPowerOfTwo(
    loops.filter(({ count }) => count > 1).map(({ stride }) => stride),
    2 ** bits,
  );
  const type = uint(bits - Math.log2(grain));
  const stored = (value: number): bigint => BigInt.asUintN(type.width, BigInt(Math.floor(value / grain)));

  const ends: Signal[] = [];
  let jump: Signal | undefined;
  let rewind = 0;
  for (const [level, { count, stride }] of [...loops.entries()].reverse()) {
    const inner = all(ends);
    if (count > 1) jump = mux(jump ? inner : 1, stored(stride - rewind), jump ?? 0);
    ends.push(
      count > 1 ? counter(m, `${name}_loop${level}`, { length: count, enable: step.and(inner) }).last : all([]),
    );
    rewind += (count - 1) * stride;
  }
  const last = all(ends);
  until(all([ready, last]));
  const position = m.register(`${name}_position`, type, { enable: valid.not().or(ready) });
  position.set(mux(valid, position.add(jump ?? 0), stored(start)), { overflow: 'wrap' });
  const address = concat(position, constant(start % grain, uint(Math.log2(grain))));
  return { address, valid, ready, endsLoop: all(ends.slice(0, 1)), last };
}
