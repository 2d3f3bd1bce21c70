// The cycle model. The engine does one thing at a time, so a program's cycles are the sum of its work's.
import type { PortData, Timing } from '../../../hdl/index.js';
import { DRAM_PAGE_BYTES, type Engine } from '../parameters.js';
import { execute, type Work } from './machine.js';
import type { Chunk } from './order.js';
import { wordsOf } from './table.js';

/** What the scheduler made of the datapaths. */
export interface Latencies {
  readonly update: number;
  readonly array: number;
  readonly measurement: number;
}

/** The simulators' two memories. A bank of HBM rests for nine accesses of 64 bytes between two pages. */
const MEMORIES = {
  ideal: { latency: 8, banks: 1, restBytes: 0, turnaround: 0 },
  hbm: { latency: 108, banks: 16, restBytes: 9 * 64, turnaround: 8 },
} as const;

/** The fixed cycles of control: fetching and checking, a search, and a pass's start, end and commit. */
const [DECODE, SEARCH, PASS] = [8, 4, 4];

class Clock {
  cycles = 0;
  lastReply = 0;
  bytesRead = 0;
  bytesWritten = 0;
  /** Whether one group of channels has both the source and the result. */
  private sameHalf = false;

  constructor(
    private readonly engine: Engine,
    private readonly latencies: Latencies,
  ) {}

  spend(work: Work): void {
    this.cycles += this.cyclesOf(work);
    if (work.kind === 'reply' || work.kind === 'readout') this.lastReply = this.cycles;
  }

  private cyclesOf(work: Work): number {
    const { engine, latencies } = this;
    const { lanes, levels, pairs, tensorBuffer } = engine;
    switch (work.kind) {
      case 'instruction':
        this.sameHalf = false;
        return DECODE + work.words;
      case 'reply':
        return 1;
      case 'discard':
        return work.words + PASS - 1;
      case 'search':
        this.sameHalf = work.sameHalf;
        return SEARCH + work.visits;
      default:
    }
    const [size, words] = [2 ** work.qubits, wordsOf(engine, work.qubits)];
    const packing = lanes > 1 ? 1 : 0;
    switch (work.kind) {
      case 'create':
        return PASS + this.write(words, words + packing, true);
      case 'load':
        return PASS + this.write(words, 3 * size + 1 + packing);
      case 'readout':
        return PASS + this.read(words, 1, 3 * size) + 1;
      case 'update':
        return PASS + this.write(words, this.read(words) + latencies.update + packing);
      case 'weigh':
        return PASS - 1 + this.read(words, 1, 0, false) + latencies.update + latencies.measurement + work.shift;
      case 'tensor': {
        const batch = Math.min(tensorBuffer, 2 ** work.held);
        let cycles = 0;
        for (let held = 0; held < 2 ** work.held; held += batch) {
          cycles += 2 * (PASS - 1) + this.read(Math.ceil(batch / lanes), 1, batch + 1, false) + this.read(words, batch);
        }
        return 1 + this.write(wordsOf(engine, work.qubits + work.held), cycles + latencies.update + packing);
      }
      case 'array': {
        const sweeps = Math.ceil(size / levels);
        const swept = this.read(words, sweeps, words + (sweeps - 1) * Math.max(words, levels));
        return PASS + this.write(words, swept + latencies.array + Math.min(levels, size) - 1 + packing);
      }
      case 'paired': {
        const sweeps = engine.digitBits > 0 ? 1 : Math.ceil(size / 2 / pairs);
        // The buffer is cleared after a reset, a word a cycle.
        const clearing = Math.max(0, pairs / lanes - this.cycles - this.readLatency - 5);
        return (
          PASS + clearing + this.write(words, this.read(words, sweeps, work.steps) + 5 + latencies.update + packing)
        );
      }
      case 'sort':
        return PASS + this.write(words, this.read(words, 1, this.sortSteps(work.chunks)) + 6);
      default:
        return work satisfies never;
    }
  }

