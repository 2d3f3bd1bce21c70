// What a stand-alone testbench does, as data.
import type { Design, StreamPort } from '../../design.js';

/** A file for `$readmemh`, with one item on each line. */
export interface VectorFile {
  readonly name: string;
  readonly items: number;
}

export interface StreamPlan {
  readonly port: StreamPort;
  readonly file: VectorFile;
  /**
   * The counts of items at which the rest of a transfer is padding, rising. The last is the end of the stream. Where
   * `tlast` ends frames of unknown length, there is one for each frame.
   */
  readonly ends: readonly number[];
  readonly video: boolean;
}

/** A memory object or a register, which the testbench keeps in its array of bytes. */
export interface ObjectPlan {
  readonly name: string;
  readonly width: number;
  readonly shape: readonly number[];
  /** In bytes. */
  readonly strides: readonly number[];
  /** Where the design sees it: behind its masters if `external`, else behind its control port. */
  readonly address: number;
  readonly external: boolean;
  readonly bytes: number;
  readonly writable: boolean;
  readonly given?: VectorFile;
  readonly expected?: VectorFile;
}

export interface TestbenchPlan {
  readonly design: Design;
  /** The testbench's module. */
  readonly name: string;
  readonly frames: number;
  readonly sources: readonly StreamPlan[];
  readonly sinks: readonly StreamPlan[];
  /** The bits of each of the design's scalars. */
  readonly scalars: readonly bigint[];
  /** The words of each of its tables. */
  readonly tables: readonly VectorFile[];
  /** The words to write to the control port before each run. */
  readonly settings: readonly { readonly name: string; readonly address: number; readonly word: bigint }[];
  readonly objects: readonly ObjectPlan[];
  /** Idle cycles that fail the test while something is due, and that end it once nothing is. */
  readonly patience: number;
  readonly linger: number;
}
