// The types of the ports and of the lines between the processing elements.

import { addressBits, valueType } from '../../blocks/index.js';
import {
  bool,
  fixed,
  mux,
  type NumberType,
  type Operand,
  type Signal,
  type StructType,
  sint,
  struct,
  type Type,
  ufixed,
  uint,
  vector,
} from '../../hdl/index.js';
import { ITERATION_BITS, type Sizes } from './parameters.js';

/** A summary's `status` is a position in this list. */
export const STATUSES = ['converged', 'inconsistent', 'zero-denominator', 'iteration-limit'] as const;
export type Status = (typeof STATUSES)[number];

export interface PortTypes {
  readonly settings: StructType;
  /** A transfer of each. A discrete design takes an object's labels at once, as lanes. */
  readonly compatibility: Type;
  readonly estimate: Type;
  readonly summary: StructType;
}

export function portTypes({ mode, labels, bits, coefficientBits, mostScale, hasProbabilistic }: Sizes): PortTypes {
  const probability = ufixed(1, bits - 1);
  return {
    settings: struct({
      iterationLimit: uint(ITERATION_BITS),
      ...(hasProbabilistic && { tolerance: probability, scale: valueType(mostScale) }),
      ...(mode === 'switchable' && { probabilistic: bool }),
    }),
    compatibility: hasProbabilistic ? fixed(2, coefficientBits - 2) : vector(bool, labels),
    estimate: hasProbabilistic ? probability : vector(bool, labels),
    summary: struct({ status: uint(2), iterations: uint(ITERATION_BITS) }),
  };
}

/** What a part of the array can compute. In a switchable design, only the first N elements of a row do both. */
export type Modes = Pick<Sizes, 'hasDiscrete' | 'hasProbabilistic'>;

/** Inside, every number is an integer: a count of its type's steps. */
export interface Lines {
  /** X: an object's labels, or one probability. */
  readonly x: NumberType;
  /** Y: a partial support, wide enough for any sum. A discrete one is bit 0. */
  readonly y: NumberType;
  /** W: the old estimate of the row's own label. */
  readonly w: NumberType;
  readonly coefficient: NumberType;
}

export function linesOf(sizes: Sizes, { hasDiscrete, hasProbabilistic }: Modes = sizes): Lines {
  const { labels, pairs, bits, coefficientBits } = sizes;
  const widest = (discrete: number, probabilistic: number): NumberType =>
    uint(Math.max(hasDiscrete ? discrete : 0, hasProbabilistic ? probabilistic : 0));
  return {
    x: widest(labels, bits),
    y: hasProbabilistic ? sint(bits + coefficientBits + addressBits(pairs)) : bool,
    w: widest(1, bits),
    coefficient: widest(labels, coefficientBits),
  };
}

type Alternative = Operand | (() => Operand);

/** Chooses by the mode that is running. A function is called only if the design has its mode. */
export type ByMode = (discrete: Alternative, probabilistic: Alternative) => Signal;

export function byModeOf({ hasDiscrete, hasProbabilistic }: Modes, isProbabilistic: Signal): ByMode {
  const build = (value: Alternative): Operand => (typeof value === 'function' ? value() : value);
  const choice = hasDiscrete && hasProbabilistic ? isProbabilistic : Number(hasProbabilistic);
  return (discrete, probabilistic) =>
    mux(choice, hasProbabilistic ? build(probabilistic) : 0, hasDiscrete ? build(discrete) : 0);
}
