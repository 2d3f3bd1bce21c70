// Within a loop, whatever is linear over GF(2), as a CRC is, becomes one exclusive or for each bit: in any number of steps or lanes.
import {
  apply,
  concat,
  constant,
  constantNode,
  isConstant,
  type Node,
  reduceTree,
  type Signal,
  uint,
  unsignedRange,
} from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import { loopsIn } from '../graph/cycles.js';
import { type Dataflow, isWiring, originNode, rewrite } from '../graph/dataflow.js';
import type { Unit } from '../lower/unit.js';
import type { Target } from '../schedule/target.js';

/** A bit as an exclusive or: bit 0 stands for the constant 1, and each further one for a bit of some other value. */
type Parity = bigint;

/** Chains with fewer operators are left as they are. */
const SHORTEST = 3;
const LUT_INPUTS = 4;

const isFixed = (parity: Parity): boolean => parity <= 1n;
const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

class Analysis {
  /** What each bit of a parity stands for, from bit 1 on. */
  readonly unknowns: { readonly node: Node; readonly bit: number }[] = [];
  readonly linear = new Map<Node, Parity[]>();
  private readonly leaves = new Map<Node, Parity[]>();

  /** Notes a node's bits, if it is linear in its operands. */
  add(node: Node): void {
    const bit = this.bitsOf(node);
    const bits = bit && times(node.width, bit);
    if (bits?.every((each) => each !== undefined)) this.linear.set(node, bits);
  }

  /** The bits of other values that a parity has. */
  termsOf(parity: Parity): Analysis['unknowns'] {
    const digits = (parity >> 1n).toString(2);
    return [...digits.matchAll(/1/g)].map(({ index }) => this.unknowns[digits.length - 1 - index]).reverse();
  }

  private at(node: Node, place: number): Parity {
    if (isConstant(node)) return (node.min >> BigInt(place)) & 1n;
    const fresh = (): Parity[] => times(node.width, (bit) => 1n << BigInt(this.unknowns.push({ node, bit })));
    const bits = this.linear.get(node) ?? remembered(this.leaves, node, fresh);
    return bits[place] ?? (node.signed ? bits[bits.length - 1] : 0n);
  }

  private bitsOf({ op, args, params }: Node): ((place: number) => Parity | undefined) | undefined {
    const [a, b, c] = args;
    const both = (combine: (x: Parity, y: Parity) => Parity | undefined) => (place: number) =>
      combine(this.at(a, place), this.at(b, place));
    const and = (x: Parity, y: Parity): Parity | undefined => (isFixed(x) || isFixed(y) ? x * y : undefined);
    const isBit = (node: Node): boolean => node.width === 1 && !node.signed;
    switch (op) {
      case 'xor':
        return both((x, y) => x ^ y);
      case 'and':
        return both(and);
      case 'or':
        return both((x, y) => (isFixed(x) || isFixed(y) ? x ^ y ^ (x * y) : undefined));
      case 'not':
        return (place) => this.at(a, place) ^ 1n;
      case 'slice':
        return (place) => this.at(a, place + params[0]);
      case 'concat':
        return (place) => {
          let [field, rest] = [0, place];
          while (rest >= params[field]) rest -= params[field++];
          return this.at(args[field], rest);
        };
      case 'mux':
        return (place) => {
          const chosen = and(this.at(a, 0), this.at(b, place) ^ this.at(c, place));
          return chosen === undefined ? undefined : chosen ^ this.at(c, place);
        };
      case 'mul':
        return isBit(a) && isConstant(b) ? (place) => this.at(a, 0) * this.at(b, place) : undefined;
      case 'sub':
        return isConstant(a, 0n) && isBit(b) ? () => this.at(b, 0) : undefined;
      case 'eq':
      case 'ne': {
        const differences = times(
          Math.max(a.width, b.width) + 1,
          (place) => this.at(a, place) ^ this.at(b, place),
        ).filter((each) => each !== 0n);
        return new Set(differences).size === 1 ? () => differences[0] ^ BigInt(op === 'eq') : undefined;
      }
      case 'select':
        return this.tableOf(a, args.slice(1));
      default:
        return undefined;
    }
  }

