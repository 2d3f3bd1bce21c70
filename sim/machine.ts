import { type Design, MAIN_DOMAIN, type Netlist } from '../src/hdl/index.js';
import { locate, MillraceError, type Site } from '../src/support/index.js';
import type { Clocks } from './clocks.js';

/** The output port that stops a run. */
export const HALT = 'halt';

/** The name of the design's instance in the bench. */
export const SUBJECT = 'dut';

/** With clocks of their own: the input in which the machine shows which of the design's domains are in reset. */
export const RESETS = 'resets';

/** What the bench calls the design's domain with this index. Its own `main` has an edge whenever any of them has. */
export const benchDomain = (index: number): string => `domain${index}`;

export interface MachineRequest {
  /** The top module to run, with the design inside it. */
  readonly bench: Netlist;
  readonly design: Design;
  readonly seed: number;
  readonly vcd?: string;
  /** Without them, every domain has the bench's clock and reset. With them, a reset starts them afresh. */
  readonly clocks?: Clocks;
  readonly metastability?: boolean;
  readonly signal?: AbortSignal;
}

export interface FailedAssertion {
  /** As `flatten` words it, with the instance path. */
  readonly message: string;
  readonly site: Site | undefined;
  /** As the top module calls it. */
  readonly domain?: string;
}

export interface Stop {
  /** The clock edges taken. */
  readonly cycles: number;
  /** What failed at the edge after those. The machine can then only be closed. */
  readonly failure?: FailedAssertion;
}

/**
 * All that a simulator must do with a top module. A shared memory is 32 bits wide or a multiple of 64, and its words
 * cross as 32-bit pieces, lowest first.
 */
export interface Machine {
  setReset(active: boolean): void;
  set(port: string, value: bigint): void;
  /** An output, as the last `run` left it. */
  get(port: string): bigint;
  /** `pieces` must stay as it is until the next `run`. With `bits`, only so many low bits of a word need cross. */
  load(memory: string, address: number, pieces: Uint32Array, bits?: number): void;
  /** The result is good until the next `run`. */
  dump(memory: string, address: number, words: number, bits?: number): Promise<Uint32Array>;
  /** Takes up to `cycles` edges, but none while `HALT` is 1, and settles the logic. */
  run(cycles: number): Stop | Promise<Stop>;
  /**
   * Starts the next `run` now, if the machine works beside the host. Until that `run` is called, `get` and earlier dumps
   * stay as they are; a `load` or `dump` takes effect after it.
   */
  runAhead?(cycles: number): void;
  /** Ends the simulation, and puts its waveform in place. */
  close(): Promise<void>;
}

/** A cycle, and its clock unless that is the main one. */
export function describeCycle(cycle: number, domain: string = MAIN_DOMAIN): string {
  return `cycle ${cycle}${domain === MAIN_DOMAIN ? '' : ` of \`${domain}\``}`;
}

export function assertionError({ message, site }: FailedAssertion, when: string): MillraceError {
  return new MillraceError('assertion-failed', `An assertion failed in ${when}: ${message}`, {
    kind: 'failure',
    location: locate(site),
  });
}

/** Finds a bench's ports or memories by name. */
export function lookUp<T extends { readonly name: string }>(items: readonly T[]): (name: string) => T {
  const byName = new Map(items.map((item) => [item.name, item]));
  return (name) => {
    const item = byName.get(name);
    if (!item) throw new Error(`The bench has no \`${name}\`.`);
    return item;
  };
}
