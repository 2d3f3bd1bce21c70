// The processing elements (section 3.1). The odd one of a pair forwards each equivalence to the even one.

import { drive, type Inside, type Outside } from '../../blocks/index.js';
import {
  any,
  type Builder,
  bool,
  group,
  input,
  module,
  mux,
  type NumberType,
  output,
  type Signal,
  type StructType,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { camModule, type camPorts, numbered, resolve, type Update, updateType } from './cam.js';
import { compareLabels, compareValues, LINKS, sampleType } from './connectivity.js';
import { indexType } from './frame-buffer.js';
import type { Parameters } from './parameters.js';

/** The ports that both kinds of element have. */
const commonPorts = (sample: StructType, label: NumberType, width: number) => ({
  /** The row's values, a cycle before each is merged, and the adjacent row's, a cycle before that. */
  own: input(sample),
  adjacent: input(sample),
  backward: input(bool),
  /** The label for the pixel being merged, should it have no neighbour. */
  fresh: input(label),
  /** The other pair's even row, as it is relabelled. The window `listens` to its head, until the rest is copied. */
  neighbour: input(label),
  source: group(numbered(width - 1, input(label))),
  listens: input(bool),
  copies: input(bool),
  /** A label leaves at `head`. With `fetches`, one from the frame buffer enters. */
  shifts: input(bool),
  fetches: input(bool),
  fetched: input(label),
  head: output(label),
});

/** The relabel shift register (section 3.3): the labels of three neighbours, kept up to date as they pass. */
function labelWindow(m: Builder, name: string, label: NumberType): { cells: Wire[]; feed: Feed } {
  const cells = ['a', 'b', 'c'].map((place) => m.register(`${name}_${place}`, label));
  const feed: Feed = (entering, updates) => {
    for (const [index, cell] of cells.entries()) cell.set(resolve(cells.at(index + 1) ?? entering, updates));
  };
  return { cells, feed };
}

type Feed = (entering: Signal, updates: readonly Update[]) => void;

/** Places an element's memory of equivalences. */
function camOf(
  m: Builder,
  io: Inside<typeof commonPorts>,
  width: number,
  merges: Signal,
  updates: readonly Update[],
): Outside<typeof camPorts> {
  const cam = drive(m.instance('equivalences', camModule(io.head.type, width, updates.length)), {
    shifts: any([io.shifts, io.fetches, merges]),
    entering: mux(io.fetches, io.fetched, updates[updates.length - 1].field('new')),
    copies: io.copies,
  });
  for (const [index, each] of updates.entries()) cam.update[index].set(each);
  drive(cam.source, io.source);
  io.head.set(cam.head);
  return cam;
}

/** The odd and the even element. Their types are left to inference, which keeps those of their ports. */
export const elementModules = ({ width, height, bits, connectivity }: Parameters) => {
  const label = indexType(width * height);
  const sample = sampleType(uint(bits));
  const update = updateType(label);
  const common = commonPorts(sample, label, width);

  const next = group({ value: output(sample), links: output(LINKS), update: output(update) });
  const odd = module({ name: 'odd_element', ports: { ...common, next } }, (m, io) => {
    const { links, left } = compareValues(m, io, connectivity);
    const cam = camOf(m, io, width, left.field('valid'), [io.next.update]);
    const window = labelWindow(m, 'adjacent', label);
    window.feed(mux(io.listens, io.neighbour, cam.head), [io.next.update]);
    const near = mux(links.field('backward'), cam.head, cam.tail);
    io.next.update.set(compareLabels('own', links, { window: window.cells, near, fresh: io.fresh }));
    drive(io.next, { links, value: left });
  });

  const previous = group({ links: input(LINKS), update: input(update), fresh: input(label) });
  const rest = group(numbered(width - 1, output(label)));
  const even = module({ name: 'even_element', ports: { ...common, previous, rest } }, (m, io) => {
    const { links, left } = compareValues(m, io, connectivity);
    const [received, recorded] = [m.wire('received', update), m.wire('recorded', update)];
    const cam = camOf(m, io, width, left.field('valid'), [received, recorded]);
    drive(io.rest, cam.rest);
    const [beyond, window] = [labelWindow(m, 'beyond', label), labelWindow(m, 'adjacent', label)];
    beyond.feed(mux(io.listens, io.neighbour, cam.head), [received, recorded]);

    // This element may already have merged either label of a forwarded pair into another. So it is told which
    // neighbours they came from, and reads them again from its own cells. In the backward stage, a label only ever
    // becomes that of the pixels below it, and a pair can be taken as it comes.
    const resolved = compareLabels('forwarded', io.previous.links, {
      window: beyond.cells,
      near: window.cells[2],
      fresh: io.previous.fresh,
    });
    received.set(mux(io.previous.links.field('backward'), io.previous.update, resolved.named('resolved')));
    window.feed(received.field('new'), [received, recorded]);
    const near = mux(links.field('backward'), cam.head, cam.tail);
    recorded.set(compareLabels('own', links, { window: window.cells, near, fresh: io.fresh }, received));
  });
  return { odd, even };
};
