// Throughput in the terms of the TyTra paper (Nabi and Vanderbauwhede), with the bandwidth wall that it leaves open.
import { type Design, itemsIn, periodOf, type StreamPort, type Timing, type Workload } from '../hdl/index.js';
import { checkOptions, checkSoleArgument, designError, type Rule, type Rules } from '../support/index.js';
import type { Cost, Resources, Throughput, Wall } from './cost.js';

/** The parameters of the paper's general configuration, C0. Leaving some out gives the others. */
export interface WorkGroup {
  /** I: the work-items of one run. */
  readonly items: number;
  /** The clock rate: the paper's 1/T. */
  readonly clockMHz: number;
  /** P: the depth of the pipeline; none in C3. */
  readonly depth?: number;
  /** L: the lanes; more than one in C1, C3 and C4. */
  readonly lanes?: number;
  /** D_V: the degree of vectorisation; more than one in C5. */
  readonly vector?: number;
  /** N_I and N_to: the instructions that a sequential processor runs for an item, and the cycles of each. */
  readonly instructions?: number;
  readonly cyclesEach?: number;
  /** N_R and T_R: more than one configuration of the device, and the time to load each, in C6. */
  readonly configurations?: number;
  readonly reconfigurationSeconds?: number;
}

const POSITIVE: Rule = ['a number above 0', (value) => typeof value === 'number' && value > 0];
const NOT_NEGATIVE: Rule = ['a number of at least 0', (value) => typeof value === 'number' && value >= 0];

const RULES: Rules<WorkGroup> = {
  items: NOT_NEGATIVE,
  clockMHz: POSITIVE,
  depth: NOT_NEGATIVE,
  lanes: POSITIVE,
  vector: POSITIVE,
  instructions: POSITIVE,
  cyclesEach: POSITIVE,
  configurations: POSITIVE,
  reconfigurationSeconds: NOT_NEGATIVE,
};

/**
 * The effective work-group throughput (EWGT) of the TyTra paper, in runs a second.
 *
 * @param group The terms of the paper's formula: see `docs/reference/estimates.md`. It needs `items` and `clockMHz`.
 * @example
 * workGroupThroughput({ items: 1000, depth: 3, clockMHz: 250 }); // about 249,000
 */
export function workGroupThroughput(group: WorkGroup, ...surplus: []): number {
  checkSoleArgument('`workGroupThroughput`', surplus, 'workGroupThroughput({ items, clockMHz })');
  checkOptions('`workGroupThroughput`', group, RULES);
  if (group.items === undefined || group.clockMHz === undefined)
    throw designError('bad-option', '`workGroupThroughput` needs both `items` and `clockMHz`.');
  return runsPerSecond(group);
}

function runsPerSecond(group: WorkGroup): number {
  const { items, clockMHz, depth = 0, lanes = 1, vector = 1, instructions = 1, cyclesEach = 1 } = group;
  const { configurations = 1, reconfigurationSeconds = 0 } = group;
  const computing = (instructions * cyclesEach * (depth + items)) / (clockMHz * 1e6);
  return (lanes * vector) / (configurations * (reconfigurationSeconds + computing));
}

/** Whether it is a kernel or a graph with no frames. A module's streams without a shape may be anything, such as a program. */
function isEndless({ inputs, outputs, control, parameters }: Design): boolean {
  const isScheduled = parameters.schedule !== undefined || parameters.fifos !== undefined;
  return isScheduled && !control && [...inputs, ...outputs].every(({ shape }) => !shape);
}

/**
 * The bytes that one run streams, or moves over AXI; on endless streams, those for one item of the inputs. An output of
 * unknown length counts as nothing.
 */
export function bytesMoved(design: Design, workload?: Workload): number {
  const { inputs, outputs, timing } = design;
  const traffic = timing?.traffic?.(workload);
  const itemsOf = (port: StreamPort): number => {
    if (port.shape) return itemsIn(port.shape);
    if (!isEndless(design)) return 0;
    if (port.rate) return port.rate[0] / port.rate[1];
    // A design with stages states every rate that is fixed.
    return inputs.includes(port) || design.parameters.fifos === undefined ? 1 : 0;
  };
  return [...inputs, ...outputs].reduce(
    (bytes, port) => bytes + (itemsOf(port) * port.type.width) / 8,
    traffic ? traffic.bytesRead + traffic.bytesWritten : 0,
  );
}

/** Once it is under way, the first stream passes so many items in so many cycles. */
function paceOf(design: Design, timing: Timing, workload?: Workload): { items: number; cycles: number } | undefined {
  const [port] = [...design.inputs, ...design.outputs];
  const period = periodOf(timing, workload);
  if (port && isEndless(design)) return { items: 1, cycles: period ?? timing.interval / port.lanes };
  if (!port?.shape || design.control) return undefined;
  const items = itemsIn(port.shape);
  const taking = Math.ceil(items / port.lanes) * timing.interval;
  return { items, cycles: period ?? Math.max(taking, timing.cycles(workload) - timing.latency) };
}

/** A design's rate at a clock, or nothing if it states no timing. */
export function throughputOf(design: Design, fmaxMHz: number, workload?: Workload): Throughput | undefined {
  const { timing, device } = design;
  if (!timing) return undefined;
  const { latency, interval } = timing;
  const { bandwidth = Number.POSITIVE_INFINITY } = device;
  const cycles = timing.cycles(workload);
  const pace = paceOf(design, timing, workload);
  const paced = bytesMoved(design, workload);
  const endless = pace && isEndless(design);
  // A run is not over before the design could take the next.
  const length = endless ? cycles : Math.max(cycles, periodOf(timing, workload) ?? 0);
  const bytes = endless ? (paced * cycles) / pace.cycles : paced;
  const computeBound = runsPerSecond({ items: length, clockMHz: fmaxMHz });
  return {
    latency,
    interval,
    cycles,
    ...(pace && !endless && { period: pace.cycles }),
    ...(pace && { itemsPerSecond: pace.items * Math.min((fmaxMHz * 1e6) / pace.cycles, bandwidth / paced) }),
    ewgt: Math.min(computeBound, bandwidth / bytes),
    bandwidth: computeBound * bytes,
  };
}

/** What runs out first if these shares of the device grow in step with the lanes, and how many lanes there are by then. */
export function wallOf(design: Design, utilisation: Resources, bandwidth = 0): Cost['wall'] {
  const ofBandwidth = bandwidth / (design.device.bandwidth ?? Number.POSITIVE_INFINITY);
  const shares = Object.entries({ ...utilisation, bandwidth: ofBandwidth }) as [Wall, number][];
  const [resource, share] = shares.reduce((most, each) => (each[1] > most[1] ? each : most));
  const lanes = Math.max(1, ...[...design.inputs, ...design.outputs].map((port) => port.lanes));
  return share > 0 ? { resource, lanes: Math.floor(lanes / share) } : undefined;
}
