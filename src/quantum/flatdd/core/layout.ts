// The records that the host writes into shared memory, and the kernels read. All numbers are bytes.

/** The real part, then the imaginary. */
export const AMPLITUDE = 16;
/** The size of every record but a node's. */
export const RECORD = 32;

/**
 * A weighted node times the amplitudes at `source`. An edge is a term with no source, and an entry of a leaf's table one
 * with no node, whose source is relative. `im` holds the imaginary part and its negative, as the products need them.
 */
export const TERM = { re: 0, source: 8, node: 12, im: 16 } as const;

/** A matrix's node has four edges and a vector's two. A leaf has instead a table, with as many entries in each row. */
export const NODE = { table: 0, rowBytes: 4, entries: 8, edges: RECORD } as const;

/** Sets `bytes` at `target` to the sum of some terms, which are vectors if `isVector`. The kernel writes `macs`. */
export const TASK = { target: 0, bytes: 4, terms: 8, end: 12, isVector: 16, macs: 24 } as const;

/** Counts of tasks since the start, each in a cache line of its own, and a flag that a thread has failed. */
export const CONTROL = { published: 64, claimed: 128, done: 192, failed: 256 } as const;

/** The node of the identity at every level. Its edges lead back to it. */
export const IDENTITY = 512;
/** As the node of a vector's second edge: that half is the first, scaled. */
export const COPY = 1;

/** A ring of tasks. */
export const [TASKS, MOST_TASKS] = [1024, 256];

/** The walk of a matrix ends at nodes of so many qubits, which are small enough to be tables. */
export const LEAF_QUBITS = 6;
