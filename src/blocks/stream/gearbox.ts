import {
  any,
  type Builder,
  bitsToIndex,
  bool,
  checkCount,
  concat,
  constant,
  mux,
  type Signal,
  type Type,
  uint,
  type VectorType,
  vector,
} from '../../hdl/index.js';
import { anyValues, checkOptions, designError, type Rules } from '../../support/index.js';
import { checkStreamBlock } from '../arguments.js';
import { counter } from '../control/counter.js';
import { moves, type Stream } from './stream.js';

export interface GearboxOptions {
  /** The items in a transfer of the result: a multiple or a divisor of the source's. */
  readonly lanes: number;
  /** The items in a frame. A frame starts a new transfer on both sides, and its last may be padded. */
  readonly items?: number;
}

/** Which part of a wide transfer a narrow one is, and whether it is the last. */
function slots(
  m: Builder,
  name: string,
  step: Signal,
  parts: number,
  perFrame: number,
): { slot: Signal; last: Signal } {
  if (perFrame % parts === 0) {
    const { value, last } = counter(m, `${name}_slot`, { length: parts, enable: step });
    return { slot: value, last };
  }
  const slot = m.register(`${name}_slot`, uint(bitsToIndex(parts)), { reset: 0, enable: step });
  const last = any([slot.eq(parts - 1), counter(m, `${name}_count`, { length: perFrame, enable: step }).last]);
  slot.set(mux(last, constant(0), slot.add(1)), { overflow: 'wrap' });
  return { slot, last };
}

const RULES: Rules<GearboxOptions> = anyValues('lanes', 'items');

/**
 * Changes the number of items in a transfer. The narrow side moves once a clock.
 * Widening takes 1 cycle, and narrowing none.
 *
 * @param m - The module's builder.
 * @param name - The start of the names of its wires and registers.
 * @param source - A stream of vectors.
 * @param options - The `lanes` of the result, and the `items` in a frame.
 */
export function gearbox<T extends Type>(
  m: Builder,
  name: string,
  source: Stream<VectorType<T>>,
  options: GearboxOptions,
  ...surplus: []
): Stream<VectorType<T>> {
  checkStreamBlock(m, name, source, surplus, 'gearbox(m, name, stream, { lanes })');
  checkOptions('`gearbox`', options, RULES);
  const { lanes, items } = options;
  const { element, length } = source.data.type;
  if (checkCount(`The lanes of \`${name}\``, lanes, 1) === length) return source;
  const narrow = Math.min(lanes, length);
  const parts = Math.max(lanes, length) / narrow;
  if (!Number.isInteger(parts)) {
    throw designError(
      'bad-gearbox',
      `\`${name}\` cannot go from ${length} lanes to ${lanes}: one must divide the other.`,
    );
  }
  const perFrame = items === undefined ? parts : Math.ceil(checkCount(`The items of \`${name}\``, items, 1) / narrow);
  const type = vector(element, lanes);
  const ready = m.wire(`${name}_ready`, bool);
  if (lanes < length) {
    const { slot, last } = slots(m, name, source.valid.and(ready), parts, perFrame);
    source.ready.set(ready.and(last));
    return { data: source.data.as(vector(type, parts)).get(slot), valid: source.valid, ready };
  }
  const { slot, last } = slots(m, name, moves(source), parts, perFrame);
  const valid = m.register(`${name}_valid`, bool, { reset: 0 });
  const free = valid.not().or(ready);
  source.ready.set(free);
  m.when(free, () => valid.set(source.valid.and(last)));
  const held = Array.from({ length: parts }, (_, part) =>
    m.delay(`${name}_part${part}`, source.data, { enable: free.and(slot.eq(part)) }),
  );
  return { data: concat(...held.reverse()).as(type), valid, ready };
}
