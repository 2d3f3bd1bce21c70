import type { Node } from '../graph/node.js';
import type { Composite } from '../graph/operators.js';
import { formatAt, ROUNDINGS } from '../graph/softfloat.js';
import type { Signal } from '../language/signal.js';
import {
  fixedFromFloat,
  floatAdder,
  floatConverter,
  floatDivider,
  floatFromFixed,
  floatMultiplier,
  floatRoot,
} from './float.js';
import { absolute, choiceTree, integer, larger, quotient, remainder, rootAndRest, smaller } from './integer.js';

type Expansion = (args: readonly Signal[], params: readonly number[]) => Signal;

const EXPANSIONS: Readonly<Record<Composite, Expansion>> = {
  div: ([a, b]) => quotient(a, b),
  mod: ([a, b]) => remainder(a, b),
  sqrt: ([a]) => rootAndRest(integer(a.max(0).node)).root,
  abs: ([a]) => absolute(a),
  min: ([a, b]) => smaller(a, b),
  max: ([a, b]) => larger(a, b),
  select: ([index, ...options]) => choiceTree(index, options),
  fadd: ([a, b], params) => floatAdder(a, b, formatAt(params)),
  fmul: ([a, b], params) => floatMultiplier(a, b, formatAt(params)),
  fdiv: ([a, b], params) => floatDivider(a, b, formatAt(params)),
  fsqrt: ([a], params) => floatRoot(a, formatAt(params)),
  fconvert: ([a], params) => floatConverter(a, formatAt(params, 3), formatAt(params), ROUNDINGS[params[2]]),
  ffrom: ([a], params) => floatFromFixed(a, params[3], formatAt(params), ROUNDINGS[params[2]]),
  fto: ([a], params) => fixedFromFloat(a, formatAt(params), params[2], params[3]),
};

const BY_OPERATOR = new Map(Object.entries(EXPANSIONS));

/** A composite operator on `args`, spelt out in simpler ones. Nothing for any other node. */
export function expand({ op, params }: Node, args: readonly Node[]): Node | undefined {
  return BY_OPERATOR.get(op)?.(args.map(integer), params).node;
}
