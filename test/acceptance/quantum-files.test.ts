// The host and the engine write the same file for a circuit with delays, blocks or idle qubits.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { distance } from '../../scripts/state-vector/runs.js';
import { millrace, ROOT, scratchFolder } from '../support/files.js';

const HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n';

describe.each([
  ['quantum simulate', (file) => ['quantum', 'simulate', file]],
  ['run state-vector', (file) => ['run', 'state-vector', '--in', file, '--device', 'xcu55c']],
])('millrace %s', (_, command) => {
  const HALF = Math.SQRT1_2;
  const BELL = [HALF, 0, 0, 0, 0, 0, HALF, 0];

  it.each([
    ['bell3', 2, ['00', '11'], 'amplitudes', BELL],
    ['delay', 1, ['0', '1'], 'amplitudes', [HALF, 0, HALF, 0]],
    ['idle-qubits', 127, ['00', '11'], 'activeAmplitudes', BELL],
  ])('runs %s.qasm', async (name, qubits, keys, field, amplitudes) => {
    const out = join(scratchFolder(), 'result.json');
    const { status, stderr } = await millrace(
      ...command(join(ROOT, 'test/quantum/files', `${name}.qasm`)),
      '--out',
      out,
    );
    expect([status, stderr]).toEqual([0, '']);
    const { counts, [field]: written, ...rest } = JSON.parse(readFileSync(out, 'utf8'));
    expect(rest).toEqual({ version: 1, qubits, shots: 1024, ...(qubits > 24 && { activeQubits: [60, 61] }) });
    expect(Object.keys(counts).sort()).toEqual(keys);
    expect(distance(written.flat(), amplitudes)).toBeLessThan(1e-7);
  });

  it('follows blocks, and keeps the phase and the places of idle qubits', async () => {
    const [file, out] = ['c.qasm', 'result.json'].map((name) => join(scratchFolder(), name));
    writeFileSync(
      file,
      `${HEAD}qubit[3] q; bit[2] c; gphase(pi/2); x q[2]; c[1] = measure q[2]; if (c != 0) { x q[0]; gphase(pi/2); } else x q[2];`,
    );
    expect((await millrace(...command(file), '--out', out)).status).toBe(0);
    const { counts, amplitudes } = JSON.parse(readFileSync(out, 'utf8'));
    expect(counts).toEqual({ '10': 1024 });
    expect(distance(amplitudes.flat(), Array(16).fill(0).with(10, -1))).toBeLessThan(1e-6);
  });
});

it('the image of a circuit with idle qubits gives the same results', async () => {
  const [image, first, second] = ['idle.qprog', 'first.json', 'second.json'].map((name) => join(scratchFolder(), name));
  const run = (...files) => millrace('run', 'state-vector', '--sim', 'model', '--device', 'xcu55c', '--json', ...files);
  const { json } = await run('--in', join(ROOT, 'test/quantum/files/idle-qubits.qasm'), '--out', image, first);
  expect(json.quality.stateError).toBeLessThan(1e-7);
  await run('--in', image, '--out', second);
  expect(readFileSync(second, 'utf8')).toBe(readFileSync(first, 'utf8'));
});
