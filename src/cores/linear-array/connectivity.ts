// The connectivity logic (section 3.2), in two steps: values are compared a cycle before labels are.

import { fieldsOf } from '../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  mux,
  type NumberType,
  pack,
  type Signal,
  type StructType,
  struct,
} from '../../hdl/index.js';
import { resolve, type Update, updateType } from './cam.js';

/** A value, or the border if it is not `valid`. */
export type Sample = Signal<StructType>;

export const sampleType = (value: NumberType): StructType => struct({ value, valid: bool });

/**
 * The neighbours that have a pixel's value, where a, b and c are in the adjacent row and d is to the left. Neighbours
 * that touch share a label, so there are at most two labels: the first from d or a, and the second from b or c. In the
 * backward stage the first is the pixel's own, which is d's too, and a counts for the second.
 */
export const LINKS: StructType = struct({ backward: bool, a: bool, b: bool, c: bool, d: bool });

export type Links = Signal<StructType>;

/** `adjacent` runs one column ahead of `own`. */
export function compareValues(
  m: Builder,
  { own, adjacent, backward }: { own: Sample; adjacent: Sample; backward: Signal },
  connectivity: 4 | 8,
): { links: Links; left: Sample } {
  const delayed = (name: string, sample: Sample): Sample =>
    pack(sample.type, {
      value: m.delay(`${name}_value`, sample.field('value')),
      valid: m.delay(`${name}_valid`, sample.field('valid'), { reset: 0 }),
    });
  const [b, d] = [delayed('b', adjacent), delayed('d', own)];
  const equals = (other: Sample): Signal =>
    all([own.field('valid'), other.field('valid'), own.field('value').eq(other.field('value'))]);
  const diagonal = (other: Sample): Signal | 0 => (connectivity === 8 ? equals(other) : 0);
  const found = pack(LINKS, {
    backward,
    a: diagonal(delayed('a', b)),
    b: equals(b),
    c: diagonal(adjacent),
    d: equals(d),
  });
  return { links: m.delay('links', found, { reset: { backward: 0, a: 0, b: 0, c: 0, d: 0 } }), left: d };
}

export interface Labels {
  /** Those of a, b and c. */
  readonly window: readonly Signal[];
  /** d's, or in the backward stage the pixel's own. */
  readonly near: Signal;
  /** For a pixel with no neighbour. */
  readonly fresh: Signal;
}

/** The pixel's label, as `new`, and the equivalence that it makes. `earlier` is one of the same cycle to see first. */
export function compareLabels(name: string, links: Links, { window, near, fresh }: Labels, earlier?: Update): Update {
  const { backward, a, b, c, d } = fieldsOf(links);
  const [hasFirst, hasSecond] = [any([backward, d, a]), any([b, c, a.and(backward)])];
  const [first, second] = [
    mux(backward.or(d), near, mux(a, window[0], fresh)),
    mux(b, window[1], mux(c, window[2], window[0])),
  ].map((label, index) => (earlier ? resolve(label, [earlier]) : label).named(`${name}_label_${index}`));
  // A fresh label is greater than any that is in use, so it needs no case of its own.
  const takesSecond = hasSecond.and(second.lt(first)).named(`${name}_takes_second`);
  return pack(updateType(near.type as NumberType), {
    old: mux(takesSecond, first, second).named(`${name}_old`),
    new: mux(takesSecond, second, first).named(`${name}_new`),
    holds: hasFirst.and(hasSecond).named(`${name}_holds`),
  });
}
