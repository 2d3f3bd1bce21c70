// What is measured of each object, and how wide that makes a record.

import { addressType } from '../../blocks/index.js';
import {
  bool,
  constant,
  input,
  module,
  mux,
  type NumberType,
  type Operand,
  pack,
  type Signal,
  type StructType,
  struct,
  uint,
} from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';

export interface Pixel<T> {
  readonly x: T;
  readonly y: T;
  readonly value: T;
}

/** One integer that is measured of each object. Its width follows from `of`, `combine` and the frame's size. */
export interface Feature {
  /** The feature of a lone pixel. */
  of(pixel: Pixel<Signal>): Operand;
  /** That of two parts together. It must be associative and commutative. */
  combine(a: Signal, b: Signal): Signal;
  /** The value that `combine` ignores: a number, or an end of the feature's type. */
  readonly identity: number | bigint | 'lowest' | 'highest';
  /** The feature of a whole object, in plain TypeScript. */
  model(pixels: readonly Pixel<number>[]): number | bigint;
}

export type Features = Readonly<Record<string, Feature>>;
type Factor = keyof Pixel<number>;

const least = (factor: Factor): Feature => ({
  of: (pixel) => pixel[factor],
  combine: (a, b) => a.min(b),
  identity: 'highest',
  model: (pixels) => pixels.reduce((low, pixel) => Math.min(low, pixel[factor]), Number.POSITIVE_INFINITY),
});

const greatest = (factor: Factor): Feature => ({
  of: (pixel) => pixel[factor],
  combine: (a, b) => a.max(b),
  identity: 'lowest',
  model: (pixels) => pixels.reduce((high, pixel) => Math.max(high, pixel[factor]), 0),
});

/** The sum of a product. With no factors, it counts the pixels. */
const total = (...factors: readonly Factor[]): Feature => ({
  of: (pixel) => factors.reduce((product, factor) => product.mul(pixel[factor]), constant(1)),
  combine: (a, b) => a.add(b),
  identity: 0,
  model(pixels): number | bigint {
    const terms = pixels.map((pixel) => factors.reduce((product, factor) => product * pixel[factor], 1));
    const sum = terms.reduce((a, b) => a + b, 0);
    return Number.isSafeInteger(sum) ? sum : terms.reduce((a, b) => a + BigInt(b), 0n);
  },
});

const area = { area: total() };
const centroid = { ...area, xsum: total('x'), ysum: total('y') };

export const READY_MADE = {
  box: { xmin: least('x'), xmax: greatest('x'), ymin: least('y'), ymax: greatest('y') },
  area,
  centroid,
  moments: { ...centroid, xxsum: total('x', 'x'), xysum: total('x', 'y'), yysum: total('y', 'y') },
  grey: {
    ...area,
    vmin: least('value'),
    vmax: greatest('value'),
    vsum: total('value'),
    vvsum: total('value', 'value'),
  },
} satisfies Record<string, Features>;

export type FeatureVector = Signal<StructType>;

/** All of a design's features as one value, with the operations that the hardware needs. */
export interface Combiner {
  readonly type: StructType;
  readonly identity: FeatureVector;
  of(pixel: Pixel<Signal>): FeatureVector;
  combine(a: FeatureVector, b: FeatureVector): FeatureVector;
}

interface FrameSize {
  readonly width: number;
  readonly height: number;
  readonly bits: number;
}

/** Combines as many pixels as a frame has, by doubling, and lets range analysis say how wide that is. */
function typeOf(name: string, { of, combine, identity }: Feature, { width, height, bits }: FrameSize): NumberType {
  const ports = {
    x: input(addressType(width)),
    y: input(addressType(height)),
    value: input(uint(bits)),
    either: input(bool),
  };
  let seen = constant(typeof identity === 'string' ? 0 : identity);
  module({ name: 'probe', ports }, (_, { x, y, value, either }) => {
    const note = (part: Operand): void => {
      seen = mux(either, seen, part);
    };
    const one = constant(0).add(of({ x: x.min(width - 1), y: y.min(height - 1), value }));
    let whole = one;
    note(one);
    for (const digit of (width * height).toString(2).slice(1)) {
      // Through a multiplexer, the halves are two signals: `a.xor(a)` would be known to be 0.
      whole = combine(whole, mux(either, whole, one));
      if (digit === '1') whole = combine(whole, one);
      note(whole);
    }
  });
  const { type } = seen;
  if (type.kind === 'number' && type.fractionBits === 0) return type.width > 0 ? type : bool;
  throw new MillraceError('bad-feature', `The feature \`${name}\` must be an integer. Scale it up to one.`);
}

function identityOf({ identity }: Feature, { width, signed }: NumberType): number | bigint {
  const lowest = signed ? -(1n << BigInt(width - 1)) : 0n;
  if (identity === 'highest') return lowest + (1n << BigInt(width)) - 1n;
  return identity === 'lowest' ? lowest : identity;
}

export function combinerOf(features: Features, frame: FrameSize): Combiner {
  const fields = Object.entries(features).map(([name, feature]) => ({
    name,
    feature,
    type: typeOf(name, feature, frame),
  }));
  const type: StructType = struct(Object.fromEntries(fields.map(({ name, type }) => [name, type])));
  // The widths hold any object, so nothing wraps.
  const each = (value: (field: (typeof fields)[number]) => Operand): FeatureVector =>
    pack(
      type,
      Object.fromEntries(
        fields.map((field) => [field.name, constant(0).add(value(field)).to(field.type, { overflow: 'wrap' })]),
      ),
    );
  return {
    type,
    identity: each(({ feature, type }) => identityOf(feature, type)),
    of: (pixel) => each(({ feature }) => feature.of(pixel)),
    combine: (a, b) => each(({ name, feature }) => feature.combine(a.field(name), b.field(name))),
  };
}
