// States, tables and stored frames: their declarations, and the statements that read and write them.
import { contains, encode, only, Signal } from '../../hdl/index.js';
import { originOf } from '../../ir/index.js';
import type { Declaration, Instruction, Operand, Write } from '../syntax.js';
import { counted, hasFlag } from './metadata.js';
import { operandFor, operandValue, type StatementContext } from './operands.js';
import { shown } from './program.js';
import type { Storage } from './scope.js';
import { confined, valueAt, vouchedRange } from './values.js';

/** The instructions whose first operand is a declaration's name. */
export const READERS = ['last', 'load', 'contents'];

const NOUNS: Readonly<Record<Storage['kind'], string>> = {
  state: 'a state',
  table: 'a table',
  stored: 'a stored frame',
};

export function declare(around: StatementContext, declaration: Declaration): Storage {
  const { source, frame } = around;
  const { target: name, metadata } = declaration;
  if (declaration.kind === 'stored') {
    const value = operandValue(around, declaration.value);
    const previous = hasFlag(source, metadata, 'previous');
    const initial = valueAt(source, metadata, 'tir.initial', value.type);
    if (initial !== undefined && !previous)
      throw source.error('bad-option', 'Only the frame before has an initial value: add `!"previous"`.', name);
    return { name, kind: 'stored', stored: frame.stored(value, { previous, initial }) };
  }
  const { type } = declaration;
  const options = { keep: hasFlag(source, metadata, 'keep'), initial: valueAt(source, metadata, 'tir.initial', type) };
  if (declaration.kind === 'table')
    return { name, kind: 'table', table: frame.table(name.text, type, declaration.depth, options) };
  const range = vouchedRange(source, metadata, type);
  if (range && !contains(range, only(encode(type, options.initial ?? 0))))
    throw source.error('bad-range', `The range of ${shown(name)} must hold its initial value.`, name);
  return { name, kind: 'state', state: frame.state(name.text, type, { ...options, range }), range, isSet: false };
}

function storageOf<Kind extends Storage['kind']>(
  around: StatementContext,
  { operator, operands: [operand] }: Instruction | Write,
  kinds: readonly Kind[],
): Extract<Storage, { kind: Kind }> {
  const { source } = around;
  const storage = around.storage(operand);
  if (storage && operand.type)
    throw source.error(
      'tir-syntax',
      `${shown(storage.name)} has the type of its declaration, and takes none here.`,
      operand.value,
    );
  if (kinds.some((kind) => kind === storage?.kind)) return storage as Extract<Storage, { kind: Kind }>;
  // A name that is not defined has an error of its own.
  if (!storage) operandValue(around, operand);
  const wanted = kinds.map((kind) => NOUNS[kind]).join(' or ');
  throw source.error(
    'type-mismatch',
    `\`${operator.text}\` takes ${wanted} that this function declares.`,
    operand.value,
  );
}

/** The operands after the first. `form` names them all. */
function restOf(
  { source }: StatementContext,
  { operator, operands }: Instruction | Write,
  least: number,
  most: number,
  form: string,
): Operand[] {
  return counted(source, operands, [least + 1, most + 1], `${form} for \`${operator.text}\``, operator).slice(1);
}

function pastOf(around: StatementContext, instruction: Instruction): Signal {
  const { state } = storageOf(around, instruction, ['state']);
  restOf(around, instruction, 0, 0, 'one state');
  if (instruction.operator.text === 'last') return state.last;
  const past = state.at(...instruction.steps);
  if (hasFlag(around.source, instruction.metadata, 'inside'))
    past.node.origin = { ...originOf(past.node), isInside: true };
  return past;
}

/** What `last`, `load`, `contents` or an `offset` of a state gives. */
export function readStorage(around: StatementContext, instruction: Instruction): Signal {
  const { operator, operands } = instruction;
  if (operator.text === 'last' || operator.text === 'offset') return pastOf(around, instruction);
  if (operator.text === 'contents') {
    restOf(around, instruction, 0, 0, 'one table');
    return storageOf(around, instruction, ['table']).table.contents;
  }
  const storage = storageOf(around, instruction, ['table', 'stored']);
  if (storage.kind === 'table')
    return storage.table.get(operandValue(around, restOf(around, instruction, 1, 1, 'a table and an index')[0]));
  const coordinates = operands.slice(1).map((operand) => operandValue(around, operand));
  return coordinates.length === 1 ? storage.stored.item(coordinates[0]) : storage.stored.get(...coordinates);
}

/** Runs a `store`, and gives the value that it writes. */
export function writeStorage(around: StatementContext, write: Write): Signal {
  const storage = storageOf(around, write, ['state', 'table']);
  if (storage.kind === 'table') {
    const [index, word, when] = restOf(around, write, 2, 3, 'a table, an index, a word and perhaps a condition');
    const place = operandValue(around, index);
    const value = operandFor(around, word, storage.table.type);
    storage.table.set(place, value, { when: when && operandValue(around, when) });
    return value;
  }
  const { name, state, range } = storage;
  if (storage.isSet)
    throw around.source.error(
      'set-twice',
      `${shown(name)} has a \`store\` already. Choose its value with \`select\`.`,
      write.operator,
    );
  storage.isSet = true;
  const value = operandFor(around, restOf(around, write, 1, 1, 'a state and its value')[0], state.type);
  const node = range ? confined(value.node, range, false) : value.node;
  return state.set(new Signal({ node, type: state.type }));
}
