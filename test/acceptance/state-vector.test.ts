// The twelve QASMBench circuits: against npm's `quantum-circuit`, and under Verilator.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assembleProgram, compileCircuit, exactAmplitudes, parseQasm, programWords } from 'millrace';
import { describe, expect, it } from 'vitest';
import { everyGate, randomProgram } from '../../scripts/state-vector/programs.js';
import { create, cyclesOf, distance, engine, gate, modelled, run } from '../../scripts/state-vector/runs.js';
import { standaloneTestbench } from '../../sim/index.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { millrace, scratchFolder, sharedData } from '../support/files.js';
import { circuitOf, errorAgainstOracle, NAMES, oracleOf } from '../support/qasm-bench.js';

it('has twelve circuits', () => expect(NAMES).toHaveLength(12));

it.each(NAMES)('%s: the reference equals the oracle, and the model is near it', (name) => {
  const circuit = circuitOf(name);
  const exact = exactAmplitudes(circuit);
  expect(errorAgainstOracle(name, exact)).toBeLessThan(1e-12);
  for (const [amplitudeBits, bound] of [
    [27, 2e-5],
    [18, 5e-3],
  ]) {
    for (const merge of [true, false]) {
      expect(
        distance(modelled({ amplitudeBits }, compileCircuit(circuit, { merge })).states[0].amplitudes, exact),
      ).toBeLessThan(bound);
    }
  }
});

describe('under Verilator', () => {
  it.each([
    ['block RAM', { memory: 'bram' }, 0.02],
    ['AXI4, with a sort for the larger ones', { memory: 'axi4', lanes: 2, pairs: 64, radixBits: 2 }, 0.1],
  ] as const)('all twelve equal the model on %s, in the predicted cycles', async (_, given, tolerance) => {
    const design = engine(given);
    expect(await lintVerilog(design)).toEqual([]);
    for (const name of NAMES) {
      const { cycles, predicted, errors } = await run(design, compileCircuit(circuitOf(name)), {
        simulator: 'verilator',
      });
      expect(errors).toEqual([]);
      expect(Math.abs(predicted / cycles - 1), name).toBeLessThan(tolerance);
    }
    await run(design, randomProgram(5, 200, { maxQubits: 9, maxStates: 4 }), { simulator: 'verilator', stall: 0.3 });
  });

  it('`run` needs no options', async () => {
    const result = join(scratchFolder(), 'result.json');
    const { json } = await millrace(
      'run',
      'state-vector',
      '--in',
      sharedData('qasm', 'sat_n7.qasm'),
      '--out',
      result,
      '--sim',
      'verilator',
      '--json',
    );
    expect(json.matchesModel).toBe(true);
    const { amplitudes, counts } = JSON.parse(readFileSync(result, 'utf8'));
    expect(errorAgainstOracle('sat_n7.qasm', amplitudes.flat())).toBeLessThan(2e-5);
    expect(Math.abs(counts['11'] / 1024 - 0.8125)).toBeLessThan(0.04);
  });

  it('conditions and resets end as in the oracle', async () => {
    const text = `OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg a[2];\ncreg c[3];
      ${['h q[0]', 'x q[2]', 'measure q[0] -> a[0]', 'measure q[2] -> a[1]', 'if(a==3) x q[0]', 'reset q[2]', 'x q[1]', 'measure q[0] -> c[0]', 'measure q[1] -> c[1]', 'measure q[2] -> c[2]'].join(';\n')};`;
    const { counts } = await run(engine(), compileCircuit(parseQasm(text), { shots: 50 }), { simulator: 'verilator' });
    const theirs = Array.from({ length: 40 }, () => oracleOf(text).getCregs()).map(({ a, c }) =>
      (4 * c + a).toString(2).padStart(5, '0'),
    );
    expect(new Set(Object.keys(counts))).toEqual(new Set(theirs));
  });
});

it('a monomial gate on 16 qubits gets 90% of HBM, and four channels are 3.5 times as fast as one', async () => {
  const cycles = [];
  for (const channels of [1, 4]) {
    const design = engine({
      memory: 'axi4',
      maxQubits: 16,
      amplitudeBits: 8,
      channels,
      busBits: 64,
      radixBits: 0,
      pairs: 16,
    });
    cycles.push(await cyclesOf(design, [create(16)], [gate('y', 15, [0])]));
    expect(2 ** 16 / (2 * channels) / cycles.at(-1)).toBeGreaterThan(0.9);
  }
  expect(cycles[0] / cycles[1]).toBeGreaterThan(3.5);
});

it.each([
  { lanes: 1, pairs: 4, radixBits: 1 },
  { lanes: 4, pairs: 8, memory: 'axi4', memoryModel: 'ideal', maxStates: 2 },
  { lanes: 4, dense: 'array', levels: 2, maxStates: 3 },
] as const)('is clean under lint, and gives no unknown value under Icarus: %o', async (given) => {
  const design = engine({ maxQubits: 5, amplitudeBits: 10, ...given });
  expect(await lintVerilog(design)).toEqual([]);
  const program = programWords(
    assembleProgram([
      ...everyGate(1, 1),
      ...everyGate(2, 5).slice(0, 6),
      ...randomProgram(1, 40, design.parameters as never),
    ]),
  );
  const folder = scratchFolder();
  const { top, files } = standaloneTestbench(design, { program }, ['design.v']);
  for (const [name, text] of [...files, ['design.v', design.verilog]]) writeFileSync(join(folder, name), text);
  execFileSync('iverilog', ['-o', 'run', `${top}.v`, 'design.v'], { cwd: folder });
  expect(execFileSync('vvp', ['run'], { cwd: folder, encoding: 'utf8' })).toMatch(/PASS/);
});
