// Decision diagrams of vectors and matrices (section 2.2 of the paper). A node splits its part in halves on one qubit,
// the highest at the top, and an entry is the product of the weights on its path. Equal nodes are one object, so a
// regular vector or matrix has few.
import { seeded } from '../../../support/index.js';

/** A vector's node has two edges. A matrix's has four, row by row. */
export interface Node {
  readonly id: number;
  /** Its qubit, or -1 at the end of a path. */
  readonly level: number;
  readonly edges: readonly Edge[];
  readonly isIdentity: boolean;
  /** The paths from here to the terminal, which are the entries that are not zero. */
  readonly entries: number;
  /** No row of a matrix has more of them than this. */
  readonly width: number;
  /** The next node with the same hash. */
  sibling: Node | undefined;
  readonly hash: number;
  /** The last walk that came here. */
  visit: number;
}

/** A node times a weight. */
export interface Edge {
  readonly node: Node;
  readonly re: number;
  readonly im: number;
}

interface Memo {
  readonly left: Node;
  readonly right: Edge;
  readonly result: Edge;
}

const end = (id: number): Node => ({
  id,
  level: -1,
  edges: [],
  isIdentity: id === 1,
  entries: id,
  width: id,
  sibling: undefined,
  hash: 0,
  visit: 0,
});

/** The only edge of weight 0. */
export const ZERO: Edge = { node: end(0), re: 0, im: 0 };
/** The edge to the terminal. */
export const ONE: Edge = { node: end(1), re: 1, im: 0 };

/** Weights that are nearer than this are the same. */
const TOLERANCE = 1e-13;
/** Weights are hashed by buckets, of which there are so many to a unit. */
const BUCKETS = 2 ** 24;
const TIE = 1 + 1e-10;
const FACTORS = Int32Array.from({ length: 12 }, seeded(1)).map((factor) => factor | 1);
/** So few that most dead nodes are let go before JavaScript's collector has had to copy them. */
const FEWEST_TO_COLLECT = 2 ** 10;
const MOST_MEMOS = 2 ** 18;

/** The square of an edge's weight. Under a vector's node, it is the chance of taking that edge. */
export const squared = ({ re, im }: Edge): number => re * re + im * im;
const isNear = (a: Edge, b: Edge): boolean =>
  a.node === b.node && Math.abs(a.re - b.re) < TOLERANCE && Math.abs(a.im - b.im) < TOLERANCE;
const bucketOf = (part: number): number => Math.floor(part * BUCKETS + 0.5);
/** 1 or -1 if that bucket may hold a weight that is the same, or else 0. */
const neighbourOf = (part: number): number =>
  bucketOf(part + TOLERANCE) + bucketOf(part - TOLERANCE) - 2 * bucketOf(part);
const pairHash = (left: Node, right: Node): number => (Math.imul(left.id, 0x9e3779b1) + right.id) | 0;

/** An edge times a number. */
export function scaled(edge: Edge, re: number, im: number): Edge {
  if (edge === ZERO || (re === 0 && im === 0)) return ZERO;
  return { node: edge.node, re: edge.re * re - edge.im * im, im: edge.re * im + edge.im * re };
}

/** `edge` over the weight of `divisor`. */
export const over = (edge: Edge, divisor: Edge): Edge =>
  scaled(edge, divisor.re / squared(divisor), -divisor.im / squared(divisor));

let walks = 0;

/** Calls `visit` once for each node under the roots, and counts them. */
export function walk(roots: readonly Edge[], visit?: (node: Node) => void): number {
  const pending = roots.map(({ node }) => node);
  let count = 0;
  walks++;
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.level < 0 || node.visit === walks) continue;
    node.visit = walks;
    visit?.(node);
    count++;
    for (const edge of node.edges) pending.push(edge.node);
  }
  return count;
}

/** Makes nodes, and does arithmetic on them. */
export class Diagrams {
  private readonly unique = new Map<number, Node>();
  private readonly sums = new Map<number, Memo>();
  private readonly products = new Map<number, Memo>();
  private readonly identities: Edge[] = [ONE];
  private nextId = 2;
  private held = 0;
  private alive = 0;

  /** `overflow` is called instead of holding more than `mostNodes`, dead ones included. */
  constructor(
    readonly qubits: number,
    private readonly mostNodes: number = Number.POSITIVE_INFINITY,
    private readonly overflow?: () => never,
  ) {
    for (let level = 0; level < qubits; level++) {
      const below = this.identities[level];
      this.identities.push(this.join(level, [below, ZERO, ZERO, below]));
    }
  }

  /** On the qubits below this one. */
  identity(qubits: number = this.qubits): Edge {
    return this.identities[qubits];
  }

  /**
   * The edge for these parts, which it overwrites. They are divided by their largest weight, the first on a tie. A
   * vector's are then scaled to length 1, so that the tolerance bounds a probability however many qubits lie below.
   */
  join(level: number, edges: Edge[]): Edge {
    let largest = ZERO;
    let total = 0;
    for (const edge of edges) {
      total += squared(edge);
      if (squared(edge) > squared(largest) * TIE) largest = edge;
    }
    if (largest === ZERO) return ZERO;
    const stretch = edges.length === 2 ? Math.sqrt(total / squared(largest)) : 1;
    const inverse = 1 / (stretch * squared(largest));
    for (let at = 0; at < edges.length; at++) {
      const edge = edges[at];
      const re = (edge.re * largest.re + edge.im * largest.im) * inverse;
      const im = (edge.im * largest.re - edge.re * largest.im) * inverse;
      edges[at] = Math.abs(re) < TOLERANCE && Math.abs(im) < TOLERANCE ? ZERO : { node: edge.node, re, im };
    }
    return { node: this.shared(level, edges), re: largest.re * stretch, im: largest.im * stretch };
  }

