// The shape of every memory. The hardware is built from these, so the list of bits is exact.

import { valueType } from '../../blocks/index.js';
import { bool, type NumberType, type StructType, struct, type Type, vector } from '../../hdl/index.js';
import { type Geometry, labelsOf, tagsAtOnce } from './parameters.js';

export interface Table<T extends Type = StructType> {
  readonly type: T;
  readonly depth: number;
}

export interface Tables {
  /** 0 is the background. */
  readonly label: NumberType;
  readonly column: NumberType;
  readonly row: NumberType;
  /** The row in which an entry will be swept, or 0 if it is no root. */
  readonly tag: NumberType;
  /** The row buffer, the paper's RB. `frees` marks where a label was lost, to time its wait. */
  readonly rowBuffer: Table;
  /** The merger table, the paper's M: each label's parent, with the row of that one's birth. */
  readonly mergers: Table;
  /** The chain stack, the paper's S: what to point at the winner's root once the row has ended. */
  readonly chains: Table;
  /** The label stack, the paper's LS. Each entry also has the last column of the entry below it. */
  readonly staleLabels: Table;
  /** The paper's table R: the FIFO of labels that can be used again. */
  readonly freeLabels: Table;
  /** The data table, the paper's DT, with its valid flag V: each label's features, and whether it is a root. */
  readonly data: Table;
  /** The paper's table E: each label's tag, from which the sweep learns that an object has ended. */
  readonly tags: Table<Type>;
}

export function tablesOf(given: Geometry, features: Type): Tables {
  const { width, height } = given;
  const entries = labelsOf(given) + 1;
  const [label, column, row, tag] = [entries - 1, width - 1, height - 1, height + 1].map(valueType);
  const runs = Math.ceil(width / 2);
  return {
    label,
    column,
    row,
    tag,
    rowBuffer: { type: struct({ label, frees: bool }), depth: width },
    mergers: { type: struct({ label, born: row }), depth: entries },
    chains: { type: struct({ loser: label, winner: label, column }), depth: runs },
    // Each level of nesting has three runs of its own in the row above: where it lost, went stale and is resolved.
    staleLabels: { type: struct({ label, column }), depth: Math.max(1, Math.floor(runs / 3)) },
    freeLabels: { type: struct({ label, lost: bool }), depth: entries },
    data: { type: struct({ features, root: bool }), depth: entries },
    tags: { type: vector(tag, tagsAtOnce(given)), depth: Math.ceil(entries / tagsAtOnce(given)) },
  };
}
