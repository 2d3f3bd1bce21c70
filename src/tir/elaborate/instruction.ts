import { type Narrowing, ROUNDINGS, Signal, select, type Type } from '../../hdl/index.js';
import { quote, suggest } from '../../support/index.js';
import type { Source } from '../source.js';
import type { Instruction } from '../syntax.js';
import { spellType } from '../types.js';
import { choiceOf, counted } from './metadata.js';
import { operandValue, type StatementContext } from './operands.js';
import type { Operation } from './operation.js';
import { accepts, OPERATIONS } from './operations.js';
import { READERS, readStorage } from './storage.js';
import { coerce, confined, fitted, vouchedRange } from './values.js';

const WANTED: Readonly<Record<Operation['takes'], string>> = {
  number: 'integers or fixed-point numbers',
  integer: 'integers',
  float: 'floats',
  scalar: 'a number or a float',
  any: 'anything',
};

function operationOf(source: Source, { operator, variant, operands }: Instruction): Operation {
  const name = variant ? `${operator.text} ${variant.text}` : operator.text;
  const operation = OPERATIONS.get(name);
  if (!operation) {
    const known = [...OPERATIONS.keys(), 'lookup', ...READERS].filter(
      (each) => !variant || each.startsWith(`${operator.text} `),
    );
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

function operandsOf(around: StatementContext, { operator, operands }: Instruction, operation: Operation): Signal[] {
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

function lookup(around: StatementContext, { operator, operands }: Instruction): Signal {
  const [table, operand] = counted(around.source, operands, [2, 2], 'a table and an index', operator);
  const index = operandValue(around, operand);
  const host = around.hostTable(table);
  return host ? coerce(host.get(index), table.type) : select(index, around.table(table));
}

function exactResult(around: StatementContext, instruction: Instruction): Signal {
  const { source, frame } = around;
  const { operator, operands, type } = instruction;
  if (operator.text === 'offset' && around.storage(operands[0])) return readStorage(around, instruction);
  if (operator.text === 'lookup' || READERS.includes(operator.text)) {
    narrowingOf(source, instruction, {});
    return (operator.text === 'lookup' ? lookup : readStorage)(around, instruction);
  }
  const operation = operationOf(source, instruction);
  const narrowing = narrowingOf(source, instruction, operation);
  return operation.apply(operandsOf(around, instruction, operation), { type, narrowing, frame, source, instruction });
}

export function evaluate(around: StatementContext, instruction: Instruction): Signal {
  const { source, isNew } = around;
  const { type, metadata } = instruction;
  return source.blame(instruction.operator, () => {
    const exact = exactResult(around, instruction);
    const value = source.blame(instruction.target, () => fitted(exact, type, isNew(exact.node)));
    const range = vouchedRange(source, metadata, type);
    return range ? new Signal({ node: confined(value.node, range, isNew(value.node)), type }) : value;
  });
}
