// Writes diagrams and tasks into shared memory, for the kernels.
import { type Edge, type Node, over, ZERO } from './diagrams.js';
import { AMPLITUDE, COPY, IDENTITY, LEAF_QUBITS, MOST_TASKS, NODE, RECORD, TASK, TASKS, TERM } from './layout.js';
import { Threads } from './threads.js';

/** A matrix times the amplitudes at an address; or a vector, which has none. A terminal stands for the identity. */
export interface Term {
  readonly edge: Edge;
  readonly source?: number;
}

/** Sets some amplitudes to the sum of the terms. A vector is the only term of its task, and is written over zeros. */
export interface Task {
  readonly target: number;
  readonly bytes: number;
  readonly terms: readonly Term[];
}

/** The most entries in a row of a matrix, and the most nodes in it. They bound the stacks and the tables. */
export const [MOST_WIDTH, MOST_MATRIX_NODES] = [256, 1024];

const VECTOR_NODE_BYTES = NODE.edges + 2 * RECORD;
const STACK_BYTES = 32 * MOST_WIDTH * RECORD;
const MATRIX_BYTES = MOST_MATRIX_NODES * (RECORD * 4 ** LEAF_QUBITS + 8 * RECORD) + 2 ** 20;

/** The entries of each row of a small matrix, as a column and a weight in turn. */
function rowsOf(root: Node): number[][] {
  const rows = Array.from({ length: 2 << root.level }, (): number[] => []);
  const visit = (node: Node, row: number, column: number, re: number, im: number): void => {
    if (node.level < 0) rows[row].push(column, re, im);
    for (let at = 0; at < node.edges.length; at++) {
      const edge = node.edges[at];
      if (edge === ZERO) continue;
      visit(
        edge.node,
        2 * row + (at >> 1),
        2 * column + (at & 1),
        re * edge.re - im * edge.im,
        re * edge.im + im * edge.re,
      );
    }
  };
  visit(root, 0, 0, 1, 0);
  return rows;
}

/** Shared memory: the tasks, a stack for each thread, the amplitudes, and a heap for the diagram at work. */
export class Workspace {
  /** Where the room for amplitudes starts. */
  readonly start: number;
  readonly reals: Float64Array;
  private readonly words: Uint32Array;
  private readonly threads: Threads;
  private readonly heap: number;
  private readonly addresses = new Map<Node, number>();
  private free: number;

  /** `vectorNodes` bounds the vectors that it can write out. */
  constructor(amplitudeBytes: number, vectorNodes: number, threads: number) {
    const stacks = Array.from({ length: threads }, (_, thread) => 2 ** 16 + thread * STACK_BYTES);
    this.start = stacks[threads - 1] + STACK_BYTES;
    this.heap = this.start + amplitudeBytes;
    this.free = this.heap;
    this.threads = new Threads(this.heap + MATRIX_BYTES + vectorNodes * VECTOR_NODE_BYTES, stacks);
    this.reals = new Float64Array(this.threads.buffer);
    this.words = new Uint32Array(this.threads.buffer);
    for (const at of [0, 3]) this.writeTerm(IDENTITY + NODE.edges + at * RECORD, 1, 0, IDENTITY, 0);
  }

  /** Forgets the diagrams that it was given. */
  clear(): void {
    this.addresses.clear();
    this.free = this.heap;
  }

  /** Does the tasks at once, and gives the multiply-accumulates that the kernels counted. */
  run(tasks: readonly Task[]): number {
    if (tasks.length > MOST_TASKS) return this.run(tasks.slice(0, MOST_TASKS)) + this.run(tasks.slice(MOST_TASKS));
    const { words, reals, threads } = this;
    const places = tasks.map(({ target, bytes, terms }, index) => {
      const place = TASKS + ((threads.ticket + index) & (MOST_TASKS - 1)) * RECORD;
      const first = this.allocate(terms.length * RECORD);
      for (const [at, { edge, source }] of terms.entries()) this.writeEdge(first + at * RECORD, edge, source);
      words[(place + TASK.target) / 4] = target;
      words[(place + TASK.bytes) / 4] = bytes;
      words[(place + TASK.terms) / 4] = first;
      words[(place + TASK.end) / 4] = first + terms.length * RECORD;
      words[(place + TASK.isVector) / 4] = Number(terms.length > 0 && terms[0].source === undefined);
      reals[(place + TASK.macs) / 8] = 0;
      return place;
    });
    threads.run(tasks.length);
    return places.reduce((total, place) => total + reals[(place + TASK.macs) / 8], 0);
  }

  close(): void {
    this.threads.close();
  }

  private allocate(bytes: number): number {
    this.free += bytes;
    if (this.free > this.reals.byteLength) throw new Error("A diagram has outgrown the array phase's heap.");
    return this.free - bytes;
  }

  private writeTerm(address: number, re: number, im: number, node: number, source: number): void {
    const { reals, words } = this;
    reals[(address + TERM.re) / 8] = re;
    reals[(address + TERM.im) / 8] = im;
    reals[(address + TERM.im) / 8 + 1] = -im;
    words[(address + TERM.node) / 4] = node;
    words[(address + TERM.source) / 4] = source;
  }

  private writeEdge(address: number, edge: Edge, source = 0): void {
    this.writeTerm(address, edge.re, edge.im, edge === ZERO ? 0 : this.addressOf(edge.node), source);
  }

  private addressOf(node: Node): number {
    if (node.isIdentity) return IDENTITY;
    const known = this.addresses.get(node);
    if (known !== undefined) return known;
    const { edges } = node;
    const address = this.allocate(NODE.edges + edges.length * RECORD);
    this.addresses.set(node, address);
    if (edges.length === 4 && node.level < LEAF_QUBITS) this.writeTable(address, node);
    else for (const [at, edge] of edges.entries()) this.writeEdge(address + NODE.edges + at * RECORD, edge);
    if (edges.length === 2 && edges[0].node === edges[1].node && node.level > 0) {
      const { re, im } = over(edges[1], edges[0]);
      this.writeTerm(address + NODE.edges + RECORD, re, im, COPY, 0);
    }
    return address;
  }

  /** Short rows are padded with zeros. */
  private writeTable(address: number, node: Node): void {
    const rows = rowsOf(node);
    const width = Math.max(...rows.map(({ length }) => length)) / 3;
    let entry = this.allocate(rows.length * width * RECORD);
    this.words[(address + NODE.table) / 4] = entry;
    this.words[(address + NODE.rowBytes) / 4] = width * RECORD;
    this.words[(address + NODE.entries) / 4] = rows.reduce((total, { length }) => total + length / 3, 0);
    for (const row of rows) {
      for (let at = 0; at < 3 * width; at += 3, entry += RECORD) {
        if (at < row.length) this.writeTerm(entry, row[at + 1], row[at + 2], 0, row[at] * AMPLITUDE);
        else this.writeTerm(entry, 0, 0, 0, 0);
      }
    }
  }
}
