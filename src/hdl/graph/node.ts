import { designError, type Site } from '../../support/index.js';
import { countOperator } from './limits.js';
import { type Composite, OPERATORS, type Primitive } from './operators.js';
import {
  confine,
  contains,
  MAX_WIDTH,
  only,
  type Range,
  rangeOf,
  type Shape,
  UNBOUNDED,
  widthOf,
  wrap,
} from './range.js';

export type Operation = Primitive | Composite;

/**
 * A `source` gets its value from outside the graph: a port, a register, a memory, an instance. Its `args` are what
 * it follows within a clock cycle, such as the address of an unclocked read.
 */
export type Op = Operation | 'const' | 'source';

/**
 * One integer. It is the operator's exact result on its operands' values, wrapped to the node's width and sign,
 * which are the narrowest that hold its range. A constant's value is its `min`.
 */
export interface Node<O extends Op = Op> extends Range, Shape {
  /** The position in its graph, or -1 while it is in none. */
  id: number;
  name: string | undefined;
  readonly op: O;
  readonly args: readonly Node<O>[];
  readonly params: readonly number[];
  readonly site: Site | undefined;
  /** What a source stands for, where the graph's owner keeps no list of its own. Copies keep it. */
  origin: object | undefined;
}

export const NONE: readonly never[] = [];

const WIDEST = rangeOf({ width: MAX_WIDTH, signed: true });
const isSingle = ({ min, max }: Range): boolean => min === max;
const isUnbounded = ({ width }: Node): boolean => width > MAX_WIDTH;

export function makeNode(
  op: Op,
  args: readonly Node[],
  params: readonly number[],
  range: Range,
  site?: Site,
  name?: string,
): Node {
  const { min, max } = range;
  return { id: -1, name, op, args, params, min, max, width: widthOf(range), signed: min < 0n, site, origin: undefined };
}

export function constantNode(value: bigint): Node {
  return makeNode('const', NONE, NONE, only(value));
}

export function sourceNode(range: Range, name?: string, site?: Site, follows: readonly Node[] = NONE): Node {
  return makeNode('source', follows, NONE, range, site, name);
}

export function isConstant({ min, max }: Range, value: bigint = min): boolean {
  return min === value && max === value;
}

export function isOperation(op: Op): op is Operation {
  return op !== 'const' && op !== 'source';
}

/** The range of an operator's result, wrapped into `bound` if there is one. */
export function resultRange(op: Operation, args: readonly Range[], params: readonly number[], bound?: Range): Range {
  const operator = OPERATORS[op];
  const exact = args.every(isSingle)
    ? only(
        operator.evaluate(
          args.map(({ min }) => min),
          params,
        ),
      )
    : operator.range(args, params);
  if (bound) return confine(exact, bound);
  return contains(WIDEST, exact) || widthOf(exact) <= MAX_WIDTH ? exact : UNBOUNDED;
}

/** How many low bits of operand `index` decide the low `width` bits of the node. */
export function demandOn(node: Node, index: number, width: number): number {
  const demand = isOperation(node.op) ? OPERATORS[node.op].demand?.(width, index, node.args, node.params) : undefined;
  return Math.min(demand ?? Number.POSITIVE_INFINITY, node.args[index].width);
}

/** Whether the node is its operator's exact result, with nothing wrapped away. */
export function isExact(node: Node): boolean {
  return !isOperation(node.op) || contains(node, OPERATORS[node.op].range(node.args, node.params));
}

export function tooWide(site?: Site): Error {
  return designError(
    'too-wide',
    `This needs a value of more than ${MAX_WIDTH} bits. Bound the amount of a left shift with \`.min(limit)\`, or ` +
      "keep the low bits first with `.to(type, { overflow: 'wrap' })`.",
    site,
  );
}

/** An unbounded value is known only in its low bits, so no result bit may depend on a higher bit of it. */
function checkLowBitsSuffice(op: Operation, { args, params, site }: Node): void {
  args.forEach((arg, index) => {
    if (arg.width <= MAX_WIDTH) return;
    const needed = OPERATORS[op].demand?.(MAX_WIDTH, index, args, params);
    if (needed === undefined || needed > MAX_WIDTH) throw tooWide(site);
  });
}

const folded = new WeakMap<Node, readonly Node[]>();

/** Applies an operator. The result is exact, unless `bound` is given: then it wraps to that range's shape. */
export function apply(
  op: Operation,
  args: readonly Node[],
  params: readonly number[] = NONE,
  bound?: Range,
  site?: Site,
): Node {
  countOperator();
  const node = makeNode(op, args, params, resultRange(op, args, params, bound), site);
  if (args.some(isUnbounded)) checkLowBitsSuffice(op, node);
  if (node.min !== node.max) return node;
  const constant = constantNode(node.min);
  if (args.some((arg) => arg.op !== 'const' || folded.has(arg))) folded.set(constant, args);
  return constant;
}

/** A node's operands. Those of a constant are the ones that `apply` folded into it. */
export function writtenOperands(node: Node): readonly Node[] {
  return folded.get(node) ?? node.args;
}

/** The value of an operator's node, given the values of its operands. */
export function evaluateNode(node: Node, op: Operation, args: readonly bigint[]): bigint {
  const exact = OPERATORS[op].evaluate(args, node.params);
  return exact >= node.min && exact <= node.max ? exact : wrap(exact, node);
}
