// The FIFO of free labels (section III-C), and the check that the paper leaves out: that a loser has waited a row.
import { all, any, bool, mux, pack, type Signal, type Wire } from '../../hdl/index.js';
import { labelsOf } from './parameters.js';
import type { Pipeline } from './pipeline.js';
import type { Position } from './position.js';

export interface FreeLabelInputs {
  /** `next` is taken. That never happens in two steps running. */
  readonly issues: Signal;
  /** `label` returns, having lost a merger or finished its object. */
  readonly loses: Signal;
  readonly finishes: Signal;
  readonly label: Signal;
  /** The oldest loser that is still waiting has now waited a whole row, and so is *ripe*: safe to use again. */
  readonly ripens: Signal;
  /** This row has a stale label, which stays in the row buffer beyond the column in which it lost. */
  readonly isStale: Signal;
}

export interface FreeLabels {
  readonly next: Signal;
  /** The greatest label that this frame has used. */
  readonly greatest: Signal;
  /** The result is 1 if a label is taken that is missing, or may still be in the row buffer. */
  drive(inputs: FreeLabelInputs): Signal;
}

/** A frame starts with every label in order. A counter stands for those, so that no time goes into filling the RAM. */
export function freeLabels({ m, given, tables, enable, flag }: Pipeline, { endsRow, endsFrame }: Position): FreeLabels {
  const count = labelsOf(given);
  const tally = (name: string): Wire => m.register(name, tables.label, { enable, reset: 0 });
  const increase = (register: Wire, condition: Signal, wrapped: Signal = register.add(1)): void => {
    m.when(condition, () => register.set(wrapped, { overflow: 'wrap' }));
  };
  const around = (pointer: Signal): Signal => mux(pointer.eq(count), 0, pointer.add(1));

  m.section('Free labels');
  const [greatest, head, tail] = ['greatest', 'free_head', 'free_tail'].map(tally);
  const ring = m.ram('free_labels', { ...tables.freeLabels, readDuringWrite: 'never' });
  const anyStored = head.ne(tail);
  const oldest = ring.read(head, { enable: enable.and(anyStored) });
  const allUsed = flag('all_used', greatest.eq(count));

  function drive({ issues, loses, finishes, label, ripens, isStale }: FreeLabelInputs): Signal {
    m.section('Recycling');
    const [reuses, returns] = [issues.and(allUsed), loses.or(finishes)];
    ring.write(tail, pack(tables.freeLabels.type, { label, lost: loses }), { enable: enable.and(returns) });
    increase(greatest, issues.and(allUsed.not()));
    increase(head, reuses, around(head));
    increase(tail, returns, around(tail));

    // Losers keep their order, so it is enough to count them: in all, before this row, ripe, and used again.
    const [lost, lostBefore, ripe, reused] = ['lost', 'lost_before', 'ripe', 'reused'].map(tally);
    const hasStale = m.register('row_has_stale', bool, { enable, reset: 0 });
    hasStale.set(any([hasStale, isStale]).and(endsRow.not()));
    const holds = m.delay('row_had_stale', hasStale, { enable: enable.and(endsRow), reset: 0 });
    const reusesLoser = reuses.and(oldest.field('lost'));
    increase(lost, loses);
    increase(ripe, ripens.and(holds.not()));
    increase(reused, reusesLoser);
    m.when(endsRow, () => {
      ripe.set(lostBefore);
      lostBefore.set(lost);
    });
    m.when(endsFrame, () => {
      for (const register of [greatest, head, tail, lost, lostBefore, ripe, reused]) register.set(0);
    });
    return any([reuses.and(flag('any_free', anyStored).not()), all([reusesLoser, reused.eq(ripe)])]);
  }
  return {
    next: mux(allUsed, oldest.field('label'), greatest.add(1).to(tables.label, { overflow: 'wrap' })),
    greatest,
    drive,
  };
}
