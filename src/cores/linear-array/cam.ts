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
} from '../../hdl/index.js';

/** An equivalence: where it holds, the label `old` becomes `new`. */
export type Update = Signal<StructType>;

export const updateType = (label: NumberType): StructType => struct({ old: label, new: label, holds: bool });

const matches = (label: Signal, update: Update): Signal => update.field('holds').and(label.eq(update.field('old')));

/** A label after some updates, each of which has seen those before it. */
export function resolve(label: Signal, [first, ...later]: readonly Update[]): Signal {
  if (!first) return label;
  return mux(matches(label, first), resolve(first.field('new'), later), resolve(label, later));
}

/** Ports named 0, 1, 2 and so on. */
export const numbered = <T>(count: number, each: T): Record<number, T> => ({ ...new Array<T>(count).fill(each) });

export const camPorts = (label: NumberType, width: number, updates: number) => ({
  shifts: input(bool),
  /** These two count only with `shifts`. */
  update: group(numbered(updates, input(updateType(label)))),
  entering: input(label),
  /** The cells take another memory's `rest` in place of their own. That is up to date a shift after any update. */
  copies: input(bool),
  source: group(numbered(width - 1, input(label))),
  head: output(label),
  rest: group(numbered(width - 1, output(label))),
  tail: output(label),
});

export function camModule(label: NumberType, width: number, updates: number): Module<ReturnType<typeof camPorts>> {
  const ports = camPorts(label, width, updates);
  return module({ name: updates === 1 ? 'cam' : 'double_cam', ports }, (m, io) => {
    const enable = io.shifts;
    const cells = Array.from({ length: width }, (_, x) => m.register(`label_${x}`, label, { enable }));
    // An update is known late in its cycle, so only the head sees it at once. The rest see it in the next, as bits
    // to flip: in that form, two updates and the copy fit in two LUT4s a bit.
    const current = Object.values(io.update);
    const pending = current.map((update, index) => {
      const old = update.field('old');
      const changes = update.field('holds').and(old.ne(update.field('new')));
      const flips = mux(changes, old.xor(resolve(update.field('new'), current.slice(index + 1))), 0);
      return {
        old: m.delay(`old_${index}`, old, { enable }),
        flips: m.delay(`flips_${index}`, flips, { enable, reset: 0 }),
      };
    });
    for (const [x, cell] of cells.slice(1).entries()) {
      const flips = pending.map((each) => mux(cell.eq(each.old), each.flips, 0)).reduce((a, b) => a.xor(b));
      const next = mux(io.copies, io.source[x], cell.xor(flips));
      cells[x].set(x === 0 ? resolve(next, current) : next);
      io.rest[x].set(cell);
    }
    cells[width - 1].set(io.entering);
    io.head.set(cells[0]);
    io.tail.set(cells[width - 1]);
  });
}