  add(a: Edge, b: Edge): Edge {
    if (a === ZERO) return b;
    if (b === ZERO) return a;
    if (squared(b) > squared(a) * TIE) return this.add(b, a);
    if (a.node === b.node) {
      const sum = { node: a.node, re: a.re + b.re, im: a.im + b.im };
      return squared(sum) <= TOLERANCE ** 2 * squared(a) ? ZERO : sum;
    }
    const right = over(b, a);
    const hash = pairHash(a.node, b.node) ^ bucketOf(right.re + Math.PI * right.im);
    let memo = this.sums.get(hash);
    if (memo?.left !== a.node || !isNear(memo.right, right)) {
      const parts = a.node.edges.map((edge, at) => this.add(edge, scaled(b.node.edges[at], right.re, right.im)));
      memo = this.remember(this.sums, hash, { left: a.node, right, result: this.join(a.node.level, parts) });
    }
    return scaled(memo.result, a.re, a.im);
  }

  /** A matrix times a matrix or a vector. Before a vector, the matrix may skip the levels at which it is the identity. */
  multiply(a: Edge, b: Edge): Edge {
    if (a === ZERO || b === ZERO) return ZERO;
    if (a.node.isIdentity) return scaled(b, a.re, a.im);
    if (b.node.isIdentity) return scaled(a, b.re, b.im);
    const hash = pairHash(a.node, b.node);
    let memo = this.products.get(hash);
    if (memo?.left !== a.node || memo.right.node !== b.node) {
      const result = this.join(b.node.level, this.partsOfProduct(a.node, b.node));
      memo = this.remember(this.products, hash, { left: a.node, right: b, result });
    }
    return scaled(memo.result, a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
  }

  /** Forgets the nodes that are not under the roots, once there are many. Such a node stays valid, but is not shared. */
  collect(roots: readonly Edge[]): void {
    if (this.held < Math.min(this.mostNodes / 2, Math.max(2 * this.alive, FEWEST_TO_COLLECT))) return;
    for (const table of [this.unique, this.sums, this.products]) table.clear();
    this.alive = walk([this.identity(), ...roots], (node) => this.enter(node));
    this.held = this.alive;
  }

  private partsOfProduct(left: Node, right: Node): Edge[] {
    const { edges } = right;
    if (left.level < right.level) {
      const whole = { node: left, re: 1, im: 0 };
      return [this.multiply(whole, edges[0]), this.multiply(whole, edges[1])];
    }
    const columns = edges.length / 2;
    const parts: Edge[] = [];
    for (let row = 0; row < 4; row += 2) {
      for (let column = 0; column < columns; column++) {
        const first = this.multiply(left.edges[row], edges[column]);
        parts.push(this.add(first, this.multiply(left.edges[row + 1], edges[columns + column])));
      }
    }
    return parts;
  }

  private remember(table: Map<number, Memo>, hash: number, memo: Memo): Memo {
    if (table.size >= Math.min(MOST_MEMOS, this.mostNodes)) table.clear();
    table.set(hash, memo);
    return memo;
  }

  private enter(node: Node): Node {
    node.sibling = this.unique.get(node.hash);
    this.unique.set(node.hash, node);
    return node;
  }

  private shared(level: number, edges: readonly Edge[]): Node {
    let hash = level;
    let isOnBorder = false;
    for (let at = 0; at < edges.length; at++) {
      const { node, re, im } = edges[at];
      const weight = Math.imul(bucketOf(re), FACTORS[2 * at]) + Math.imul(bucketOf(im), FACTORS[2 * at + 1]);
      hash = (hash + weight + Math.imul(node.id, FACTORS[8 + at])) | 0;
      if (neighbourOf(re) !== 0 || neighbourOf(im) !== 0) isOnBorder = true;
    }
    const found = this.find(level, edges, hash) ?? (isOnBorder ? this.findNearby(level, edges, hash) : undefined);
    return found ?? this.create(level, edges, hash);
  }

  /** The hash is a sum, so that of a neighbouring bucket is one term away. */
  private findNearby(level: number, edges: readonly Edge[], hash: number): Node | undefined {
    const steps = edges.flatMap(({ re, im }) => [re, im]).map((part, at) => neighbourOf(part) * FACTORS[at]);
    const hashes = [hash];
    for (const step of steps) if (step !== 0) hashes.push(...hashes.map((each) => (each + step) | 0));
    return hashes.map((each) => this.find(level, edges, each)).find((node) => node !== undefined);
  }

  private find(level: number, edges: readonly Edge[], hash: number): Node | undefined {
    for (let node = this.unique.get(hash); node; node = node.sibling) {
      if (node.level !== level || node.edges.length !== edges.length) continue;
      let same = 0;
      while (same < edges.length && isNear(node.edges[same], edges[same])) same++;
      if (same === edges.length) return node;
    }
    return undefined;
  }

  private create(level: number, edges: readonly Edge[], hash: number): Node {
    if (++this.held > this.mostNodes) this.overflow?.();
    const [a, b, c = ZERO, d = ZERO] = edges;
    return this.enter({
      id: this.nextId++,
      level,
      edges,
      isIdentity: a.node.isIdentity && b === ZERO && c === ZERO && isNear(a, d),
      entries: a.node.entries + b.node.entries + c.node.entries + d.node.entries,
      width: Math.max(a.node.width + b.node.width, c.node.width + d.node.width),
      sibling: undefined,
      hash,
      visit: 0,
    });
  }
}
