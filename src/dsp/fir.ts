import { type Operand, type Signal, sum, type Type } from '../hdl/index.js';
import type { Frame } from '../ir/index.js';
import { checkArgument, checkOptions, type Rules, wholeNumber } from '../support/index.js';
import { checkCall, listOf, REAL_TYPE, SIGNAL } from './arguments.js';
import { coefficientFor, eachPart, upTo } from './parts.js';

/** The rates of a FIR filter, and the precision of its constants. */
export interface FirOptions {
  /** Keeps one result in this many, starting with the first. 1 by default. */
  readonly decimate?: number;
  /** Gives this many results for each item, as if zeros lay between the items. 1 by default. */
  readonly interpolate?: number;
  /** What coefficients that are numbers are rounded to. Without it, they are taken exactly. */
  readonly coefficientType?: Type;
}

const USAGE = 'fir(frame, x, coefficients, { decimate, interpolate, coefficientType })';
const RULES: Rules<FirOptions> = { decimate: wholeNumber(1), interpolate: wholeNumber(1), coefficientType: REAL_TYPE };

/**
 * A FIR filter, as SciPy's `upfirdn`. The result is exact. With a change of rate it is polyphase, and its products
 * share multipliers.
 * @param frame The kernel's frame.
 * @param x A stream of one dimension. Each number in a struct or a vector is filtered by itself.
 * @param coefficients The impulse response: numbers, signals, or a vector such as a scalar port.
 * @param options The rates, and the type of the coefficients.
 * @example
 * const y = fir(frame, x, lowPass, { decimate: 8, coefficientType: fixed(1, 15) });
 */
export function fir(
  frame: Frame,
  x: Signal,
  coefficients: ArrayLike<Operand> | Signal,
  options: FirOptions = {},
  ...surplus: []
): Signal {
  checkCall(USAGE, frame, surplus);
  checkArgument('The input', x, SIGNAL, USAGE);
  checkOptions('`fir`', options, RULES);
  const { decimate = 1, interpolate = 1, coefficientType } = options;
  const taps = listOf('The coefficients', coefficients, USAGE);

  return eachPart(x, (part) => {
    const phases = upTo(interpolate).map((phase) => {
      const own = taps.filter((_, tap) => tap % interpolate === phase);
      return sum(own.map((weight, age) => part.at(-age).mul(coefficientFor(part, weight, coefficientType))));
    });
    const y = interpolate > 1 ? frame.spread([interpolate], phases) : phases[0];
    return decimate > 1 ? frame.every([decimate], y) : y;
  });
}
