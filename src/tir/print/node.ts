// One operator of a dataflow graph as a TIR instruction.
import {
  contains,
  type FloatType,
  float,
  isConstant,
  isScalar,
  membersOf,
  type Node,
  type NumberType,
  numberType,
  type Operation,
  type Range,
  ROUNDINGS,
  rangeOf,
  resultRange,
  type ScalarType,
  type Type,
  uint,
} from '../../hdl/index.js';
import { spellType } from '../types.js';
import { canSpell, keyedNote, type Listing, numberFor } from './listing.js';

export interface Spelling {
  readonly text: string;
  /** The fraction bits of its result, if that is a number as narrow as the node. */
  readonly point?: number;
  /** The type of its result, if that is anything else. */
  readonly type?: Type;
  /** The range that the parser will work out for its result. */
  readonly range?: Range;
  /** What to call its result, in place of the node's name. */
  readonly name?: string;
}

/** Gives the name of a table with these entries. */
export type Tables = (name: string | undefined, entries: readonly Node[], type: NumberType) => string;

/** Up to this many constants are written in the instruction. */
const SHORT_TABLE = 8;

function bySign(unsigned: string, signed: string, args: readonly Node[]): string {
  return args.some((arg) => arg.signed) ? signed : unsigned;
}

/** Changes the width or the sign alone. */
export function resize(listing: Listing, node: Node, { width, signed, fractionBits }: NumberType): string {
  if (fractionBits > 0) return `convert ${listing.numbers([node], fractionBits)}`;
  const name = width < node.width ? 'trunc' : bySign('zext', 'sext', [node]);
  return `${width === node.width && signed !== node.signed ? 'bitcast' : name} ${listing.operands([node])}`;
}

/** The member of a struct or a vector that a slice is, if it is a number, and its place among the members. */
export function memberAt(whole: Type | undefined, slice: Node): { index: number; type: NumberType } | undefined {
  const members = !whole || isScalar(whole) ? [] : membersOf(whole);
  const index = members.findIndex(({ offset, type }) => offset === slice.params[0] && type.width === slice.width);
  const type = members[index]?.type;
  return type?.kind === 'number' && type.signed === slice.signed ? { index, type } : undefined;
}

/** The bits that a node is shifted left by, if that is all that it is. */
export function shiftOf({ op, args, params }: Node): number | undefined {
  return op === 'concat' && args.length === 2 && isConstant(args[0], 0n) ? params[0] : undefined;
}

/** A result with fewer fraction bits drops the low ones by itself, and a shift drops the rest. */
function slice(listing: Listing, node: Node, point: number): Spelling {
  const [[whole], [dropped]] = [node.args, node.params];
  const [{ name, type }] = listing.viewsOf(whole);
  const member = memberAt(type, node);
  if (member) return { text: `extract ${name}, ${member.index}`, point: member.type.fractionBits };
  if (dropped === 0) return { text: resize(listing, whole, numberFor([node], point)), point };
  const own = listing.pointOf(whole);
  const from = own >= point && own <= point + dropped ? own : point;
  const [operand, shift] = [listing.numbers([whole], from), dropped - (from - point)];
  return {
    text: shift === 0 ? `convert ${operand}` : `${bySign('lshr', 'ashr', [whole])} ${operand}, ${shift}`,
    point,
  };
}

function concatenation(listing: Listing, node: Node, point: number): Spelling {
  const { args, params } = node;
  const shift = shiftOf(node);
  if (shift !== undefined) {
    const own = listing.pointOf(args[1]);
    if (own + shift === point) return { text: `convert ${listing.numbers([args[1]], own)}`, point };
    return { text: `shl ${listing.numbers([args[1]], point)}, ${shift}`, point };
  }
  const fields = args.map((arg, index) => {
    const type = index < params.length ? uint(params[index]) : numberFor([arg]);
    const wraps = arg.op === 'const' && index < params.length;
    return `${spellType(type)} ${wraps ? BigInt.asUintN(type.width, arg.min) : listing.number(arg)}`;
  });
  return { text: `concat ${fields.reverse().join(', ')}` };
}

