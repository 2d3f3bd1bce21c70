// The cycles from start to done, with no stalls and the nominal memory latency. The first cycle of a pass is 1.
import { NOMINAL_LATENCY, transfersIn } from '../../blocks/index.js';
import type { Timing } from '../../hdl/index.js';
import type { LoweredKernel } from '../../ir/index.js';
import { type Access, isExternal, type Layout } from './layout.js';
import { passesOf } from './model.js';
import { addressAt, runsOf, stepsIn } from './pattern.js';
import type { LaunchPlan } from './plan.js';

/** The cycle in which a stream's first group is offered. */
const FIRST_GROUP = { bram: 5, external: 10 + NOMINAL_LATENCY };
/** The cycles for which a burst of one beat counts as under way. */
const ROUND_TRIP = 4 + NOMINAL_LATENCY;
/** The pattern of bursts repeats, so only so many of the last need a look. */
const BURSTS_LOOKED_AT = 512;

const groupsIn = ({ pattern, group }: Access): number => Math.ceil(stepsIn(pattern) / group);
const itemsInWord = ({ itemBytes }: Access, { bus }: Layout): number => bus.dataBits / 8 / itemBytes;

/** The stretches of `size` items that the runs of a stream touch. */
function stretchesIn({ pattern }: Access, size: number): number {
  const { length, starts } = runsOf(pattern);
  if (length === 1) return stepsIn(starts);
  let total = 0;
  for (let run = stepsIn(starts) - 1; run >= 0; run--)
    total += Math.ceil(((addressAt(starts, run) % size) + length) / size);
  return total;
}

/** The cycles for each group: above 1 if too few bursts may be under way to cover the latency. */
function slownessOf(access: Access, layout: Layout): number {
  if (!isExternal(access)) return 1;
  const { burst, outstanding } = layout.bus;
  const groups = groupsIn(access) / stretchesIn(access, burst * itemsInWord(access, layout));
  return Math.max(1, (ROUND_TRIP - 1 + groups) / (outstanding * groups));
}

/** The cycle in which the last beat is stored. The beats of a burst are stored one a clock, once its address is out. */
function lastStore(access: Access, layout: Layout, takenAt: (group: number) => number): number {
  const { length, starts } = runsOf(access.pattern);
  const perWord = itemsInWord(access, layout);
  const perBurst = perWord * layout.bus.burst;
  let latest = takenAt(groupsIn(access) - 1) + 2 + NOMINAL_LATENCY;
  let words = 0;
  for (let item = stepsIn(access.pattern) - 1, seen = 0; item >= 0 && seen < BURSTS_LOOKED_AT; seen++) {
    const start = addressAt(starts, Math.floor(item / length));
    const end = start + (item % length);
    const from = Math.max(start, end - (end % perBurst));
    words += Math.floor(end / perWord) - Math.floor(from / perWord) + 1;
    latest = Math.max(latest, takenAt(Math.floor(item / access.group)) + 2 + words);
    item -= end - from + 1;
  }
  return latest;
}

