import { operatorCost } from '../../estimator/index.js';
import {
  apply,
  bitLength,
  constantNode,
  countUses,
  isConstant,
  isExact,
  magnitude,
  type Net,
  type Node,
  unsignedRange,
} from '../../hdl/index.js';
import { loopsIn } from '../graph/cycles.js';
import { type Dataflow, isWiring, originOf, rewrite, storageOf } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';

/** `node` times 2 to the `shift`, to be added or taken away. `depth` counts the operators before it. */
interface Term {
  readonly node: Node;
  readonly shift: number;
  readonly negative: boolean;
  readonly depth: number;
  /**
   * It may come out of a 7-series DSP, and so goes through adders whole. Cut in two, it would need a fence, and its
   * sum could not use the next DSP's adder.
   */
  readonly whole?: boolean;
}

/** From this many bits up, the low bits that only one addend has are wired past the adder. */
const WORTH_BYPASSING = 3;

/** More than any chain of operators has. */
const LOOP_DEPTH = 4096;

function trailingZeros(value: bigint): number {
  return bitLength(value & -value) - 1;
}

function shifted(node: Node, bits: number): Node {
  return bits === 0 ? node : apply('concat', [constantNode(0n), node], [bits]);
}

/** A node as multiples of its operands, if it is a sum, a difference or a constant multiple. */
function linearParts({ op, args: [a, b], params }: Node): [Node, bigint][] | undefined {
  if (op === 'add' || op === 'sub')
    return [
      [a, 1n],
      [b, op === 'add' ? 1n : -1n],
    ];
  if (op === 'mul' && isConstant(b)) return [[a, b.min]];
  if (op === 'concat' && params.length === 1 && isConstant(a, 0n)) return [[b, 1n << BigInt(params[0])]];
  return undefined;
}

/** The fewest powers of two that add up to `value`, as [exponent, negative]. A tie goes to plain binary. */
export function signedDigits(value: bigint): [number, boolean][] {
  const binary = [...value.toString(2)]
    .reverse()
    .flatMap((bit, place): [number, boolean][] => (bit === '1' ? [[place, false]] : []));
  const digits: [number, boolean][] = [];
  for (let rest = value, place = 0; rest !== 0n; rest >>= 1n, place++) {
    if ((rest & 1n) === 0n) continue;
    const negative = (rest & 3n) === 3n;
    digits.push([place, negative]);
    rest += negative ? 1n : -1n;
  }
  return digits.length < binary.length ? digits : binary;
}

/** `a + b`, or `a - b` if their signs differ. */
function addTerms(a: Term, b: Term): Term {
  const op = a.negative === b.negative ? 'add' : 'sub';
  if (op === 'add' && b.shift < a.shift) return addTerms(b, a);
  const shift = Math.min(a.shift, b.shift);
  const gap = b.shift - a.shift;
  const node =
    gap >= WORTH_BYPASSING && !isConstant(a.node) && !a.whole
      ? apply(
          'concat',
          [apply('slice', [a.node], [0], unsignedRange(gap)), apply(op, [apply('slice', [a.node], [gap]), b.node])],
          [gap],
        )
      : apply(op, [shifted(a.node, a.shift - shift), shifted(b.node, b.shift - shift)]);
  return { node, shift, negative: a.negative, depth: Math.max(a.depth, b.depth) + 1, whole: a.whole || b.whole };
}

/** Adds terms of one sign level by level, pairing those of like size; a late term joins at its own level. */
function balanced(terms: readonly Term[]): Term | undefined {
  const waiting = terms.toSorted((a, b) => b.depth - a.depth);
  let level: Term[] = [];
  for (let depth = 0; waiting.length > 0 || level.length > 1; depth++) {
    if (level.length < 2) depth = Math.max(depth, waiting[waiting.length - 1].depth);
    while (waiting.length > 0 && waiting[waiting.length - 1].depth <= depth) level.push(...waiting.splice(-1));
    const sorted = level.sort((a, b) => a.shift + a.node.width - b.shift - b.node.width || a.shift - b.shift);
    level = Array.from({ length: Math.ceil(sorted.length / 2) }, (_, pair) =>
      2 * pair + 1 < sorted.length ? addTerms(sorted[2 * pair], sorted[2 * pair + 1]) : sorted[2 * pair],
    );
  }
  return level[0];
}

/** A subtraction costs more than an addition, so each sign gets its own tree. */
function total(terms: readonly Term[]): Term | undefined {
  const [plus, minus] = [false, true].map((negative) => balanced(terms.filter((term) => term.negative === negative)));
  return plus && minus ? addTerms(plus, minus) : (plus ?? minus);
}

