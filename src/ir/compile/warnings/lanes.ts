// Whether lanes gain anything is asked of the cycle model of a build with fewer, so it works for any kind of design.
import { transfersIn } from '../../../blocks/index.js';
import { bytesMoved, estimateClock } from '../../../estimator/index.js';
import { type Design, itemsIn, periodOf, type StreamPort, type Timing, type Warning } from '../../../hdl/index.js';
import type { Rebuild } from './rebuild.js';

/** A doubling of the lanes that gains less than this share gains nothing. */
const LEAST_GAIN = 0.05;
/** In a shorter frame, the padding of the last transfer can use up what further lanes gain. */
const LONG_FRAME = 64;

/** A stream with no frames counts by the item. */
const transfersOf = ({ shape, lanes }: StreamPort): number => (shape ? transfersIn({ shape, lanes }) : 1 / lanes);

/** The cycles that each further frame or run takes. If the lanes are a stream's, the latency overlaps the next frame. */
function cyclesEach({ inputs }: Design, timing: Timing, isStreamed: boolean): number {
  const period = periodOf(timing);
  if (period !== undefined) return period;
  if (!isStreamed) return timing.cycles();
  const taking = Math.max(...inputs.map(transfersOf)) * timing.interval;
  return inputs.some(({ shape }) => shape) ? Math.max(taking, timing.cycles() - timing.latency) : taking;
}

/** The cycles in which the device's memory moves the bytes of one run. */
function memoryCycles(design: Design, clockMHz: () => number): number {
  const { bandwidth } = design.device;
  return bandwidth === undefined ? 0 : (bytesMoved(design) / bandwidth) * clockMHz() * 1e6;
}

/** A stream that fills all its lanes in every cycle shows the gain, with no second build. */
function isSaturated({ inputs, outputs }: Design, lanes: number, cycles: number): boolean {
  return [...inputs, ...outputs].some((port) => {
    const transfers = transfersOf(port);
    return port.lanes >= lanes && (!port.shape || transfers >= LONG_FRAME) && cycles <= transfers * (1 + LEAST_GAIN);
  });
}

/** What sets the pace, and what would lift it. */
type Bound = [cause: string, cure?: string];

function memoryBoundOf({ memories = [] }: Design, timing: Timing, lanes: number): Bound {
  const busBits = timing.traffic?.().busBits;
  if (busBits === undefined)
    return ['a stream moves several items in a cycle only where they are neighbours in memory'];
  const itemBits = 8 * Math.max(...memories.map((each) => (each.location === 'external' ? each.itemBytes : 0)));
  const needed = 2 ** Math.ceil(Math.log2(itemBits * lanes));
  if (busBits < needed) return [`the ${busBits}-bit bus sets the pace`, `they need a bus of ${needed} bits`];
  return ['the pattern and the latency of its accesses to external memory set the pace'];
}

function boundOf(design: Design, timing: Timing, lanes: number, isStarved: boolean): Bound {
  const { device, inputs, memories = [], parameters } = design;
  if (isStarved)
    return [`the memory of the ${device.name} moves only ${Math.round((device.bandwidth ?? 0) / 1e6)} MB/s`];
  const items = Math.max(0, ...[...inputs, ...memories].map(({ shape }) => (shape ? itemsIn(shape) : 0)));
  if (items > 0 && items < 2 * lanes) return [`a frame has only ${items} items`];
  // In a core, lanes need not be items of its memories; in a launch, which has a schedule, they are.
  if (parameters.schedule !== undefined && memories.length > 0) return memoryBoundOf(design, timing, lanes);
  if (timing.dependsOnData) return ['the rest of the design sets the pace, on the nominal workload'];
  return ['another part of the design sets the pace'];
}

/** Warns if the design would be as fast with fewer lanes, at the same clock. */
export function idleLanes(design: Design, rebuild: Rebuild): Warning[] {
  const { timing } = design;
  const { lanes } = design.parameters;
  if (!timing || typeof lanes !== 'number' || lanes <= 1) return [];
  let clockMHz = design.clockMHz;
  const clock = (): number => {
    clockMHz ??= estimateClock(design).fmaxMHz;
    return clockMHz;
  };
  const isStreamed = design.inputs.some((port) => port.lanes === lanes);
  const [computing, moving] = [cyclesEach(design, timing, isStreamed), memoryCycles(design, clock)];
  const cycles = Math.max(computing, moving);
  if (isSaturated(design, lanes, cycles)) return [];
  let enough: number | undefined;
  let best = cycles;
  for (let fewer = 2 ** Math.ceil(Math.log2(lanes) - 1); fewer >= 1; fewer /= 2) {
    const other = rebuild({ lanes: fewer });
    if (!other?.timing) continue;
    const theirs = Math.max(cyclesEach(other, other.timing, isStreamed), memoryCycles(other, clock));
    if (!(theirs / best - 1 < LEAST_GAIN * Math.min(1, lanes / fewer - 1))) break;
    best = Math.min(best, theirs);
    enough = fewer;
  }
  if (enough === undefined) return [];
  const [cause, cure] = boundOf(design, timing, lanes, moving > computing);
  const message =
    `${lanes} lanes gain nothing over ${enough}: ${cause}${cure ? `, and ${cure}` : ''}. ` +
    `Set \`lanes\` to ${enough} to be as fast with less logic.`;
  return [{ code: 'lanes-idle', message }];
}
