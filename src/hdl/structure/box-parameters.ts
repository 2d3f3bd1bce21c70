// What a user may give as a black box's parameter, and what Verilog then sees.

import { describeArgument, designError } from '../../support/index.js';
import { isConstant } from '../graph/node.js';
import { checkSafe } from '../language/encoding.js';
import { Signal } from '../language/signal.js';
import { statedWidthOf } from '../language/stated-width.js';
import { shapeOfType } from '../language/types.js';
import type { Parameter } from '../verilog/text.js';

/** An integer, a number with a fraction, a string, `constant(value, type)` for a width, or `{ real }`. */
export type BoxParameter = number | bigint | string | Signal | { readonly real: number };

/** Checks one parameter of the box `box`. */
export function parameterOf(box: string, key: string, given: BoxParameter): Parameter {
  const refuse = (wanted: string): Error =>
    designError(
      'bad-black-box',
      `\`${box}\` needs ${wanted} for its parameter \`${key}\`, not ${describeArgument(given)}.`,
    );
  if (typeof given === 'string' || typeof given === 'bigint') return given;
  if (typeof given === 'number' && Number.isFinite(given)) return checkSafe(given);
  if (given instanceof Signal) {
    const { node, type } = given;
    if (!isConstant(node)) throw refuse('a constant');
    if (type.kind === 'float') throw refuse("`{ real: value }`, or a float's bits from `.asUnsigned()`,");
    // `constant(8)` states no width, so it is treated like `8n`.
    const isStated = type.width > 0 && statedWidthOf(type) === type.width;
    if (isStated) return { value: node.min, ...shapeOfType(type) };
    if (type.kind === 'number' && type.fractionBits > 0) throw refuse('a constant with a stated type');
    return node.min;
  }
  const { real, ...others } = Object(given);
  if (Number.isFinite(real) && Object.keys(others).length === 0) return { real };
  throw refuse('a number, a bigint, a string, `constant(value, type)` or `{ real: value }`');
}
