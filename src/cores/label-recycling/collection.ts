// Collecting features (section III-C). A register holds those of the current label, and is written to the one data
// table when nothing more touches its pixels.
import { all, any, bool, mux, pack, type Signal, type StructType } from '../../hdl/index.js';
import type { Combiner, FeatureVector } from '../objects/features.js';
import type { Pipeline } from './pipeline.js';
import type { Choice } from './selection.js';
import type { StaleLabels } from './stale-labels.js';
import type { SweepInputs } from './sweep.js';

export interface DataTable {
  /** The entry that was read in the step before. */
  readonly features: FeatureVector;
  readonly isRoot: Signal;
  read(label: Signal, condition: Signal): void;
  write(stamp: SweepInputs['stamp'], features: FeatureVector): void;
}

/**
 * One read port and one write port, which every device has. A run above is read where it starts, and a write is either
 * a merger's or follows a gap, so the scan never needs two of either.
 */
export function dataTable({ m, tables, enable }: Pipeline): DataTable {
  const { type } = tables.data;
  // A label that has just left the register can be wanted again in the step that writes it.
  const ram = m.ram('data_table', { ...tables.data, readDuringWrite: 'new' });
  const entry = m.wire<StructType>('entry', type);
  return {
    features: entry.field('features') as FeatureVector,
    isRoot: entry.field('root').named('is_root'),
    read: (label, condition) => entry.set(ram.read(label, { enable: enable.and(condition) })),
    write: (stamp, features) =>
      ram.write(stamp.label, pack(type, { features, root: stamp.isRoot }), { enable: enable.and(stamp.enable) }),
  };
}

export interface Collection {
  /** A root loses a merger. */
  readonly loses: Signal;
  /** The entry that is written: that loser's, or else the previous label's. */
  readonly stamp: SweepInputs['stamp'];
}

export function collectFeatures(
  { m, given, enable, later, flag }: Pipeline,
  { choice, stale, table, pixel }: { choice: Choice; stale: StaleLabels; table: DataTable; pixel: FeatureVector },
  { type, identity, combine }: Combiner,
): Collection {
  const only = (condition: Signal, features: FeatureVector): FeatureVector => mux(condition, features, identity);

  m.section('Step 4: the features of a column');
  const absorbs = choice.reads.and(table.isRoot.or(stale.findsParked)).named('absorbs');
  // Parked features are read a step late, when the port is free.
  const folding = flag('folding', stale.folds);
  const isDiagonal = given.connectivity === 8;
  const above = only(isDiagonal ? absorbs.or(folding) : absorbs, table.features);
  const column = later('column_features', combine(above, only(choice.isObject, pixel)));

  m.section('Step 5: the features of a label');
  const features = m.register('features', type, { enable });
  const grown = mux(later('restarts', choice.restarts), column, combine(features, column));
  // Without diagonals, the next column may be another object's already, so they need a combiner of their own.
  const total = isDiagonal ? grown : combine(grown, only(folding, table.features));
  features.set(total);

  const changed = m.register('changed', bool, { enable, reset: 0 });
  changed.set(any([changed.and(choice.closes.not()), choice.isObject, stale.resolves]));
  const loses = choice.merges.and(choice.adopts.or(table.isRoot)).named('loses');
  const stamp = {
    enable: loses.or(choice.closes.and(changed)),
    label: mux(choice.merges.and(choice.adopts.not()), choice.found, choice.previous),
    isRoot: all([choice.closes, stale.wasStale.not()]),
  };
  table.write(stamp, total);
  return { loses, stamp };
}
