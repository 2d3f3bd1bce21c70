import type { Net } from '../../src/hdl/index.js';
import { limbsIn } from './layout.js';
import { evaluate } from './operators.js';
import type { Values } from './values.js';

/** A piece of a cycle's code. */
export interface Step {
  readonly uses: readonly Net[];
  readonly defines?: Net;
  /** The steps within this one, whose values no other uses. */
  readonly inner?: readonly Step[];
  emit(values: Values): void;
}

export const isOperation = ({ op }: Net): boolean => op !== 'const' && op !== 'source';

export function operation(node: Net): Step[] {
  const { op } = node;
  if (op === 'const' || op === 'source') return [];
  return [{ uses: node.args, defines: node, emit: (values) => evaluate(values, node, op) }];
}

/** In limbs of operands and results. */
export function sizeOf({ uses, defines, inner = [] }: Step): number {
  const own = uses.reduce((total, { width }) => total + limbsIn(width), limbsIn(defines?.width ?? 0));
  return inner.reduce((total, step) => total + sizeOf(step), own);
}
