// Drives a design port by port, with none of `simulate`'s agents, and checks each transfer against a plain loop's items.
import { periodOf, type StreamPort } from '../../src/hdl/index.js';
import { type Design, type Testbench, testbench } from '../../src/index.js';
import type { Frames, Streams } from '../../test/ir/state/plain-loops.js';
import { product } from '../../test/ir/state/plain-values.js';
import { type Random, times } from '../../test/support/random.js';

/** Something that the product got wrong. Faults of one `kind` are taken to be the same while a case is shrunk. */
export class Fault extends Error {
  constructor(
    readonly kind: string,
    detail: string,
  ) {
    super(`${kind}: ${detail}`);
  }
}

export interface Run {
  readonly given: Streams;
  readonly expected: Streams;
  /** The items at the end of an endless output that may still be inside when the inputs stop. */
  readonly slack: number;
  /** Without it, no port ever holds back. */
  readonly random?: Random;
  /** Leaves the run unfinished after so many cycles. */
  readonly limit?: number;
}

/** When a port holds back: in bursts, and for a long time near the ends of frames. */
class Rests {
  left = 0;
  private readonly chance: number;

  constructor(
    private readonly random: Random | undefined,
    private readonly longest: number,
  ) {
    this.chance = random?.pick([0, 0, 0.03, 0.3, 0.8]) ?? 0;
  }

  after(chanceOfPause: number): void {
    const { random } = this;
    if (random?.chance(chanceOfPause)) this.left = random.int(0, random.pick([2, 8, 30, this.longest]));
    else if (random?.chance(this.chance)) this.left = random.int(1, random.pick([1, 3, 12]));
  }

  /** Whether the port is willing in this cycle. */
  tick(): boolean {
    return this.left-- <= 0;
  }
}

class Source {
  private readonly transfers: {
    readonly items: readonly bigint[];
    readonly first: number;
    readonly isNearEnd: boolean;
  }[];
  private moved = 0;
  private isOffering = false;

  constructor(
    private readonly port: StreamPort,
    frames: Frames,
    private readonly rests: Rests,
  ) {
    const { lanes } = port;
    this.transfers = frames.flatMap((frame) =>
      times(Math.ceil(frame.length / lanes), (index) => ({
        items: times(lanes, (lane) => frame[index * lanes + lane] ?? frame[lane % frame.length]),
        first: index * lanes,
        isNearEnd: index === 0 || (index + 1) * lanes >= frame.length,
      })),
    );
  }

  get isDone(): boolean {
    return this.moved === this.transfers.length;
  }

  drive(bench: Testbench): void {
    const { signals, lanes, shape = [] } = this.port;
    this.isOffering = this.rests.tick() && !this.isDone;
    bench.poke(signals.valid, this.isOffering);
    const { items, first } = this.transfers[this.isOffering ? this.moved : 0];
    bench.poke(signals.data, lanes === 1 ? items[0] : items);
    if (signals.user) bench.poke(signals.user, first === 0);
    if (signals.last) bench.poke(signals.last, endsLine(first, lanes, shape));
  }

  /** Says whether a transfer moved. */
  observe(bench: Testbench): boolean {
    if (!this.isOffering || !bench.peek(this.port.signals.ready ?? '')) return false;
    this.rests.after(this.transfers[this.moved++].isNearEnd ? 0.6 : 0);
    return true;
  }
}

function endsLine(first: number, lanes: number, shape: readonly number[]): boolean {
  return times(lanes, (lane) => first + lane + 1).some(
    (count) => count <= product(shape) && count % (shape.at(-1) ?? 1) === 0,
  );
}

class Sink {
  private readonly frames: Frames;
  private frame = 0;
  private item = 0;
  private isReady = false;
  private refused: string | undefined;

  constructor(
    private readonly port: StreamPort,
    private readonly run: Run,
    private readonly rests: Rests,
    /** A design with no inputs never stops. */
    private readonly isFree: boolean,
  ) {
    const frames = run.expected[port.name];
    this.frames = this.hasFrames ? frames : [frames.flat()];
  }

  get isDone(): boolean {
    return this.hasFrames ? this.frame === this.frames.length : this.item >= this.frames[0].length;
  }

  /** What it has yet to give, if that is more than it may keep. */
  get debt(): string | undefined {
    if (this.isDone || (!this.hasFrames && this.item + this.run.slack >= this.frames[0].length)) return undefined;
    return `\`${this.port.name}\` stopped at item ${this.item} of frame ${this.frame}.`;
  }

  private get hasFrames(): boolean {
    return this.port.shape !== undefined || this.port.signals.last !== undefined;
  }

  drive(bench: Testbench): void {
    this.isReady = this.rests.tick();
    bench.poke(this.port.signals.ready ?? '', this.isReady);
  }

