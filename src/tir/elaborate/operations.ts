// The meaning of each instruction, on operands that have their stated types already.
import {
  apply,
  checkCount,
  type FloatType,
  integer,
  isNan,
  isScalar,
  MAX_WIDTH,
  membersOf,
  mux,
  pack,
  Signal,
  select,
  type Type,
} from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { spellType } from '../types.js';
import { GRID_OPERATIONS } from './grids.js';
import type { Context, Operation } from './operation.js';
import { coerce } from './values.js';

type Binary = 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'min' | 'max' | 'and' | 'or' | 'xor' | 'shl' | 'shr' | Comparison;
type Comparison = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';
type Reading = (value: Signal) => Signal;

const MANY = Number.POSITIVE_INFINITY;
const ORDERS = ['lt', 'le', 'gt', 'ge'] as const;
const asItIs: Reading = (value) => value;
const unsigned: Reading = (value) => value.asUnsigned();
const signed: Reading = (value) => value.asSigned();

function binary(method: Binary, takes: Operation['takes'], read: Reading = asItIs): Operation {
  return { arity: [2, 2], takes, apply: ([a, b]) => read(a)[method](read(b)) };
}

function unary(takes: Operation['takes'], compute: (value: Signal, context: Context) => Signal): Operation {
  return { arity: [1, 1], takes, apply: ([a], context) => compute(a, context) };
}

function shift(method: 'shl' | 'shr', read: Reading = asItIs): Operation {
  return { arity: [2, 2], takes: 'number', ownTypes: true, apply: ([a, by]) => read(a)[method](by) };
}

function conversion(takes: Operation['takes'], read: Reading = asItIs): Operation {
  const convert = (value: Signal, { type, narrowing }: Context): Signal => {
    if (!isScalar(type))
      throw designError('type-mismatch', `A conversion gives a number or a float, not ${spellType(type)}.`);
    if (type.kind === 'float') return read(value).to(type, { round: 'even', ...narrowing });
    return read(value).to(type, {
      round: value.type.kind === 'float' ? 'zero' : 'floor',
      overflow: 'wrap',
      ...narrowing,
    });
  };
  return { ...unary(takes, convert), narrows: true };
}

function packMembers(operands: readonly Signal[], { type }: Context): Signal {
  const members = isScalar(type) ? [] : membersOf(type);
  if (members.length !== operands.length) {
    throw designError('type-mismatch', `${spellType(type)} has ${members.length} parts, not ${operands.length}.`);
  }
  const parts = members.map((member, index) => [member.name, coerce(operands[index], member.type)]);
  return pack(type, Object.fromEntries(parts));
}

function extract([whole, index]: readonly Signal[]): Signal {
  const { type } = whole;
  if (type.kind === 'vector' && index.node.op !== 'const') return whole.get(index);
  const isPosition = index.node.op === 'const' && index.type.kind === 'number' && index.type.fractionBits === 0;
  const member = isScalar(type) || !isPosition ? undefined : membersOf(type)[Number(index.node.min)];
  if (member) return type.kind === 'vector' ? whole.get(Number(member.name)) : whole.field(member.name);
  throw designError('bad-index', `${spellType(type)} has no such part. Parts are counted from 0.`);
}

/** The first operand is highest, and gives the sign. */
function concatenate(operands: readonly Signal[]): Signal {
  const fields = operands.toReversed();
  checkCount(
    'The width of a `concat`',
    operands.reduce((bits, { type }) => bits + type.width, 0),
    0,
    MAX_WIDTH,
  );
  const widths = fields.slice(0, -1).map(({ type }) => type.width);
  return integer(
    apply(
      'concat',
      fields.map(({ node }) => node),
      widths,
    ),
  );
}

function toSticky(value: Signal, { type }: Context): Signal {
  if (type.kind !== 'number' || !type.signed || type.width < 3) {
    throw designError('type-mismatch', '`fptosticky` gives a signed number of at least 3 bits.');
  }
  const { exponentBits, fractionBits } = value.type as FloatType;
  return new Signal({
    node: apply('fto', [value.node], [exponentBits, fractionBits, type.fractionBits, type.width - 2]),
    type,
  });
}

function unordered([a, b]: readonly Signal[]): Signal {
  return integer(isNan(a as Signal<FloatType>)).or(integer(isNan(b as Signal<FloatType>)));
}

function each<N extends string>(
  names: readonly N[],
  make: (name: N) => [string, Operation][],
): Record<string, Operation> {
  return Object.fromEntries(names.flatMap(make));
}

/** By name; `icmp`, `fcmp`, `reduce` and `mark` with their second word. */
export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries({
    ...each(['add', 'sub', 'mul', 'div', 'min', 'max'], (name) => [
      [name, binary(name, 'number')],
      [`f${name}`, binary(name, 'float')],
    ]),
    ...each(['neg', 'abs', 'sqrt'], (name) => [
      [name, unary('number', (value) => value[name]())],
      [`f${name}`, unary('float', (value) => value[name]())],
    ]),
    ...each(['and', 'or', 'xor'], (name) => [[name, binary(name, 'number')]]),
    not: unary('number', ({ node, type }) => new Signal({ node: apply('not', [node]), type })),
    rem: binary('mod', 'number'),
    udiv: binary('div', 'integer', unsigned),
    urem: binary('mod', 'integer', unsigned),
    sdiv: binary('div', 'integer', signed),
    srem: binary('mod', 'integer', signed),
    shl: shift('shl'),
    shr: shift('shr'),
    lshr: shift('shr', unsigned),
    ashr: shift('shr', signed),
    'icmp eq': binary('eq', 'number'),
    'icmp ne': binary('ne', 'number'),
    ...each(ORDERS, (name) => [
      [`icmp ${name}`, binary(name, 'number')],
      [`icmp u${name}`, binary(name, 'number', unsigned)],
      [`icmp s${name}`, binary(name, 'number', signed)],
      [`fcmp o${name}`, binary(name, 'float')],
    ]),
    'fcmp oeq': binary('eq', 'float'),
    'fcmp une': binary('ne', 'float'),
    'fcmp uno': { arity: [2, 2], takes: 'float', apply: unordered },
    select: { arity: [3, 3], takes: 'any', picks: true, apply: ([condition, a, b]) => mux(condition, a, b) },
    pick: { arity: [2, MANY], takes: 'any', picks: true, apply: (operands) => select(operands[0], operands.slice(1)) },
    convert: conversion('scalar'),
    trunc: conversion('integer'),
    zext: conversion('integer', unsigned),
    sext: conversion('integer', signed),
    fptosticky: unary('float', toSticky),
    bitcast: unary('any', (value, { type }) => {
      if (value.type.width === type.width) return value.as(type);
      throw designError(
        'width-mismatch',
        `\`bitcast\` keeps the bits, but ${spellType(value.type)} and ${spellType(type)} differ in width.`,
      );
    }),
    concat: { arity: [1, MANY], takes: 'integer', ownTypes: true, apply: concatenate },
    pack: { arity: [1, MANY], takes: 'any', apply: packMembers },
    extract: { arity: [2, 2], takes: 'any', ownTypes: true, apply: extract },
    ...GRID_OPERATIONS,
  } satisfies Record<string, Operation>),
);

export function accepts({ takes }: Operation, type: Type): boolean {
  if (takes === 'integer') return type.kind === 'number' && type.fractionBits === 0;
  return takes === 'any' || (takes === 'scalar' ? isScalar(type) : type.kind === takes);
}
