// Link processing (section 4.2): the link table, the cache of P's entry, and the two queues.

import { keyed, pipelineRegisters, valueType } from '../../../blocks/index.js';
import { all, any, type Builder, bool, constant, mux, type Signal, struct } from '../../../hdl/index.js';
import { addLink, linksOf, replaceNewest } from './entry.js';
import { clearQueue, linkQueue } from './queues.js';

/** What one window asks for. P is the oldest live node, and C the newest. */
export interface Events {
  readonly startsAbove: Signal;
  /** A run starts on this row, and becomes C. */
  readonly starts: Signal;
  /** P is linked to C: with `unitesNew`, to the C that starts in this step. */
  readonly unites: Signal;
  readonly unitesNew: Signal;
  readonly retires: Signal;
  /** C ends. At a row's start, this and `retires` come before the two starts. */
  readonly ends: Signal;
  readonly seesAbove: Signal;
  readonly endsFrame: Signal;
}

/** A step whose links are settled. */
export interface LinkedStep extends Events {
  /** It happens in this cycle, and the next may follow. */
  readonly done: Signal;
  /** P after the step, and C before it. */
  readonly p: Signal;
  readonly c: Signal;
  /** The newest link of a node that retires, or 0 if it has none. */
  readonly heir: Signal;
}

/** Takes `arriving` when the step before it is done. Indices run from 1 to `nodes`, and 0 is no link. */
export function processLinks(m: Builder, arriving: Events, nodes: number, ready: Signal): LinkedStep {
  m.section('Link processing');
  const index = valueType(nodes);
  const type = struct({ first: index, second: index });
  const noLinks = constant({ first: 0, second: 0 }, type);
  const after = (node: Signal): Signal => mux(node.eq(nodes), 1, node.add(1)).to(index, { overflow: 'wrap' });

  const done = m.wire('step_done', bool);
  const { flag } = pipelineRegisters(m, done);
  const step = keyed(Object.keys(arriving) as (keyof Events)[], (name) => flag(name, arriving[name]));
  const p = m.register('p', index, { reset: 1 });
  const c = m.register('c', index, { reset: nodes });
  const beforeC = m.delay('before_c', c, { enable: done.and(step.starts), reset: 0 });
  const cache = m.register('cache', type);
  const cached = m.register('cached', bool, { reset: 0 });

  // One node is visited in each cycle, to give it a link or just to load it. Its entry was read in the last.
  const visit = {
    valid: m.register('visits', bool, { reset: 0 }),
    links: m.register('visit_links', bool, { reset: 0 }),
    from: m.register('visit_from', index),
    to: m.register('visit_to', index),
    knownEmpty: m.register('visit_known_empty', bool),
  };
  const read = m.wire('link_entry', type);
  const visitsP = visit.valid.and(visit.from.eq(p));
  const found = mux(visitsP.and(cached), cache, mux(visit.knownEmpty, noLinks, read));
  const { entry: updated, adds, passesOn } = addLink(found, visit.to, visit.links);

  // Union replaces P's newest link by C, and chains the two. Retire links what P kept together.
  const entry = mux(visitsP, updated, cache);
  const { first, hasTwo, newest } = linksOf(entry);
  const target = mux(step.unitesNew, after(c), c);
  const { entry: united, replaces } = replaceNewest(entry, target, step.unites);
  const heir = mux(replaces, target, newest);
  const chain = {
    valid: replaces.and(newest.ne(0)), // Rule 2
    from: newest,
    to: target,
    // Rule 4: links point to newer nodes, so the one just before C can have no other.
    knownEmpty: newest.eq(mux(step.unitesNew, c, beforeC)),
  };
  const bridge = { valid: step.retires.and(hasTwo), from: first, to: heir, knownEmpty: constant(0) };
  const passed = {
    valid: passesOn.named('passes_on'),
    from: found.field('second'),
    to: visit.to,
    knownEmpty: constant(0),
  };
  const queue = linkQueue(m, index, { passed, fresh: [bridge, chain], accepted: done }); // Rule 8

  // Rule 5: the visit's result stays in the cache, unwritten, if it is for the P of the next cycle.
  const retired = done.and(step.retires);
  const nextP = mux(retired, after(p), p);
  const catchesP = visit.valid.and(visit.from.eq(nextP));
  const staysCached = catchesP.or(cached.and(retired.not()));
  const writes = all([adds, visitsP.not(), catchesP.not()]);
  const clears = clearQueue(m, index, {
    push: { valid: done.and(step.starts), node: after(c) },
    busy: { valid: writes, node: visit.from },
  });
  p.set(nextP);
  m.when(done.and(step.starts), () => c.set(after(c)));
  cached.set(staysCached);
  cache.set(mux(retired, updated, mux(done, united, entry)));

  const hasEntry = cached.or(visitsP).and(queue.holdsLinkFrom(p).not());
  const waitsForEntry = step.unites.or(step.retires).and(hasEntry.not());
  done.set(ready.and(any([waitsForEntry, queue.overflows, step.starts.and(clears.full)]).not()));

  // Rule 1: loading the cache goes first, unless a link's own visit will do it, or two links are waiting.
  const link = queue.oldest;
  const needsP = mux(done, arriving.seesAbove, step.seesAbove).and(staysCached.not());
  const loads = all([needsP, queue.crowded.not(), link.valid.and(link.from.eq(nextP)).not()]).named('loads');
  queue.serves.set(loads.not());
  const visited = mux(loads, nextP, link.from);
  const visits = loads.or(link.valid);
  const knownEmpty = clears.willHold(visited).or(link.knownEmpty.and(loads.not()));
  visit.valid.set(visits);
  visit.links.set(link.valid.and(loads.not()));
  visit.from.set(visited);
  visit.to.set(link.to);
  visit.knownEmpty.set(knownEmpty);

  const table = m.ram('link_table', { type, depth: nodes + 1, readDuringWrite: 'new' });
  read.set(table.read(visited, { enable: visits.and(knownEmpty.not()) }));
  table.write(mux(writes, visit.from, clears.oldest.node), mux(writes, updated, noLinks), {
    enable: writes.or(clears.oldest.valid), // Rule 9
  });

  const age = (node: Signal): Signal => mux(node.lt(p), node.add(nodes), node);
  const before = linksOf(found).newest;
  m.when(adds, () => {
    m.assert(age(visit.from).lt(age(visit.to)), 'A link must point to a newer node');
    m.assert(before.eq(0).or(age(before).lt(age(visit.to))), 'A second link must be newer than the first');
  });
  return { ...step, done, p: nextP, c, heir };
}