function selection(listing: Listing, { args, name }: Node, point: number, tables: Tables): string {
  const [index, options] = [listing.operands(args.slice(0, 1)), args.slice(1)];
  const type = numberFor(options, point);
  const isTable = options.length > SHORT_TABLE && options.every(({ op, min }) => op === 'const' && canSpell(type, min));
  return isTable
    ? `lookup ${tables(name, options, type)}, ${index}`
    : `pick ${index}, ${listing.operands(options, type)}`;
}

function floatSpelling(listing: Listing, op: Operation, { args, params }: Node): Spelling {
  const formatAt = (index: number): FloatType => float(params[index], params[index + 1]);
  const type = formatAt(0);
  const converted = (from: ScalarType): Spelling => ({
    type,
    text: `convert ${listing.operands(args, from)}, !"${ROUNDINGS[params[2]]}"`,
  });
  if (op === 'fconvert') return converted(formatAt(3));
  if (op === 'ffrom') return converted(numberType(args[0], params[3]));
  if (op !== 'fto') return { type, text: `${op} ${listing.operands(args, type)}` };
  return {
    type: numberType({ width: params[3] + 2, signed: true }, params[2]),
    text: `fptosticky ${listing.operands(args, type)}`,
  };
}

/** `point` is the fraction bits that its result should have. The integers are the same whatever it is. */
function numberSpelling(
  listing: Listing,
  op: Operation,
  node: Node,
  point: number,
  tables: Tables,
): Spelling | undefined {
  const { args } = node;
  const [a, b] = args;
  const plain = (name: string): Spelling => ({ text: `${name} ${listing.numbers(args, point)}`, point });
  const apart = (name: string, first: number): Spelling => ({
    text: `${name} ${listing.numbers([a], first)}, ${listing.numbers([b], point - first)}`,
    point,
  });
  const compared = (name: string): Spelling => ({
    text: `icmp ${name} ${listing.numbers(args, Math.max(listing.pointOf(a), listing.pointOf(b)))}`,
  });
  switch (op) {
    case 'add':
    case 'sub':
    case 'and':
    case 'or':
    case 'xor':
    case 'not':
    case 'min':
    case 'max':
    case 'abs':
      return plain(op);
    case 'sqrt':
      return { text: `sqrt ${listing.operands(args)}` };
    case 'mul':
      return point > 0 ? apart(op, Math.min(point, listing.pointOf(a))) : plain(op);
    case 'div':
      return point > 0 ? apart(op, point) : plain(bySign('udiv', 'sdiv', args));
    case 'mod':
      return plain(point > 0 ? 'rem' : bySign('urem', 'srem', args));
    case 'eq':
    case 'ne':
      return compared(op);
    case 'lt':
      return compared(bySign('ult', 'slt', args));
    case 'shl':
    case 'shr': {
      const name = op === 'shl' ? op : bySign('lshr', 'ashr', [a]);
      return { text: `${name} ${listing.numbers([a], point)}, ${listing.number(b)}`, point };
    }
    case 'slice':
      return slice(listing, node, point);
    case 'concat':
      return concatenation(listing, node, point);
    case 'mux':
      return { text: `select ${listing.operands([a])}, ${listing.numbers(args.slice(1), point)}`, point };
    case 'select':
      return { text: selection(listing, node, point, tables), point };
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

export function spellOperation(listing: Listing, op: Operation, node: Node, point: number, tables: Tables): Spelling {
  const spelling = numberSpelling(listing, op, node, point, tables);
  if (!spelling) return floatSpelling(listing, op, node);
  return { ...spelling, range: resultRange(op, node.args, node.params, rangeOf(node)) };
}

/** The metadata that keeps a range which cannot be worked out again. */
export function rangeNote(range: Range, proved: Range): string {
  return contains(range, proved) ? '' : keyedNote('tir.range', [range.min, range.max]);
}
