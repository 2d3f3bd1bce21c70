// The schedule (the paper's Figure 6). In each period, one pair of elements merges two rows while the other relabels
// the two before them. Each stage ends with a period in which nothing is merged.
import { counter, fieldsOf, WRAP } from '../../blocks/index.js';
import { all, type Builder, bool, mux, pack, type Signal, type StructType, struct } from '../../hdl/index.js';
import { type Access, indexType } from './frame-buffer.js';
import { type Parameters, pairsOf, SKEW } from './parameters.js';

/** A pass over one row by one of the pairs. */
export interface Pass extends Access {
  readonly pair: Signal;
  readonly backward: Signal;
}

type OddAndEven = readonly [Pass, Pass];

export interface Schedule {
  /** The values of the row next to a pair's, and of its own two, are read three and two cycles before their use. */
  readonly adjacent: Pass;
  readonly merges: OddAndEven;
  readonly relabels: OddAndEven;
  /** In the backward stage, a row's labels are read a period before it is merged. */
  readonly fetches: OddAndEven;
  /** The index of the pixel that an odd element is merging, in the forward stage. */
  readonly index: Signal;
  readonly ends: Signal;
}

export function schedule(m: Builder, given: Parameters, running: Signal): Schedule {
  const { width, height } = given;
  const pairs = pairsOf(given);
  const rowType = indexType(height);

  m.section('Schedule');
  const step = counter(m, 'step', { length: width + SKEW, enable: running });
  const period = { enable: step.last };
  const coming = counter(m, 'coming_period', { ...period, length: 2 * (pairs + 1), start: 1 });
  const backward = coming.value.gt(pairs);
  const rank = mux(backward, coming.value.sub(pairs + 1), coming.value).mul(2);
  const turn: StructType = struct({ adjacent: bool, odd: bool, even: bool, pair: bool, backward: bool, row: rowType });
  const ahead = pack(turn, {
    adjacent: rank.ne(0).and(rank.lt(height)),
    odd: rank.lt(height),
    even: rank.lt(height - 1),
    pair: rank.bit(1),
    backward,
    row: mux(backward, rank.neg().add(height - 1), rank).to(rowType, WRAP),
  });
  const idle = { adjacent: 0, odd: 0, even: 0, pair: 0, backward: 0, row: 0 };
  const now = m.delay('merging', ahead, { ...period, reset: { ...idle, odd: 1, even: Number(height > 1) } });
  const behind = m.delay('relabelling', now, { ...period, reset: idle });

  const inRow = m.register('in_row', bool, { enable: running, reset: 1 });
  inRow.set(step.last.or(inRow.and(step.at(width - 1).not())));
  const beats = [{ live: inRow.and(running) as Signal, column: step.value.to(indexType(width), WRAP) as Signal }];
  for (let late = 1; late <= SKEW; late++) {
    const { live, column } = beats[late - 1];
    beats.push({ live: m.delay(`in_row_${late}`, live, { reset: 0 }), column: m.delay(`column_${late}`, column) });
  }
  const pass = (
    of: Signal<StructType>,
    role: 'adjacent' | 'odd' | 'even',
    late: number,
    wanted: Signal | 1 = 1,
  ): Pass => {
    const onwards = { adjacent: -1, odd: 0, even: 1 }[role];
    const { row: first, pair, backward } = fieldsOf(of);
    const row = first.add(mux(backward, -onwards, onwards)).to(rowType, WRAP);
    return { enable: all([beats[late].live, of.field(role), wanted]), row, column: beats[late].column, pair, backward };
  };

  // An odd element merges column 0 in step 4, and an even one in step 6. Each relabels a row's length later.
  const index = m.register('index', indexType(width * height));
  index.set(mux(step.at(SKEW - 1), now.field('row').mul(width), index.add(1)), WRAP);
  return {
    adjacent: pass(now, 'adjacent', 1),
    merges: [pass(now, 'odd', 2), pass(now, 'even', 4)],
    relabels: [pass(behind, 'odd', 0), pass(behind, 'even', 2)],
    fetches: [pass(ahead, 'odd', 3, backward), pass(ahead, 'even', 3, backward)],
    index,
    ends: step.last.and(coming.at(0)),
  };
}
