import {
  bool,
  concat,
  marksFrameEnds,
  type Signal,
  type StreamPort,
  scalarsOf,
  sum,
  uint,
} from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import { Packer, paddedWidth } from '../data/items.js';
import { allocate, Comparison, type Expectation, type Mismatch, type OutputData } from '../data/outputs.js';
import type { Activity, Agent, BenchAccess, HostAccess } from './agent.js';
import { CYCLE_BITS } from './bench.js';
import { checkMarks, FrameEnds, hasMarks, MARK_BITS, observeMarks } from './side-band.js';
import {
  type PortActivity,
  pace,
  Ring,
  STREAM_REPORTS,
  STREAM_SETTINGS,
  type Stall,
  startStream,
} from './stream-parts.js';

/** An output of unknown length that passes this many values is taken to have no end. */
const MOST_OPEN_ENTRIES = 2 ** 25;

export interface SinkOptions {
  readonly stall: Stall;
  readonly typed: boolean;
  /** The frames in the run. */
  readonly frames: number;
  /** The design has no input to run out of, so more output is no fault: it is just not taken. */
  readonly endless: boolean;
}

/** Transfers that lie side by side in the ring. */
interface Stretch {
  readonly pieces: Uint32Array;
  readonly masks?: Uint32Array;
  readonly marks?: Uint32Array;
}

/** A masked stream's transfers vary in size, so it is the ones in its mask, or in its `tlast`, that are counted. */
function hasAllMarked(bench: BenchAccess, bits: Signal, moved: Signal): Signal {
  const items = bench.m.register(bench.name('items'), uint(CYCLE_BITS), { reset: 0, enable: moved });
  const marked = sum(Array.from({ length: bits.type.width }, (_, lane) => bits.bit(lane)));
  items.set(items.add(marked), { overflow: 'wrap' });
  return items.ge(bench.m.delay(bench.name('items_due'), bench.argument('count'), { enable: bench.resetting }));
}

/** Drains an output stream, checks its handshake, and compares it with the model. */
export class StreamSink implements Agent {
  readonly settings = STREAM_SETTINGS;
  readonly reports = STREAM_REPORTS;
  readonly endurance: number;
  readonly overlaps = true;
  mismatch: Mismatch | undefined;
  private readonly ring: Ring;
  private readonly data: OutputData;
  private packer: Packer;
  private comparison: Comparison;
  private drained = 0;
  private readonly collected: Stretch[] = [];
  /** The items that a masked stream has given. */
  private marked = 0;
  private ends: FrameEnds | undefined;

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

  get pin(): string {
    return this.expectation.port.signals.valid;
  }

  get output(): OutputData {
    const { data, expectation, options } = this;
    return expectation.frames || !options.typed
      ? data
      : Object.assign(allocate(expectation.port, data.length, true), data);
  }

  get framing(): Pick<PortActivity, 'frames'> {
    return this.ends ? { frames: this.ends.frames } : {};
  }

