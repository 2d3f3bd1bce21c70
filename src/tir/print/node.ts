// One operator of a dataflow graph as a TIR instruction.
import {
  contains,
  type FloatType,
  float,
  isConstant,
  type Node,
  numberType,
  type Operation,
  type Range,
  ROUNDINGS,
  rangeOf,
  resultRange,
  type ScalarType,
  type Shape,
  uint,
} from '../../hdl/index.js';
import { spellType } from '../types.js';
import { integerType, type Listing } from './listing.js';

export interface Spelling {
  readonly text: string;
  /** The type of its result, where that is not the node's own integer type. */
  readonly type?: ScalarType;
  /** The range that the parser will work out for its result. */
  readonly range?: Range;
}

/** Gives the name of a table with these entries. */
export type Tables = (name: string | undefined, entries: readonly Node[]) => string;

/** Up to this many constants are written in the instruction. */
const SHORT_TABLE = 8;

export function operands(listing: Listing, args: readonly Node[], type: ScalarType = integerType(args)): string {
  return `${spellType(type)} ${args.map((arg) => listing.typed(arg, type)).join(', ')}`;
}

function bySign(unsigned: string, signed: string, args: readonly Node[]): string {
  return args.some((arg) => arg.signed) ? signed : unsigned;
}

/** Changes the width or the sign alone. */
export function resize(listing: Listing, node: Node, { width, signed }: Shape): string {
  const name = width < node.width ? 'trunc' : bySign('zext', 'sext', [node]);
  return `${width === node.width && signed !== node.signed ? 'bitcast' : name} ${operands(listing, [node])}`;
}

function concatenation(listing: Listing, { args, params }: Node): string {
  if (args.length === 2 && isConstant(args[0], 0n)) return `shl ${operands(listing, [args[1]])}, ${params[0]}`;
  const fields = args.map((arg, index) => {
    const type = index < params.length ? uint(params[index]) : integerType([arg]);
    const wraps = arg.op === 'const' && index < params.length;
    return `${spellType(type)} ${wraps ? BigInt.asUintN(type.width, arg.min) : listing.integer(arg)}`;
  });
  return `concat ${fields.reverse().join(', ')}`;
}

function selection(listing: Listing, { args, name }: Node, tables: Tables): string {
  const [index, options] = [args[0], args.slice(1)];
  const isTable = options.length > SHORT_TABLE && options.every(({ op }) => op === 'const');
  if (isTable) return `lookup ${tables(name, options)}, ${operands(listing, [index])}`;
  return `pick ${operands(listing, [index])}, ${operands(listing, options)}`;
}

function floatSpelling(listing: Listing, op: Operation, { args, params }: Node): Spelling {
  const formatAt = (index: number): FloatType => float(params[index], params[index + 1]);
  const type = formatAt(0);
  const converted = (from: ScalarType): Spelling => ({
    type,
    text: `convert ${operands(listing, args, from)}, !"${ROUNDINGS[params[2]]}"`,
  });
  if (op === 'fconvert') return converted(formatAt(3));
  if (op === 'ffrom') return converted(numberType(args[0], params[3]));
  if (op !== 'fto') return { type, text: `${op} ${operands(listing, args, type)}` };
  return {
    type: numberType({ width: params[3] + 2, signed: true }, params[2]),
    text: `fptosticky ${operands(listing, args, type)}`,
  };
}

function integerText(listing: Listing, op: Operation, node: Node, tables: Tables): string | undefined {
  const { args, params } = node;
  const plain = (name: string): string => `${name} ${operands(listing, args)}`;
  const shifted = (name: string, amount: string): string => `${name} ${operands(listing, [args[0]])}, ${amount}`;
  switch (op) {
    case 'add':
    case 'sub':
    case 'mul':
    case 'and':
    case 'or':
    case 'xor':
    case 'not':
    case 'min':
    case 'max':
    case 'abs':
    case 'sqrt':
      return plain(op);
    case 'div':
      return plain(bySign('udiv', 'sdiv', args));
    case 'mod':
      return plain(bySign('urem', 'srem', args));
    case 'eq':
    case 'ne':
      return plain(`icmp ${op}`);
    case 'lt':
      return plain(`icmp ${bySign('u', 's', args)}${op}`);
    case 'shl':
    case 'shr':
      return shifted(op === 'shl' ? op : bySign('lshr', 'ashr', [args[0]]), listing.integer(args[1]));
    case 'slice':
      return params[0] === 0
        ? resize(listing, args[0], node)
        : shifted(bySign('lshr', 'ashr', args), String(params[0]));
    case 'concat':
      return concatenation(listing, node);
    case 'mux':
      return `select ${operands(listing, [args[0]])}, ${operands(listing, args.slice(1))}`;
    case 'select':
      return selection(listing, node, tables);
    case 'fadd':
    case 'fmul':
    case 'fdiv':
    case 'fsqrt':
    case 'fconvert':
    case 'ffrom':
    case 'fto':
      return undefined;
  }
}

export function spellOperation(listing: Listing, op: Operation, node: Node, tables: Tables): Spelling {
  const text = integerText(listing, op, node, tables);
  if (text === undefined) return floatSpelling(listing, op, node);
  return { text, range: resultRange(op, node.args, node.params, rangeOf(node)) };
}

/** The metadata that keeps a range which cannot be worked out again. */
export function rangeNote(node: Node, proved: Range): string {
  return contains(node, proved) ? '' : `, !tir.range, !${node.min}, !${node.max}`;
}
