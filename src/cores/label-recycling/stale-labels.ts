// Stale labels (section III-D). A lookup can give a label that has lost earlier in this row. Its pixels' features are
// parked in its dead entry, and it waits on a stack until it comes out of the row buffer itself, and so names its parent.
import { any, bool, mux, type Signal } from '../../hdl/index.js';
import type { Records } from './association.js';
import type { Pipeline } from './pipeline.js';
import type { Choice } from './selection.js';
import { stack } from './stack.js';

export interface StaleLabels {
  /** The label before this step was no root. */
  readonly wasStale: Signal;
  /** The label just adopted has parked features. */
  readonly findsParked: Signal;
  /** The top of the stack is resolved. With `folds`, its features are not in the register, and must be read. */
  readonly resolves: Signal;
  readonly folds: Signal;
  /** A step later, that label as a chain, so that the next row finds its root in one lookup. */
  readonly chain: Records['chain'];
  readonly overflows: Signal;
}

/** `isRoot` is the valid flag V of the label that was read. */
export function trackStaleLabels(pipeline: Pipeline, choice: Choice, isRoot: Signal, column: Signal): StaleLabels {
  const { m, tables, enable, later, flag } = pipeline;
  m.section('Stale labels');
  const { top, isEmpty, drive } = stack(pipeline, 'stale_labels', tables.staleLabels);
  const isTop = (label: Signal): Signal => isEmpty.not().and(top.field('label').eq(label));
  const label = choice.label.field('label');
  const wasStale = m.register('was_stale', bool, { enable, reset: 0 });
  const isStale = mux(choice.adopts, isRoot.not(), wasStale.and(choice.issues.not())).named('is_stale');
  wasStale.set(isStale);

  const resolves = choice.hasAbove.and(isTop(choice.stored)).named('resolves');
  // A parent that is stale itself has labelled the pixel of that merger, and so is next on the stack.
  const isWaiting = any([resolves, isTop(label)]).named('is_waiting');
  const parks = choice.isObject.and(isStale);
  const lastColumn = m.register('last_stale_column', tables.column, { enable });
  m.when(parks.or(resolves), () => lastColumn.set(mux(parks, column, top.field('column'))));
  return {
    wasStale,
    findsParked: choice.adopts.and(isWaiting),
    resolves,
    folds: resolves.and(choice.climbs.not()).named('folds'),
    chain: {
      enable: flag('resolved', resolves),
      loser: later('resolved_label', choice.stored),
      winner: choice.previous,
      column: later('resolved_column', lastColumn),
    },
    overflows: drive({ push: parks.and(isWaiting.not()), pop: resolves, item: { label, column: lastColumn } }),
  };
}
