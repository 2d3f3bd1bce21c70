// An operator's result is as wide as its range needs. Where a width has a meaning of its own, as a write mask's
// has, it matters whether the user stated it or it merely came out that way.
import type { Type } from './types.js';

const statedWidths = new WeakMap<Type, number>();

/** The type's own width if a user stated it; else the greatest stated among its operands, or 0 for bare numbers. */
export function statedWidthOf(type: Type): number {
  return statedWidths.get(type) ?? type.width;
}

/** Notes that a new type was worked out from these operands' types. */
export function inferredFrom<T extends Type>(type: T, operands: readonly Type[]): T {
  let stated = 0;
  for (const operand of operands) stated = Math.max(stated, statedWidthOf(operand));
  if (stated !== type.width) statedWidths.set(type, stated);
  return type;
}
