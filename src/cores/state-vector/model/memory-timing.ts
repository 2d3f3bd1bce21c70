// The cycle model's memory: block RAM, or one of the simulators' two external memories.
import { DRAM_PAGE_BYTES, type Engine } from '../parameters.js';
import type { Chunk } from './order.js';

/** A bank of HBM rests for nine accesses of 64 bytes between two pages. */
const MEMORIES = {
  ideal: { latency: 8, accessBits: 0, banks: 1, restingAccesses: 0, turnaround: 0 },
  hbm: { latency: 108, accessBits: 512, banks: 16, restingAccesses: 9, turnaround: 9 },
} as const;

export class MemoryTiming {
  bytesRead = 0;
  bytesWritten = 0;
  /** Whether one group of channels has both the source and the result. */
  sameHalf = false;
  private wroteLast = false;
  private readonly external: boolean;
  private readonly figures: (typeof MEMORIES)[keyof typeof MEMORIES];

  constructor(private readonly engine: Engine) {
    this.external = engine.memory === 'axi4';
    this.figures = MEMORIES[this.external ? engine.memoryModel : 'ideal'];
  }

  /** From the start of a pass to its first word. */
  get readLatency(): number {
    const { latency, turnaround } = this.figures;
    return this.external ? latency + 8 + (this.wroteLast ? turnaround : 0) : 3;
  }

  /** The cycles that the bus needs for so many spans of so many words. Too few `outstanding` bursts leave it idle. */
  busCycles(words: number, spans = 1): number {
    const { burst, outstanding, busBits } = this.engine;
    const { latency, accessBits } = this.figures;
    const length = Math.min(burst, words);
    const [later, each] = [(words / length) * spans - 1, Math.max(length, accessBits / busBits)];
    const idle = this.external ? Math.max(0, latency + length + 3 - outstanding * each) : 0;
    return length + later * each + idle * Math.floor(later / outstanding);
  }

  /** Until the last word has been taken by a unit that needs `steps`, and that gives a word for each if it `writes`. */
  read(words: number, { sweeps = 1, steps = 0, writes = false } = {}): number {
    const { burst, busBits, channels } = this.engine;
    const { turnaround } = this.figures;
    const turns = writes && this.sameHalf && turnaround > 0 && words > 2 * burst;
    const shared = turns ? words * (1 + (2 * turnaround) / burst) : 0;
    const cycles = this.readLatency + Math.max(steps, this.busCycles(words, sweeps) + shared);
    this.bytesRead += (words * sweeps * channels * busBits) / 8;
    this.wroteLast = false;
    return cycles;
  }

  /** Until so many words are in memory, if the last would be made after `cycles`. */
  write(words: number, cycles: number): number {
    const { latency, turnaround } = this.figures;
    this.bytesWritten += (words * this.engine.channels * this.engine.busBits) / 8;
    this.wroteLast = true;
    return this.external ? Math.max(cycles, this.busCycles(words)) + latency + turnaround + 4 : cycles + 1;
  }

  /** The partitioner's steps. Chunks leave in turn, and a bucket cannot finish one before its last has begun to. */
  sortSteps(chunks: readonly Chunk[]): number {
    const { chunk, busBits } = this.engine;
    const slowdown = this.busCycles(chunk, chunks.length) / (chunk * chunks.length);
    const { accessBits, banks, restingAccesses } = this.figures;
    const rest = restingAccesses * Math.max(1, accessBits / busBits);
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
      left.set(bucket, start + 4);
      free = start + chunk * slowdown;
      opened.set(page % banks, { page, until: free });
    }
    return free;
  }
}
