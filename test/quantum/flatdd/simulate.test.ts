import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ghzCircuit, randomCircuit } from '../../../scripts/bench/support/circuits.js';
import { distance } from '../../../scripts/state-vector/runs.js';
import { simulateCircuit } from '../../../src/quantum/flatdd/public.js';
import { parseQasm, printQasm } from '../../../src/quantum/index.js';
import { millrace, ROOT, scratchFolder } from '../../support/files.js';
import { Random } from '../../support/random.js';
import { fromZeros, mixedCircuit } from '../plain.js';

const HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n';
const qasm = (text) => parseQasm(HEAD + text, { file: 'c.qasm' });
const METHODS = ['diagram', 'array'] as const;

describe('simulateCircuit', () => {
  it('keeps the amplitudes and the phase, wherever it switches', async () => {
    const circuit = { ...mixedCircuit(new Random(5), 7, 30), phase: 0.4 };
    const expected = fromZeros(circuit);
    for (let switchAt = 0; switchAt <= 30; switchAt++) {
      const { amplitudes, switchedAt, macs, unfusedMacs } = await simulateCircuit(circuit, {
        switchAt,
        fuse: switchAt % 3 > 0,
        shots: 0,
      });
      expect(switchedAt).toBe(switchAt < 30 ? switchAt : null);
      expect(distance(amplitudes, expected)).toBeLessThan(1e-12);
      expect(switchAt % 3 > 0 ? macs <= unfusedMacs : macs === unfusedMacs).toBe(true);
    }
  });

  it('keeps the amplitudes of wider circuits on the diagram', async () => {
    const circuit = mixedCircuit(new Random(6), 9, 40);
    const { amplitudes } = await simulateCircuit(circuit, { method: 'diagram', shots: 0 });
    expect(distance(amplitudes, fromZeros(circuit))).toBeLessThan(1e-12);
  });

  it('holds a GHZ state of 64 qubits in 127 nodes', async () => {
    const { nodes, switchedAt, counts, amplitudes } = await simulateCircuit(ghzCircuit(64), { memoryMiB: 1 });
    expect([nodes.at(-1), switchedAt, amplitudes]).toEqual([127, null, undefined]);
    expect(Object.keys(counts).sort()).toEqual(['0'.repeat(64), '1'.repeat(64)]);
  });

  it('keeps a branch whose many amplitudes are each below the tolerance', async () => {
    const { counts } = await simulateCircuit(
      qasm('qubit[100] q; qubit top; bit c; h top; ch top, q; c = measure top;'),
    );
    expect(Math.abs(counts['1'] - 512)).toBeLessThan(64);
  });

  it.each(METHODS)('on the %s, draws 10,000 shots that pass a chi-square test', async (method) => {
    // The third bit is the parity of the others, by way of a measurement, a condition and a reset.
    const circuit = qasm(`qubit[3] q; bit[3] c; ry(1) q[0]; ry(2) q[1]; c[0] = measure q[0]; reset q[0];
      if (c[0]) x q[2]; cx q[0], q[2]; cx q[1], q[2]; c[1] = measure q[1]; c[2] = measure q[2];`);
    const { counts } = await simulateCircuit(circuit, { method, shots: 10_000 });
    const [a, b] = [Math.sin(0.5) ** 2, Math.sin(1) ** 2];
    const chances = { '000': (1 - a) * (1 - b), '101': a * (1 - b), '110': (1 - a) * b, '011': a * b };
    expect(Object.keys(counts).sort()).toEqual(Object.keys(chances).sort());
    const terms = Object.entries(chances).map(([key, chance]) => (counts[key] - 1e4 * chance) ** 2 / (1e4 * chance));
    // Three degrees of freedom, at the 1% level.
    expect(terms.reduce((total, term) => total + term)).toBeLessThan(11.34);
    const seeded = async (seed) => (await simulateCircuit(circuit, { method, seed })).counts;
    expect(await seeded(2)).toEqual(await seeded(2));
    expect(await seeded(2)).not.toEqual(await seeded(3));
  });

  it.each([
    ['qubit[30] q; x q[28]; id q; barrier q; reset q[3];', `01${'0'.repeat(28)}`, [28]],
    ['qubit[30] q; bit[30] c; x q[2]; c = measure q;', `${'0'.repeat(27)}100`, [2]],
    ['bit[2] c; x $40; c[0] = measure $40; if (c[0]) x $9; c[1] = measure $9; c[0] = measure $7;', '10', [7, 9, 40]],
  ])('leaves out the idle qubits of `%s`', async (text, key, activeQubits) => {
    expect(await simulateCircuit(qasm(text), { method: 'array', shots: 3 })).toMatchObject({
      counts: { [key]: 3 },
      activeQubits,
    });
  });

  it('lists the amplitudes of a narrow circuit by all its qubits', async () => {
    const circuit = qasm('qubit[5] q; ry(1) q[1]; cx q[1], q[3]; rx(2) q[4];');
    expect(distance((await simulateCircuit(circuit)).amplitudes, fromZeros(circuit))).toBeLessThan(1e-14);
  });

  it.each([
    [ghzCircuit(27), { method: 'array' }, 'An array of 27 qubits needs 2304 MiB, and the memory budget is 2048 MiB.'],
    [ghzCircuit(40), { method: 'array' }, 'An array holds at most 27 qubits, and 40 are in use.'],
    [
      parseQasm(printQasm(randomCircuit(30, 9))),
      { memoryMiB: 2 },
      /^circuit\.qasm:\d+:1: The decision diagram passes 1024 nodes, .* 2 MiB/,
    ],
    [ghzCircuit(3000), {}, 'a diagram holds 2048'],
    [ghzCircuit(2), { shot: 1 }, 'Did you mean `shots`?'],
    [ghzCircuit(2), { threads: 0 }, '`threads` must be'],
    [ghzCircuit(2), { method: 'array', switchAt: 1 }, '`switchAt` must be left out'],
    [ghzCircuit(2), { signal: AbortSignal.abort() }, 'aborted'],
  ])('refuses case %#', async (circuit, options, message) => {
    await expect(simulateCircuit(circuit, options)).rejects.toThrow(message);
  });
});

