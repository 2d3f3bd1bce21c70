// The cycle model: how long each engine takes over a frame, and how full its queues get.
import type { PortData, Timing, Workload } from '../../hdl/index.js';
import { beside, DIRECTIONS, type Frame } from './model.js';

export interface Demand {
  /** The cycles of each engine. */
  readonly arrowing: number;
  readonly labelling: number;
  /** The least of each parameter that would do. */
  readonly queueDepth: number;
  readonly pathDepth: number;
}

interface Visit {
  /** The pixels that were taken from the queues, in order. */
  readonly taken: readonly number[];
  /** The most that any one queue was given. */
  readonly fullest: number;
}

/**
 * Looks at the `first` pixels, and then drains four direction queues, west first. Each pixel queues the neighbours on
 * its level that are not yet `marked`. By `rings`, what one round queues waits for the next.
 */
function visit(frame: Frame, pixel: PortData, first: readonly number[], marked: Uint8Array, rings: boolean): Visit {
  const queues = DIRECTIONS.map((): number[] => []);
  const heads = [0, 0, 0, 0];
  const look = (at: number): void => {
    for (const direction of DIRECTIONS) {
      const next = beside(frame, at, direction);
      if (next < 0 || pixel[next] !== pixel[at] || marked[next]) continue;
      marked[next] = 1;
      queues[direction].push(next);
    }
  };
  first.forEach(look);
  const taken: number[] = [];
  const waiting = (): number => queues.findIndex((queue, direction) => heads[direction] < queue.length);
  while (waiting() >= 0) {
    const round = rings
      ? queues.flatMap((queue, direction) => {
          const ring = queue.slice(heads[direction]);
          heads[direction] = queue.length;
          return ring;
        })
      : [queues[waiting()][heads[waiting()]++]];
    for (const at of round) {
      taken.push(at);
      look(at);
    }
  }
  return { taken, fullest: Math.max(...queues.map(({ length }) => length)) };
}

function arrowingDemand(frame: Frame, pixel: PortData): Pick<Demand, 'arrowing' | 'queueDepth'> {
  const [flooded, peeled] = [new Uint8Array(pixel.length), new Uint8Array(pixel.length)];
  const around = (at: number): PortData[number][] => DIRECTIONS.map((direction) => pixel[beside(frame, at, direction)]);
  const isEdge = (at: number): boolean => around(at).some((value) => value < pixel[at]);
  let [arrowing, queueDepth] = [pixel.length, 0];
  for (let seed = 0; seed < pixel.length; seed++) {
    if (flooded[seed] || !around(seed).includes(pixel[seed])) continue;
    // A first pixel that is no edge is queued by a neighbour, so that a replay finds it.
    flooded[seed] = Number(isEdge(seed));
    const flood = visit(frame, pixel, [seed], flooded, false);
    const plateau = isEdge(seed) ? [seed, ...flood.taken] : flood.taken;
    const edges = plateau.filter(isEdge);
    for (const edge of edges) peeled[edge] = 1;
    arrowing += flood.taken.length + 1 + plateau.length;
    queueDepth = Math.max(queueDepth, flood.fullest, edges.length, visit(frame, pixel, edges, peeled, true).fullest);
  }
  return { arrowing, queueDepth };
}

function labellingDemand(frame: Frame, arrows: Int32Array): Pick<Demand, 'labelling' | 'pathDepth'> {
  const labelled = Uint8Array.from(arrows, (arrow) => Number(arrow > 0));
  let [labelling, pathDepth] = [arrows.length, 0];
  for (let start = 0; start < arrows.length; start++) {
    let steps = 0;
    for (let at = start; !labelled[at]; at = beside(frame, at, -1 - arrows[at]), steps++) labelled[at] = 1;
    labelling += 2 * steps;
    pathDepth = Math.max(pathDepth, steps);
  }
  return { labelling, pathDepth };
}

export function demandOf(frame: Frame, pixel: PortData, arrows: Int32Array): Demand {
  return { ...arrowingDemand(frame, pixel), ...labellingDemand(frame, arrows) };
}

/** Cycles in which one phase hands over to the next: in a lone frame, and in each that follows at once. */
const HANDOVER = { lone: 6, further: 4 };
/** Both engines' cycles for each pixel of a photograph's gradient, for an estimate that is given no frame. */
const NOMINAL = 5.3;

export function timingOf({ width, height }: Frame, demand: (pixel: PortData) => Demand): Timing {
  const pixels = width * height;
  const busy = (workload?: Workload): number => {
    if (!workload) return Math.round(NOMINAL * pixels);
    const { arrowing, labelling } = demand(Array.prototype.slice.call(workload.pixel, 0, pixels));
    return arrowing + labelling;
  };
  return {
    latency: pixels + busy() + HANDOVER.lone,
    interval: 1,
    cycles: (workload) => 2 * pixels + busy(workload) + HANDOVER.lone,
    // A frame loads while the one before is labelled.
    period: (workload) => pixels + busy(workload) + HANDOVER.further,
    dependsOnData: true,
  };
}
