// The cycle model. The engine does one thing at a time, so a program's cycles are the sum of its work's.
import type { PortData, Timing, Workload } from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { execute, type Work } from './machine.js';
import { MemoryTiming } from './memory-timing.js';
import { wordsInState } from './table.js';

/** What the scheduler made of the datapaths. */
export interface Latencies {
  readonly update: number;
  readonly array: number;
  readonly measurement: number;
}

/** The fixed cycles of the queue and the reply's register, of decoding, of a search, and of a pass's start and end. */
const [PORTS, DECODE, SEARCH, PASS] = [3, 8, 4, 4];
/** The steps of the paired unit's pipeline, and of the partitioner's. */
const [PAIRED_DEPTH, SORT_DEPTH] = [5, 6];

class Clock {
  readonly memory: MemoryTiming;
  lastReply = 0;
  private cycles = 0;

  constructor(
    private readonly engine: Engine,
    private readonly latencies: Latencies,
  ) {
    this.memory = new MemoryTiming(engine);
  }

  spend(work: Work): void {
    if (work.kind === 'search') this.memory.sameHalf = work.sameHalf;
    if ('qubits' in work) this.cycles += PASS + this.passOf(work);
    else if ('words' in work) this.cycles += work.words + (work.kind === 'instruction' ? DECODE : PASS - 1);
    else this.cycles += work.kind === 'search' ? SEARCH + work.visits : 1;
    if (work.kind === 'reply' || work.kind === 'readout') this.lastReply = this.cycles;
  }

  private passOf(work: Extract<Work, { qubits: number }>): number {
    const { engine, latencies, memory } = this;
    const { lanes, levels, pairs, tensorBuffer } = engine;
    const [size, words] = [2 ** work.qubits, wordsInState(engine, work.qubits)];
    const compactor = lanes > 1 ? 1 : 0;
    const written = (qubits: number, cycles: number): number =>
      memory.write(wordsInState(engine, qubits), cycles + compactor);
    switch (work.kind) {
      case 'create':
        return written(work.qubits, words);
      case 'load':
        return written(work.qubits, 3 * size + 1);
      case 'readout':
        return memory.read(words, { steps: 3 * size }) + 1;
      case 'update':
        return written(work.qubits, memory.read(words, { writes: true }) + latencies.update);
      case 'remove': {
        const swept = memory.read(words, { writes: true }) + latencies.update;
        return Math.max(swept, written(work.qubits - 1, swept - work.fruitless));
      }
      case 'weigh':
        return memory.read(words) + latencies.update + latencies.measurement + work.shift - 1;
      case 'tensor': {
        const batch = Math.min(tensorBuffer, 2 ** work.held);
        let cycles = 1 - PASS;
        for (let held = 0; held < 2 ** work.held; held += batch) {
          cycles += PASS - 1 + memory.read(Math.ceil(batch / lanes), { steps: batch + 1 });
          cycles += PASS - 1 + memory.read(words, { sweeps: batch, writes: true });
        }
        return written(work.qubits + work.held, cycles + latencies.update);
      }
      case 'array': {
        const sweeps = Math.ceil(size / levels);
        const swept = memory.read(words, { sweeps, steps: words + (sweeps - 1) * Math.max(words, levels) });
        return written(work.qubits, swept + latencies.array + Math.min(levels, size) - 1);
      }
      case 'paired': {
        const sweeps = engine.digitBits > 0 ? 1 : Math.ceil(size / 2 / pairs);
        // After a reset, the buffer is cleared at a word a cycle.
        const clearing = Math.max(0, pairs / lanes - this.cycles - memory.readLatency - PASS);
        // While it only reads, or mostly writes, a slow bus holds it back as much as it would a monomial gate.
        const steps = Math.max(work.steps, Math.min(work.steps / words, sweeps + 0.5) * memory.busCycles(words));
        const swept = memory.read(words, { sweeps, steps, writes: true });
        return written(work.qubits, clearing + swept + PAIRED_DEPTH + latencies.update);
      }
      case 'sort':
        return memory.write(
          words,
          memory.read(words, { steps: memory.sortSteps(work.chunks), writes: true }) + SORT_DEPTH,
        );
    }
  }
}

/** `nominal` is the program that stands in for a workload. */
export function timingOf(engine: Engine, latencies: Latencies, nominal: () => PortData): Timing {
  const clockOf = (workload?: Workload): Clock => {
    const clock = new Clock(engine, latencies);
    execute(engine, (workload?.program as PortData | undefined) ?? nominal(), clock);
    return clock;
  };
  return {
    latency: PORTS + DECODE,
    interval: 1,
    dependsOnData: true,
    cycles: (workload) => Math.round(clockOf(workload).lastReply + PORTS),
    ...(engine.memory === 'axi4' && {
      memory: { preset: engine.memoryModel },
      traffic(workload) {
        const { bytesRead, bytesWritten } = clockOf(workload).memory;
        return { bytesRead, bytesWritten, busBits: engine.busBits };
      },
    }),
  };
}