describe('millrace quantum simulate', () => {
  const fileOf = (circuit) => {
    const path = join(scratchFolder(), 'c.qasm');
    writeFileSync(path, printQasm(circuit));
    return path;
  };

  it.each([
    ['bell3', ['00', '11']],
    ['delay', ['0', '1']],
    ['idle-qubits', ['00', '11']],
  ])('runs %s.qasm', async (name, keys) => {
    const { json } = await millrace('quantum', 'simulate', join(ROOT, 'test/quantum/files', `${name}.qasm`), '--json');
    expect(Object.keys(json.counts).sort()).toEqual(keys);
  });

  it('reports the switch and the work, and draws the circuit', async () => {
    const file = fileOf(ghzCircuit(3));
    const { json } = await millrace(
      'quantum',
      'simulate',
      file,
      '--switch-at',
      '1',
      '--shots',
      '5',
      '--out',
      `${file}.svg`,
      '--json',
    );
    expect(json).toMatchObject({ qubits: 3, switchedAt: 1, nodes: [3], passes: 1, macs: 8, unfusedMacs: 16 });
    expect(readFileSync(`${file}.svg`, 'utf8')).toContain('<svg');
    expect((await millrace('quantum', 'simulate', file)).stdout).toMatch(
      /at most 5 nodes\nArray +not used\n[\s\S]* 111 +\d+/,
    );
  });

  it.each([
    [['--method', 'array', '--memory', '1'], /c\.qasm: An array of 20 qubits needs 34 MiB/],
    [['--shots', '-1'], /`--shots` must be/],
    [['--memory', '0.5'], /`--memory` must be/],
    [['--out', 'a.png'], /must end in \.json or \.svg/],
  ])('refuses %j, and writes nothing', async (flags, message) => {
    const file = fileOf(ghzCircuit(20));
    const { status, stderr } = await millrace('quantum', 'simulate', file, '--out', `${file}.json`, ...flags);
    expect([status, stderr, existsSync(`${file}.json`)]).toEqual([2, expect.stringMatching(message), false]);
  });
});
