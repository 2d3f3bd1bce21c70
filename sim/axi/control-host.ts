import { CONTROL_BITS } from '../../src/blocks/index.js';
import {
  all,
  any,
  bitsToIndex,
  bool,
  type ControlPort,
  constant,
  type Design,
  modulesOf,
  mux,
  type Signal,
  uint,
  type Workload,
} from '../../src/hdl/index.js';
import type { Activity, Agent, BenchAccess, HostAccess } from '../bench/agent.js';
import { CYCLE_BITS } from '../bench/bench.js';
import { STALL_SETTINGS, type Stall, startStalls } from '../bench/stream-parts.js';
import { bytesOf, type Layout } from '../data/stored.js';
import { BusEnd, type ChannelName } from './channels.js';
import { Script, STEP, STEP_PIECES } from './script.js';

/** The runs that a host makes, one for each frame. */
export interface Runs {
  readonly count: number;
  /** Makes a run ready, and gives the values to write for it. */
  prepare(run: number): Workload;
  /** Takes what was read after a run. */
  conclude(run: number, read: readonly { layout: Layout; image: Uint8Array }[], cycle: number): Promise<void>;
}

/** An AXI4-Lite master. For each frame it writes the inputs, starts the design, polls until done and reads the results. */
export class ControlHost implements Agent {
  readonly settings = { ...STALL_SETTINGS, runs: 32 };
  readonly reports = { finished: 32, step: 32, busy: CYCLE_BITS, done: CYCLE_BITS };
  /** Between runs it waits for `service`. */
  readonly endurance = 4096;
  private readonly script: Script;
  /** A design may put off its first start while it clears two copies of a table, a word a cycle. */
  private readonly warmUp: number;
  private concluded = 0;

  constructor(
    design: Design,
    private readonly port: ControlPort,
    private readonly runs: Runs,
    private readonly stall: Stall,
  ) {
    this.script = new Script(design, port);
    const rams = modulesOf(design.netlist).flatMap(({ memories }) => memories);
    this.warmUp = 2 * rams.reduce((most, { depth }) => Math.max(most, depth), 0);
  }

  build(bench: BenchAccess): Activity {
    const { m, name, cycle } = bench;
    const depth = this.script.length;
    const end = new BusEnd(bench, this.port, 0);
    const position = m.register(name('position'), uint(bitsToIndex(depth)), { reset: 0 });
    const runs = m.register(name('runs_made'), uint(32), { reset: 0 });
    const steps = m.ram(name('script'), { type: uint(32 * STEP_PIECES), depth, shared: true });
    const step = steps.readNow(mux(bench.resetting, 0, position));
    const permitted = m
      .ram(name('permit'), { type: uint(32), depth: 2, shared: true })
      .readNow(0)
      .gt(runs);
    const [data, addr, kind] = [step.bits(31, 0), step.bits(63, 32), step.bits(65, 64)];
    const writing = kind.le(STEP.start);
    const answered = m.wire(name('answered'), bool);

    /** Sends once for each access, and is 1 once that has been taken. */
    const request = (
      channel: ChannelName,
      wanted: Signal,
      payload: Record<string, Signal>,
    ): { taken: Signal; moved: Signal } => {
      const load = m.wire(name(`${channel}_load`), bool);
      const loaded = m.register(name(`${channel}_loaded`), bool, { reset: 0 });
      const { valid, moved, free } = end.send(channel, payload, load);
      load.set(all([permitted, wanted, free, loaded.not()]));
      loaded.set(loaded.or(load).and(answered.not()));
      return { taken: loaded.and(valid.not()), moved };
    };
    const aw = request('aw', writing, { addr });
    const w = request('w', writing, { data, strb: constant(0xf) });
    const ar = request('ar', writing.not(), { addr });
    const written = end.receive('b', ['resp'], 1);
    const read = end.receive('r', ['data', 'resp'], 1);
    answered.set(written.or(read));
    end.forbid(
      [end.see('bvalid'), aw.taken.and(w.taken).not()],
      'answered a write before it took the address and the data',
    );
    end.forbid([end.see('rvalid'), ar.taken.not()], 'answered a read before it took the address');
    end.forbid([written, end.see('bresp').ne(0)], 'refused a write', 'bus-error');
    end.forbid([read, end.see('rresp').ne(0)], 'refused a read', 'bus-error');

    const answer = end.see('rdata');
    const polling = kind.eq(STEP.poll);
    const isDone = all([read, polling, answer.bit(CONTROL_BITS.done)]);
    bench.check(
      isDone.and(answer.bit(CONTROL_BITS.error)).not(),
      'error-flag',
      'The design ended its run with the error flag set',
    );
    m.ram(name('answers'), { type: uint(32), depth, shared: true }).write(position, answer, { enable: read });
    const advances = mux(polling, isDone, answered);
    const isLast = position.eq(depth - 1);
    m.when(advances, () => {
      position.set(mux(isLast, 0, position.add(1)), { overflow: 'wrap' });
      runs.set(runs.add(isLast), { overflow: 'wrap' });
    });

    const started = m.register(name('started'), bool, { reset: 0 });
    const busy = started.and(end.see('irq').not());
    started.set(busy.or(w.moved.and(kind.eq(STEP.start))));
    bench.report('busy', end.tally('busy', busy));
    bench.report('done', m.delay(name('done_at'), cycle, { reset: 0, enable: started }));
    bench.report('finished', runs);
    bench.report('step', position);
    const finished = runs.eq(bench.setting('runs'));
    const isPutOff = all([kind.eq(STEP.start), cycle.lt(this.warmUp)]);
    return { active: any([advances, isPutOff, permitted.or(finished).not()]), finished };
  }

  start(host: HostAccess): void {
    startStalls(host, this.stall);
    host.set('runs', this.runs.count);
    this.concluded = 0;
    this.permit(host);
  }

  async service(host: HostAccess): Promise<void> {
    if (host.get('finished') === this.concluded) return;
    const answers = (await host.dump('answers', 0, this.script.length)).slice();
    const read = this.script.reads.map(({ layout, first, words }) => ({
      layout,
      image: bytesOf(answers.subarray(first, first + words)),
    }));
    await this.runs.conclude(this.concluded++, read, host.get('done'));
    if (this.concluded < this.runs.count) this.permit(host);
  }

  waitingFor(host: HostAccess): string | undefined {
    if (this.concluded === this.runs.count) return undefined;
    return host.get('step') === this.script.poll
      ? 'The design was started, but does not say that it is done.'
      : `The control port \`${this.port.name}\` does not answer.`;
  }

  private permit(host: HostAccess): void {
    host.load('script', 0, this.script.assemble(this.runs.prepare(this.concluded)));
    host.load('permit', 0, Uint32Array.of(this.concluded + 1));
  }
}
