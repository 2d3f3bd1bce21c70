// Which transfers come out of a change of grid for each that goes in.
import { gcd, stridesOf } from '../../blocks/index.js';
import { itemsIn } from '../../hdl/index.js';
import type { Replay, Traffic } from '../compose/network.js';
import type { Decimation } from '../graph/grid.js';
import { Series } from './series.js';

/** The input transfers that complete some output transfers, and how many each completes. */
export interface Pattern {
  readonly sources: Series;
  readonly yields: Series;
}

/** The transfers in a frame. */
export function transfersOf({ shape = [], lanes }: Pick<Traffic, 'shape' | 'lanes'>): number {
  return Math.ceil(itemsIn(shape) / lanes);
}

/** The places in raster order of the items that a decimation takes: of a frame, or of so many endless `items`. */
function placesOf({ source: { shape }, from, steps, counts }: Decimation, items: number): Series {
  if (!shape || !counts) return Series.of(from[0], steps[0], Math.ceil((items - from[0]) / steps[0]));
  const strides = stridesOf(shape);
  return shape.reduceRight(
    (inner, size, axis) => {
      const places = new Series();
      const at = (index: number): number => Math.min(size - 1, from[axis] + index * steps[axis]) * strides[axis];
      const [regular, stride] = [counts[axis] - 1, steps[axis] * strides[axis]];
      if (inner.length === 1) places.push(inner.last + at(0), stride, regular);
      else for (let index = 0; index < regular; index++) places.append(inner, at(index));
      return places.append(inner, at(regular));
    },
    Series.of(0, 1, 1),
  );
}

/** What is known, before any data, of the lanes that hold items to keep. */
export interface Occupancy {
  /** The lanes that ever do. */
  readonly lanes: readonly number[];
  /** How many items one transfer may have, if it has any. */
  readonly counts: readonly number[];
}

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** Of a stream that is decimated, or of which all items are kept, or `any`. */
export function occupancyOf({ shape, lanes }: Traffic, kept: Decimation | 'all' | 'any'): Occupancy {
  if (kept === 'all') return { lanes: upTo(lanes), counts: [lanes, (shape && itemsIn(shape) % lanes) || lanes] };
  if (kept === 'any' || lanes === 1) return { lanes: upTo(lanes), counts: upTo(lanes).map((lane) => lane + 1) };
  const [used, counts] = [new Set<number>(), new Set<number>()];
  let [current, count] = [-1, 0];
  const repeats = lanes * (Math.ceil(kept.from[0] / lanes) + 2 * kept.steps[0]);
  placesOf(kept, repeats).each((first, step, length) => {
    for (let place = first, left = length; left > 0; place += step, left--) {
      const transfer = Math.floor(place / lanes);
      if (transfer !== current) counts.add(count);
      [current, count] = [transfer, transfer === current ? count + 1 : 1];
      used.add(place % lanes);
    }
  });
  counts.add(count).delete(0);
  return { lanes: [...used].sort((a, b) => a - b), counts: [...counts] };
}

/** The most that divides them all. */
export function grainOf(counts: readonly number[]): number {
  return counts.reduce(gcd);
}

/** `needs` has the input transfer that completes each output transfer. */
function patternOf(needs: Series): Pattern {
  const [sources, yields] = [new Series(), new Series()];
  let [source, count] = [-1, 0];
  const moveTo = (next: number, more: number): void => {
    if (next !== source && count > 0) {
      sources.push(source);
      yields.push(count);
    }
    [source, count] = [next, next === source ? count + more : more];
  };
  needs.each((first, step, length) => {
    moveTo(first, step === 0 ? length : 1);
    if (step === 0 || length === 1) return;
    moveTo(-1, 0);
    sources.push(first + step, step, length - 2);
    yields.push(1, 0, length - 2);
    moveTo(first + (length - 1) * step, 1);
  });
  moveTo(-1, 0);
  return { sources, yields };
}

/** The pattern of `transfers`, given that of every `period` of them. */
function repeated(once: Pattern, period: number, transfers: number): Pattern {
  const times = Math.ceil(transfers / period);
  if (once.yields.isEven && once.yields.at(0) === once.yields.last && once.sources.length === period)
    return { sources: Series.of(0, 1, transfers), yields: Series.of(once.yields.last, 0, transfers) };
  const [sources, yields] = [new Series(), new Series()];
  for (let round = 0; round < times; round++) {
    sources.append(once.sources, round * period);
    yields.append(once.yields);
  }
  return { sources, yields };
}

/** Of so many transfers, whose items or those that a decimation takes are put into other lanes. */
export function repackingPattern(
  from: Traffic,
  to: Traffic,
  decimation: Decimation | undefined,
  transfers: number,
): Pattern {
  const items = from.shape ? itemsIn(from.shape) : transfers * from.lanes;
  const period = from.shape ? transfersOf(from) : Math.max(1, transfers);
  if (!decimation && from.lanes % to.lanes === 0) {
    const last = Math.ceil((items - (period - 1) * from.lanes) / to.lanes);
    return repeated(
      { sources: Series.of(0, 1, period), yields: Series.of(from.lanes / to.lanes, 0, period - 1).push(last) },
      period,
      transfers,
    );
  }
  const places = decimation ? placesOf(decimation, items) : Series.of(0, 1, items);
  const needs = places
    .through(Series.of(to.lanes - 1, to.lanes, Math.floor(places.length / to.lanes)))
    .divided(from.lanes);
  // What is left over goes when the frame ends.
  if (from.shape && places.length % to.lanes !== 0) needs.push(period - 1);
  return repeated(patternOf(needs), period, transfers);
}

/** Of so many transfers into a replay. */
export function replayPattern({ slab, phases, lastPhases }: Replay, from: Traffic, transfers: number): Pattern {
  const period = slab > 1 || !from.shape ? slab : transfersOf(from);
  const yields =
    slab > 1
      ? Series.of(1, 0, slab - 1).push(1 + (phases - 1) * slab)
      : Series.of(phases, 0, period - 1).push(lastPhases);
  return repeated({ sources: Series.of(0, 1, period), yields }, period, transfers);
}

/** For each of so many inputs and one more, the cycles that those before it take: one each, or one for each output. */
export function workOf({ sources, yields }: Pattern, transfers: number): Series {
  const work = new Series();
  let total = 0;
  const advance = (count: number, cost: number): void => {
    work.push(total, cost, count);
    total += count * cost;
  };
  sources.beside(yields, (source, stride, count, growth, length) => {
    if (count === 1 && (growth === 0 || length === 1)) return;
    const together = stride === 1 && growth === 0 ? length : 1;
    for (let index = 0; index < length; index += together) {
      advance(source + index * stride - work.length, 1);
      advance(together, count + index * growth);
    }
  });
  advance(Math.max(0, transfers + 1 - work.length), 1);
  return work;
}

/** When the outputs come, one a cycle from the cycle after each input is taken. */
export function outputTimes({ sources, yields }: Pattern, takes: Series): Series {
  const times = new Series();
  takes.through(sources).beside(yields, (take, gap, count, growth, length) => {
    if (growth === 0 && count === 1) times.push(take + 1, gap, length);
    else if (growth === 0 && count === gap) times.push(take + 1, 1, length * count);
    else for (let index = 0; index < length; index++) times.push(take + index * gap + 1, 1, count + index * growth);
  });
  return times;
}
