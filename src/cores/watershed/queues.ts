// The five queues of a plateau, and the priority encoder that drains them.

import { drive } from '../../blocks/index.js';
import { any, type Builder, mux, type Signal } from '../../hdl/index.js';
import type { Sizes } from './parameters.js';
import type { Places } from './places.js';
import { locationQueue } from './queue.js';

const COMPASS = ['west', 'north', 'east', 'south'] as const;

export interface QueueOrders {
  /** The place that is being looked at, and whether to queue it as an edge. */
  readonly here: Signal;
  readonly isEdge: Signal;
  /** Which of its neighbours to queue. */
  readonly found: readonly Signal[];
  /** The location that comes next if no queue has one. */
  readonly otherwise: Signal;
  readonly flooding: Signal;
  /** The cycle between a plateau's two stages. */
  readonly turning: Signal;
  readonly peeling: Signal;
}

export interface QueueChoice {
  /** The place to look at in the next cycle. */
  readonly next: Signal;
  /** No queue has anything, so `next` is the fallback. */
  readonly drained: Signal;
  readonly hasEdges: Signal;
  /** While peeling: the pixel that is being looked at is the last of its ring. */
  readonly endsRing: Signal;
  readonly overflows: Signal;
}

/** The value of the first condition that holds, or else the last value, which needs none. It is a tree. */
export function firstOf(conditions: readonly Signal[], values: readonly Signal[]): Signal {
  if (values.length === 1) return values[0];
  const half = values.length >> 1;
  const [early, late] = [[0, half], [half]].map((part) => firstOf(conditions.slice(...part), values.slice(...part)));
  return mux(any(conditions.slice(0, half)), early, late);
}

/**
 * The paper's Q1 and Q2 share one RAM for each direction: the ring that is being read lies before the one that is
 * being written. A neighbour that is queued and chosen in the same cycle bypasses its queue.
 */
export function plateauQueues(m: Builder, sizes: Sizes, places: Places, orders: QueueOrders): QueueChoice {
  const { here, isEdge, found, otherwise, flooding, turning, peeling } = orders;
  const queue = locationQueue(places.location, sizes);
  const sides = COMPASS.map((name) => m.instance(`queue_${name}`, queue));
  const edges = m.instance('queue_edges', queue);
  const neighbours = sides.map((_, direction) => places.beside(here, direction));

  // These come from registers, so they are known long before the pixels have been compared.
  const takesEdge = edges.waiting.and(turning.or(peeling)).named('takes_edge');
  const open = any([takesEdge, ...sides.map(({ inRing }) => inRing)]).not();
  const stored = sides.map(({ waiting, inRing }) => mux(open, waiting, inRing));
  const sources = [edges, ...sides].map(({ first }) => first);
  const fallback = places.of(firstOf([takesEdge, ...stored], [...sources, otherwise]).named('waiting_location'));

  const pushes = found.map((wanted, direction) => wanted.and(sides[direction].full.not()));
  const offers = pushes.map((push, direction) => stored[direction].or(open.and(push)));
  const pops = offers.map((offer, direction) => offer.and(any(offers.slice(0, direction)).not()));
  const drained = any([takesEdge, ...offers])
    .not()
    .named('drained');
  const ends = drained.and(flooding.not());

  sides.forEach((side, direction) => {
    side.item.set(neighbours[direction].field('location'));
    side.push.set(pushes[direction]);
    side.pop.set(pops[direction]);
    side.rewind.set(drained);
    side.clear.set(ends.or(turning.and(takesEdge)));
    side.closeRing.set(peeling.and(open));
  });
  const push = isEdge.and(edges.full.not());
  drive(edges, { item: here.field('location'), push, pop: takesEdge, clear: ends, rewind: 0, closeRing: 0 });

  const bypasses = pushes.map((push, direction) => push.and(open.and(any(stored.slice(0, direction + 1)).not())));
  return {
    next: firstOf(bypasses, [...neighbours, fallback]),
    drained,
    hasEdges: edges.waiting,
    endsRing: open,
    overflows: any([isEdge.and(edges.full), ...found.map((wanted, direction) => wanted.and(sides[direction].full))]),
  };
}
