// Where the scan is. A row is its pixels, the steps that empty the pipeline, and a wait for the stack and the sweep.
import { counter } from '../../blocks/index.js';
import { bool, type Signal } from '../../hdl/index.js';
import { ROW_GAP } from './parameters.js';
import type { Pipeline } from './pipeline.js';

export interface Position {
  /** This step takes a pixel, of this column. */
  readonly takes: Signal;
  readonly column: Signal;
  readonly row: Signal;
  readonly firstRow: Signal;
  /** This is the row after the last, in which only the sweep runs. */
  readonly flushes: Signal;
  /** The row's pixels have all left the pipeline. */
  readonly drained: Signal;
  readonly endsRow: Signal;
  readonly endsFrame: Signal;
}

export function trackPosition({ m, given, tables, enable }: Pipeline, mayEndRow: Signal): Position {
  const { width, height } = given;
  m.section('Position');
  const waits = m.wire('waits', bool);
  const step = counter(m, 'step', { length: width + ROW_GAP, enable: enable.and(waits.not()) });
  waits.set(step.last.and(mayEndRow.not()));
  const endsRow = step.last.and(mayEndRow).named('ends_row');
  const row = counter(m, 'row', { length: height + 1, enable: enable.and(endsRow) });
  const takes = m.register('takes', bool, { enable, reset: 1 });
  const lastRow = row.at(height - 1);
  takes.set(endsRow.and(lastRow.not()).or(takes.and(step.at(width - 1).not())));
  return {
    takes,
    column: step.value.to(tables.column, { overflow: 'wrap' }),
    row: row.value,
    firstRow: height === 1 ? lastRow : row.at(0),
    flushes: row.last,
    drained: step.last,
    endsRow,
    endsFrame: endsRow.and(row.last),
  };
}
