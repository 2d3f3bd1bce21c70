// The cycles from start to done, with no stalls and the nominal memory latency. The first cycle of a pass is 1.
import { NOMINAL_LATENCY, transfersIn } from '../../blocks/index.js';
import type { Timing } from '../../hdl/index.js';
import { type ComputeUnit, entryTimes, isDesign, Series } from '../../ir/index.js';
import { entry } from '../../support/index.js';
import type { Cadence } from './cadence.js';
import { type Access, isExternal, type Layout } from './layout.js';
import { passesOf } from './model.js';
import { PACKING_LATENCY } from './packing.js';
import { addressAt, runsOf, stepsIn } from './pattern.js';
import type { LaunchPlan } from './plan.js';

/** The cycle in which a stream's first group is offered. */
const FIRST_GROUP = { bram: 5, external: 10 + NOMINAL_LATENCY };
/** The cycles for which a burst of one beat counts as under way. */
const ROUND_TRIP = 4 + NOMINAL_LATENCY;
/** The cycles from a packet until its write has been answered. */
const PACKET_WRITE = 11 + NOMINAL_LATENCY;
/** The pattern of bursts repeats, so only so many of the last need a look. */
const BURSTS_LOOKED_AT = 512;

const groupsIn = ({ items, group }: Access): number => Math.ceil(items / group);
const roundUp = (cycles: number, step: number): number => Math.ceil(cycles / step) * step;
const itemsInWord = ({ itemBytes }: Access, { bus }: Layout): number => bus.dataBits / 8 / itemBytes;