/** A term times an odd constant: shifts and adds, unless a DSP would be a smaller share of the device. */
function multiples(term: Term, factor: bigint, { device }: Target, sharers: number): Term[] {
  const digits = signedDigits(factor);
  const product = apply('mul', [term.node, constantNode(factor)]);
  const { dsps } = digits.length > 1 && !isConstant(product) ? operatorCost(product as Net, device) : { dsps: 0 };
  // DSPs are seldom all in use, so one counts for a quarter of its share.
  if (dsps > 0 && (digits.length - 1) * term.node.width > (dsps * device.luts) / device.dsps / 4 / sharers) {
    return [{ ...term, node: product, depth: term.depth + 2, whole: device.family === 'xc7' }];
  }
  return digits.map(([place, negative]) => ({
    ...term,
    shift: term.shift + place,
    negative: term.negative !== negative,
  }));
}

/** The cheapest tree for a weighted sum. Values whose weights differ by a power of two are added before multiplying. */
function weightedSum(
  weights: ReadonlyMap<Node, bigint>,
  depths: readonly number[],
  target: Target,
  sharers: number,
): Node {
  const byFactor = new Map<bigint, Term[]>([[1n, []]]);
  const note = (node: Node, weight: bigint, depth: number, inNode: boolean): void => {
    if (weight === 0n) return;
    const shift = trailingZeros(weight);
    const odd = magnitude(weight) >> BigInt(shift);
    const terms = byFactor.get(inNode ? 1n : odd) ?? [];
    byFactor.set(inNode ? 1n : odd, terms);
    const whole = node.op === 'mul' && target.device.family === 'xc7' && target.device.dsps > 0;
    terms.push({ node: inNode ? constantNode(odd) : node, shift, negative: weight < 0n, depth, whole });
  };
  let offset = 0n;
  for (const [node, weight] of weights) {
    if (isConstant(node)) offset += node.min * weight;
    else note(node, weight, depths[node.id], false);
  }
  note(constantNode(1n), offset, 0, true);
  const sum = total(
    [...byFactor].flatMap(([factor, terms]) => {
      const group = factor === 1n ? undefined : total(terms);
      return group ? multiples(group, factor, target, sharers) : terms;
    }),
  );
  if (!sum) return constantNode(0n);
  return shifted(sum.negative ? apply('sub', [constantNode(0n), sum.node]) : sum.node, sum.shift);
}

/** The operators before each node. What a loop feeds back counts as later than all else, and the nearer the later. */
function depthsOf(flow: Dataflow): number[] {
  const loops = loopsIn(flow);
  const depths: number[] = [];
  for (const node of flow.nodes) {
    const [origin, loop] = [originOf(node), loops.get(node)];
    const distance = origin?.kind === 'past' ? -(origin.offset?.[0] ?? -1) : 1;
    const least = loop !== undefined && storageOf(node) ? Math.round(LOOP_DEPTH * (2 * loop + 1 + 1 / distance)) : 0;
    depths.push(node.args.reduce((most, { id }) => Math.max(most, depths[id]), least) + (isWiring(node) ? 0 : 1));
  }
  return depths;
}

/**
 * Rebuilds every tree of additions, subtractions and constant multiples as a balanced one.
 * @param flow - Any function.
 * @param target - Says what a DSP is worth.
 * @param sharers - How many products will take turns at one.
 */
export function balanceSums(flow: Dataflow, target: Target, sharers = 1): Dataflow {
  const uses = countUses(flow.nodes, flow.outputs);
  const depths = depthsOf(flow);
  const absorbed = new Set<Node>();
  const replacements = new Map<Node, Node>();
  for (const root of flow.nodes.toReversed()) {
    const pending = absorbed.has(root) ? undefined : linearParts(root);
    if (!pending || root.op === 'concat') continue;
    const weights = new Map<Node, bigint>();
    for (const [node, weight] of pending) {
      // A wrapped part can be opened only if the root wraps at least as soon.
      const opens = uses[node.id] === 1 && node.name === undefined && (node.width >= root.width || isExact(node));
      const parts = opens ? linearParts(node) : undefined;
      if (parts) absorbed.add(node);
      else weights.set(node, (weights.get(node) ?? 0n) + weight);
      for (const [part, factor] of parts ?? []) pending.push([part, weight * factor]);
    }
    const isPlain = pending.length === 2 && root.op !== 'mul' && weights.size === 2;
    if (!isPlain) replacements.set(root, weightedSum(withinWidth(weights, root.width), depths, target, sharers));
  }
  return replacements.size === 0 ? flow : rewrite(flow, (node) => replacements.get(node));
}

/** Weights that give the same low bits, and are no longer than those. */
function withinWidth(weights: ReadonlyMap<Node, bigint>, width: number): Map<Node, bigint> {
  const limit = 1n << BigInt(width);
  return new Map([...weights].map(([node, weight]) => [node, weight % limit]));
}
