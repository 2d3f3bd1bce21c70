import { isConstant, isExact, type Node, type Operation } from './node.js';
import { BIT, bitLength, contains, exactLog2, type Range, unsignedRange } from './range.js';

/** The functions with which a constant-folding rule makes its replacement. */
export interface Factory {
  constant(value: bigint): Node;
  apply(op: Operation, args: readonly Node[], params?: readonly number[], bound?: Range): Node;
}

/** A rule gives something simpler that agrees with the node in all the node's bits, or nothing. */
type Rule = (node: Node, make: Factory) => Node | undefined;

function invert(bit: Node, make: Factory): Node {
  return make.apply('not', [bit], [], BIT);
}

function shiftedLeft(value: Node, by: number, { width }: Node, make: Factory): Node {
  if (by >= width) return make.constant(0n);
  return by === 0 ? value : make.apply('concat', [make.constant(0n), value], [by]);
}

/** Whether a constant is all ones within the node's width. */
function isAllOnes(mask: Node, { width }: Node): boolean {
  return isConstant(mask) && BigInt.asIntN(width, mask.min) === -1n;
}

const foldAnd: Rule = (node, make) => {
  const [a, b] = node.args;
  if (a === b || isAllOnes(b, node)) return a;
  const lowBits = isConstant(b) ? exactLog2(b.min + 1n) : undefined;
  return lowBits === undefined ? undefined : make.apply('slice', [a], [0], unsignedRange(lowBits));
};

const foldXor: Rule = (node, make) => {
  const [a, b] = node.args;
  if (a === b) return make.constant(0n);
  if (isAllOnes(b, node)) return make.apply('not', [a], [], node);
  return isConstant(b, 0n) ? a : undefined;
};

function foldEquality(whenEqual: bigint): Rule {
  return ({ args: [a, b] }, make) => {
    if (a === b) return make.constant(whenEqual);
    if (!isConstant(b) || !contains(BIT, a)) return undefined;
    return b.min === whenEqual ? a : invert(a, make);
  };
}

/**
 * A comparison with zero or a power of two looks at the high bits only, and so needs no carry chain. Any other
 * constant goes on the right, where synthesis needs no inverters for it.
 */
const foldBelow: Rule = ({ args: [a, b] }, make) => {
  if (a === b) return make.constant(0n);
  if (isConstant(a)) return invert(make.apply('lt', [b, make.constant(a.min + 1n)]), make);
  if (!isConstant(b)) return undefined;
  const bits = b.min === 0n ? a.width - 1 : exactLog2(b.min);
  if (bits === undefined) return undefined;
  const negative = make.apply('slice', [a], [a.width - (a.signed ? 1 : 0)], BIT);
  if (b.min === 0n) return negative;
  const high = make.apply('slice', [a], [bits], unsignedRange(Math.max(0, a.width - bits - (a.signed ? 1 : 0))));
  return make.apply('or', [negative, make.apply('eq', [high, make.constant(0n)])]);
};

const foldMux: Rule = (node, make) => {
  const [condition, ifTrue, ifFalse] = node.args;
  if (ifTrue === ifFalse || isConstant(condition, 1n)) return ifTrue;
  if (isConstant(condition, 0n)) return ifFalse;
  if (condition.op === 'not' && contains(BIT, condition.args[0])) {
    return make.apply('mux', [condition.args[0], ifFalse, ifTrue], [], node);
  }
  if (!contains(BIT, ifTrue) || !contains(BIT, ifFalse)) return undefined;
  if (isConstant(ifFalse, 0n)) return make.apply('and', [condition, ifTrue]);
  if (isConstant(ifTrue, 1n)) return make.apply('or', [condition, ifFalse]);
  if (isConstant(ifTrue, 0n)) return make.apply('and', [invert(condition, make), ifFalse]);
  return isConstant(ifFalse, 1n) ? make.apply('or', [invert(condition, make), ifTrue]) : undefined;
};

