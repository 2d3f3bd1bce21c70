// Hogenauer's cascaded integrator-comb filters. The integrators overflow, and the result is exact all the same,
// because every step is taken modulo a word that holds the result.
import { fixed, type NumberType, type Signal, ufixed } from '../hdl/index.js';
import type { Frame } from '../ir/index.js';
import { checkArgument, checkOptions, type Rules, wholeNumber } from '../support/index.js';
import { checkCall, FIXED_POINT } from './arguments.js';
import { eachPart, upTo, WRAP } from './parts.js';

/** The shape of a CIC filter. */
export interface CicOptions {
  /** The ratio of the two rates. */
  readonly rate: number;
  /** The number of integrators, and of combs. 3 by default. */
  readonly stages?: number;
  /** How many items of the slow stream each comb looks back. 1 by default. */
  readonly delay?: number;
}

const RULES: Rules<CicOptions> = { rate: wholeNumber(2), stages: wholeNumber(1, 32), delay: wholeNumber(1) };

function checked(name: string, frame: Frame, x: Signal, options: CicOptions, surplus: []): Required<CicOptions> {
  const usage = `${name}(frame, x, { rate, stages, delay })`;
  checkCall(usage, frame, surplus);
  checkArgument('The input', x, FIXED_POINT, usage);
  checkOptions(`\`${name}\``, options, RULES);
  const { rate, stages = 3, delay = 1 } = options;
  checkArgument('`rate`', rate, RULES.rate, usage);
  return { rate, stages, delay };
}

/** The type that holds `gain` times any value of `x`. */
function wordFor(x: Signal, gain: bigint): NumberType {
  const { width, signed, fractionBits } = x.type as NumberType;
  const growth = gain > 1n ? (gain - 1n).toString(2).length : 0;
  return (signed ? fixed : ufixed)(width - fractionBits + growth, fractionBits);
}

function integrated(frame: Frame, x: Signal, word: NumberType, stages: number): Signal {
  return upTo(stages).reduce((v, stage) => {
    const total = frame.state(`integrator${stage}`, word);
    return total.set(total.last.add(v), WRAP);
  }, x);
}

/**
 * Lowers a stream's rate with no multiplier: `stages` moving sums of `rate * delay` items, and then one item in every
 * `rate`, starting with the first. The result is exact, with a gain of `(rate * delay) ** stages`.
 * @param frame The kernel's frame.
 * @param x A stream of one dimension. Each number in a struct or a vector is filtered by itself.
 * @param options The ratio of the rates, and the order.
 * @example
 * const slow = cicDecimator(frame, x, { rate: 16, stages: 3 }).mul(16 ** -3);
 */
export function cicDecimator(frame: Frame, x: Signal, options: CicOptions, ...surplus: []): Signal {
  const { rate, stages, delay } = checked('cicDecimator', frame, x, options, surplus);
  return eachPart(x, (part) => {
    const word = wordFor(part, BigInt(rate * delay) ** BigInt(stages));
    const slow = frame.every([rate], integrated(frame, part, word, stages));
    return upTo(stages).reduce((v) => v.sub(v.at(-delay)).to(word, WRAP), slow);
  });
}

/**
 * Raises a stream's rate with no multiplier: `rate - 1` zeros after each item, and then `stages` moving sums of
 * `rate * delay` items. The result is exact, with a gain of `(rate * delay) ** stages / rate`.
 * @param frame The kernel's frame.
 * @param x A stream of one dimension. Each number in a struct or a vector is filtered by itself.
 * @param options The ratio of the rates, and the order.
 * @example
 * const fast = cicInterpolator(frame, x, { rate: 16, stages: 3 }).mul(16 ** -2);
 */
export function cicInterpolator(frame: Frame, x: Signal, options: CicOptions, ...surplus: []): Signal {
  const { rate, stages, delay } = checked('cicInterpolator', frame, x, options, surplus);
  return eachPart(x, (part) => {
    const word = wordFor(part, BigInt(rate * delay) ** BigInt(stages) / BigInt(rate));
    const combed = upTo(stages).reduce((v) => v.sub(v.at(-delay)), part);
    const block = upTo(rate).map((place) => (place === 0 ? combed : 0));
    return integrated(frame, frame.spread([rate], block), word, stages);
  });
}
