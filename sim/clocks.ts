// When the clocks of several domains have their edges. Both simulators follow this one schedule.
import { inspect } from 'node:util';
import { type Netlist, topDomainsOf } from '../src/hdl/index.js';
import { anyValues, checkOptions, designError, MillraceError, suggest } from '../src/support/index.js';

export interface Clock {
  /** In nanoseconds, to the picosecond. Only the ratios between periods affect a result. */
  readonly period: number;
  /** Nanoseconds by which all edges but the first are late. */
  readonly phase?: number;
  /** The edges for which its reset is held at the start: 1 by default. */
  readonly resetCycles?: number;
}

export interface ClockingOptions {
  /** By clock domain: its period, or more. One that is not listed has a period of 10. */
  readonly clocks?: Readonly<Record<string, number | Clock>>;
  /** Lets the first stage of a synchroniser take, at random, the old value of each bit that has just changed. */
  readonly metastability?: boolean;
}

export const USUAL_PERIOD = 10;
const PICOSECONDS = 1000;
const [SHORTEST, LONGEST] = [0.01, 1e6];
/** One bit for each, in a 32-bit integer. */
const MOST_DOMAINS = 31;

/** The state of every clock and reset, as a bit for each domain. Times are in picoseconds. All start with one common edge. */
export class Clocks {
  time = 0;
  levels = 0;
  /** The clocks that rose at `time`. */
  rising = 0;
  /** The resets that the next edge will see. */
  resets = 0;
  /** By domain: the rising edges since the start, and when it next changes. */
  private edges: number[] = [];
  private due: number[] = [];

  constructor(
    readonly domains: readonly string[],
    private readonly clocks: readonly Required<Clock>[],
  ) {
    this.restart();
  }

  /** The most instants with a rising edge that one cycle of the slowest clock can have. */
  get edgesInSlowestCycle(): number {
    const slowest = Math.max(...this.clocks.map(({ period }) => period));
    return this.clocks.reduce((total, { period }) => total + slowest / period, 0);
  }

  restart(): void {
    this.levels = this.rising = 0;
    this.resets = 2 ** this.domains.length - 1;
    this.edges = this.clocks.map(() => 0);
    this.due = this.clocks.map(() => this.time + (this.clocks[0].period >> 1));
  }

  holdReset(domain: number, active: boolean): void {
    this.resets = active ? this.resets | (1 << domain) : this.resets & ~(1 << domain);
  }

  /** Moves to the next change of any clock, and gives those that rose. */
  advance(): number {
    const { due, edges, clocks } = this;
    let time = due[0];
    for (let domain = 1; domain < due.length; domain++) time = Math.min(time, due[domain]);
    this.time = time;
    this.rising = 0;
    for (let domain = 0; domain < due.length; domain++) {
      if (due[domain] !== time) continue;
      const { period, phase, resetCycles } = clocks[domain];
      const bit = 1 << domain;
      this.levels ^= bit;
      if (this.levels & bit) {
        this.rising |= bit;
        due[domain] += period >> 1;
        if (++edges[domain] === resetCycles) this.resets &= ~bit;
      } else due[domain] += period - (period >> 1) + (edges[domain] === 1 ? phase : 0);
    }
    return this.rising;
  }

  advanceToRise(): void {
    while (this.advance() === 0);
  }

  copy(): Clocks {
    return Object.assign(new Clocks(this.domains, this.clocks), this, { edges: [...this.edges], due: [...this.due] });
  }

  /** The cycles that a domain has had out of reset, after so many instants with a rising edge beyond the first. */
  cyclesAfter(instants: number, domain: number): number {
    const fresh = new Clocks(this.domains, this.clocks);
    for (let instant = 0; instant <= instants; instant++) fresh.advanceToRise();
    return Math.max(0, fresh.edges[domain] - this.clocks[domain].resetCycles);
  }

  /** The reverse, for the main clock. */
  edgesUpTo(mainCycles: number): number {
    if (!Number.isFinite(mainCycles)) return mainCycles;
    const fresh = new Clocks(this.domains, this.clocks);
    let instants = -1;
    for (; fresh.edges[0] < mainCycles + this.clocks[0].resetCycles; instants++) fresh.advanceToRise();
    return instants;
  }

  /** The cycle of the main clock in which a domain's cycle ends. */
  inMainCycles(cycle: number, domain: string): number {
    const [main, { period, phase, resetCycles }] = [this.clocks[0], this.clocks[this.domains.indexOf(domain)]];
    const time = phase + period * (cycle + resetCycles - 1);
    return Math.max(1, Math.ceil((time - main.phase) / main.period) - main.resetCycles + 1);
  }
}

function checkClock(domain: string, given: number | Clock): Required<Clock> {
  const clock: Clock = typeof given === 'object' && given !== null ? given : { period: given };
  checkOptions(`The clock of \`${domain}\``, clock, anyValues('period', 'phase', 'resetCycles'), 'bad-option');
  const { period, phase = 0, resetCycles = 1 } = clock;
  const within = (value: unknown, least: number): boolean =>
    typeof value === 'number' && value >= least && value <= LONGEST;
  if (within(period, SHORTEST) && within(phase, 0) && Number.isInteger(resetCycles) && within(resetCycles, 1))
    return { period: Math.round(period * PICOSECONDS), phase: Math.round(phase * PICOSECONDS), resetCycles };
  throw new MillraceError(
    'bad-option',
    `The clock of \`${domain}\` must be a period from ${SHORTEST} to ${LONGEST} ns, or { period, phase, resetCycles }, not ${inspect(given)}.`,
  );
}

export function clocksFor(top: Netlist, given: ClockingOptions['clocks'] = {}): Clocks {
  const domains = topDomainsOf(top);
  const stray = Object.keys(given).find((domain) => !domains.includes(domain));
  if (stray !== undefined)
    throw designError('bad-option', `\`${top.name}\` has no clock domain \`${stray}\`. ${suggest(stray, domains)}`);
  if (domains.length > MOST_DOMAINS)
    throw new MillraceError(
      'too-large',
      `\`${top.name}\` has ${domains.length} clocks, but a simulation can have ${MOST_DOMAINS}.`,
    );
  return new Clocks(
    domains,
    domains.map((domain) => checkClock(domain, Object.hasOwn(given, domain) ? given[domain] : USUAL_PERIOD)),
  );
}