function passCycles(plan: LaunchPlan, layout: Layout, { datapath, windowLatency, latencies }: LoweredKernel): number {
  const { interval } = datapath;
  const last = transfersIn({ shape: plan.shape, lanes: layout.lanes }) - 1;
  const slowness = new Map([...layout.reads, ...layout.writes].map((access) => [access, slownessOf(access, layout)]));
  const paceOf = (access: Access): number => (access.lanes / access.group) * (slowness.get(access) ?? 1);
  const offeredAt = (access: Access, transfer: number): number => {
    const { memory, lanes, group } = access;
    const cut = isExternal(access) && group < itemsInWord(access, layout);
    const groups = Math.min(((transfer + 1) * lanes) / group, groupsIn(access));
    return (
      FIRST_GROUP[memory.location] + Number(cut) + Number(group < lanes) + (groups - 1) * (slowness.get(access) ?? 1)
    );
  };
  const outputPace = Math.max(1, ...layout.writes.filter(({ reduced }) => !reduced).map(paceOf));

  // The kernel takes a transfer only in one phase of its interval, which may have just gone by.
  const readyAt = (transfer: number): number => Math.max(...layout.reads.map((access) => offeredAt(access, transfer)));
  const first = readyAt(0) + interval - 1;
  // A gearbox gathers the next transfer only when one has been taken.
  const gathering = (access: Access, transfer: number): number => {
    const parts = access.lanes / access.group;
    const own = Math.min(parts, groupsIn(access) - transfer * parts);
    return (transfer - 1) * Math.ceil(parts / interval) + Math.ceil(own / interval);
  };
  const takenAt = (transfer: number): number => {
    const gathered = transfer > 0 ? layout.reads.map((access) => gathering(access, transfer)) : [];
    return first + interval * Math.max(...gathered, Math.ceil((readyAt(transfer) - first) / interval), 0);
  };
  const unhinderedAt = (transfer: number): number => {
    const needed = Math.min(transfer + windowLatency, last);
    return takenAt(needed) + (transfer + windowLatency - needed) * interval + datapath.latency;
  };
  // Between these transfers, the pace does not change.
  const corners = [0, last - windowLatency - 1, last - windowLatency].filter((each) => each >= 0);
  const pacedAt = (transfer: number, pace: number): number =>
    Math.max(
      ...[...corners.filter((each) => each < transfer), transfer].map(
        (each) => unhinderedAt(each) + (transfer - each) * pace,
      ),
    );
  // The slowest output holds the kernel back once its two places are full.
  const givenAt = (transfer: number): number =>
    Math.max(unhinderedAt(transfer), transfer > 2 && outputPace > 1 ? pacedAt(transfer - 2, outputPace) + 2 : 0);
  const reducedAt = (port: string): number =>
    givenAt(last) + latencies[port] - windowLatency * interval - datapath.latency;
  const streamedAt = (access: Access, group: number): number => {
    const parts = access.lanes / access.group;
    const transfer = Math.floor(group / parts);
    const held = parts > 1 ? 1 + (group % parts) * (slowness.get(access) ?? 1) : 0;
    return Math.max(givenAt(transfer), pacedAt(transfer, paceOf(access))) + held;
  };

  const ends = layout.writes.map((access) => {
    const groupAt = (group: number): number => (access.reduced ? reducedAt(access.port) : streamedAt(access, group));
    return isExternal(access) ? lastStore(access, layout, groupAt) + 3 : groupAt(groupsIn(access) - 1) + 1;
  });
  return Math.ceil(Math.max(...ends, ...plan.results.map((port) => reducedAt(port) + 1)));
}

export function launchTiming(plan: LaunchPlan, layout: Layout, lowered: LoweredKernel): Timing {
  const { interval } = lowered.datapath;
  const pass = passCycles(plan, layout, lowered);
  // A later pass starts in a known phase, and so waits no longer than it must.
  const laterPass = Math.ceil((pass - (interval - 1)) / interval) * interval;
  const { dataBits } = layout.bus;
  const [read, written] = [layout.reads, layout.writes].map((side) =>
    side
      .filter(isExternal)
      .reduce((bytes, access) => bytes + (stretchesIn(access, itemsInWord(access, layout)) * dataBits) / 8, 0),
  );
  return {
    latency: pass - (transfersIn({ shape: plan.shape, lanes: layout.lanes }) - 1) * interval - 1,
    interval,
    cycles: (workload) => (passesOf(plan, workload) < 1 ? 1 : pass + (passesOf(plan, workload) - 1) * laterPass),
    dependsOnData: typeof plan.passes === 'string',
    ...(read + written > 0 && {
      traffic: (workload) => {
        const passes = passesOf(plan, workload);
        return { bytesRead: passes * read, bytesWritten: passes * written, busBits: dataBits };
      },
    }),
  };
}
