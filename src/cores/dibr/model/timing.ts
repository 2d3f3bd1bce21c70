// The cycle model, for a memory that keeps up. It follows each pixel through the queues that can stall the core.

import { addressBits } from '../../../blocks/index.js';
import type { Timing, Workload } from '../../../hdl/index.js';
import { type DibrPlan, PIXEL_BYTES, QUEUES, wipeCycles } from '../plan.js';
import { traceViews } from './model.js';

/** In cycles. Each is that of the kernels on its way, which depends on the device and the clock, and a fixed part. */
function latenciesOf(kernels: Readonly<Record<string, number>>): Latencies {
  const of = (...names: string[]): number => names.reduce((sum, name) => sum + (kernels[`dibr_${name}`] ?? 0), 0);
  return {
    warp: 30 + of('tile_order', 'address', 'projection'),
    eviction: 7 + of('address'),
    fetch: 26 + of('address'),
    phase: 36 + of('address', 'fusion', 'widening'),
    colours: 16 + of('median_of_nine', 'back_projection', 'interpolation', 'blending'),
    medianLoop: 8 + of('median_bounds'),
  };
}

type Latencies = Readonly<Record<'warp' | 'eviction' | 'fetch' | 'phase' | 'colours' | 'medianLoop', number>>;
type Timed = DibrPlan & { readonly latency: Latencies };

/** The cycles of a job that has nothing to write. */
const EMPTY_JOB = 3;

type MemoryTraffic = ReturnType<NonNullable<Timing['traffic']>>;

interface Pass {
  readonly cycles: number;
  /** What it moves besides whole frames. */
  readonly bytes: number;
}

/** The cache's stores run behind its directory, and wait at each miss until the line has been written back. */
function warpPass(plan: Timed, tiles: Int32Array): Pass {
  const { width, height, tile, columns, rows, lanes, cacheLines, wordPixels, latency } = plan;
  const area = tile * tile;
  const writeBack = area / wordPixels + latency.eviction;
  // A band's first sums take two cycles for each bit of a coordinate, which only a small band has to wait for.
  const pace = Math.max(1, ((2 * addressBits(tile * Math.max(columns, rows)) + 3) * lanes) / area);
  const bytesOf = (index: number): number => {
    const across = Math.min(tile, width - (index % columns) * tile);
    return (
      PIXEL_BYTES *
      Math.min(tile, height - Math.floor(index / columns) * tile) *
      Math.ceil(across / wordPixels) *
      wordPixels
    );
  };

  // For each tile in the cache, least recently used first: the misses up to its last use.
  const held = new Map<number, number>();
  const stored = new Float64Array(area);
  const [reached, freed]: number[][] = [[], []];
  let [looked, lastStored, count, bytes] = [area + latency.warp, 0, 0, 0];
  const evict = (victim: number | undefined): number => {
    const miss = freed.length;
    looked = Math.max(looked, freed[miss - QUEUES.evictions - 1] ?? 0);
    reached.push(Math.max(looked, lastStored + 1));
    const idle = victim === undefined ? 0 : Math.min(QUEUES.idleMisses, miss - (held.get(victim) ?? 0));
    const begins = Math.max(looked, freed[miss - 1] ?? wipeCycles(plan), reached[miss - idle]);
    if (victim !== undefined && held.delete(victim)) bytes += bytesOf(victim);
    freed.push(begins + (victim === undefined ? EMPTY_JOB : writeBack));
    return freed[miss];
  };
  const written = new Set<number>();
  let last = -1;
  for (const index of tiles) {
    looked += pace;
    if (index < 0) continue;
    looked = Math.max(looked, stored[count % area] - 4);
    let earliest = looked;
    if (index !== last) {
      if (!held.delete(index)) earliest = evict(held.size < cacheLines ? undefined : held.keys().next().value);
      held.set(index, freed.length);
      written.add(index);
      last = index;
    }
    lastStored = Math.max(earliest, lastStored + 1);
    stored[count++ % area] = lastStored;
  }
  for (const victim of [...new Array(cacheLines - held.size), ...held.keys()])
    lastStored = Math.max(evict(victim), lastStored + 1);

  let cycles = lastStored + latency.phase / 2;
  for (let index = 0; index < columns * rows; index++) {
    cycles += written.has(index) ? EMPTY_JOB : writeBack;
    bytes += written.has(index) ? 0 : bytesOf(index);
  }
  return { cycles: Math.round(cycles), bytes };
}

