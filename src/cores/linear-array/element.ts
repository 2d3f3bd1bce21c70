// The processing elements (section 3.1). The odd one of a pair forwards each equivalence to the even one.
import {
  any,
  type Builder,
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
  uint,
  type Wire,
} from '../../hdl/index.js';
import { type CamPorts, camModule, type Numbered, numbered, resolve, type Update, updateType } from './cam.js';
import { compareLabels, compareValues, LINKS, sampleType } from './connectivity.js';
import { indexType } from './frame-buffer.js';
import type { Parameters } from './parameters.js';

/** The ports of either kind, as seen from outside. */
export interface Element {
  /** The row's values, a cycle before each is merged, and the adjacent row's, a cycle before that. */
  readonly own: Wire<StructType>;
  readonly adjacent: Wire<StructType>;
  readonly backward: Wire;
  /** The label for the pixel being merged, should it have no neighbour. */
  readonly fresh: Wire;
  /** The other pair's even row, as it is relabelled. The window `listens` to its head, until the rest is copied. */
  readonly neighbour: Wire;
  readonly source: Numbered<Wire>;
  readonly listens: Wire;
  readonly copies: Wire;
  /** A label leaves at `head`. With `fetches`, one from the frame buffer enters. */
  readonly shifts: Wire;
  readonly fetches: Wire;
  readonly fetched: Wire;
  readonly head: Signal;
}

export interface OddElement extends Element {
  readonly next: Readonly<Record<'value' | 'links' | 'update', Signal<StructType>>>;
}

export interface EvenElement extends Element {
  readonly previous: Readonly<Record<'links' | 'update', Wire<StructType>> & { fresh: Wire }>;
  readonly rest: Numbered<Signal>;
}

/** The relabel shift register (section 3.3): the labels of three neighbours, kept up to date as they pass. */
function labelWindow(m: Builder, name: string, label: NumberType): { cells: Wire[]; feed: Feed } {
  const cells = ['a', 'b', 'c'].map((place) => m.register(`${name}_${place}`, label));
  const feed: Feed = (entering, updates) => {
    for (const [index, cell] of cells.entries()) cell.set(resolve(cells.at(index + 1) ?? entering, updates));
  };
  return { cells, feed };
}

type Feed = (entering: Signal, updates: readonly Update[]) => void;

export function elementModules({ width, height, bits, connectivity }: Parameters): Record<'odd' | 'even', Module> {
  const label = indexType(width * height);
  const [sample, update] = [sampleType(uint(bits)), updateType(label)];
  const common = {
    own: input(sample),
    adjacent: input(sample),
    backward: input(bool),
    fresh: input(label),
    neighbour: input(label),
    source: group(numbered(width - 1, input(label))),
    listens: input(bool),
    copies: input(bool),
    shifts: input(bool),
    fetches: input(bool),
    fetched: input(label),
    head: output(label),
  };
  type Common = Record<'copies' | 'shifts' | 'fetches' | 'fetched', Signal> & {
    source: Numbered<Signal>;
    head: Wire;
  };

  function camOf(m: Builder, io: Common, merges: Signal, updates: readonly Update[]): CamPorts {
    const cam = m.instance('equivalences', camModule(label, width, updates.length)) as unknown as CamPorts;
    cam.shifts.set(any([io.shifts, io.fetches, merges]));
    cam.entering.set(mux(io.fetches, io.fetched, updates[updates.length - 1].field('new')));
    cam.copies.set(io.copies);
    for (const [index, each] of updates.entries()) cam.update[index].set(each);
    for (const [x, each] of Object.values(io.source).entries()) cam.source[x].set(each);
    io.head.set(cam.head);
    return cam;
  }

  const next = group({ value: output(sample), links: output(LINKS), update: output(update) });
  const odd = module({ name: 'odd_element', ports: { ...common, next } }, (m, io) => {
    const { links, left } = compareValues(m, io, connectivity);
    const cam = camOf(m, io, left.field('valid'), [io.next.update]);
    const window = labelWindow(m, 'adjacent', label);
    window.feed(mux(io.listens, io.neighbour, cam.head), [io.next.update]);
    const near = mux(links.field('backward'), cam.head, cam.tail);
    io.next.update.set(compareLabels('own', links, { window: window.cells, near, fresh: io.fresh }));
    io.next.links.set(links);
    io.next.value.set(left);
  });

  const previous = group({ links: input(LINKS), update: input(update), fresh: input(label) });
  const rest = group(numbered(width - 1, output(label)));
  const even = module({ name: 'even_element', ports: { ...common, previous, rest } }, (m, io) => {
    const { links, left } = compareValues(m, io, connectivity);
    const [received, recorded] = [m.wire('received', update), m.wire('recorded', update)];
    const cam = camOf(m, io, left.field('valid'), [received, recorded]);
    for (const [x, cell] of Object.values(cam.rest).entries()) io.rest[x].set(cell);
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
}
