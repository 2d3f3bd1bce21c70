import { bool, MillraceError, type StreamPort, scalarsOf } from '../../src/hdl/index.js';
import { Packer } from '../data/items.js';
import { allocate, Comparison, type Expectation, type Mismatch, type OutputData } from '../data/outputs.js';
import type { Activity, Agent, BenchAccess, HostAccess } from './agent.js';
import { CYCLE_BITS } from './bench.js';
import { pace, Ring, STREAM_REPORTS, STREAM_SETTINGS, type Stall, startStream } from './stream-parts.js';

/** An output of unknown length that passes this many values is taken to have no end. */
const MOST_OPEN_ENTRIES = 2 ** 25;

export interface SinkOptions {
  readonly stall: Stall;
  readonly typed: boolean;
  /** The design has no input to run out of, so more output is no fault: it is just not taken. */
  readonly endless: boolean;
}

/** Drains an output stream, checks its handshake, and compares it with the model. */
export class StreamSink implements Agent {
  readonly settings = STREAM_SETTINGS;
  readonly reports = STREAM_REPORTS;
  readonly endurance: number;
  mismatch: Mismatch | undefined;
  private readonly ring: Ring;
  private readonly data: OutputData;
  private packer: Packer;
  private comparison: Comparison;
  private drained = 0;

  constructor(
    private readonly expectation: Expectation<StreamPort>,
    private readonly options: SinkOptions,
  ) {
    const { port, frames } = expectation;
    this.ring = new Ring(port);
    this.endurance = this.ring.depth;
    const items = frames?.reduce((total, count) => total + count, 0);
    this.data = items === undefined ? [] : allocate(port, items * scalarsOf(port.type).length, options.typed);
    this.packer = this.newPacker();
    this.comparison = new Comparison(expectation);
  }

  get output(): OutputData {
    const { data, expectation, options } = this;
    return expectation.frames || !options.typed
      ? data
      : Object.assign(allocate(expectation.port, data.length, true), data);
  }

  build(bench: BenchAccess): Activity {
    const { m, name } = bench;
    const { ring } = this;
    const { signals, name: label } = this.expectation.port;
    const valid = bench.observe(signals.valid);
    const ready = m.wire(name('accepting'), bool);
    const moved = valid.and(ready);
    const { noise, stalling, willing, transfers, finished } = pace(bench, moved);
    const waiting = m.delay(name('waiting'), valid.and(ready.not()), { reset: 0 });
    // With stalls, ready waits for valid at the first transfer and now and then, as AXI4-Stream lets it.
    const shy = m.delay(name('shy'), noise.bits(3, 0).eq(0), { reset: 1, enable: moved });
    const open = this.options.endless ? finished.not() : 1;
    ready.set(willing.and(waiting.or(shy.and(stalling).not())).and(open));
    bench.drive(signals.ready).set(ready);

    const slot = ring.address(transfers);
    ring.declare(bench, 'stamps', CYCLE_BITS).write(slot, bench.cycle, { enable: moved });
    const data = ring.width > 0 ? bench.observe(signals.data) : undefined;
    ring.declare(bench, 'buffer').write(slot, data ?? 0, { enable: moved });

    bench.check(waiting.not().or(valid), 'handshake', `The output \`${label}\` withdrew valid before its transfer`);
    if (data) {
      const steady = waiting
        .and(valid)
        .not()
        .or(data.eq(m.delay(name('offered'), data)));
      bench.check(steady, 'handshake', `The output \`${label}\` changed its data while it was stalled`);
    }
    if (!this.options.endless) {
      const message = `The output \`${label}\` offered a surplus transfer, after all that were expected`;
      bench.check(valid.and(finished).not(), 'surplus-output', message);
    }
    return { active: moved, finished };
  }

  start(host: HostAccess): void {
    this.packer = this.newPacker();
    this.comparison = new Comparison(this.expectation);
    this.drained = 0;
    startStream(host, this.options.stall, this.packer.transfers);
  }

  async service(host: HostAccess): Promise<void> {
    const { ring, packer, data } = this;
    const end = host.get('transfers');
    for (const { address, words } of ring.spans(this.drained, end)) {
      packer.unpack(await host.dump('buffer', address, words), data);
    }
    this.drained = end;
    this.mismatch ??= await this.comparison.advance(data, packer.position, async (transfer) => {
      const [low, high] = await host.dump('stamps', transfer % ring.depth, 1);
      return low + high * 2 ** 32;
    });
    if (this.expectation.frames || packer.position <= MOST_OPEN_ENTRIES) return;
    throw new MillraceError(
      'endless-output',
      `\`${this.expectation.port.name}\` has given ${end} transfers and shows no end. Give it a shape, or the design a model.`,
      { kind: 'failure' },
    );
  }

  waitingFor(host: HostAccess): string | undefined {
    const [given, total] = [host.get('transfers'), this.packer.transfers];
    if (given === total || !this.expectation.frames) return undefined;
    const { stall } = this.options;
    const hint =
      stall === 0 || stall === 'alternate'
        ? ''
        : ' If the run passes without stalls, valid may be waiting for ready, which AXI4-Stream forbids.';
    return `The output \`${this.expectation.port.name}\` gave ${given} of ${total} transfers: valid stays low.${hint}`;
  }

  private newPacker(): Packer {
    return new Packer(this.expectation.port, this.expectation.frames ?? [Number.POSITIVE_INFINITY]);
  }
}