  build(bench: BenchAccess): Activity {
    const { m, name } = bench;
    const { ring } = this;
    const { port } = this.expectation;
    const { signals, name: label } = port;
    const valid = bench.observe(signals.valid);
    const ready = m.wire(name('accepting'), bool);
    const moved = valid.and(ready);
    const { noise, stalling, willing, transfers, ...counted } = pace(bench, moved);
    const mask = signals.mask === undefined ? undefined : bench.observe(signals.mask);
    const tallied = marksFrameEnds(port) ? bench.observe(signals.last ?? '') : mask;
    const finished = tallied ? hasAllMarked(bench, tallied, moved) : counted.finished;
    const waiting = m.delay(name('waiting'), valid.and(ready.not()), { reset: 0 });
    // With stalls, ready waits for valid at the first transfer and now and then, as AXI4-Stream lets it.
    const shy = m.delay(name('shy'), noise.bits(3, 0).eq(0), { reset: 1, enable: moved });
    const open = this.options.endless ? finished.not() : 1;
    ready.set(signals.ready === undefined ? 1 : willing.and(waiting.or(shy.and(stalling).not())).and(open));
    if (signals.ready !== undefined) bench.drive(signals.ready).set(ready);

    const slot = ring.address(transfers);
    ring.declare(bench, 'stamps', CYCLE_BITS).write(slot, bench.cycle, { enable: moved });
    const data = ring.width > 0 ? bench.observe(signals.data) : undefined;
    ring.declare(bench, 'buffer').write(slot, data ?? 0, { enable: moved });
    const marks = hasMarks(port) ? observeMarks(bench, port) : undefined;
    if (marks) ring.declare(bench, 'marks', MARK_BITS).write(slot, marks, { enable: moved });
    if (mask) ring.declare(bench, 'masks', port.lanes).write(slot, mask, { enable: moved });

    bench.check(waiting.not().or(valid), 'handshake', `The output \`${label}\` withdrew valid before its transfer`);
    if (data) {
      const offered = concat(data, ...[marks, mask].flatMap((part) => part ?? []));
      const steady = waiting
        .and(valid)
        .not()
        .or(offered.eq(m.delay(name('offered'), offered)));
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
    this.marked = 0;
    const { port, frames } = this.expectation;
    this.ends = marksFrameEnds(port) ? new FrameEnds(port.name, frames) : undefined;
    startStream(host, this.options.stall, this.progress(0).total);
  }

  async collect(host: HostAccess): Promise<void> {
    for (const { address, words } of this.ring.spans(this.drained, host.get('transfers'))) {
      this.collected.push({
        pieces: await host.dump('buffer', address, words, this.ring.width),
        masks: this.isMasked ? await host.dump('masks', address, words) : undefined,
        marks: hasMarks(this.expectation.port) ? await host.dump('marks', address, words) : undefined,
      });
    }
  }

  async service(host: HostAccess): Promise<void> {
    const { ring, packer, data } = this;
    const end = host.get('transfers');
    const first = this.drained;
    const positions: number[] = [];
    for (const stretch of this.collected.splice(0)) {
      if (this.isIrregular) this.unpackEach(stretch, positions);
      else packer.unpack(stretch.pieces, data);
    }
    this.drained = end;
    this.mismatch ??= await this.comparison.advance(data, packer.position, async (regular, index) => {
      const transfer = this.isIrregular ? first + positions.findIndex((position) => position > index) : regular;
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
    const { given, total, unit } = this.progress(host.get('transfers'));
    if (given === total || !Number.isFinite(total)) return undefined;
    const { stall } = this.options;
    const hint =
      stall === 0 || stall === 'alternate'
        ? ''
        : ' If the run passes without stalls, valid may be waiting for ready, which AXI4-Stream forbids.';
    return `The output \`${this.expectation.port.name}\` gave ${given} of ${total} ${unit}: valid stays low.${hint}`;
  }

  /** How far the run has come, in the unit by which its end is known. */
  private progress(transfers: number): { given: number; total: number; unit: string } {
    if (this.ends) return { given: this.ends.frames.length, total: this.options.frames, unit: 'frames' };
    if (this.isMasked) return { given: this.marked, total: this.packer.items, unit: 'items' };
    return { given: transfers, total: this.packer.transfers, unit: 'transfers' };
  }

  private get isMasked(): boolean {
    return this.expectation.port.signals.mask !== undefined;
  }

  /** Whether a transfer needs more than its place in the stream to be understood. */
  private get isIrregular(): boolean {
    const { port } = this.expectation;
    return this.isMasked || hasMarks(port) || port.frameGroup !== undefined;
  }

  /** Unpacks one transfer at a time, checks its marks, and notes in `positions` where its entries end. */
  private unpackEach({ pieces, masks, marks }: Stretch, positions: number[]): void {
    const { packer, data } = this;
    const { port } = this.expectation;
    const [size, maskSize] = [packer.piecesPerTransfer, paddedWidth(port.lanes) / 32];
    const words = pieces.length / size;
    const scalars = scalarsOf(port.type).length;
    for (let word = 0; word < words; word++) {
      const [before, transfer] = [packer.position, pieces.subarray(word * size, (word + 1) * size)];
      const marked = masks ? packer.unpackLanes(transfer, masks.subarray(word * maskSize), data) : 0;
      if (!masks) packer.unpack(transfer, data);
      this.marked += marked;
      if (marks && this.ends) this.ends.check(marks[word], marked);
      else if (marks) checkMarks(port, marks[word], before / scalars, packer.position / scalars);
      positions.push(packer.position);
    }
    if (this.marked <= packer.items || this.options.endless) return;
    throw new MillraceError('surplus-output', `The mask of \`${port.name}\` marks more items than were expected.`, {
      kind: 'failure',
    });
  }

  private newPacker(): Packer {
    return new Packer(this.expectation.port, this.expectation.frames ?? [Number.POSITIVE_INFINITY]);
  }
}
