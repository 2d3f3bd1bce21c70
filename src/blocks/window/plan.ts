import { checkChoice, checkCount, designError, type Plain, type Type } from '../../hdl/index.js';
import { BORDERS, type Border, type Span, spansOf } from './border.js';
import { type Raster, stridesOf } from './position.js';

/** One step for each dimension, slowest first. */
export type Offset = readonly number[];

export interface WindowInput {
  readonly name: string;
  readonly type: Type;
  readonly offsets: readonly Offset[];
  /** What the `constant` border holds: zero by default. */
  readonly borderValue?: Plain;
}

export interface WindowOutline extends Raster {
  readonly border: Border;
  readonly inputs: readonly WindowInput[];
}

/**
 * A window is made in two steps. The first reaches along the slow axes through line buffers, and registers one
 * column. The second reaches along the row, through registers that hold the neighbouring columns.
 */
export interface WindowPlan {
  /** The axes before this one belong to the first step. */
  readonly split: number;
  /** How many transfers each step must see beyond the one that it is working on. */
  readonly columnLead: number;
  readonly rowLead: number;
  /** Cycles from a transfer to its window, when nothing stalls. */
  readonly latency: number;
  /** The multiplexers between the last registers and a tap. */
  readonly muxLevels: number;
  spans(axis: number, offset: number): readonly Span[];
}

/** Beyond this lead, the flags that follow a column through the second step cost more than that step saves. */
const LONGEST_ROW_LEAD = 8;
const MOST_BORDER_CASES = 256;

export function planWindow({ shape, lanes, border, inputs }: WindowOutline): WindowPlan {
  checkChoice('border', border, BORDERS);
  checkCount('The number of dimensions', shape.length, 1, 3);
  const known = new Map<string, Span[]>();
  const spans = (axis: number, offset: number): Span[] => {
    const found = known.get(`${axis} ${offset}`) ?? spansOf(border, offset, shape[axis]);
    if (found.length > MOST_BORDER_CASES) {
      throw designError(
        'border-too-deep',
        `With the \`${border}\` border, an offset of ${offset} chooses among ${found.length} items; the limit is ` +
          `${MOST_BORDER_CASES}. Use the \`constant\` border for offsets this long.`,
      );
    }
    known.set(`${axis} ${offset}`, found);
    return found;
  };
  const strides = stridesOf(shape);
  const offsets = inputs.flatMap((input) => input.offsets);
  const reach = (offset: Offset, axis: number): number =>
    Math.max(0, ...spans(axis, offset[axis]).map(({ displacement = 0 }) => displacement)) * strides[axis];
  const leadOf = (from: number, to: number): number => {
    const axes = Array.from({ length: to - from }, (_, index) => from + index);
    const reaches = offsets.map((offset) => axes.reduce((items, axis) => items + reach(offset, axis), 0));
    return Math.ceil(reaches.reduce((a, b) => Math.max(a, b), 0) / lanes);
  };
  const rank = shape.length;
  const split = leadOf(rank - 1, rank) > LONGEST_ROW_LEAD ? rank : rank - 1;
  const columnLead = leadOf(0, split);
  const rowLead = leadOf(split, rank);
  const cases = split === rank ? [] : offsets.map((offset) => spans(split, offset[split]).length);
  const muxLevels = Math.ceil(Math.log2(cases.reduce((a, b) => Math.max(a, b), 1)));
  return { split, columnLead, rowLead, latency: columnLead + rowLead + 1, muxLevels, spans };
}
