import type { Node } from '../graph/node.js';
import type { Composite } from '../graph/operators.js';
import type { Signal } from '../language/signal.js';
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
};

/** A composite operator on `args`, spelt out in simpler ones. Nothing for any other node. */
export function expand({ op, params }: Node, args: readonly Node[]): Node | undefined {
  return op in EXPANSIONS ? EXPANSIONS[op as Composite](args.map(integer), params).node : undefined;
}