  /** Says whether a transfer moved. */
  observe(bench: Testbench): boolean {
    const { name, signals, lanes, shape } = this.port;
    if (this.isDone && this.isFree) return false;
    const transfer = bench.peek(signals.valid) ? this.read(bench) : undefined;
    const shown = transfer && `${transfer.items} ${transfer.isLast}`;
    if (this.refused && shown !== this.refused) throw new Fault('handshake', `\`${name}\` changed a refused transfer.`);
    this.refused = this.isReady ? undefined : shown;
    if (!transfer || !this.isReady) return false;
    const wanted = this.frames[this.frame] ?? [];
    const place = `\`${name}\` at item ${this.item} of frame ${this.frame}`;
    if (this.isDone) throw new Fault('surplus', place);
    if (shape && signals.user) {
      const isRight =
        Boolean(bench.peek(signals.user)) === (this.item === 0) &&
        transfer.isLast === endsLine(this.item, lanes, shape);
      if (!isRight) throw new Fault('video marks', place);
    }
    for (const item of transfer.items) {
      const isBeyond = this.isFree && !this.hasFrames && this.item >= wanted.length;
      if (!isBeyond && item !== wanted[this.item])
        throw new Fault('wrong item', `${place}: ${item}, not ${wanted[this.item]}.`);
      this.item++;
    }
    this.rests.after(this.hasFrames && wanted.length - this.item < 20 ? 0.1 : 0);
    if (shape ? this.item < wanted.length : !transfer.isLast) return true;
    if (this.item < wanted.length) throw new Fault('early tlast', place);
    [this.frame, this.item] = [this.frame + 1, 0];
    return true;
  }

  private read(bench: Testbench): { items: bigint[]; isLast: boolean } {
    const { signals, shape } = this.port;
    const mask = signals.mask ? Number(bench.peek(signals.mask)) : -1;
    const left = shape ? product(shape) - this.item : Number.POSITIVE_INFINITY;
    const lanes = [bench.peek(signals.data)].flat() as (number | bigint)[];
    const items = lanes
      .filter((_, lane) => (mask >> lane) & 1)
      .slice(0, left)
      .map(BigInt);
    return { items, isLast: signals.last !== undefined && Boolean(bench.peek(signals.last)) };
  }
}

/** One simulator for all the runs of a design. Each run starts with a reset. */
export class Bench {
  private readonly bench: Testbench;

  constructor(
    private readonly design: Design,
    seed: number,
  ) {
    this.bench = testbench(design, { seed }) as Testbench;
  }

  /** Gives the cycles up to the last output transfer. */
  run(run: Run): number {
    const { bench, design } = this;
    const { latency = 0, interval = 1 } = design.timing ?? {};
    const period = (design.timing && periodOf(design.timing)) ?? 0;
    const longest = Math.max(design.timing?.cycles() ?? 0, latency + 12 * interval, period);
    const sources = design.inputs.map((port) => new Source(port, run.given[port.name], new Rests(run.random, longest)));
    const sinks = design.outputs.map(
      (port) => new Sink(port, run, new Rests(run.random, longest), sources.length === 0),
    );
    this.reset(run.given);
    const ports = [...sources, ...sinks];
    let [cycles, idle] = [0, 0];
    // What a condition keeps can be long in coming, and with no inputs nothing shows that the design is at work.
    const patience = (sources.length > 0 ? 3 : 300) * longest + 100;
    const isDone = (): boolean => ports.every((port) => port.isDone);
    for (let cycle = 1; idle < (isDone() ? Math.min(longest, 40) : patience); cycle++, idle++) {
      if (cycle === run.limit) return cycles;
      for (const port of ports) port.drive(bench);
      const [taken, given] = [sources, sinks].map((side) => side.map((port) => port.observe(bench)).includes(true));
      if (taken || given) idle = 0;
      if (given) cycles = cycle;
      bench.step();
    }
    const debt = sinks.map((sink) => sink.debt).find(Boolean);
    if (debt || !sources.every((source) => source.isDone))
      throw new Fault('deadlock', debt ?? 'An input is not taken.');
    return cycles;
  }

  private reset(given: Streams): void {
    const { bench, design } = this;
    for (const { signals } of design.inputs) bench.poke(signals.valid, 0);
    for (const { name, signal } of design.scalars) bench.poke(signal, given[name][0][0]);
    for (const { name, signals } of design.tables ?? []) {
      for (const [address, word] of given[name][0].entries())
        bench.poke(signals.write, 1).poke(signals.address, address).poke(signals.data, word).reset();
      bench.poke(signals.write, 0);
    }
    bench.reset();
  }
}
