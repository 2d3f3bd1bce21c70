// Runs through the wavefronts of a tile, naming one column of blocks in each cycle of a sweep.

import { addressType, WRAP } from '../../../blocks/index.js';
import { type Builder, bool, mux, type Signal, select } from '../../../hdl/index.js';
import { endOf, type Level, type TilePlan } from '../plan.js';
import { type Odometer, odometer, stepper, typeFor } from './parts.js';

export interface Sequencer {
  readonly sweeping: Signal;
  readonly column: Signal;
  /** A constant of the level that is sweeping. */
  ofLevel(value: (level: Level, index: number) => number | boolean): Signal;
  /** 1 in the last cycle of a wavefront. */
  readonly turning: Signal;
  /** The wavefront modulo the banks: the bank with the oldest row, which this wavefront overwrites. */
  readonly bank: Odometer;
}

/** A wavefront lasts at least `shortest` cycles. The first sweep begins two cycles after `go`. */
export function buildSequencer(m: Builder, plan: TilePlan, go: Signal, shortest: number): Sequencer {
  const { levels } = plan;
  m.section('Sequencer');
  const table = (index: Signal, value: (level: Level, index: number) => number | boolean): Signal =>
    select(
      index,
      levels.map((level, each) => Number(value(level, each))),
    );
  const sweeping = m.register('sweeping', bool, { reset: 0 });
  const waiting = m.register('between_wavefronts', bool, { reset: 0 });
  const levelType = addressType(levels.length);
  const level = m.register('level', levelType);
  const lastColumn = m.register('last_column', bool);
  const column = m.register('column', typeFor(0, Math.max(...levels.map(({ sweep }) => sweep - 1))));
  column.set(mux(sweeping.and(lastColumn.not()), column.add(1), 0), WRAP);
  lastColumn.set(sweeping.and(column.eq(table(level, ({ sweep }) => sweep - 2))));

  // A sweep lasts two cycles or more, so its tests can come from registers.
  const [lowest, highest] = ['lowest_level', 'highest_level'].map((name) => m.register(name, levelType));
  const turning = sweeping
    .and(lastColumn)
    .and(m.delay('at_lowest', level.eq(lowest)))
    .named('turning');
  const wavefronts = odometer(m, 'wavefront', endOf(levels[levels.length - 1]), { clear: go, step: turning });
  const retires = m.delay('level_retires', wavefronts.value.eq(table(lowest, (each) => endOf(each) - 1)));
  const joinsAfter = table(highest, (each, index) => (levels[index + 1]?.lag ?? endOf(each)) - 1);
  const joins = m.delay('level_joins', wavefronts.value.eq(joinsAfter));
  m.when(go.or(turning.and(retires)), () => lowest.set(mux(go, 0, lowest.add(1)), WRAP));
  m.when(go.or(turning.and(joins)), () => highest.set(mux(go, 0, highest.add(1)), WRAP));

  const due = m.register('wavefront_due', bool);
  const begins = waiting.and(due);
  const timer = stepper(m, 'wavefront_timer', typeFor(0, shortest), { load: begins, from: 2, step: due.not(), by: 1 });
  due.set(go.or(mux(begins, Number(shortest === 1), due.or(timer.eq(shortest)))));
  waiting.set(go.or(turning.and(wavefronts.last.not())).or(waiting.and(due.not())));
  sweeping.set(begins.or(sweeping.and(turning.not())));
  m.when(waiting.or(lastColumn), () => level.set(mux(waiting, highest, level.sub(1)), WRAP));
  return {
    sweeping,
    column,
    ofLevel: (value) => table(level, value),
    turning,
    bank: odometer(m, 'oldest_bank', plan.span[0], { clear: go, step: turning }),
  };
}
