import type { Node, Signal, Type } from '../../hdl/index.js';
import type { Frame, HostTable } from '../../ir/index.js';
import type { Token } from '../parse/lexer.js';
import type { Source } from '../source.js';
import type { Operand } from '../syntax.js';
import type { Storage } from './scope.js';
import { coerce, constantOf } from './values.js';

/** Where a statement finds what it names. */
export interface StatementContext {
  readonly source: Source;
  readonly frame: Frame;
  read(name: Token): Signal;
  table(name: Operand): readonly Signal[];
  hostTable(name: Operand): HostTable | undefined;
  storage(name: Operand): Storage | undefined;
  /** Whether no statement has given this node a name or a line yet. */
  isNew(node: Node): boolean;
}

/** An operand as a value of `type`: by default, of the one that is written before it. */
export function operandValue(
  around: StatementContext,
  operand: Operand,
  type: Type | undefined = operand.type,
): Signal {
  const { source, read } = around;
  const { value } = operand;
  if (value.kind === 'string')
    throw source.error('tir-syntax', 'A string is not a value. Metadata starts with `!`.', value);
  return source.blame(value, () => (value.kind === 'literal' ? constantOf(value, type) : coerce(read(value), type)));
}

/** An operand as its own type, and then as that of the parameter, the state or the word that it is for. */
export function operandFor(around: StatementContext, operand: Operand, type: Type): Signal {
  const given = operandValue(around, operand, operand.type ?? type);
  return around.source.blame(operand.value, () => coerce(given, type));
}
