// What a matrix takes our kernels, in machine instructions for each amplitude. The paper counts only products, but one
// under a leaf's table costs several under the identity, and a leaf with empty rows costs as much as a full one.
import { type Edge, type Node, ZERO } from './diagrams.js';
import { LEAF_QUBITS } from './layout.js';

/** Counted in the loops as V8 compiles them for x86-64: for each amplitude, and for each term or entry that it has. */
const RUN = { each: 3, term: 5.5 };
const TABLE = { each: 10, entry: 9 };
/** The walk's, for each term that reaches a leaf. */
const WALK = 90;
/** A pass also moves each amplitude through memory, and has to be set up. */
const PASS = { each: 8, once: 1e6 };
/** Patterns of bits for the rows that are sampled. */
const ROWS = [0x7fff_ffff, 0x5555_5555, 0x2aaa_aaaa, 0x1c71_c71c];

/** Follows the kernel down to one row. */
function effortInRow(root: Node, row: number): number {
  let nodes = [root];
  while (nodes[0].level >= LEAF_QUBITS && !nodes.every(({ isIdentity }) => isIdentity)) {
    const first = 2 * ((row >> nodes[0].level) & 1);
    const next: Node[] = [];
    for (const { edges } of nodes) {
      if (edges[first] !== ZERO) next.push(edges[first].node);
      if (edges[first + 1] !== ZERO) next.push(edges[first + 1].node);
    }
    nodes = next;
  }
  let effort = (WALK * nodes.length) / 2 ** (nodes[0].level + 1);
  for (let start = 0, end = 0; start < nodes.length; start = end) {
    const node = nodes[start];
    while (nodes[end] === node) end++;
    if (node.isIdentity || end - start > 1) effort += RUN.each + RUN.term * (end - start);
    if (!node.isIdentity) effort += TABLE.each + TABLE.entry * node.width;
  }
  return effort;
}

/** An estimate, for a unitary matrix. */
export function effortOf({ node }: Edge): number {
  const rows = ROWS.reduce((total, row) => total + effortInRow(node, row), 0) / ROWS.length;
  return rows + PASS.each + PASS.once / 2 ** (node.level + 1);
}
