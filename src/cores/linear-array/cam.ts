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
  pack,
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
  /** These count only with `shifts`. */
  readonly update: Numbered<Wire<StructType>>;
  readonly entering: Wire;
  /** The cells take another memory's `rest` in place of their own. */
  readonly copies: Wire;
  readonly source: Numbered<Wire>;
  readonly head: Signal;
  readonly rest: Numbered<Signal>;
  readonly tail: Signal;
}

export function camModule(label: NumberType, width: number, updates: number): Module {
  const ports = {
    shifts: input(bool),
    update: group(numbered(updates, input(updateType(label)))),
    entering: input(label),
    copies: input(bool),
    source: group(numbered(width - 1, input(label))),
    head: output(label),
    rest: group(numbered(width - 1, output(label))),
    tail: output(label),
  };
  return module({ name: updates === 1 ? 'cam' : 'double_cam', ports }, (m, io) => {
    const enable = io.shifts;
    const cells = Array.from({ length: width }, (_, x) => m.register(`label_${x}`, label, { enable }));
    // An update is known late in its cycle, so only the head sees it at once. The rest see it in the next.
    const current = Object.values(io.update);
    const pending = current.map((update, index) =>
      pack(update.type, {
        old: m.delay(`old_${index}`, update.field('old'), { enable }),
        new: m.delay(`new_${index}`, update.field('new'), { enable }),
        holds: m.delay(`holds_${index}`, update.field('holds'), { enable, reset: 0 }),
      }),
    );
    for (const [x, cell] of cells.slice(1).entries()) {
      io.rest[x].set(resolve(cell, pending));
      const next = mux(io.copies, io.source[x], io.rest[x]);
      cells[x].set(x === 0 ? resolve(next, current) : next);
    }
    cells[width - 1].set(io.entering);
    io.head.set(cells[0]);
    io.tail.set(cells[width - 1]);
  });
}
