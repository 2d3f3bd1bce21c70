// A node's two links, where 0 is none, and the "update" and "replace" blocks of the paper's Figure 8.
import { mux, type NumberType, pack, type Signal, type StructType } from '../../../hdl/index.js';

export type Entry = Signal<StructType<{ first: NumberType; second: NumberType }>>;

export function linksOf(entry: Entry): Record<'first' | 'second' | 'hasTwo' | 'newest', Signal> {
  const [first, second] = [entry.field('first'), entry.field('second')];
  const hasTwo = second.ne(0);
  return { first, second, hasTwo, newest: mux(hasTwo, second, first) };
}

/** Rule 6: a link that is there already is left alone. */
const lacks = (entry: Entry, node: Signal): Signal => entry.field('first').ne(node).and(entry.field('second').ne(node));

const withLink = (entry: Entry, asSecond: Signal, node: Signal): Entry =>
  pack(entry.type, {
    first: mux(asSecond, entry.field('first'), node),
    second: mux(asSecond, node, entry.field('second')),
  });

/** Puts a link in the first free place. With none free, it must be passed on to the second link's node (rule 7). */
export function addLink(entry: Entry, node: Signal, wanted: Signal): { entry: Entry; adds: Signal; passesOn: Signal } {
  const { first, hasTwo } = linksOf(entry);
  const isNew = wanted.and(lacks(entry, node));
  const adds = isNew.and(hasTwo.not());
  return { entry: mux(adds, withLink(entry, first.ne(0), node), entry), adds, passesOn: isNew.and(hasTwo) };
}

export function replaceNewest(entry: Entry, node: Signal, wanted: Signal): { entry: Entry; replaces: Signal } {
  const replaces = wanted.and(lacks(entry, node));
  return { entry: mux(replaces, withLink(entry, linksOf(entry).hasTwo, node), entry), replaces };
}
