import { setImmediate } from 'node:timers/promises';
import {
  ABORT_SIGNAL,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  MillraceError,
  oneOf,
  optionsAmong,
  type Rules,
  seeded,
  wholeNumber,
} from '../../support/index.js';
import { checkCircuit } from '../circuit/check.js';
import { type Circuit, sizeOf } from '../circuit/circuit.js';
import { type Divided, divide, withoutIdleQubits } from '../circuit/measurements.js';
import { amplitudeFields, type CircuitResults, MOST_LISTED_QUBITS } from '../circuit/results.js';
import { type Chooser, type Draw, MOST_THREADS, onesAmong, Simulator, type Tally } from './core/index.js';

/** How far `simulateCircuit` has come. */
export interface CircuitProgress {
  /** The first run counts gates, on the `diagram` and then on the `array`. Any later runs count `shots`. */
  readonly stage: 'diagram' | 'array' | 'shots';
  readonly done: number;
  readonly total: number;
}

/** The options of `simulateCircuit`. */
export interface SimulateCircuitOptions {
  /** By default `auto`, which starts with a decision diagram and changes to an array when the state turns irregular. */
  readonly method?: 'auto' | 'diagram' | 'array';
  /** Changes to the array after so many gates, whatever the state. */
  readonly switchAt?: number;
  /** The samples to count: 1024 by default. */
  readonly shots?: number;
  /** Chooses the outcomes: 1 by default. */
  readonly seed?: number;
  /** With `false`, each gate is a pass over the array. */
  readonly fuse?: boolean;
  /** With `false`, the result has no amplitudes, which saves a copy of the state. */
  readonly amplitudes?: boolean;
  /** From 1 to 16. By default, one for each processor. */
  readonly threads?: number;
  /** The most that the diagram may take, and likewise the array: 2048 by default. */
  readonly memoryMiB?: number;
  /** Is called about ten times a second. */
  readonly onProgress?: (progress: CircuitProgress) => void;
  readonly signal?: AbortSignal;
}

/** The results of `simulateCircuit`. All but the counts are those of the first shot. */
export interface CircuitSimulation extends CircuitResults {
  /** The index of the first gate that was applied to the array, or `null` if the state stayed a diagram. */
  readonly switchedAt: number | null;
  /** The diagram's size after each gate before that. */
  readonly nodes: readonly number[];
  /** The matrices that were applied to the array. */
  readonly passes: number;
  /** Their multiply-accumulates, and those that the same gates would take one by one. */
  readonly macs: number;
  readonly unfusedMacs: number;
}

const RULES: Rules<SimulateCircuitOptions> = {
  method: oneOf(['auto', 'diagram', 'array']),
  switchAt: wholeNumber(0),
  shots: wholeNumber(0, 2 ** 24),
  seed: ['a whole number', Number.isSafeInteger],
  fuse: BOOLEAN,
  amplitudes: BOOLEAN,
  threads: wholeNumber(1, MOST_THREADS),
  memoryMiB: wholeNumber(1),
  onProgress: FUNCTION,
  signal: ABORT_SIGNAL,
};

const PAUSE_MS = 100;

/** Shots that agree on their first outcomes. */
interface Branch {
  readonly outcomes: number[];
  shots: number;
}

/** Follows the branch's first shot, and leaves in `later` those that part from it. */
function following(branch: Branch, later: Branch[], draw: Draw): Chooser {
  let step = 0;
  return (chance) => {
    if (step === branch.outcomes.length) {
      const outcome = onesAmong(1, chance, draw);
      const parted = onesAmong(Math.max(0, branch.shots - 1), outcome ? 1 - chance : chance, draw);
      if (parted > 0) later.push({ outcomes: [...branch.outcomes, 1 - outcome], shots: parted });
      branch.outcomes.push(outcome);
      branch.shots -= parted;
    }
    return branch.outcomes[step++];
  };
}

/** The highest bit first. */
function keyOf({ finals, bits }: Divided, tally: Tally, label: bigint): string {
  const values = tally.bits.slice(0, bits);
  const digits = label.toString(2);
  for (const { target, bit } of finals) values[bit] = Number(digits[digits.length - 1 - target] === '1');
  return values.reverse().join('');
}

/**
 * Simulates a circuit in float64 with FlatDD: see `docs/quantum/flatdd.md`.
 *
 * @param circuit The circuit. Its idle qubits take no memory.
 * @param options The `method`, `shots` and `seed`, the `threads` and `memoryMiB` to use, and ways to watch or stop it.
 */
export async function simulateCircuit(
  circuit: Circuit,
  ...rest: [options?: SimulateCircuitOptions]
): Promise<CircuitSimulation> {
  const options = optionsAmong('`simulateCircuit`', rest, 'simulateCircuit(circuit, { shots })');
  checkOptions('`simulateCircuit`', options, RULES);
  const { method = 'auto', shots = 1024, seed = 1, amplitudes = true, memoryMiB = 2048, onProgress, signal } = options;
  if (options.switchAt !== undefined && method !== 'auto')
    throw new MillraceError('bad-option', `\`switchAt\` must be left out when the method is \`${method}\`.`);
  signal?.throwIfAborted();
  const divided = withoutIdleQubits(divide(checkCircuit(circuit)));
  const readsAmplitudes = amplitudes && divided.active.length <= MOST_LISTED_QUBITS;
  const simulator = new Simulator(circuit, divided, { ...options, memoryMiB, readsAmplitudes });
  const random = seeded(seed);
  const draw = (): number => (random() * 2 ** 21 + (random() >>> 11)) / 2 ** 53;

  const counts = new Map<string, number>();
  const branches: Branch[] = [];
  const gates = divided.body.filter(({ kind }) => kind === 'gate' || kind === 'swap').length;
  let [counted, pausedAt] = [0, performance.now()];
  const runBranch = async (branch: Branch): Promise<Tally> => {
    const steps = simulator.run(following(branch, branches, draw));
    let step = steps.next();
    for (; !step.done; step = steps.next()) {
      if (performance.now() - pausedAt < PAUSE_MS) continue;
      const { switchedAt, gates: done } = step.value;
      const stage = switchedAt === null ? 'diagram' : 'array';
      onProgress?.(counted > 0 ? { stage: 'shots', done: counted, total: shots } : { stage, done, total: gates });
      await setImmediate();
      signal?.throwIfAborted();
      pausedAt = performance.now();
    }
    for (const [label, count] of simulator.state.sample(branch.shots, draw)) {
      const key = keyOf(divided, step.value, label);
      counts.set(key, (counts.get(key) ?? 0) + count);
    }
    counted += branch.shots;
    return step.value;
  };

  try {
    const { switchedAt, nodes, passes, macs, unfusedMacs } = await runBranch({ outcomes: [], shots });
    const qubits = sizeOf(circuit.qubits);
    const state = readsAmplitudes && amplitudeFields(qubits, divided.active, simulator.amplitudes());
    for (let branch = branches.pop(); branch; branch = branches.pop()) await runBranch(branch);
    return { qubits, counts: Object.fromEntries(counts), ...state, switchedAt, nodes, passes, macs, unfusedMacs };
  } finally {
    simulator.close();
  }
}
