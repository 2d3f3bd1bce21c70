// Simulates what Yosys made of a design against the design's Verilog.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { FamilyName } from '../../src/devices/index.js';
import { clockOf, type Design, resetOf, topDomainsOf } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import {
  elaborateNetlist,
  elaborateSource,
  type NetlistCheck,
  type StepOptions,
  type VerilogSource,
} from '../../src/toolchain/index.js';
import { type Difference, Miter, type Step } from './miter.js';
import { PRIMITIVES } from './primitives.js';
import { type Clocking, randomInputs, sampleInputs, uartInputs } from './stimulus.js';

/** A module's Verilog, and Yosys's JSON of what it became. */
export interface Synthesised {
  readonly source: VerilogSource;
  readonly netlist: string;
  readonly family: FamilyName;
}

/** Operators to evaluate for one kind of input: a second or two. */
const WORK = 1e9;
const FEWEST_CYCLES = 4000;
/** Random inputs need fewer cycles than a sample does, which may have to reach the end of a frame. */
const MOST_CYCLES = { random: 30_000, sample: 500_000 };
const CYCLES_BETWEEN_PAUSES = 4096;

async function miterOf({ source, netlist, family }: Synthesised, options: StepOptions): Promise<Miter> {
  const settings = { ...options, family, ownModels: Object.keys(PRIMITIVES) };
  const sides = [elaborateSource(source, settings), elaborateNetlist(source.top, netlist, settings)];
  const [rtl, mapped] = await Promise.all(sides);
  return new Miter(rtl, mapped);
}

const cyclesFor = ({ operators }: Miter, most: number): number =>
  Math.min(most, Math.max(FEWEST_CYCLES, Math.round(WORK / operators)));

/** Feeds the steps to both sides, and gives the number of cycles that it ran. */
async function drive(miter: Miter, steps: Iterable<Step>, most: number, { signal }: StepOptions): Promise<number> {
  let total = 0;
  for (const step of steps) {
    miter.step(step);
    total += step[1];
    if (total % CYCLES_BETWEEN_PAUSES < step[1]) await yieldToEvents();
    signal?.throwIfAborted();
    if (total >= most) break;
  }
  return total;
}

function clockingOf({ netlist }: VerilogSource, pins: readonly string[]): Clocking {
  const domains = netlist && topDomainsOf(netlist);
  return {
    clocks: domains?.map(clockOf) ?? pins.filter((pin) => /(^|_)clk$/.test(pin)),
    resets: domains?.map(resetOf) ?? pins.filter((pin) => /(^|_)rst$/.test(pin)),
  };
}

const hasTraffic = (source: VerilogSource | Design): source is Design =>
  'outputs' in source && (source.inputs.length + source.outputs.length > 0 || source.control !== undefined);

/** What a simulation of the two side by side showed. */
export interface Comparison extends NetlistCheck {
  readonly differences: readonly Difference[];
}

/** Compares every output in every cycle, on the design's sample and then on noise. */
export async function compareNetlist(synthesised: Synthesised, options: StepOptions = {}): Promise<Comparison> {
  const { source } = synthesised;
  const miter = await miterOf(synthesised, options);
  const clocking = clockingOf(source, [...miter.inputs.keys()]);
  let cycles = 0;
  if (hasTraffic(source)) {
    const most = cyclesFor(miter, MOST_CYCLES.sample);
    const loading = (source.tables ?? []).reduce((words, { depth }) => words + depth, 0);
    cycles += await drive(miter, await sampleInputs(source, clocking, most), loading + most, options);
  }
  cycles += await drive(miter, randomInputs(miter.inputs, clocking, 1), cyclesFor(miter, MOST_CYCLES.random), options);
  return { cycles, unchecked: miter.unseen(), differences: miter.differences() };
}

function verdictOn({ top }: VerilogSource, { differences: [first], ...check }: Comparison): NetlistCheck {
  if (!first) return check;
  const { port, cycle, rtl, netlist } = first;
  throw new MillraceError(
    'netlist-differs',
    `Yosys's netlist of \`${top}\` does not compute what its Verilog does: in cycle ${cycle}, \`${port}\` is ` +
      `0x${netlist.toString(16)} and should be 0x${rtl.toString(16)}. A black box can meet the faults of Yosys that ` +
      "the manual's page on outside tools lists; Millrace's own Verilog avoids them.",
    { kind: 'failure' },
  );
}

/** Throws if that comparison finds a difference. */
export async function checkNetlist(synthesised: Synthesised, options: StepOptions = {}): Promise<NetlistCheck> {
  return verdictOn(synthesised.source, await compareNetlist(synthesised, options));
}

/** The same for a whole board, through its pins. `idle` has the level of each input while nothing happens. */
export async function checkBoardNetlist(
  synthesised: Synthesised,
  line: { readonly design: Design; readonly idle: ReadonlyMap<string, bigint>; readonly cyclesPerBit: number },
  options: StepOptions = {},
): Promise<NetlistCheck> {
  const miter = await miterOf(synthesised, options);
  const steps = uartInputs(line.design, line.idle, line.cyclesPerBit);
  const cycles = await drive(miter, steps, cyclesFor(miter, MOST_CYCLES.sample), options);
  return verdictOn(synthesised.source, { cycles, unchecked: miter.unseen(), differences: miter.differences() });
}
