// Volder's CORDIC, unrolled. Step k turns a point by atan(2 ** -k), one way or the other, with shifts and additions.
import { constant, fixed, mux, type NumberType, type Signal, ufixed } from '../hdl/index.js';
import {
  checkArgument,
  checkNoSurplus,
  checkOptions,
  optionsAmong,
  type Rules,
  wholeNumber,
} from '../support/index.js';
import { FIXED_COMPLEX, TURNS } from './arguments.js';
import { type Complex, complexOf, partsOf } from './complex.js';
import { bitsOf, signalOf, upTo, WRAP } from './parts.js';

/** The precision of a CORDIC. */
export interface CordicOptions {
  /** Each takes three adders, and halves the error. By default, three more than a part of the input has bits. */
  readonly iterations?: number;
}

/** A point by its distance and direction from 0. */
export interface Polar {
  /** Unsigned, with the fraction bits of the point. */
  readonly magnitude: Signal;
  /** In turns, from -0.5 to just under 0.5, with as many bits as a part of the point. */
  readonly angle: Signal;
}

const RULES: Rules<CordicOptions> = { iterations: wholeNumber(1, 64) };
const NEAREST = { round: 'nearest', ...WRAP } as const;

interface Precision {
  readonly iterations: number;
  /** Of the coordinates, with room for the steps' gain and for their rounding errors. */
  readonly word: NumberType;
  readonly turns: NumberType;
  /** What undoes the gain. */
  readonly shrink: Signal;
}

interface Point {
  readonly x: Signal;
  readonly y: Signal;
  readonly angle: Signal;
}

function precisionFor(z: Signal, options: CordicOptions): Precision {
  const { integerBits, fractionBits } = bitsOf(z.type);
  const width = integerBits + fractionBits;
  const { iterations = width + 3 } = options;
  const guardBits = Math.ceil(Math.log2(iterations)) + 3;
  const gain = upTo(iterations).reduce((product, step) => product * Math.hypot(1, 2 ** -step), 1);
  return {
    iterations,
    word: fixed(integerBits + 2, fractionBits + guardBits),
    turns: fixed(0, width + guardBits + 2),
    shrink: constant(1 / gain, ufixed(0, width + 3)),
  };
}

/** Takes every step. Whatever the point is turned by anticlockwise is taken from its `angle`. */
function iterated(start: Point, { iterations, word, turns }: Precision, goesClockwise: (at: Point) => Signal): Point {
  return upTo(iterations).reduce((point, step) => {
    const { x, y, angle } = point;
    const clockwise = goesClockwise(point);
    const arc = constant(Math.atan(2 ** -step) / (2 * Math.PI), turns);
    // `not` negates to within a last bit, which the shift has lost already, and needs no adder.
    return {
      x: x.add(mux(clockwise, y.shr(step), y.shr(step).not())).to(word, WRAP),
      y: y.add(mux(clockwise, x.shr(step).not(), x.shr(step))).to(word, WRAP),
      angle: angle.add(mux(clockwise, arc, arc.neg())).to(turns, WRAP),
    };
  }, start);
}

/** The steps reach only a little over a quarter of a turn each way, so a point may need half a turn first. */
function halfTurned(z: Signal, when: Signal, word: NumberType): Omit<Point, 'angle'> {
  const [x, y] = partsOf(z).map((part) => mux(when, part.to(word).not(), part.to(word)));
  return { x, y };
}

/**
 * Turns a point anticlockwise about 0. The result has one more integer bit, and by default each part is within one
 * step of the truth.
 * @param z A complex signal of integers or fixed point.
 * @param angle In turns, so that 0.25 is a right angle.
 * @param options The number of iterations.
 * @example
 * const turned = cordicRotate(z, phase.as(ufixed(0, 16)));
 */
export function cordicRotate(z: Signal, angle: Signal | number, options: CordicOptions = {}, ...surplus: []): Complex {
  const usage = 'cordicRotate(z, angle, { iterations })';
  checkNoSurplus('`cordicRotate`', surplus, usage);
  checkArgument('The point', z, FIXED_COMPLEX, usage);
  checkArgument('The angle', angle, TURNS, usage);
  checkOptions('`cordicRotate`', options, RULES);
  const { integerBits, fractionBits } = bitsOf(z.type);
  const precision = precisionFor(z, options);
  const { word, turns, shrink } = precision;

  const whole = signalOf(angle).to(turns, NEAREST);
  const isFar = whole.bit(turns.width - 1).xor(whole.bit(turns.width - 2));
  const start = { ...halfTurned(z, isFar, word), angle: whole.to(fixed(-1, turns.fractionBits), WRAP) };
  const { x, y } = iterated(start, precision, (point) => point.angle.lt(0));
  const [re, im] = [x, y].map((part) => part.mul(shrink).to(fixed(integerBits + 1, fractionBits), NEAREST));
  return complexOf(re, im);
}

/**
 * The magnitude and angle of a point. By default the magnitude is within one step of the truth, and the angle within
 * one step plus the angle that a quarter of the point's step makes at that magnitude. The angle of 0 means nothing.
 * @param z A complex signal of integers or fixed point.
 * @param options The number of iterations.
 * @example
 * const { magnitude, angle } = cordicVector(z);
 */
export function cordicVector(z: Signal, ...rest: [options?: CordicOptions]): Polar {
  const usage = 'cordicVector(z, { iterations })';
  const options = optionsAmong('`cordicVector`', rest, usage);
  checkArgument('The point', z, FIXED_COMPLEX, usage);
  checkOptions('`cordicVector`', options, RULES);
  const { integerBits, fractionBits } = bitsOf(z.type);
  const precision = precisionFor(z, options);

  const isLeft = z.field('re').lt(0);
  const start = { ...halfTurned(z, isLeft, precision.word), angle: mux(isLeft, -0.5, 0) };
  const { x, angle } = iterated(start, precision, (point) => point.y.ge(0));
  return {
    magnitude: x.mul(precision.shrink).to(ufixed(integerBits, fractionBits), NEAREST),
    angle: angle.to(fixed(0, integerBits + fractionBits), NEAREST),
  };
}
