// The row buffer, the merger table and the stack of chains (sections III-A and III-B).
import { any, mux, pack, type Signal, type StructType } from '../../hdl/index.js';
import type { Pipeline } from './pipeline.js';
import type { Position } from './position.js';
import { stack } from './stack.js';

/** A pixel of the row above, two steps after its column's turn. */
export interface Above {
  readonly isObject: Signal;
  /** Its label in the row buffer, and what the one lookup makes of that. */
  readonly stored: Signal;
  readonly found: Signal<StructType>;
  /** A label was lost here, a row ago. */
  readonly frees: Signal;
}

/** What the scan writes in a step. */
export interface Records {
  readonly pixel: { readonly enable: Signal; readonly column: Signal; readonly label: Signal; readonly frees: Signal };
  readonly merger: { readonly enable: Signal; readonly label: Signal; readonly parent: Signal<StructType> };
  readonly chain: { readonly enable: Signal; readonly loser: Signal; readonly winner: Signal; readonly column: Signal };
}

export interface Association {
  readonly above: Above;
  readonly hasChains: Signal;
  /** Connects the write ports. The result is 1 if the stack overflows. */
  record(records: Records): Signal;
}

export function associate(pipeline: Pipeline, position: Position): Association {
  const { m, tables, enable, later, flag } = pipeline;
  m.section('Step 1: the row buffer');
  const rowBuffer = m.ram('row_buffer', { ...tables.rowBuffer, readDuringWrite: 'never' });
  const word = rowBuffer.read(position.column, { enable: enable.and(position.takes) });
  const looksUp = flag('looks_up', position.takes);
  const hasAbove = flag('has_above', position.takes.and(position.firstRow.not()));
  const stored = mux(hasAbove, word.field('label'), 0);

  m.section('Step 2: the lookup');
  const chains = stack(pipeline, 'chains', tables.chains);
  const unwinds = position.drained.and(chains.isEmpty.not()).named('unwinds');
  const mergers = m.ram('mergers', { ...tables.mergers, readDuringWrite: 'new' });
  const found = mergers.read(mux(looksUp, stored, chains.top.field('winner')), {
    enable: enable.and(looksUp.or(unwinds)),
  });
  const above = {
    isObject: flag('c', stored.ne(0)),
    stored: later('stored', stored),
    found: found.named('found'),
    frees: flag('ripens', hasAbove.and(word.field('frees'))),
  };

  function record({ pixel, merger, chain: { enable: push, ...item } }: Records): Signal {
    m.section('Unwinding the chains');
    const rewrites = flag('rewrites', unwinds);
    const popped = (field: string): Signal => later(`popped_${field}`, chains.top.field(field));
    mergers.write(mux(rewrites, popped('loser'), merger.label), mux(rewrites, found, merger.parent), {
      enable: enable.and(rewrites.or(merger.enable)),
    });
    // The root goes back into the row buffer, so that the next row meets it to the right of all that point to it.
    // The mark `frees` is right for a merger's pixel, and is ignored in a row that had a stale label.
    const entry = { label: mux(rewrites, found.field('label'), pixel.label), frees: rewrites.or(pixel.frees) };
    rowBuffer.write(mux(rewrites, popped('column'), pixel.column), pack(tables.rowBuffer.type, entry), {
      enable: enable.and(any([rewrites, pixel.enable])),
    });
    return chains.drive({ push, pop: unwinds, item });
  }
  return { above, hasChains: chains.isEmpty.not(), record };
}
