// `tsx scripts/state-vector/matrix.ts`: random programs under Verilator, on both back ends, both dense units and 1 to
// 8 lanes, with and without stalls. `--wide` instead runs a state of 24 qubits, past where the thesis's prototype hangs.
import assert from 'node:assert/strict';
import { everyGate, randomProgram } from './programs.js';
import { create, engine, gate, run } from './runs.js';

const simulator = 'verilator';

async function matrix(): Promise<void> {
  for (const memory of ['bram', 'axi4'] as const) {
    for (const dense of ['paired', 'array'] as const) {
      for (const lanes of [1, 2, 4, 8]) {
        const maxQubits = dense === 'array' ? 7 : 9;
        const sorting = { pairs: 4 * lanes, radixBits: lanes === 2 ? 0 : 3 };
        const design = engine({ memory, dense, lanes, maxQubits, channels: Math.max(1, lanes / 2), ...sorting });
        const errors: number[] = [];
        for (const seed of [0, 1, 2, 3]) {
          for (const program of [everyGate(seed, maxQubits), randomProgram(seed, 150, { maxQubits, maxStates: 4 })]) {
            const { cycles, predicted } = await run(design, program, { simulator, seed });
            errors.push(Math.abs(predicted / cycles - 1));
            if (seed < 2) await run(design, program, { simulator, seed, stall: 0.2 + 0.4 * seed });
          }
        }
        const worst = Math.max(...errors);
        console.log(
          `${memory}, ${dense}, ${lanes} lane(s): equal to the model, and its cycles within ${(100 * worst).toFixed(2)}%.`,
        );
        assert(worst < (memory === 'bram' ? 0.02 : 0.1));
      }
    }
  }
}

async function wide(): Promise<void> {
  const design = engine({
    memory: 'axi4',
    maxQubits: 24,
    amplitudeBits: 12,
    lanes: 8,
    capacity: 2 ** 25,
    baseAddress: 2 ** 40,
  });
  const removals = Array.from(
    { length: 22 },
    (_, bit) => ({ op: 'measure', state: 0, target: 0, bit, destructive: true }) as const,
  );
  const program = [create(24), gate('h', 23), gate('x', 22, [23]), ...removals, { op: 'readout', state: 0 } as const];
  const { cycles, predicted, states } = await run(design, program, { simulator });
  assert.deepEqual(
    [...states[0].amplitudes].map((part) => Math.round(10 * part)),
    [7, 0, 0, 0, 0, 0, 7, 0],
  );
  console.log(`24 qubits: equal to the model, in ${cycles} cycles (${predicted} predicted).`);
}

await (process.argv.includes('--wide') ? wide() : matrix());
