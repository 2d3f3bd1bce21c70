import { type Counter, counter } from '../../blocks/index.js';
import type { Builder, Signal } from '../../hdl/index.js';
import { remembered } from '../../support/index.js';

/** Counts the cycles of an interval. Every such counter has the same reset and enable, so all keep in step. */
export class Phases {
  private readonly ticks = new Map<number, Signal>();
  private readonly chains = new Map<string, Signal[]>();
  private readonly firings = new Map<string, Signal>();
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
    const delayed = this.validIn(name, valid, latency);
    return this.interval === 1 ? delayed : delayed.and(this.counter.at(latency % this.interval));
  }

  /** 1 in the enabled cycles in which the item of a valid bit is in this stage. */
  fires(name: string, valid: Signal, stage: number): Signal {
    return remembered(this.firings, `${name} ${stage}`, () =>
      this.tick(stage)
        .and(this.validIn(name, valid, stage))
        .named(`item_in_s${stage}`),
    );
  }

  /** All that use one name share their registers. */
  private validIn(name: string, valid: Signal, stage: number): Signal {
    const chain = remembered(this.chains, name, () => [valid]);
    for (let step = chain.length - 1; step * this.interval < stage; step++)
      chain.push(this.m.delay(`${name}_s${step * this.interval + 1}`, chain[step], { enable: this.tick(0), reset: 0 }));
    return chain[Math.ceil(stage / this.interval)];
  }
}
