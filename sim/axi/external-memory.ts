import { NOMINAL_LATENCY } from '../../src/blocks/index.js';
import { any, type Design, type MemoryPort, mux, uint, type Workload } from '../../src/hdl/index.js';
import { MillraceError, suggest } from '../../src/support/index.js';
import type { Activity, Agent, BenchAccess, HostAccess } from '../bench/agent.js';
import { CYCLE_BITS } from '../bench/bench.js';
import { STALL_SETTINGS, type Stall, startStalls } from '../bench/stream-parts.js';
import { bytesOf, isFilled, layOut } from '../data/stored.js';
import type { MemoryOptions } from '../options.js';
import { BusEnd } from './channels.js';
import { withPreset } from './dram.js';
import { BYTE_PARTS, type Storage, servePort } from './memory-port.js';
import { type Placement, placeMemories, type Region } from './placement.js';

/** What moved on one AXI4 master. Every beat counts as a whole bus word. */
export interface MemoryActivity {
  readonly bytesRead: number;
  readonly bytesWritten: number;
  readonly readBursts: number;
  readonly writeBursts: number;
}

const COUNTS = ['bytesRead', 'bytesWritten', 'readBursts', 'writeBursts'] as const;
/** A read and a write on the widest bus. */
const MOST_BYTES_A_CYCLE = 256;

/** One memory behind all of a design's AXI4 masters. */
export class ExternalMemory implements Agent {
  readonly settings = { ...STALL_SETTINGS, latency: 16, bandwidth: 20, faulty: 16 };
  readonly reports: Readonly<Record<string, number>>;
  readonly endurance = Number.POSITIVE_INFINITY;
  readonly placement: Placement;
  private readonly ports: readonly MemoryPort[];
  private readonly options: MemoryOptions;
  private readonly faulty: number;
  private host: HostAccess | undefined;

  constructor(
    private readonly design: Design,
    private readonly firstFrame: Workload,
    private readonly stall: Stall,
    options: MemoryOptions,
  ) {
    this.ports = design.memoryPorts ?? [];
    this.placement = placeMemories(design);
    this.options = withPreset(options, this.placement.wordBytes);
    const labels = this.ports.flatMap((_, index) => [...COUNTS, 'reading', 'writing'].map((label) => label + index));
    this.reports = Object.fromEntries([...labels, 'last'].map((label) => [label, CYCLE_BITS]));
    const names = this.placement.regions.map(({ memory }) => memory.name);
    const { faulty } = options;
    this.faulty = faulty === undefined ? 0 : names.indexOf(faulty) + 1;
    if (faulty !== undefined && this.faulty === 0) {
      throw new MillraceError('bad-option', `There is no external memory \`${faulty}\`. ${suggest(faulty, names)}`);
    }
  }

  build(bench: BenchAccess): Activity {
    const { m, name, cycle } = bench;
    const { placement, design } = this;
    const storage: Storage = {
      ...placement,
      ram: m.ram(name('storage'), { type: uint(8 * placement.wordBytes), depth: placement.words, shared: true }),
      due: cycle
        .add(bench.setting('latency'))
        .sub(1)
        .bits(CYCLE_BITS - 1, 0),
      bandwidth: bench.setting('bandwidth'),
      faulty: bench.setting('faulty'),
      timing: this.options,
      writes: [],
    };
    const states = this.ports.map((port, index) => {
      const end = new BusEnd(bench, port, index);
      const state = servePort(end, port, storage);
      const { counts, reading, writing } = state;
      for (const [label, value] of Object.entries({ ...counts, reading, writing })) bench.report(label + index, value);
      const done = design.control && bench.observe(design.control.signals.irq);
      if (done) end.forbid([done, writing], 'has a write that is not answered, but the design says that it is done');
      return state;
    });
    const active = any(states.map((state) => state.active));
    bench.report('last', m.delay(name('last_active'), mux(active, cycle, 0), { reset: 0, enable: active }));
    return { active, finished: any(states.flatMap(({ reading, writing }) => [reading, writing])).not() };
  }

  start(host: HostAccess): void {
    const { latency = NOMINAL_LATENCY, bandwidth = MOST_BYTES_A_CYCLE } = this.options;
    this.host = host;
    startStalls(host, this.stall);
    host.set('latency', latency);
    host.set('bandwidth', Math.round(Math.min(bandwidth, MOST_BYTES_A_CYCLE) * BYTE_PARTS));
    host.set('faulty', this.faulty);
    this.fill(this.firstFrame, true);
  }

  /** Stores a frame's inputs, with junk around their items. What the design is to write starts as junk too. */
  fill(frame: Workload, first: boolean): void {
    const { regions, wordBytes } = this.placement;
    const host = this.started();
    for (const region of regions) {
      const { memory, offset } = region;
      if (!first && memory.direction === 'scratch') continue;
      const pieces = new Uint32Array((this.wordsOf(region) * wordBytes) / 4).map(host.random);
      if (isFilled(memory)) layOut(memory, frame[memory.name], bytesOf(pieces).subarray(offset % wordBytes));
      host.load('storage', Math.floor(offset / wordBytes), pieces);
    }
  }

  async imageOf(region: Region): Promise<Uint8Array> {
    const { wordBytes } = this.placement;
    const pieces = await this.started().dump('storage', Math.floor(region.offset / wordBytes), this.wordsOf(region));
    return bytesOf(pieces).subarray(region.offset % wordBytes);
  }

  /** The cycle of the latest transfer. */
  get last(): number {
    return this.started().get('last');
  }

  get activity(): Record<string, MemoryActivity> {
    const of = (index: number): MemoryActivity => {
      const [bytesRead, bytesWritten, readBursts, writeBursts] = COUNTS.map((label) =>
        this.started().get(label + index),
      );
      return { bytesRead, bytesWritten, readBursts, writeBursts };
    };
    return Object.fromEntries(this.ports.map(({ name }, index) => [name, of(index)]));
  }

  waitingFor(host: HostAccess): string | undefined {
    const lines = this.ports.flatMap(({ name }, index) => [
      ...(host.get(`reading${index}`) ? [`The AXI port \`${name}\` does not take the data that it asked for.`] : []),
      ...(host.get(`writing${index}`)
        ? [`The AXI port \`${name}\` left a write without its address, its data or BREADY.`]
        : []),
    ]);
    return lines.join('\n  ') || undefined;
  }

  private wordsOf({ offset, bytes }: Region): number {
    const { wordBytes } = this.placement;
    return Math.ceil(((offset % wordBytes) + bytes) / wordBytes);
  }

  private started(): HostAccess {
    if (!this.host) throw new Error('The memory model has not been started.');
    return this.host;
  }
}
