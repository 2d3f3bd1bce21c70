import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { circuitMetrics, readQasm, simulateBits } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import { millrace, scratchFolder } from '../support/files.js';

const FILES = {
  'f.pla': '.i 4\n.o 1\n0101 1\n0110 1\n1001 1\n1010 1\n',
  'f.cnf': 'p cnf 2 2\n1 2 0\n-1 0\n',
  'triangle.col': 'p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n',
  'bad.cnf': 'p cnf 2 1\n1 5 0\n',
};

/** Runs `millrace quantum`, taking each word with an extension for a file of a folder that holds `FILES`. */
function workspace() {
  const folder = scratchFolder();
  const at = (name: string) => join(folder, name);
  for (const [name, text] of Object.entries(FILES)) writeFileSync(at(name), text);
  const quantum = (line: string) =>
    millrace('quantum', ...line.split(' ').map((word) => (/\.[a-z]/.test(word) ? at(word) : word)));
  return { at, quantum };
}

describe('millrace quantum', () => {
  it.each(['', ' --exact', ' --beam', ' --beam-width 2 --decompose --seed 3'])(
    'oracle%s writes a circuit and its drawing',
    async (flags) => {
      const { at, quantum } = workspace();
      const { json } = await quantum(`oracle f.pla --out f.qasm --out f.svg --json${flags}`);
      expect(json).toMatchObject({
        cost: 9,
        inputs: [3, 2, 1, 0],
        target: 4,
        gates: flags.includes('decompose') ? 9 : 5,
      });
      const circuit = await readQasm(at('f.qasm'));
      expect([5, 7].map((inputs) => simulateBits(circuit, { inputs }).target)).toEqual([1n, 0n]);
      expect(readFileSync(at('f.svg'), 'utf8')).toMatch(/^<svg /);
    },
  );

  it('adder reports its wires, and warns of garbage', async () => {
    const { at, quantum } = workspace();
    const { json, stderr } = await quantum('adder --bits 4 --garbage 2 --out a.qasm --json');
    expect(json).toMatchObject({ depth: 6, a: [0, 1, 2, 3], b: [4, 5, 6, 7], sum: [4, 5, 6, 7, 8], ancillas: [9] });
    expect(json).toMatchObject(circuitMetrics(await readQasm(at('a.qasm'))));
    expect(stderr).toContain('[adder-garbage]');
    expect((await quantum('adder --bits 4 --qubits 10')).stdout).toMatch(
      /Adder +cuccaro[\s\S]*sum +4 to 8\n +garbage +none/,
    );
  });

  it('search writes a step or a detection, and runs', async () => {
    const { at, quantum } = workspace();
    for (const flags of ['', ' --detect --phase-bits 2 --reuse-phase-qubit']) {
      const { json } = await quantum(`search f.cnf --out s.qasm --json${flags}`);
      expect(json).toMatchObject(circuitMetrics(await readQasm(at('s.qasm'))));
      expect(readFileSync(at('s.qasm'), 'utf8')).toMatch(/^OPENQASM 3/);
      expect(json.qubits - json.step.qubits).toBe(flags ? 1 : 0);
    }
    expect((await quantum('search f.cnf --run --seed 5 --json')).json.solution).toEqual([0, 1]);
    expect(await quantum('search triangle.col --colours 2 --run --json')).toMatchObject({
      status: 0,
      json: { solution: null },
    });
    expect((await quantum('search triangle.col --run --predicate incremental')).stdout).toMatch(/Solution +0 1 2/);
  });

  it.each([
    ['search bad.cnf --out s.qasm', /bad\.cnf: Line 2: There is no variable `5`/],
    ['oracle f.cnf --out s.qasm', /f\.cnf: Line 1: /],
    ['oracle missing.pla --out s.qasm', /no such file/],
    ['oracle f.pla --out s.qasm --out s.txt', /must end in \.qasm or \.svg/],
    ['oracle f.pla --exact --beam', /cannot be used with/],
    ['adder --bits 4 --depth 3 --out s.qasm', /The nearest is `ripple`/],
    ['adder --bits 0 --out s.qasm', /`--bits` must be a whole number/],
    ['search triangle.col --colours 0', /`--colours` must be/],
    ['search triangle.col --detect --out s.qasm --phase-bits 30', /limit of 1000000 operations/],
  ])('%s is refused, and writes nothing', async (line, message) => {
    const { at, quantum } = workspace();
    expect(await quantum(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(readdirSync(at('')).sort()).toEqual(Object.keys(FILES).sort());
  });

  it('simulate runs what oracle wrote, in either version', async () => {
    const { at, quantum } = workspace();
    writeFileSync(at('zero.pla'), '.i 2\n.o 1\n00 1\n');
    for (const version of [2, 3]) {
      await quantum(`oracle zero.pla --out zero.qasm --decompose --qasm ${version}`);
      expect(readFileSync(at('zero.qasm'), 'utf8')).toContain(`OPENQASM ${version}`);
      expect((await quantum('simulate zero.qasm --shots 5 --json')).json.counts).toEqual({ 100: 5 });
    }
  });

  it('never replaces its input', async () => {
    const { at, quantum } = workspace();
    symlinkSync(at('f.pla'), at('link.qasm'));
    expect((await quantum('oracle f.pla --out link.qasm')).stderr).toContain('would replace');
    expect(readFileSync(at('f.pla'), 'utf8')).toBe(FILES['f.pla']);
  });
});
