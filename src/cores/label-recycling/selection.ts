// The neighbourhood, and the choice of a label (sections III-A and III-B).
//
//   a b c   the row above, of which c has just been looked up
//   d x     this row
//
// Whichever of a, b and d touch x have one label, so one register holds it. It also stands for the rest of a run
// above, which patches the labels that a merger overtakes. With 4-connectivity, c is straight above x.
import { all, any, bool, mux, pack, type Signal, type StructType } from '../../hdl/index.js';
import type { Above } from './association.js';
import type { Pipeline } from './pipeline.js';

/** What was decided for a pixel, one step later. */
export interface Choice {
  readonly isObject: Signal;
  /** The label that it has if it is an object, with its birth, and the label before this step. */
  readonly label: Signal<StructType>;
  readonly previous: Signal;
  /** Of c: whether it is an object, its label in the row buffer, and that after the lookup. */
  readonly hasAbove: Signal;
  readonly stored: Signal;
  readonly found: Signal;
  readonly issues: Signal;
  /** The data of `found` was read, and that label was taken. */
  readonly reads: Signal;
  readonly adopts: Signal;
  readonly merges: Signal;
  /** `previous` was stale, and `found` is its parent. */
  readonly climbs: Signal;
  /** Nothing more touches the pixels that had `previous`. */
  readonly closes: Signal;
  /** The features start afresh. */
  readonly restarts: Signal;
}

export interface Selection {
  /** In the step of the decision: a label is taken from the FIFO; the data table is wanted, and is read. */
  readonly issues: Signal;
  readonly claims: Signal;
  readonly reads: Signal;
  readonly choice: Choice;
}

export function selectLabel(
  { m, given, tables, enable, later, flag }: Pipeline,
  { isObject: c, stored, found }: Above,
  x: Signal,
  fresh: { readonly label: Signal; readonly born: Signal },
): Selection {
  m.section('Step 3: the label');
  const label = m.register('label', tables.mergers.type, { enable });
  const [b, d] = [flag('b', c), flag('d', x)];
  const open = m.register('open', bool, { enable, reset: 0 });
  const joined = (given.connectivity === 8 ? b.or(x.and(open)) : b.and(c).or(d.and(x))).named('joined');
  open.set(any([joined, c, x]));

  const [index, foundIndex] = [label.field('label'), found.field('label')];
  const differs = foundIndex.ne(index);
  const starts = c.and(b.not()).named('starts');
  const climbs = all([c, stored.eq(index), differs]).named('climbs');
  const meets = all([starts, differs, stored.ne(index)]).named('meets');
  const isOlder = found.field('born').lt(label.field('born'));
  const adopts = climbs.or(meets.and(isOlder.or(joined.not()))).named('adopts');
  const issues = all([x, joined.not(), c.not()]).named('issues');
  m.when(adopts.or(issues), () => label.set(mux(c, found, pack(label.type, fresh))));

  const reads = climbs.or(meets);
  return {
    issues,
    reads,
    claims: starts.or(climbs).named('claims'),
    choice: {
      isObject: d,
      label,
      previous: later('previous', index),
      hasAbove: b,
      stored: later('was_stored', stored),
      found: later('was_found', foundIndex),
      issues: flag('issued', issues),
      reads: flag('has_read', reads),
      adopts: flag('adopted', adopts),
      merges: flag('merged', meets.and(joined)),
      climbs: flag('climbed', climbs),
      closes: flag('closed', open.and(joined.not())),
      restarts: later('restarted', issues.or(meets.and(joined.not()))),
    },
  };
}
