// The warp core: tile order, lanes, reorder memories and the cache. It has no Z-buffer, and holds no frame.
import {
  type AxiBus,
  activity,
  addressBits,
  addressType,
  demultiplex,
  fieldsOf,
  fifo,
  fork,
  mapStream,
  multiplex,
  offer,
  record,
  registerSlice,
  type Stream,
  stage,
  WRAP,
} from '../../../blocks/index.js';
import { type Builder, constant, type Signal } from '../../../hdl/index.js';
import type { DibrPlan } from '../plan.js';
import { buildCache } from './cache.js';
import { tileSpans, writeSpans } from './frames.js';
import { buildLanes, firstSums } from './lane.js';
import { pixelOrder, tileOrder } from './order.js';
import { type Build, isInFrame, placeIn, repeated, sourceType, turns } from './parts.js';
import { reordered } from './reorder.js';

/** They must hold from two cycles before `start` until `done`. */
export interface WarpSettings {
  readonly order: Record<string, Signal>;
  readonly coefficients: Signal;
  readonly skipsZero: Signal;
  /** The address of the frame to write. */
  readonly base: Signal;
}

export interface Warp {
  /** The stretches of the source that `pixels` must then bring. */
  readonly spans: Stream;
  /** Each is 1 for a cycle. */
  readonly missed: Signal;
  readonly done: Signal;
  readonly error: Signal;
}

/** Fills up the tiles at the frame's edges with junk, which the pixel order drops. */
function wholeTiles(m: Builder, plan: DibrPlan, tiles: Stream, pixels: Stream): Stream {
  const { tile, width, height } = plan;
  const items = mapStream(pixels, (pixel) => pixel.to(sourceType(plan), WRAP));
  if (width % tile === 0 && height % tile === 0) {
    tiles.ready.set(1);
    return items;
  }
  const low = addressBits(tile);
  const held = stage(m, 'loading', tiles);
  const inside = (index: Signal): Signal =>
    isInFrame(plan, placeIn(plan, fieldsOf(held.data), index.bits(low - 1, 0), index.shr(low)));
  const places = registerSlice(m, 'load_inside', repeated(m, 'load_place', held, tile * tile, inside));
  const present = places.data.not().or(items.valid);
  const whole = offer(m, 'loaded', items.data, places.valid.and(present));
  places.ready.set(whole.ready.and(present));
  items.ready.set(whole.ready.and(places.valid).and(places.data));
  return whole;
}

/** Each lane takes a band of every tile, and their results are drained in turn. */
function throughLanes(
  m: Builder,
  build: Build,
  tiles: Stream,
  pixels: Stream,
  { coefficients, skipsZero }: WarpSettings,
): Stream {
  const { tile, lanes } = build;
  const band = (tile * tile) / lanes;
  const held = stage(m, 'banded', tiles);
  const corner = (lane: Signal): Signal =>
    record(placeIn(build, fieldsOf(held.data), constant(0), lane.mul(tile / lanes)));
  const origins = firstSums(m, build, repeated(m, 'band', held, lanes, corner), coefficients);
  const dealt = demultiplex(m, 'lane_pixels', pixels, { count: lanes, index: turns(m, 'dealt', pixels, lanes, band) });
  const started = demultiplex(m, 'lane_origins', origins, {
    count: lanes,
    index: turns(m, 'started', origins, lanes, 1),
  });
  const inputs = dealt.map((each, index) => ({ pixels: each, origins: started[index] }));
  const results = buildLanes(m, build, inputs, { coefficients, skipsZero });
  const turn = m.wire('draining', addressType(lanes));
  const landings = multiplex(m, 'landings', results, turn);
  turn.set(turns(m, 'drained', landings, lanes, band));
  return landings;
}

/** Warps one frame after each `start`, and writes it through `bus`. */
export function buildWarp(
  m: Builder,
  build: Build,
  bus: AxiBus,
  start: Signal,
  pixels: Stream,
  settings: WarpSettings,
): Warp {
  const { tile } = build;
  m.section('Tile order');
  const [toRead, toLoad, toWarp, toWrite] = fork(m, 'tiles', tileOrder(m, build, start, settings.order), 4);
  const spans = stage(m, 'source_span', tileSpans(m, 'source_row', build, toRead));
  m.section('Lanes');
  const landings = throughLanes(m, build, toWarp, wholeTiles(m, build, toLoad, pixels), settings);
  m.section('Pixel order');
  const order = pixelOrder(m, build, fifo(m, 'tiles_under_way', toWrite, { depth: 4 }), settings.order);
  const landed = reordered(m, 'reorder_memory', landings, order, { length: tile * tile, blocks: 2 });
  const ordered = mapStream(landed, (each) => {
    const { lands, ...landing } = fieldsOf(each.field('item'));
    return record({ lands: lands.and(each.field('inside')), ...landing, last: each.field('last') });
  });

  m.section('Cache');
  const cache = buildCache(m, build, start, ordered);
  const { idle, error } = writeSpans(m, 'write_back', build, bus, { ...cache, base: settings.base });
  const finished = cache.idle.and(idle);
  return { spans, missed: cache.missed, done: activity(m, 'warping', start).until(finished).and(finished), error };
}