/** Keeps shift amounts narrow: the high bits of an amount only say that everything is shifted out. */
function narrowShift(node: Node, op: 'shl' | 'shr', span: number, make: Factory): Node | undefined {
  const [value, by] = node.args;
  const bits = bitLength(BigInt(span));
  if (by.width <= bits) return undefined;
  const within = make.apply('eq', [make.apply('slice', [by], [bits]), make.constant(0n)]);
  const shifted = make.apply(
    op,
    [value, make.apply('slice', [by], [0], unsignedRange(bits))],
    [],
    unsignedRange(node.width),
  );
  const emptied = op === 'shl' ? make.constant(0n) : make.apply('slice', [value], [value.width]);
  return make.apply('mux', [within, shifted, emptied], [], node);
}

/** The part of a concatenation that a slice covers, if that leaves out some fields. */
function sliceOfConcat(node: Node, whole: Node, make: Factory): Node | undefined {
  const { args: fields, params: widths } = whole;
  let first = 0;
  let offset = node.params[0];
  while (first < widths.length && offset >= widths[first]) offset -= widths[first++];
  let last = first;
  let covered = widths[first] - offset;
  while (last < widths.length && covered < node.width) covered += widths[++last];
  if (first === 0 && last === widths.length) return undefined;
  const kept =
    first === last ? fields[first] : make.apply('concat', fields.slice(first, last + 1), widths.slice(first, last));
  return make.apply('slice', [kept], [offset], node);
}

const foldSlice: Rule = (node, make) => {
  const inner = node.args[0];
  const offset = node.params[0];
  if (offset === 0 && inner.width === node.width && inner.signed === node.signed) return inner;
  if (inner.op !== 'slice' && inner.op !== 'concat') return undefined;
  if (offset + node.width > inner.width && !isExact(inner)) return undefined;
  if (inner.op === 'concat') return sliceOfConcat(node, inner, make);
  return inner.name ? undefined : make.apply('slice', inner.args, [offset + inner.params[0]], node);
};

/** Adjacent slices of one value, put back together, are a slice of it. */
const foldConcat: Rule = (node, make) => {
  const { args: fields, params: widths } = node;
  if (fields.length === 1) return fields[0];
  if (fields.some(({ op }) => op !== 'slice')) return undefined;
  const [whole] = fields[0].args;
  const [start] = fields[0].params;
  let position = 0;
  for (const [index, field] of fields.entries()) {
    const width = widths[index] ?? node.width - position;
    if (field.args[0] !== whole || field.params[0] !== start + position || field.width < width) return undefined;
    position += width;
  }
  return make.apply('slice', [whole], [start], node);
};

const RULES: Partial<Record<Operation, Rule>> = {
  add: ({ args: [a, b] }) => (isConstant(b, 0n) ? a : undefined),
  sub: ({ args: [a, b] }, make) => {
    if (a === b) return make.constant(0n);
    return isConstant(b, 0n) ? a : undefined;
  },
  mul: (node, make) => {
    const [a, b] = node.args;
    const shift = isConstant(b) ? exactLog2(b.min) : undefined;
    return shift === undefined ? undefined : shiftedLeft(a, shift, node, make);
  },
  and: foldAnd,
  or: ({ args: [a, b] }) => (a === b || isConstant(b, 0n) ? a : undefined),
  xor: foldXor,
  not: ({ args: [a], width }) => (a.op === 'not' && width <= a.width ? a.args[0] : undefined),
  shl: (node, make) => {
    const [value, by] = node.args;
    return isConstant(by) ? shiftedLeft(value, Number(by.min), node, make) : narrowShift(node, 'shl', node.width, make);
  },
  shr: (node, make) => {
    const [value, by] = node.args;
    if (!isConstant(by)) return narrowShift(node, 'shr', value.width, make);
    return make.apply('slice', [value], [Math.min(Number(by.min), value.width)]);
  },
  eq: foldEquality(1n),
  ne: foldEquality(0n),
  lt: foldBelow,
  mux: foldMux,
  slice: foldSlice,
  concat: foldConcat,
};

/** Arithmetic on two different variables never folds, and it is most of a large design. */
function hasPlainOperands({ op, args }: Node): boolean {
  const arithmetic = op === 'add' || op === 'sub' || op === 'mul' || op === 'xor';
  return arithmetic && args[0] !== args[1] && args[1].op !== 'const';
}

/** Constant folding, beyond what ranges decide alone. A commutative operator has its constant second. */
export function fold(node: Node, op: Operation, make: Factory): Node | undefined {
  return hasPlainOperands(node) ? undefined : RULES[op]?.(node, make);
}
