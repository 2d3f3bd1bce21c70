// What a memory budget allows, worked out before any of it is taken.
import { MillraceError } from '../../../support/index.js';
import type { ArrayShape } from './array-state.js';
import { AMPLITUDE } from './layout.js';

const MIB = 2 ** 20;
/** WebAssembly addresses 4 GiB, and the tables and stacks need some of that. */
const MOST_ARRAY_BYTES = 3.5 * 2 ** 30;
/** A node, with its share of the tables of results and of the garbage. */
const NODE_BYTES = 2048;
/** A large diagram takes far longer to fill than an array. So above this size it gets only a share, and fails early. */
const [DIAGRAM_MIB, DIAGRAM_SHARE] = [256, 1 / 8];
/** More would pass Node's own limit on its heap. */
const MOST_NODES = 2 ** 21;
/** Below these sizes, slices and threads cost more than they save. */
const [FEWEST_TO_SLICE, FEWEST_TO_SHARE] = [12, 16];

/** The most slices, and so the most threads that have work. */
export const MOST_THREADS = 16;

/** The division of a budget, for a state of so many qubits. */
export class Budget {
  /** Live and dead, of vectors and matrices. */
  readonly nodes: number;
  private readonly partitions: number;
  private readonly sliceBytes: number;
  /** The slices that are left beside the state and any copy of it. */
  private readonly spares: number;
  /** A gate by itself mixes two slices at most. */
  private readonly fewestSpares: number;

  constructor(
    private readonly qubits: number,
    private readonly mebibytes: number,
    private readonly copies: number,
  ) {
    const forDiagram = Math.min(mebibytes, Math.max(DIAGRAM_MIB, DIAGRAM_SHARE * mebibytes));
    this.nodes = Math.min(MOST_NODES, Math.floor((forDiagram * MIB) / NODE_BYTES));
    this.partitions = qubits < FEWEST_TO_SLICE ? 1 : MOST_THREADS;
    const stateBytes = AMPLITUDE * 2 ** qubits;
    this.sliceBytes = stateBytes / this.partitions;
    const room = Math.min(mebibytes * MIB - copies * stateBytes, MOST_ARRAY_BYTES) - stateBytes;
    this.spares = Math.min(4 * this.partitions, Math.floor(room / this.sliceBytes));
    this.fewestSpares = Math.min(2, this.partitions);
  }

  get holdsArray(): boolean {
    return this.spares >= this.fewestSpares;
  }

  arrayShape(threads: number): ArrayShape {
    const { qubits, partitions, spares, nodes } = this;
    if (!this.holdsArray) throw new MillraceError('too-large', this.arrayProblem());
    return { qubits, partitions, spares, nodes, threads: qubits < FEWEST_TO_SHARE ? 1 : threads };
  }

  /** The error for a diagram that outgrows the budget at some gate. */
  overflow(location: string | undefined): MillraceError {
    const limit =
      this.nodes === MOST_NODES
        ? 'the most that are ever held'
        : `all that the memory budget of ${this.mebibytes} MiB allows`;
    const array = this.holdsArray ? 'The array would fit.' : this.arrayProblem();
    return new MillraceError('too-large', `The decision diagram passes ${this.nodes} nodes, ${limit}. ${array}`, {
      location,
    });
  }

  private arrayProblem(): string {
    const { qubits, partitions, sliceBytes, copies, fewestSpares, mebibytes } = this;
    if ((partitions + fewestSpares) * sliceBytes > MOST_ARRAY_BYTES)
      return `An array holds at most ${Math.floor(Math.log2(MOST_ARRAY_BYTES / AMPLITUDE))} qubits, and ${qubits} are in use.`;
    const needed = Math.ceil((((1 + copies) * partitions + fewestSpares) * sliceBytes) / MIB);
    return `An array of ${qubits} qubits needs ${needed} MiB, and the memory budget is ${mebibytes} MiB.`;
  }
}