/** The views' pixels go on together, and each waits for its block of the source. */
function fetchPass({ width, height, filter, fetchPixels, latency }: Timed, views: readonly Int32Array[]): Pass {
  const left = new Float64Array(QUEUES.texels);
  const states = views.map((blocks) => ({ blocks, block: -1, asked: 0, filled: 0, entered: [] as number[] }));
  let [time, words, firstKnown] = [0, 0, width * height - 1];
  for (let at = 0; at < width * height; at++) {
    time++;
    for (const state of states) {
      const block = state.blocks[at];
      state.asked = Math.max(state.asked + 1, left[at % left.length]);
      if (block < 0 || block === state.block) continue;
      const { entered } = state;
      const beats = 2 * Math.ceil(Math.min(QUEUES.blockWidth + 1, width - (block % width)) / fetchPixels);
      state.asked = Math.max(state.asked, entered.at(-QUEUES.requests) ?? 0);
      state.filled = Math.max(state.filled, state.asked + latency.fetch, entered.at(1 - QUEUES.blocks) ?? 0) + beats;
      state.block = block;
      words += beats;
      firstKnown = Math.min(firstKnown, at);
      time = Math.max(time, state.filled);
      entered.push(time + 1);
    }
    left[at % left.length] = time;
  }
  // Empty lines at the top are written after the first that is not, which has had to wait for its own end.
  const repeated = filter && firstKnown >= width ? Math.ceil(firstKnown / width) * width : 0;
  return { cycles: time + repeated, bytes: words * fetchPixels * PIXEL_BYTES };
}

/** Without a workload, the camera stands still: each tile misses once. */
function stillView({ width, height, tile, columns, rows }: DibrPlan): { tiles: Int32Array; blocks: Int32Array } {
  return {
    tiles: new Int32Array(columns * rows * tile * tile).map((_, step) => step / (tile * tile)),
    blocks: new Int32Array(width * height).map((_, at) => at - ((at % width) % QUEUES.blockWidth)),
  };
}

function predict(plan: Timed, workload?: Workload): MemoryTraffic & { cycles: number } {
  const { width, height, sides, high, filter, composes, busBits, latency } = plan;
  const views = workload
    ? traceViews(plan, workload).map(({ warped, fetched }) => ({ tiles: warped.tiles, blocks: fetched?.blocks ?? [] }))
    : new Array(sides.length).fill(stillView(plan));
  const warps = views.map(({ tiles }) => warpPass(plan, tiles));
  const fetches = high
    ? fetchPass(
        plan,
        views.map(({ blocks }) => blocks),
      )
    : undefined;
  const frame = width * height;
  const prepared = high ? sides.length : 0;
  const filtering = width + height * Math.max(width, latency.medianLoop) + latency.medianLoop;
  const composing = fetches
    ? width + fetches.cycles + latency.phase + latency.colours
    : (filter ? filtering : frame) + latency.phase;
  const total = (part: keyof Pass): number => warps.reduce((sum, pass) => sum + pass[part], 0);
  return {
    cycles: prepared * (frame + latency.phase) + total('cycles') + (composes ? composing : 0),
    bytesRead: PIXEL_BYTES * frame * (prepared + sides.length * (composes ? 2 : 1)) + (fetches?.bytes ?? 0),
    bytesWritten: PIXEL_BYTES * frame * (prepared + Number(composes)) + total('bytes'),
    busBits,
  };
}

export function timingOf(given: DibrPlan, kernels: Readonly<Record<string, number>>): Timing {
  const plan = { ...given, latency: latenciesOf(kernels) };
  const known = new WeakMap<object, ReturnType<typeof predict>>();
  const predicted = (workload?: Workload): ReturnType<typeof predict> => {
    const prediction = known.get(workload ?? plan) ?? predict(plan, workload);
    known.set(workload ?? plan, prediction);
    return prediction;
  };
  const { cycles: nominal } = predicted();
  return {
    latency: nominal,
    interval: nominal,
    dependsOnData: true,
    cycles: (workload) => predicted(workload).cycles,
    traffic(workload): MemoryTraffic {
      const { bytesRead, bytesWritten, busBits } = predicted(workload);
      return { bytesRead, bytesWritten, busBits };
    },
  };
}
