// The shape of every memory. The hardware is built from these, so the list of bits is exact.
import { bool, type NumberType, type StructType, struct, type Type, uint, vector } from '../../hdl/index.js';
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
  /** RB. `frees` marks where a label was lost, to time its wait. */
  readonly rowBuffer: Table;
  /** M: each label's parent, with the row of that one's birth. */
  readonly mergers: Table;
  /** S: what to point at the winner's root once the row has ended. */
  readonly chains: Table;
  /** LS, with the last column of the entry below. */
  readonly staleLabels: Table;
  /** R. */
  readonly freeLabels: Table;
  /** DT and V. */
  readonly data: Table;
  /** E. */
  readonly tags: Table<Type>;
}

export const upTo = (greatest: number): NumberType => uint(Math.max(1, Math.ceil(Math.log2(greatest + 1))));

export function tablesOf(given: Geometry, features: Type): Tables {
  const { width, height } = given;
  const entries = labelsOf(given) + 1;
  const [label, column, row, tag] = [entries - 1, width - 1, height - 1, height + 1].map(upTo);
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
