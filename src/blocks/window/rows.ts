import type { Builder, Signal } from '../../hdl/index.js';
import { Cursor } from '../swim/cursor.js';
import { packedRows } from '../swim/packed.js';
import type { Control } from './control.js';
import type { DelayLines } from './delay-lines.js';
import type { WindowFeed, WindowOutline } from './outline.js';
import type { WindowPlan } from './plan.js';
import { ResizableLines } from './resizable-lines.js';

/** The item of an input that is `displacement` items after the one that the window's first step has in `lane`. */
export type RowReader = (input: number, lane: number, displacement: number) => Signal;

/** The item `behind` places before the one in `lane`. */
export function earlier(
  lines: DelayLines,
  name: string,
  items: readonly Signal[],
  lane: number,
  behind: number,
): Signal {
  const lanes = items.length;
  const steps = Math.ceil((behind - lane) / lanes);
  const from = lane - behind + steps * lanes;
  return lines.tap(lanes === 1 ? name : `${name}_lane${from}`, items[from], Math.abs(steps));
}

/** Builds the line buffers that the plan chose. */
export function buildRows(
  m: Builder,
  outline: WindowOutline,
  plan: WindowPlan,
  { items }: WindowFeed,
  { shift, sizing }: Control,
  lines: DelayLines,
): RowReader {
  const { shape, lanes, inputs } = outline;
  const { storage, columnLead, reach } = plan;
  const delayed: RowReader = (input, lane, displacement) =>
    earlier(lines, inputs[input].name, items[input], lane, (columnLead + storage.latency) * lanes - displacement);
  const rowOf = (displacement: number): number => (reach - displacement) / shape[1];

  if (sizing) {
    const store = new ResizableLines(m, outline, sizing.size, shift, sizing.slack);
    const rows = inputs.map(({ name, offsets }, input) => {
      const read = offsets.flatMap(([down]) => plan.spans(0, down).flatMap(({ displacement }) => displacement ?? []));
      const oldest = read.reduce((most, down) => Math.max(most, rowOf(down * shape[1])), 0);
      return store.rows(name, items[input], oldest + 1);
    });
    return (input, lane, displacement) => rows[input][rowOf(displacement)][lane];
  }
  if (storage.kind !== 'swim') return delayed;

  // The banks take every step as a block. So padding and idle steps move the cuts within a frame's lines, but each
  // row is still the stream of a whole number of lines ago, and one frame drains while the next fills.
  const cursor = new Cursor(m, storage.map, shift);
  const banks = inputs.map(({ name }, input) =>
    storage.banked[input] ? packedRows(m, name, cursor, items[input]) : [],
  );
  return (input, lane, displacement) => {
    if (!storage.banked[input]) return delayed(input, lane, displacement);
    const row = rowOf(displacement);
    return earlier(lines, `${inputs[input].name}_up${row}`, banks[input][row], lane, columnLead * lanes - reach);
  };
}