  /** Chunks leave in turn. A bucket cannot finish one before its last has begun to leave. */
  private sortSteps(chunks: readonly Chunk[]): number {
    const { chunk, busBits, memory, memoryModel } = this.engine;
    const { banks, restBytes } = MEMORIES[memory === 'axi4' ? memoryModel : 'ideal'];
    const rest = Math.max(restBytes / 64, (8 * restBytes) / busBits);
    const left = new Map<number, number>();
    const opened = new Map<number, { page: number; until: number }>();
    let [stalls, free] = [0, 0];
    for (const { step, bucket, word } of chunks) {
      stalls = Math.max(stalls, (left.get(bucket) ?? 0) - step);
      const page = Math.floor((word * busBits) / 8 / DRAM_PAGE_BYTES);
      const open = opened.get(page % banks);
      const ready = Math.max(free, step + stalls);
      const start = open && open.page !== page ? Math.max(ready, open.until + rest) : ready;
      // The rings stop while memory does.
      stalls += start - ready;
      left.set(bucket, start + 5);
      free = start + chunk;
      opened.set(page % banks, { page, until: free });
    }
    return free;
  }

  private get readLatency(): number {
    return this.engine.memory === 'bram' ? 2 : MEMORIES[this.engine.memoryModel].latency + 7;
  }

  /** The cycles that AXI4 needs for so many words, in bursts that are as long as they can be. */
  private busCycles(words: number, times: number): number {
    const { memory, memoryModel, burst, outstanding } = this.engine;
    if (memory === 'bram') return words * times;
    const length = Math.min(burst, words);
    const bursts = (words / length) * times;
    const roundTrip = MEMORIES[memoryModel].latency + length + 6;
    const waits = Math.floor((bursts - 1) / outstanding) * Math.max(0, roundTrip - outstanding * length);
    return words * times + waits;
  }

  /** Until the last word of the sweeps has been taken, by a unit that needs `steps` for them. */
  private read(words: number, sweeps = 1, steps = 0, writes = true): number {
    const { memory, memoryModel, burst, busBits, channels } = this.engine;
    const { turnaround } = MEMORIES[memoryModel];
    this.bytesRead += (words * sweeps * channels * busBits) / 8;
    const shared = writes && this.sameHalf && memory === 'axi4' && turnaround > 0 && words > 2 * burst;
    const turns = shared ? words * (1 + (2 * turnaround + 1) / burst) : 0;
    return this.readLatency + Math.max(steps, this.busCycles(words, sweeps) + turns);
  }

  /** Until so many words, the last of which is made after `cycles`, are in memory. */
  private write(words: number, cycles: number, paced = false): number {
    const { memory, memoryModel, burst, busBits, channels } = this.engine;
    this.bytesWritten += (words * channels * busBits) / 8;
    if (memory === 'bram') return cycles + (paced ? 2 : 1);
    const made = paced ? cycles - words + this.busCycles(words, 1) + 3 : cycles;
    return made + Math.min(burst, words) + MEMORIES[memoryModel].latency + 3;
  }
}

/** `nominal` is the program that stands in for a workload. */
export function timingOf(engine: Engine, latencies: Latencies, nominal: () => PortData): Timing {
  const timed = (words: PortData): Clock => {
    const clock = new Clock(engine, latencies);
    execute(engine, words, clock);
    return clock;
  };
  const clockOf = (workload?: { program?: unknown }): Clock => timed((workload?.program as PortData) ?? nominal());
  // The queue and its register come before the decoder, and a register after the sequencer.
  const latency = 3 + DECODE;
  return {
    latency,
    interval: 1,
    dependsOnData: true,
    cycles: (workload) => Math.round(clockOf(workload).lastReply + latency - DECODE),
    ...(engine.memory === 'axi4' && {
      memory: { preset: engine.memoryModel },
      traffic(workload) {
        const { bytesRead, bytesWritten } = clockOf(workload);
        return { bytesRead, bytesWritten, busBits: engine.busBits };
      },
    }),
  };
}
