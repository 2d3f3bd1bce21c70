// An element's equivalences: a content-addressable memory with a cell for each column (sections 3.3 and 3.4).
//
// The cells form a shift register. Labels that are still to come leave at its head, as the row's own enter at its tail,
// so one row of cells serves for both. An update replaces a label in every cell at once.
import {
  bool,
  group,
  input,
  type Module,
  module,
  mux,
  type NumberType,
  output,
  type Signal,
  type StructType,
  struct,
  type Wire,
} from '../../hdl/index.js';

/** An equivalence: where it holds, the label `old` becomes `new`. */
export type Update = Signal<StructType>;

export const updateType = (label: NumberType): StructType => struct({ old: label, new: label, holds: bool });

const matches = (label: Signal, update: Update): Signal => update.field('holds').and(label.eq(update.field('old')));

/** A label after one update, or two of which the second has seen the first. */
export function resolve(label: Signal, [first, second]: readonly Update[]): Signal {
  if (!second) return mux(matches(label, first), first.field('new'), label);
  const once = mux(matches(label, second), second.field('new'), label);
  return mux(matches(label, first), resolve(first.field('new'), [second]), once);
}

export type Numbered<T> = Readonly<Record<number, T>>;

export const numbered = <T>(count: number, each: T): Numbered<T> => ({ ...new Array<T>(count).fill(each) });

export interface CamPorts {
  readonly shifts: Wire;
  readonly entering: Wire;
  readonly update: Numbered<Wire<StructType>>;
  /** With `shifts`: the cells take another memory's in place of their own. */
  readonly copies: Wire;
  readonly source: Numbered<Wire>;
  readonly cell: Numbered<Signal>;
}

export function camModule(label: NumberType, width: number, updates: number): Module {
  const ports = {
    shifts: input(bool),
    entering: input(label),
    update: group(numbered(updates, input(updateType(label)))),
    copies: input(bool),
    source: group(numbered(width - 1, input(label))),
    cell: group(numbered(width, output(label))),
  };
  return module({ name: updates === 1 ? 'cam' : 'double_cam', ports }, (m, io) => {
    const cells = Array.from({ length: width }, (_, x) => m.register(`label_${x}`, label, { enable: io.shifts }));
    for (const [x, cell] of cells.entries()) {
      const next = cells.at(x + 1);
      cell.set(next ? mux(io.copies, io.source[x], resolve(next, Object.values(io.update))) : io.entering);
      io.cell[x].set(cell);
    }
  });
}
