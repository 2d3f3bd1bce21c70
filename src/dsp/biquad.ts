import { type Narrowing, type Operand, type Signal, sum, type Type } from '../hdl/index.js';
import type { Frame } from '../ir/index.js';
import { anyValues, checkArgument, checkOptions, type Rule, type Rules, wholeNumber } from '../support/index.js';
import { checkCall, listOf, REAL_TYPE, SIGNAL } from './arguments.js';
import { coefficientFor, eachPart } from './parts.js';

/** The precision of a cascade of biquads. It rounds to `nearest` and saturates, unless told otherwise. */
export interface BiquadOptions extends Narrowing {
  /** The type of each section's result: that of the input by default. Bits to spare at both ends keep noise down. */
  readonly type?: Type;
  /** What coefficients that are numbers are rounded to. Without it, they are taken exactly. */
  readonly coefficientType?: Type;
  /** How many signals take turns in the stream. The feedback has that many items' time. 1 by default. */
  readonly channels?: number;
}

const USAGE = 'biquadCascade(frame, x, [[b0, b1, b2, 1, a1, a2]], { type, coefficientType, channels })';
const RULES: Rules<BiquadOptions> = {
  ...anyValues('round', 'overflow'),
  type: REAL_TYPE,
  coefficientType: REAL_TYPE,
  channels: wholeNumber(1),
};
const SECTIONS: Rule = ['an array of one or more sections', (value) => Array.isArray(value) && value.length > 0];
const SECTION: Rule = [
  'six coefficients, of which the fourth is 1',
  (row) => Array.isArray(row) && row.length === 6 && row[3] === 1,
];

/**
 * An IIR filter of second-order sections in direct form I, as SciPy's `sosfilt`. Each section rounds once.
 * @param frame The kernel's frame.
 * @param x A stream of one dimension. Each number in a struct or a vector is filtered by itself.
 * @param sections For each, `[b0, b1, b2, 1, a1, a2]`: numbers, or signals such as scalar ports.
 * @param options The types, the rounding, and the number of interleaved channels.
 * @example
 * const y = biquadCascade(frame, x, [[0.2, 0.4, 0.2, 1, -0.4, 0.2]], { coefficientType: fixed(2, 16) });
 */
export function biquadCascade(
  frame: Frame,
  x: Signal,
  sections: readonly ArrayLike<Operand>[],
  options: BiquadOptions = {},
  ...surplus: []
): Signal {
  checkCall(USAGE, frame, surplus);
  checkArgument('The input', x, SIGNAL, USAGE);
  checkArgument('The sections', sections, SECTIONS, USAGE);
  checkOptions('`biquadCascade`', options, RULES);
  const { type, coefficientType, channels = 1, round = 'nearest', overflow = 'saturate' } = options;
  const rows = sections.map((section) => listOf('A section', section, USAGE));
  for (const row of rows) checkArgument('A section', row, SECTION, USAGE);

  return eachPart(x, (part) => {
    let v = part;
    for (const [index, row] of rows.entries()) {
      const [b0, b1, b2, a1, a2] = row.toSpliced(3, 1).map((each) => coefficientFor(v, each, coefficientType));
      const y = frame.state(`section${index}`, type ?? part.type);
      const forward = sum([b0, b1, b2].map((weight, age) => v.at(-age * channels).mul(weight)));
      v = y.set(forward.sub(y.at(-2 * channels).mul(a2)).sub(y.at(-channels).mul(a1)), { round, overflow });
    }
    return v;
  });
}
