import type { Device } from '../../devices/index.js';
import { checkChoice, checkCount } from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { BORDER_CHOICES, type Span, spansOf } from './border.js';
import type { Offset, WindowOutline } from './outline.js';
import { stridesOf } from './position.js';
import { chooseStorage, type Storage } from './storage.js';

/**
 * A window is made in two steps. The first reaches along the slow axes through line buffers, and registers one
 * column. The second reaches along the row, through registers that hold the neighbouring columns.
 */
export interface WindowPlan {
  /** The axes before this one belong to the first step. */
  readonly split: number;
  /** How many items the first step reaches ahead. */
  readonly reach: number;
  /** How many transfers each step must see beyond the one that it is working on. */
  readonly columnLead: number;
  readonly rowLead: number;
  readonly storage: Storage;
  /** Cycles from a transfer to its window, when nothing stalls. */
  readonly latency: number;
  /** The multiplexers between the last registers and a tap. */
  readonly muxLevels: number;
  spans(axis: number, offset: number): readonly Span[];
}

/** Beyond this lead, the flags that follow a column through the second step cost more than that step saves. */
const LONGEST_ROW_LEAD = 8;
const MOST_BORDER_CASES = 256;

function spanFinder({ shape, border, margins }: WindowOutline): WindowPlan['spans'] {
  // Without a border, a window is due when its last item comes, and so it only looks back.
  if (margins) return (axis, offset) => [{ last: shape[axis] - 1, displacement: offset - margins[axis].after }];
  const known = new Map<string, Span[]>();
  return (axis, offset) => {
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
}

export function planWindow(outline: WindowOutline, device: Device): WindowPlan {
  const { shape, lanes, border, inputs } = outline;
  checkChoice('border', border, BORDER_CHOICES);
  checkCount('The number of dimensions', shape.length, 1, 3);
  const spans = spanFinder(outline);
  const strides = stridesOf(shape);
  const offsets = inputs.flatMap((input) => input.offsets);
  const displacements = (offset: Offset, axis: number): number[] =>
    spans(axis, offset[axis]).flatMap(({ displacement }) => displacement ?? []);
  const reachOf = (from: number, to: number): number => {
    const axes = Array.from({ length: to - from }, (_, index) => from + index);
    const reaches = offsets.map((offset) =>
      axes.reduce((items, axis) => items + Math.max(0, ...displacements(offset, axis)) * strides[axis], 0),
    );
    return reaches.reduce((a, b) => Math.max(a, b), 0);
  };
  const rank = shape.length;
  const newestRow = reachOf(0, 1) / strides[0];
  const rowsOf = (input: number): number[] =>
    inputs[input].offsets.flatMap((offset) => displacements(offset, 0).map((down) => newestRow - down));
  const storage = chooseStorage(outline, rowsOf, device);
  const inOneStep = storage.kind === 'delay' && reachOf(rank - 1, rank) > LONGEST_ROW_LEAD * lanes;
  const split = inOneStep ? rank : rank - 1;
  const reach = reachOf(0, split);
  const [columnLead, rowLead] = [reach, reachOf(split, rank)].map((items) => Math.ceil(items / lanes));
  const cases = split === rank ? [] : offsets.map((offset) => spans(split, offset[split]).length);
  const muxLevels = Math.ceil(Math.log2(cases.reduce((a, b) => Math.max(a, b), 1)));
  const latency = columnLead + storage.latency + rowLead + 1;
  return { split, reach, columnLead, rowLead, storage, latency, muxLevels, spans };
}