/** The stretches of `size` items that the runs of a stream touch. A masked one is taken to keep some of every group. */
function stretchesIn(access: Access, size: number): number {
  if (access.masked) return groupsIn(access);
  const { length, starts } = runsOf(access.pattern);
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

/** The cycle in which a stream offers a transfer, if nothing holds it up. */
function offeredAt(access: Access, layout: Layout, transfer: number): number {
  const { memory, lanes, group } = access;
  const cut = isExternal(access) && group < itemsInWord(access, layout);
  const groups = Math.min(((transfer + 1) * lanes) / group, groupsIn(access));
  return FIRST_GROUP[memory.location] + Number(cut) + Number(group < lanes) + (groups - 1) * slownessOf(access, layout);
}

/** When the unit takes its inputs, counted from the first. A gearbox gathers the next only when one has been taken. */
function entriesOf({ reads }: Layout, { pace }: ComputeUnit, transfers: number): Series {
  const gathering = (transfer: number): number => {
    const parts = reads.map(({ items, lanes, group }) => Math.min(lanes, items - transfer * lanes) / group);
    return roundUp(Math.max(...parts), pace.spacing);
  };
  const spacing = gathering(0);
  const period = Math.max(pace.period, spacing * pace.burst);
  const entries = entryTimes({ spacing, burst: pace.burst, period }, 0, transfers);
  const last = transfers - 1;
  if (last === 0) return entries;
  const rested = last % pace.burst === 0 ? entries.at(last - pace.burst) + pace.period : 0;
  return entries.slice(0, last).push(Math.max(rested, entries.at(last - 1) + gathering(last)));
}

/** When a stream object takes transfers, `pace` cycles apart at best, and for how long it stalls the unit in all. */
function throughWriter(offers: Series, pace: number): { takes: Series; stall: number } {
  const takes = new Series();
  let stall = 0;
  offers.each((first, step, count) => {
    const start = Math.max(first + stall, takes.length > 0 ? takes.last + pace : 0);
    takes.append(Series.of(first + stall, step, count).max(Series.of(start, pace, count)));
    // It holds two transfers before it refuses one.
    stall = Math.max(stall, takes.last - 2 * (pace - 1) - (first + (count - 1) * step));
  });
  return { takes, stall };
}

/** The cycle in which a stream that takes its transfers at these times is known to have been stored. */
function storedAt(access: Access, layout: Layout, takes: Series): number {
  const parts = access.lanes / access.group;
  const slowness = slownessOf(access, layout);
  const groupAt = (group: number): number =>
    takes.at(Math.floor(group / parts)) + (parts > 1 ? 1 + (group % parts) * slowness : 0);
  const last = groupAt(groupsIn(access) - 1);
  if (access.masked) return last + PACKING_LATENCY + (isExternal(access) ? PACKET_WRITE : 1);
  return isExternal(access) ? lastStore(access, layout, groupAt) + 3 : last + 1;
}

/** The cycles of a pass whose first transfer is taken in the cycle `first`. */
function passCycles(layout: Layout, unit: ComputeUnit, transfers: number, first: number): number {
  const entries = entriesOf(layout, unit, transfers);
  const offers = new Map(
    unit.timesFor(entries).map((times, index) => [unit.network.outputs[index].port, times.plus(first)]),
  );
  const writers = layout.writes.map((access) => {
    const pace = (access.lanes / access.group) * slownessOf(access, layout);
    return { access, ...throughWriter(entry(offers, access.port), pace) };
  });
  // Whichever stream holds the unit up the longest, it delays every output.
  const starved = layout.reads.map((access) => offeredAt(access, layout, transfers - 1) - first - entries.last);
  const delay = Math.max(0, ...starved, ...writers.map(({ stall }) => stall));
  const ends = writers.flatMap(({ access, takes }) =>
    [takes, entry(offers, access.port).plus(delay)].map((times) => storedAt(access, layout, times)),
  );
  return Math.ceil(Math.max(...ends, ...[...offers.values()].map(({ last }) => last + delay + 1)));
}

function trafficOf(plan: LaunchPlan, layout: Layout): Timing['traffic'] {
  const { dataBits } = layout.bus;
  const [read, written] = [layout.reads, layout.writes].map((side) =>
    side
      .filter(isExternal)
      .reduce((bytes, access) => bytes + (stretchesIn(access, itemsInWord(access, layout)) * dataBits) / 8, 0),
  );
  if (read + written === 0) return undefined;
  return (workload) => {
    const passes = passesOf(plan, workload);
    return { bytesRead: passes * read, bytesWritten: passes * written, busBits: dataBits };
  };
}

/** A launch's timing, and the cadence that it rests on. Unless it `isAligned`, a run may start in any of the unit's phases. */
export function timeLaunch(
  plan: LaunchPlan,
  layout: Layout,
  unit: ComputeUnit,
  isAligned: boolean,
): { timing: Timing; cadence?: Cadence } {
  const { pace, phases, warmUp, network } = unit;
  const transfers = transfersIn({ shape: plan.shape, lanes: layout.lanes });
  const first = Math.ceil(Math.max(...layout.reads.map((access) => offeredAt(access, layout, 0))));
  const work = passCycles(layout, unit, transfers, first);
  // The next pass may not start before the unit's pace would let the next frame in.
  const least = Math.ceil(transfers / pace.burst) * pace.period - pace.spacing + 1;
  const pass = Math.max(work, least);
  const firstRun = pass + (isAligned ? 0 : phases - 1);
  const cycles: Timing['cycles'] = (workload) => {
    const passes = passesOf(plan, workload);
    return passes < 1 ? 1 : firstRun + (passes - 1) * roundUp(pass, phases);
  };
  const dependsOnData =
    typeof plan.passes === 'string' ||
    layout.writes.some((access) => access.masked && isExternal(access)) ||
    network.stages.some(({ source }) => isDesign(source) && source.timing?.dependsOnData);
  const latency = firstRun - (transfers - 1) * pace.spacing - 1;
  const traffic = trafficOf(plan, layout);
  const timing = { latency, interval: pace.spacing, cycles, dependsOnData, ...(traffic && { traffic }) };
  const phase = roundUp(first - 1, phases) - (first - 1);
  const waits = phases > 1 || warmUp > 0 || least > work;
  return { timing, ...(isAligned && waits && { cadence: { phases, phase, warmUp, ...(least > work && { least }) } }) };
}
