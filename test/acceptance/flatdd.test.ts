// FlatDD on the twelve QASMBench circuits, on threads, and as the engine's planner under Verilator.
import { describe, expect, it } from 'vitest';
import { fourierCircuit, randomCircuit } from '../../scripts/bench/support/circuits.js';
import { fourier } from '../../scripts/state-vector/programs.js';
import { distance, engine, exactFourier, run } from '../../scripts/state-vector/runs.js';
import { compileCircuit, exactAmplitudes, planCircuit, programWords } from '../../src/cores/index.js';
import { instructionsIn } from '../../src/cores/state-vector/model/instructions.js';
import { Diagrams } from '../../src/quantum/flatdd/core/diagrams.js';
import { fuse } from '../../src/quantum/flatdd/core/fusion.js';
import { CONTROL } from '../../src/quantum/flatdd/core/layout.js';
import { Threads } from '../../src/quantum/flatdd/core/threads.js';
import { unitaryOf } from '../../src/quantum/flatdd/core/unitaries.js';
import { simulateCircuit } from '../../src/quantum/flatdd/public.js';
import { parseQasm, sizeOf } from '../../src/quantum/index.js';
import { fromZeros, mixedCircuit } from '../quantum/plain.js';
import { circuitOf, errorAgainstOracle, NAMES } from '../support/qasm-bench.js';
import { Random } from '../support/random.js';

it.each(NAMES)('%s equals the oracle by every method, fused or not', async (name) => {
  for (const method of ['diagram', 'array', 'auto'] as const) {
    for (const fused of method === 'diagram' ? [false] : [true, false]) {
      const { amplitudes, macs, unfusedMacs } = await simulateCircuit(circuitOf(name), { method, fuse: fused });
      expect(errorAgainstOracle(name, amplitudes)).toBeLessThan(1e-10);
      expect(macs).toBeLessThanOrEqual(unfusedMacs);
    }
  }
});

it('switches where a separate model of the rule does, and also on slow growth', async () => {
  const [qpe, ising, adder, hhl] = await Promise.all(
    ['qpe_n9', 'ising_n10', 'adder_n10', 'hhl_n7'].map((name) => simulateCircuit(circuitOf(`${name}.qasm`))),
  );
  expect([qpe.switchedAt, ising.switchedAt, adder.switchedAt, Math.max(...adder.nodes)]).toEqual([22, 81, null, 10]);
  expect(hhl.switchedAt).not.toBeNull();
});

// From a sparse-matrix model.
it.each([
  ['adder_n10', 1, 30_720, 1024],
  ['qft_n4', 2, 256, 128],
  ['vqe_n4', 7, 1936, 448],
  ['ising_n10', 25, 604_160, 102_400],
  ['hhl_n7', 13, 111_488, 6136],
])('Algorithm 3 makes of %s %i matrices, and ours costs no more', async (name, count, before, after) => {
  const circuit = circuitOf(`${name}.qasm`);
  const gates = circuit.operations.filter(({ kind }) => kind === 'gate' || kind === 'swap').map(unitaryOf);
  const rules = { costs: [({ node }) => node.entries], lookAhead: 0, mostNodes: Number.POSITIVE_INFINITY };
  const entries = [...fuse(new Diagrams(sizeOf(circuit.qubits)), gates, rules)].map(
    ({ matrix }) => matrix.node.entries,
  );
  expect([entries.length, entries.reduce((total, each) => total + each)]).toEqual([count, after]);
  const { macs, unfusedMacs } = await simulateCircuit(circuit, { method: 'array' });
  expect(unfusedMacs).toBe(before);
  expect(macs).toBeLessThan(1.1 * after);
});

