// A graph holds only integers. Their binary points are worked out again here, from the types of the ports and states.
// Any choice prints as text that computes the same; a good one needs few casts, and shows constants as they were written.
import { BIT, contains, isOperation, MAX_WIDTH, type Node, type Operation, type Type } from '../../hdl/index.js';
import { originOf } from '../../ir/index.js';
import { groupBy } from '../../support/index.js';
import { pointOfType } from './listing.js';
import { memberAt, shiftOf } from './node.js';

/** The fraction bits of each node. */
export type Points = (node: Node) => number;

/** What is known of a graph from outside. */
export interface Anchors {
  /** The sources that have types, and the results of calls. */
  readonly types: ReadonlyMap<Node, Type>;
  /** Values that go to outputs, states and tables of these types. */
  readonly uses: readonly (readonly [Node, Type])[];
  /** Sources that give earlier items of other values. */
  readonly copies: readonly (readonly [Node, Node])[];
}

/** How sure a relation is. None is used while a surer one can still be. */
const [EXACT, WANTED, LIKELY, BY_DEFAULT] = [0, 1, 2, 3];

/** The point of `result` is the sum of those of `operands`, and `plus`. */
interface Relation {
  readonly rank: number;
  readonly result: Node;
  readonly operands: readonly Node[];
  readonly plus: number;
}

const relation = (rank: number, result: Node, operands: readonly Node[], plus = 0): Relation => ({
  rank,
  result,
  operands,
  plus,
});

const ALIKE: readonly Operation[] = ['add', 'sub', 'and', 'or', 'xor', 'not', 'min', 'max', 'abs', 'mod'];

/** The operands whose point a node shares. */
function alikeOperands(node: Node): readonly Node[] {
  const { op, args } = node;
  if (op === 'mux' || op === 'select') return args.slice(1);
  if (op === 'shl' || op === 'shr') return args.slice(0, 1);
  if (isOperation(op)) return ALIKE.includes(op) ? args : [];
  const kind = originOf(node)?.kind ?? '';
  if (kind === 'reduction') return args.slice(-1);
  return kind === 'rate' ? args : ['offset', 'stored', 'where'].includes(kind) ? args.slice(0, 1) : [];
}

function relationsOf(node: Node): Relation[] {
  const { op, args, params } = node;
  const [a, b] = args;
  if (op === 'eq' || op === 'ne' || op === 'lt') return [relation(EXACT, a, [b])];
  if (op === 'mul') return [b.op === 'const' ? relation(BY_DEFAULT, node, [a]) : relation(EXACT, node, args)];
  if (op === 'div') return [b.op === 'const' ? relation(BY_DEFAULT, node, [a]) : relation(EXACT, a, [node, b])];
  if (op === 'slice' && params[0] === 0) return [relation(WANTED, node, [a])];
  // A shift most often aligns a fraction, or drops its low bits.
  const [shifted, bits] = op === 'slice' ? [a, -params[0]] : [b, shiftOf(node)];
  if (bits) return [relation(LIKELY, node, [shifted], bits), relation(BY_DEFAULT, node, [shifted])];
  const index = op === 'select' ? [relation(WANTED, a, [])] : [];
  return [...index, ...alikeOperands(node).map((operand) => relation(EXACT, node, [operand]))];
}

/** Whether a node is bits to which a point means nothing, or a constant, which takes any. */
function isBare(node: Node, type: Type | undefined): boolean {
  if (type) return type.kind !== 'number';
  const kind = originOf(node)?.kind;
  if (node.op === 'const' || contains(BIT, node) || kind === 'call') return true;
  return node.op === 'concat' ? shiftOf(node) === undefined : node.op === 'sqrt' || node.op.startsWith('f');
}

export function binaryPoints(nodes: readonly Node[], { types, uses, copies }: Anchors): Points {
  const relations = [
    ...nodes.flatMap(relationsOf),
    ...copies.map(([copy, value]) => relation(EXACT, copy, [value])),
    ...uses.flatMap(([node, type]) => (type.kind === 'number' ? [relation(WANTED, node, [], type.fractionBits)] : [])),
  ].filter(({ result, operands }) => ![result, ...operands].some((node) => isBare(node, types.get(node))));
  const byNode = groupBy(
    relations.flatMap((each) => [each.result, ...each.operands].map((node) => ({ node, each }))),
    ({ node }) => node,
  );
  const points = new Map<Node, number>();
  const pending = [EXACT, WANTED, LIKELY, BY_DEFAULT].map((rank) => ({
    queue: relations.filter((each) => each.rank === rank && each.operands.length === 0),
    next: 0,
  }));
  const settle = (node: Node, point: number): void => {
    if (point < 0 || point > MAX_WIDTH) return;
    points.set(node, point);
    for (const { each } of byNode.get(node) ?? []) pending[each.rank].queue.push(each);
  };
  for (const node of nodes) {
    const member = node.op === 'slice' ? memberAt(types.get(node.args[0]), node) : undefined;
    const type = member?.type ?? types.get(node);
    if (type || originOf(node)?.kind === 'index') settle(node, pointOfType(type));
  }
  const surest = (): (typeof pending)[number] | undefined => pending.find(({ queue, next }) => next < queue.length);
  for (let turn = surest(); turn; turn = surest()) {
    const { rank, result, operands, plus } = turn.queue[turn.next++];
    const [unknown, ...others] = [result, ...operands].filter((node) => !points.has(node));
    const given = operands.reduce((sum, node) => sum + (points.get(node) ?? 0), 0);
    const known = points.get(result);
    // Between integers, a shift is just a shift.
    if (!unknown || others.length > 0 || (rank === LIKELY && (known ?? given) === 0)) continue;
    settle(unknown, known === undefined ? given + plus : known - given - plus);
  }
  return (node) => points.get(node) ?? 0;
}
