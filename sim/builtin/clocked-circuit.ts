import { clockOf, type Net, type Netlist, resetOf } from '../../src/hdl/index.js';
import { type Random, randomBits, seeded } from '../../src/support/index.js';
import type { Clocks } from '../clocks.js';
import { lookUp, type Stop } from '../machine.js';
import { Circuit, type CircuitOptions } from './circuit.js';
import { NOISE_PORT, RESETS_PORT, TICKS_PORT } from './one-clock.js';
import { VcdWriter } from './vcd.js';

export interface ClockedOptions extends CircuitOptions {
  /** A further input that shows the resets. */
  readonly resetsCopy?: Net;
}

/** A netlist from `onOneClock`, driven by its clocks. A cycle of a run is an instant at which any of them rises. */
export class ClockedCircuit extends Circuit {
  private readonly ticks: Net;
  private readonly resets: readonly Net[];
  private readonly noises: readonly Net[];
  private readonly noise: Random;
  private readonly halt: Net | undefined;
  private shownResets = -1;
  private waves: VcdWriter | undefined;

  constructor(
    netlist: Netlist,
    private readonly clocks: Clocks,
    { trace, resetsCopy, watched = [], ...options }: ClockedOptions,
  ) {
    super(netlist, { ...options, watched: [...watched, ...(trace?.signals.values() ?? [])] });
    const port = lookUp(netlist.ports);
    this.ticks = port(TICKS_PORT).node;
    this.resets = [port(RESETS_PORT).node, ...(resetsCopy ? [resetsCopy] : [])];
    this.noises = netlist.ports.filter(({ name }) => name === NOISE_PORT).map(({ node }) => node);
    this.halt = options.halt;
    this.noise = seeded(options.seed + 2);
    if (!trace) return;
    const pins = clocks.domains.flatMap((domain, index) => [
      { path: [clockOf(domain)], width: 1, read: () => BigInt(clocks.levels >> index) },
      { path: [resetOf(domain)], width: 1, read: () => BigInt(clocks.resets >> index) },
    ]);
    this.waves = new VcdWriter(trace.path, trace.top, [...pins, ...this.probesOf(trace.signals)], 'ps', trace.pins);
  }

  override setReset(active: boolean): void {
    if (active) this.clocks.restart();
    super.setReset(active);
  }

  override run(instants: number): Stop {
    const { clocks } = this;
    this.showResets();
    if (instants === 0 || this.waves || this.halt) super.run(0);
    for (let taken = 0; taken < instants; taken++) {
      if (this.halt && this.read(this.halt)) return { cycles: taken };
      do this.waves?.sample(clocks.time);
      while (clocks.advance() === 0);
      this.write(this.ticks, BigInt(clocks.rising));
      for (const node of this.noises) this.write(node, randomBits(this.noise, node.width));
      const { cycles, failure } = super.run(1);
      if (cycles === 0) return { cycles: taken, failure };
      if (this.showResets()) super.run(0);
    }
    return { cycles: instants };
  }

  override close(): void {
    const { waves, clocks } = this;
    this.waves = undefined;
    if (!waves) return;
    try {
      super.run(0);
      waves.sample(clocks.time);
    } finally {
      const ahead = clocks.copy();
      ahead.advance();
      waves.close(ahead.time);
    }
  }

  /** Whether they have changed. */
  private showResets(): boolean {
    const { resets } = this.clocks;
    if (resets === this.shownResets) return false;
    this.shownResets = resets;
    for (const node of this.resets) this.write(node, BigInt(resets));
    return true;
  }
}