describe('an array in slices', () => {
  it.each([1, 2, 3])('equals a plain simulation of random circuit %i', async (seed) => {
    const circuit = mixedCircuit(new Random(seed), 13, 120);
    const { amplitudes } = await simulateCircuit(circuit, { method: seed > 1 ? 'auto' : 'array' });
    expect(distance(amplitudes, fromZeros(circuit))).toBeLessThan(1e-12);
  });

  it('gives the same bits on any number of threads, and the same state with the fewest spare slices', async () => {
    const circuit = fourierCircuit(17);
    const { amplitudes, counts } = await simulateCircuit(circuit, { threads: 1 });
    const shared = await simulateCircuit(circuit, { threads: 3 });
    expect([distance(shared.amplitudes, amplitudes), shared.counts]).toEqual([0, counts]);
    const tight = await simulateCircuit(fourier(19, 77), { method: 'array', memoryMiB: 17, threads: 2 });
    expect(distance(tight.amplitudes, exactFourier(19, 77))).toBeLessThan(1e-12);
  });

  it('has workers that do a task by themselves', () => {
    const threads = new Threads(2 ** 18, [2 ** 16, 2 ** 17]);
    const control = new Int32Array(threads.buffer);
    // A task of all zeros writes nothing.
    Atomics.add(control, CONTROL.published / 4, 1);
    Atomics.notify(control, CONTROL.published / 4);
    Atomics.wait(control, CONTROL.done / 4, 0, 60_000);
    threads.close();
    expect(control[CONTROL.done / 4]).toBe(1);
  });

  it('tells its progress, and stops when asked', async () => {
    const stop = new AbortController();
    const onProgress = ({ stage, done, total }) => stage === 'array' && done < total && stop.abort();
    await expect(simulateCircuit(randomCircuit(18, 400), { onProgress, signal: stop.signal })).rejects.toThrow(
      'aborted',
    );
  });
});

describe('planned programs under Verilator', () => {
  const design = engine();
  const VERILATOR = { simulator: 'verilator' } as const;

  it.each(NAMES)('%s equals the model, and takes no more cycles than gate by gate', async (name) => {
    const circuit = circuitOf(name);
    const plan = planCircuit(circuit, design);
    const programs = [plan.program, compileCircuit(circuit), compileCircuit(circuit, { merge: false })];
    const runs = [];
    for (const program of programs) runs.push(await run(design, program, VERILATOR));
    const [planned, merged, plain] = runs;
    expect(distance(planned.states[0].amplitudes, exactAmplitudes(circuit, planned))).toBeLessThan(2e-5);
    expect(planned.cycles).toBeLessThanOrEqual(merged.cycles);
    expect(merged.cycles).toBeLessThanOrEqual(plain.cycles);
    // Some of these programs take under 100 cycles.
    expect(Math.abs(plan.cycles - planned.cycles)).toBeLessThan(Math.max(4, 0.02 * planned.cycles));
  });

  it('hand the state over in the middle of a circuit', async () => {
    const { program, handover } = planCircuit(circuitOf('ising_n10.qasm'), design);
    const names = [...instructionsIn(programWords(program))].map(({ name }) => name);
    expect([handover, ...names.slice(0, 3)]).toEqual([81, 'clear', 'set', 'gate']);
    const text =
      'OPENQASM 3; include "stdgates.inc"; qubit[2] q; bit c; gphase(1); h q; t q; c = measure q[0]; if (c) h q[1];';
    const dynamic = parseQasm(text);
    const results = await run(design, planCircuit(dynamic, design, { handover: 3, shots: 9 }).program, VERILATOR);
    expect(distance(results.states[0].amplitudes, exactAmplitudes(dynamic, results))).toBeLessThan(1e-6);
  });

  it('upload nothing when that costs more, and leave a state that is too large on the host', () => {
    const flips = (count) =>
      parseQasm(
        `OPENQASM 3; include "stdgates.inc"; qubit[${count}] q; ctrl(${count - 1}) @ x ${[...Array(count).keys()].map((qubit) => `q[${qubit}]`)};`,
      );
    expect(planCircuit(flips(8), design)).toMatchObject({ handover: 0, program: expect.anything() });
    expect(planCircuit(flips(40), design)).toEqual({
      handover: 0,
      reason: expect.stringMatching(/stays on the host: it needs 40 qubits/),
    });
  });

  it('take ising_n10 to at most 235 operations, of which 50 are dense', () => {
    const gatesOf = (merge) =>
      [...instructionsIn(programWords(compileCircuit(circuitOf('ising_n10.qasm'), { merge })))].filter(
        ({ name }) => name === 'gate',
      );
    const isDense = ({ operands }) => (operands[0] || operands[1]) && (operands[2] || operands[3]);
    expect(gatesOf(false).filter(isDense)).toHaveLength(110);
    expect(gatesOf(true).length).toBeLessThanOrEqual(235);
    expect(gatesOf(true).filter(isDense).length).toBeLessThanOrEqual(50);
  });
});
