import type { Narrowing, Signal, Type } from '../../hdl/index.js';
import type { Frame } from '../../ir/index.js';
import type { Source } from '../source.js';
import type { Instruction } from '../syntax.js';

/** What an instruction is given beside its operands. */
export interface Context {
  /** The declared type of the result. */
  readonly type: Type;
  readonly narrowing: Narrowing;
  readonly frame: Frame;
  readonly source: Source;
  readonly instruction: Instruction;
}

/** What an instruction takes, and what it means. */
export interface Operation {
  readonly arity: readonly [least: number, most: number];
  /** What every operand must be. */
  readonly takes: 'number' | 'integer' | 'float' | 'scalar' | 'any';
  /** A type that is written applies to its own operand alone, not to those after it. */
  readonly ownTypes?: boolean;
  /** The first operand picks among the others, and its type does not apply to them. */
  readonly picks?: boolean;
  /** It takes a rounding and an overflow mode. */
  readonly narrows?: boolean;
  apply(operands: readonly Signal[], context: Context): Signal;
}
