// An agent serves one interface of the design. It has two halves: hardware in the bench, and a host that fills and
// drains that hardware's buffers between runs.
import type { Builder, NumberType, Signal, Wire } from '../../src/hdl/index.js';
import type { Random } from '../../src/support/index.js';
import type { Machine } from '../machine.js';

/** What an agent builds its hardware with. Names are the agent's own; `HostAccess` takes the same ones. */
export interface BenchAccess {
  readonly m: Builder;
  /** The cycle in progress: 1 just after reset. */
  readonly cycle: Signal;
  /** 1 while the bench and the design are in reset. */
  readonly resetting: Signal;
  /** A name that no other agent has. */
  name(local: string): string;
  /** An input of the design, as plain bits. */
  drive(port: string): Wire<NumberType>;
  /** An output of the design, as plain bits. */
  observe(port: string): Signal<NumberType>;
  /** A value that the host sets before a reset. It is meant for use during the reset. */
  argument(name: string): Signal<NumberType>;
  /** The same, held in a register from the reset on. */
  setting(name: string): Signal<NumberType>;
  report(name: string, value: Signal): void;
  /** Fails the run with a `MillraceError` of this code. */
  check(condition: Signal, code: string, message: string): void;
}

export interface Activity {
  /** 1 in a cycle in which the agent sees progress. */
  readonly active: Signal;
  /** 1 once it expects nothing more. */
  readonly finished: Signal;
}

export interface HostAccess extends Pick<Machine, 'load' | 'dump'> {
  readonly random: Random;
  set(name: string, value: number | bigint): void;
  get(name: string): number;
}

/** What an agent builds must depend only on the design, so that Verilator's build serves every run. */
export interface Agent {
  /** One of the design's ports that it serves, whose clock domain it works in. An AXI agent needs none. */
  readonly pin?: string;
  /** The widths of its arguments and settings. */
  readonly settings: Readonly<Record<string, number>>;
  /** The widths of its reports. */
  readonly reports: Readonly<Record<string, number>>;
  /** The most cycles that its buffers last without a `service`. */
  readonly endurance: number;
  /** Whether `service` may be called while the next run is under way, and so take effect one run late. */
  readonly overlaps?: boolean;
  /** How long the first reset must last, if one edge is too short. */
  readonly edgesInReset?: number;
  build(bench: BenchAccess): Activity | undefined;
  /** Called before each reset, to start from the beginning. */
  start(host: HostAccess): void;
  /** Called after each run, to fetch what `service` will need. */
  collect?(host: HostAccess): Promise<void>;
  /** Called once every agent has collected. */
  service?(host: HostAccess): void | Promise<void>;
  /** What it is still waiting for, if anything. */
  waitingFor?(host: HostAccess): string | undefined;
}
