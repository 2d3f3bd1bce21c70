import { bool, mux, scalarsOf } from '../../src/hdl/index.js';
import type { Traffic } from '../data/inputs.js';
import { Packer } from '../data/items.js';
import type { Activity, Agent, BenchAccess, HostAccess } from './agent.js';
import { isVideo, MARK_BITS, marksOf } from './side-band.js';
import { junk, pace, Ring, STREAM_REPORTS, STREAM_SETTINGS, type Stall, startStream } from './stream-parts.js';

/** Feeds an input stream. An item once offered stays; between items, the data is junk. */
export class StreamSource implements Agent {
  readonly settings = STREAM_SETTINGS;
  readonly reports = STREAM_REPORTS;
  readonly endurance: number;
  readonly overlaps = true;
  private readonly ring: Ring;
  /** The host's copy of the ring. A new array for each load would keep the garbage collector busy. */
  private readonly pieces: Uint32Array;
  private packer: Packer;
  private loaded = 0;

  constructor(
    private readonly traffic: Traffic,
    private readonly stall: Stall,
  ) {
    this.ring = new Ring(traffic.port);
    // The hardware reads one word ahead.
    this.endurance = this.ring.depth - 1;
    this.packer = new Packer(traffic.port, traffic.frames);
    this.pieces = new Uint32Array(Math.min(this.ring.depth, this.packer.transfers) * this.packer.piecesPerTransfer);
  }

  get pin(): string {
    return this.traffic.port.signals.valid;
  }

  build(bench: BenchAccess): Activity {
    const { m, name } = bench;
    const { ring } = this;
    const { port } = this.traffic;
    const { signals } = port;
    const valid = m.wire(name('offering'), bool);
    const ready = signals.ready === undefined ? 1 : bench.observe(signals.ready);
    const moved = valid.and(ready);
    const { noise, willing, transfers, finished } = pace(bench, moved);
    const waiting = m.delay(name('waiting'), valid.and(moved.not()), { reset: 0 });
    valid.set(waiting.or(willing.and(finished.not())).and(bench.resetting.not()));
    const next = mux(bench.resetting, 0, ring.address(transfers.add(moved)));
    const word = ring.declare(bench, 'buffer').read(next);
    bench.drive(signals.valid).set(valid);
    if (ring.width > 0)
      bench.drive(signals.data).set(mux(valid, word.bits(ring.width - 1, 0), junk(noise, ring.width)));
    if (isVideo(port)) {
      const marks = mux(valid, ring.declare(bench, 'marks', MARK_BITS).read(next), noise.shr(5));
      for (const [bit, pin = ''] of [signals.user, signals.last].entries()) bench.drive(pin).set(marks.bit(bit));
    }
    return { active: moved, finished };
  }

  start(host: HostAccess): void {
    this.packer = new Packer(this.traffic.port, this.traffic.frames);
    this.loaded = 0;
    startStream(host, this.stall, this.packer.transfers);
    this.fill(host, 0);
  }

  service(host: HostAccess): void {
    this.fill(host, host.get('transfers'));
  }

  waitingFor(host: HostAccess): string | undefined {
    const [taken, total] = [host.get('transfers'), this.packer.transfers];
    if (taken === total) return undefined;
    return `The input \`${this.traffic.port.name}\` took ${taken} of ${total} transfers: valid is high, but ready stays low.`;
  }

  private fill(host: HostAccess, taken: number): void {
    const { packer, ring } = this;
    const end = Math.min(packer.transfers, taken + ring.depth);
    for (const { address, words } of ring.spans(this.loaded, end)) {
      const pieces = this.pieces.subarray(
        address * packer.piecesPerTransfer,
        (address + words) * packer.piecesPerTransfer,
      );
      if (isVideo(this.traffic.port)) host.load('marks', address, this.packVideo(host, pieces));
      else packer.pack(this.traffic.data, pieces, host.random);
      host.load('buffer', address, pieces, ring.width);
    }
    this.loaded = end;
  }

  /** Packs the next transfers, and gives their marks. */
  private packVideo(host: HostAccess, pieces: Uint32Array): Uint32Array {
    const { packer } = this;
    const { port, data } = this.traffic;
    const [size, scalars] = [packer.piecesPerTransfer, scalarsOf(port.type).length];
    return Uint32Array.from({ length: pieces.length / size }, (_, transfer) => {
      const first = packer.position / scalars;
      packer.pack(data, pieces.subarray(transfer * size, (transfer + 1) * size), host.random);
      return marksOf(port, first, packer.position / scalars);
    });
  }
}
