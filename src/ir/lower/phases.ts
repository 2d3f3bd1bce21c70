import { type Counter, counter } from '../../blocks/index.js';
import type { Builder, Signal } from '../../hdl/index.js';

/** Counts the cycles of an interval. Every such counter has the same reset and enable, so all keep in step. */
export class Phases {
  private readonly ticks = new Map<number, Signal>();
  private count: Counter | undefined;

  constructor(
    private readonly m: Builder,
    private readonly enable: Signal,
    readonly interval: number,
  ) {}

  get counter(): Counter {
    this.count ??= counter(this.m, 'phase', { length: this.interval, enable: this.enable });
    return this.count;
  }

  /** 1 in the enabled cycles in which an item is in this stage. */
  tick(stage: number): Signal {
    if (this.interval === 1) return this.enable;
    const phase = stage % this.interval;
    const known = this.ticks.get(phase) ?? this.enable.and(this.counter.at(phase)).named(`tick${phase}`);
    this.ticks.set(phase, known);
    return known;
  }

  /** A valid bit of stage 0, `latency` enabled cycles later. It is 1 for one enabled cycle. */
  delayValid(name: string, valid: Signal, latency: number): Signal {
    let delayed = valid;
    for (let stage = 0; stage < latency; stage += this.interval) {
      delayed = this.m.delay(`${name}_s${stage + 1}`, delayed, { enable: this.tick(0), reset: 0 });
    }
    return this.interval === 1 ? delayed : delayed.and(this.counter.at(latency % this.interval));
  }
}
