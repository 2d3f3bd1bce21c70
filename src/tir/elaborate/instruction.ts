import {
  contains,
  type Narrowing,
  type Node,
  type Range,
  ROUNDINGS,
  rangeOfType,
  Signal,
  select,
  type Type,
} from '../../hdl/index.js';
import type { Frame } from '../../ir/index.js';
import { quote, suggest } from '../../support/index.js';
import type { Token } from '../parse/lexer.js';
import type { Source } from '../source.js';
import type { Instruction, Operand } from '../syntax.js';
import { spellType } from '../types.js';
import { choiceOf, counted, literalOf } from './metadata.js';
import { accepts, OPERATIONS, type Operation } from './operations.js';
import { coerce, confined, constantOf, fitted } from './values.js';

/** Where an instruction finds what it names. */
export interface InstructionContext {
  readonly source: Source;
  readonly frame: Frame;
  read(name: Token): Signal;
  table(name: Operand): readonly Signal[];
  /** Whether no statement has given this node a name or a line yet. */
  isNew(node: Node): boolean;
}

const WANTED: Readonly<Record<Operation['takes'], string>> = {
  number: 'integers or fixed-point numbers',
  integer: 'integers',
  float: 'floats',
  scalar: 'a number or a float',
  any: 'anything',
};

export function operandValue({ source, read }: InstructionContext, { value }: Operand, type: Type | undefined): Signal {
  if (value.kind === 'string')
    throw source.error('tir-syntax', 'A string is not a value. Metadata starts with `!`.', value);
  return source.blame(value, () => (value.kind === 'literal' ? constantOf(value, type) : coerce(read(value), type)));
}

function operationOf(source: Source, { operator, variant, operands }: Instruction): Operation {
  const name = variant ? `${operator.text} ${variant.text}` : operator.text;
  const operation = OPERATIONS.get(name);
  if (!operation) {
    const known = [...OPERATIONS.keys(), 'lookup'].filter((each) => !variant || each.startsWith(`${operator.text} `));
    throw source.error(
      'unknown-operator',
      `There is no instruction ${quote(name)}. ${suggest(name, known)}`,
      variant ?? operator,
    );
  }
  const [least, most] = operation.arity;
  const count = least === most ? least : most === least + 1 ? `${least} or ${most}` : `${least} or more`;
  counted(
    source,
    operands,
    operation.arity,
    `${count} operand${most > 1 ? 's' : ''} for \`${name}\`, not ${operands.length}`,
    operator,
  );
  return operation;
}

function operandsOf(around: InstructionContext, { operator, operands }: Instruction, operation: Operation): Signal[] {
  let stated: Type | undefined;
  return operands.map((operand, index) => {
    const isFresh = operation.ownTypes || (operation.picks && index === 1);
    stated = operand.type ?? (isFresh ? undefined : stated);
    const value = operandValue(around, operand, stated);
    if (!accepts(operation, value.type)) {
      const message = `\`${operator.text}\` takes ${WANTED[operation.takes]}, but this is ${spellType(value.type)}.`;
      throw around.source.error('type-mismatch', message, operand.value);
    }
    return value;
  });
}

function narrowingOf(
  source: Source,
  { metadata, operator }: Instruction,
  { narrows }: Pick<Operation, 'narrows'>,
): Narrowing {
  if (!narrows && metadata.plain.length > 0) {
    throw source.error(
      'tir-syntax',
      `\`${operator.text}\` takes no modes. Follow it with \`convert\`.`,
      metadata.plain[0],
    );
  }
  const modes = metadata.plain.map((atom) => {
    const mode = choiceOf(source, atom, 'mode', [...ROUNDINGS, 'wrap', 'saturate']);
    return [mode === 'wrap' || mode === 'saturate' ? 'overflow' : 'round', mode];
  });
  const narrowing = Object.fromEntries(modes);
  if (Object.keys(narrowing).length === modes.length) return narrowing;
  throw source.error('redefined', 'A conversion takes one rounding mode and one overflow mode.', operator);
}

/** The range that the writer vouches for. */
function rangeOf(source: Source, { metadata, type }: Instruction): Range | undefined {
  const entry = metadata.keyed.get('tir.range');
  if (!entry) return undefined;
  const [min, max] = counted(source, entry.values, [2, 2], 'the least and the greatest value', entry.key).map(
    (atom) => literalOf(source, atom).value,
  );
  const isInteger = type.kind === 'number' && type.fractionBits === 0;
  if (
    isInteger &&
    typeof min === 'bigint' &&
    typeof max === 'bigint' &&
    min <= max &&
    contains(rangeOfType(type), { min, max })
  ) {
    return { min, max };
  }
  throw source.error(
    'bad-range',
    `A range is two whole numbers in order, within an integer type; this is ${spellType(type)}.`,
    entry.key,
  );
}

function exactResult(around: InstructionContext, instruction: Instruction): Signal {
  const { source, frame } = around;
  const { operator, operands, type } = instruction;
  if (operator.text === 'lookup') {
    narrowingOf(source, instruction, {});
    const [table, index] = counted(source, operands, [2, 2], 'a table and an index', operator);
    return select(operandValue(around, index, index.type), around.table(table));
  }
  const operation = operationOf(source, instruction);
  const narrowing = narrowingOf(source, instruction, operation);
  return operation.apply(operandsOf(around, instruction, operation), { type, narrowing, frame });
}

export function evaluate(around: InstructionContext, instruction: Instruction): Signal {
  const { source, isNew } = around;
  const { type } = instruction;
  return source.blame(instruction.operator, () => {
    const exact = exactResult(around, instruction);
    const value = source.blame(instruction.target, () => fitted(exact, type, isNew(exact.node)));
    const range = rangeOf(source, instruction);
    return range ? new Signal({ node: confined(value.node, range, isNew(value.node)), type }) : value;
  });
}
