// Runs a bench on any machine.

import { setImmediate } from 'node:timers/promises';
import type { Timing } from '../../src/hdl/index.js';
import { MillraceError, seeded } from '../../src/support/index.js';
import type { Clocks } from '../clocks.js';
import type { Inputs } from '../data/inputs.js';
import {
  assertionError,
  benchDomain,
  describeCycle,
  type FailedAssertion,
  HALT,
  type Machine,
  SUBJECT,
} from '../machine.js';
import type { Agent, HostAccess } from './agent.js';
import { agentName, type Bench, CONTROL, CYCLE_BITS } from './bench.js';

/** Idle cycles that any design may take; more for one that does not state its timing. */
export const PATIENCE = { timed: 10_000, untimed: 100_000 };
/** Idle cycles to watch for surplus output, beyond the latency. */
export const LINGER = 256;

/** The cycles of the slowest frame in a run. */
export function longestFrame(timing: Timing, { frames, frame }: Inputs): number {
  const cycles = Array.from({ length: timing.dependsOnData ? frames : 1 }, (_, index) => timing.cycles(frame(index)));
  return cycles.reduce((most, each) => Math.max(most, each), 0);
}

export interface Schedule {
  readonly seed: number;
  /** Idle cycles that end the run while something is still expected. */
  readonly patience: number;
  /** Idle cycles that end it once nothing is. */
  readonly linger: number;
  readonly signal?: AbortSignal;
  /** With them, the machine counts the edges of all clocks, and the limits above are cycles of the slowest. */
  readonly clocks?: Clocks;
}

/** The work, in operators times cycles, between two checks of the abort signal. */
const WORK_PER_RUN = 2 ** 27;

export class Host {
  /** The clock edges since the last reset. */
  private cycles = 0;
  /** How long the next reset lasts. */
  private edgesInReset: number;
  private readonly accesses: Map<Agent, HostAccess>;
  private readonly runLength: number;
  /** The machine takes its next run while the agents deal with the last. */
  private readonly overlapped: boolean;

  constructor(
    private readonly machine: Machine,
    private readonly bench: Bench,
    agents: readonly Agent[],
    private readonly schedule: Schedule,
    operators: number,
  ) {
    const random = seeded(schedule.seed + 1);
    const accessFor = (index: number): HostAccess => ({
      random,
      set: (name, value) => machine.set(agentName(index, name), BigInt(value)),
      get: (name) => Number(machine.get(agentName(index, name))),
      load: (name, ...rest) => machine.load(agentName(index, name), ...rest),
      dump: (name, ...rest) => machine.dump(agentName(index, name), ...rest),
    });
    this.accesses = new Map(agents.map((agent, index) => [agent, accessFor(index)]));
    this.edgesInReset = Math.max(1, ...agents.map(({ edgesInReset = 1 }) => edgesInReset));
    const endurance = Math.min(...agents.map((agent) => agent.endurance));
    this.overlapped =
      machine.runAhead !== undefined && endurance >= 2 && agents.every((agent) => agent.overlaps || !agent.service);
    this.runLength = Math.min(
      Math.ceil(WORK_PER_RUN / (operators + 1)),
      Math.floor(endurance / (this.overlapped ? 2 : 1)),
    );
  }

  accessOf(agent: Agent): HostAccess {
    const access = this.accesses.get(agent);
    if (!access) throw new Error('The agent is not in this bench.');
    return access;
  }

  /** Starts every agent afresh, and holds reset: for one edge, or the first time for as long as they need. */
  async reset(): Promise<void> {
    const { machine, schedule } = this;
    for (const limit of ['patience', 'linger'] as const) {
      const edges = Math.ceil(schedule[limit] * (schedule.clocks?.edgesInSlowestCycle ?? 1));
      machine.set(CONTROL[limit], BigInt(Math.min(edges, 2 ** CYCLE_BITS - 1)));
    }
    for (const [agent, access] of this.accesses) agent.start(access);
    const run = async (active: boolean, edges: number): Promise<void> => {
      machine.setReset(active);
      machine.set(CONTROL.resetting, BigInt(active));
      await machine.run(edges);
    };
    // Clocks of their own end a reset by themselves, so they are restarted for each edge.
    const stride = schedule.clocks ? 1 : this.edgesInReset;
    for (let edge = 0; edge < this.edgesInReset; edge += stride) await run(true, stride);
    await run(false, 0);
    this.edgesInReset = 1;
    this.cycles = 0;
  }

  /** Runs until the bench halts, `mainCycles` have passed, or `enough` says so. */
  async run(mainCycles: number, enough: () => boolean): Promise<void> {
    const limit = this.schedule.clocks?.edgesUpTo(mainCycles) ?? mainCycles;
    const nextRun = (): number => Math.min(this.runLength, limit - this.cycles);
    while (this.cycles < limit && !enough()) {
      // The built-in machine never waits, and would keep timers and aborts from being heard.
      await setImmediate();
      this.schedule.signal?.throwIfAborted();
      const { cycles, failure } = await this.machine.run(nextRun());
      this.cycles += cycles;
      if (failure) throw this.errorOf(failure);
      const halted = this.machine.get(HALT) === 1n;
      for (const [agent, access] of this.accesses) await agent.collect?.(access);
      if (this.overlapped && !halted && this.cycles < limit) this.machine.runAhead?.(nextRun());
      for (const [agent, access] of this.accesses) await agent.service?.(access);
      if (halted) return;
    }
  }

  /** After a halt, throws if some agent is still waiting. */
  checkFinished(): void {
    const stuck = [...this.accesses].flatMap(([agent, access]) => agent.waitingFor?.(access) ?? []);
    if (stuck.length === 0) return;
    const { patience, clocks } = this.schedule;
    const last = this.cycleAt(this.cycles - Math.ceil(patience * (clocks?.edgesInSlowestCycle ?? 1)));
    const lines = [
      `The design is stuck: nothing moved in the ${this.cycleAt(this.cycles) - last} cycles after cycle ${last}.`,
      ...stuck.map((line) => `  ${line}`),
      'If it is only slow, raise the option `watchdog`.',
    ];
    throw new MillraceError('stuck', lines.join('\n'), { kind: 'failure' });
  }

  private cycleAt(edges: number, domain = 0): number {
    return this.schedule.clocks?.cyclesAfter(edges, domain) ?? edges;
  }

  private errorOf({ message, site, domain }: FailedAssertion): MillraceError {
    const domains = this.schedule.clocks?.domains ?? [];
    const index = Math.max(
      0,
      domains.findIndex((_, each) => benchDomain(each) === domain),
    );
    const cycle = describeCycle(this.cycleAt(this.cycles + 1, index), domains[index]);
    const code = this.bench.checks.get(message);
    if (code) return new MillraceError(code, `${message}, in ${cycle}.`, { kind: 'failure' });
    const place = new RegExp(`^(.*) \\(in ${SUBJECT}(?:\\.(.*))?\\)$`, 's');
    const [, text = message, path] = place.exec(message) ?? [];
    return assertionError({ message: path ? `${text} (in ${path})` : text, site }, cycle);
  }
}