  /** A table of constants is linear if each entry is the exclusive or of those at its index's bits. */
  private tableOf(index: Node, entries: readonly Node[]): ((place: number) => Parity) | undefined {
    if (entries.length < 2 ** index.width || !entries.every((each) => isConstant(each))) return undefined;
    const columns = times(index.width, (bit) => entries[2 ** bit].min ^ entries[0].min);
    const predicted = (place: number): bigint =>
      columns.reduce((word, column, bit) => ((place >> bit) & 1 ? word ^ column : word), entries[0].min);
    if (!entries.slice(0, 2 ** index.width).every(({ min }, place) => min === predicted(place))) return undefined;
    return (place) =>
      columns.reduce(
        (parity, column, bit) => parity ^ (((column >> BigInt(place)) & 1n) * this.at(index, bit)),
        this.at(entries[0], place),
      );
  }
}

/** One unit for all the bits of a value. Each row lists the bits of which it is the exclusive or. */
function parityNode(name: string, rows: readonly Analysis['unknowns'][], target: Target, like: Node): Node {
  const operands = [...new Set(rows.flat().map(({ node }) => node))];
  const longest = Math.max(1, ...rows.map(({ length }) => length));
  const build = (args: readonly Signal[]): Signal => {
    const bits = rows.map((row) => row.map(({ node, bit }): Signal => args[operands.indexOf(node)].bit(bit)));
    return concat(
      ...bits.map((row) => (row.length > 0 ? reduceTree(row, (a, b) => a.xor(b)) : constant(0, uint(1)))).reverse(),
    );
  };
  const delay = Math.ceil(Math.log2(longest) / Math.log2(LUT_INPUTS)) * target.typicalDelay('mux', 1);
  const unit: Unit = { latency: 0, delay, arrival: 0, interval: 1, build };
  return operands.length > 0
    ? originNode({ kind: 'unit', unit }, unsignedRange(rows.length), name, like.site, operands)
    : constantNode(0n);
}

/** The same function, with the long chains of exclusive ors on its loops flattened. What is not on the loop is done before it. */
export function flattenParities(flow: Dataflow, target: Target): Dataflow {
  const loops = loopsIn(flow);
  if (!flow.nodes.some((node) => loops.has(node) && node.op === 'xor')) return flow;
  const analysis = new Analysis();
  const depths = new Map<Node, number>();
  for (const node of flow.nodes.filter((each) => loops.has(each))) {
    analysis.add(node);
    if (analysis.linear.has(node))
      depths.set(node, Math.max(...node.args.map((arg) => depths.get(arg) ?? 0)) + Number(!isWiring(node)));
  }
  const exits = new Set([
    ...flow.outputs,
    ...flow.nodes.filter((node) => !depths.has(node)).flatMap(({ args }) => args),
  ]);
  const atOnce = LUT_INPUTS ** Math.max(1, Math.min(3, Math.floor(target.budget / target.typicalDelay('mux', 1))));
  return rewrite(flow, (node) => {
    const parities = analysis.linear.get(node);
    if (!parities || !exits.has(node) || (depths.get(node) ?? 0) < SHORTEST) return undefined;
    const name = node.name ?? 'parity';
    const rows = parities.map((parity) => analysis.termsOf(parity));
    const isLate = ({ node: leaf }: { node: Node }): boolean => loops.get(leaf) === loops.get(node);
    const early = rows.map((row) => row.filter((each) => !isLate(each)));
    const groups = times(Math.ceil(Math.max(...early.map(({ length }) => length)) / atOnce), (group) =>
      parityNode(
        `${name}_input`,
        early.map((row) => row.slice(group * atOnce, (group + 1) * atOnce)),
        target,
        node,
      ),
    );
    const inverted = constantNode(parities.reduce((word, parity, bit) => word | ((parity & 1n) << BigInt(bit)), 0n));
    const before = reduceTree([...groups, inverted], (a, b) => apply('xor', [a, b], [], unsignedRange(node.width)));
    return parityNode(
      name,
      rows.map((row, bit) => [...row.filter(isLate), { node: before, bit }]),
      target,
      node,
    );
  });
}
