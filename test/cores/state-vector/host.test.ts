// The model's arithmetic, the compiler, and the files.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  assembleProgram,
  type Circuit,
  compileCircuit,
  cores,
  exactAmplitudes,
  parseQasm,
  programWords,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { fourier, randomState, shuffled } from '../../../scripts/state-vector/programs.js';
import { distance, exactFourier, modelled, overlap } from '../../../scripts/state-vector/runs.js';
import { Arithmetic } from '../../../src/cores/state-vector/model/arithmetic.js';
import { instructionsIn } from '../../../src/cores/state-vector/model/instructions.js';
import { xoshiro } from '../../../src/cores/state-vector/model/random.js';
import { millrace, scratchFolder } from '../../support/files.js';
import { Random, times } from '../../support/random.js';

const HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n';
const qasm = (text: string) => parseQasm(HEAD + text);
const gatesIn = (circuit: Circuit, options = {}) =>
  [...instructionsIn(programWords(compileCircuit(circuit, options)))].filter(({ name }) => name === 'gate').length;
const countsOf = (text: string, options = {}) => modelled({}, compileCircuit(qasm(text), options)).counts;

describe('the model', () => {
  it('rounds exact sums, as bigints do', () => {
    const random = new Random(1);
    for (let trial = 0; trial < 3000; trial++) {
      const [amplitudeBits, coefficientBits] = times(2, () => random.pick([8, 18, 27, 32]));
      const rounding = random.pick(['even', 'truncate']);
      const terms = times(4, () =>
        [coefficientBits, amplitudeBits].map((width) => random.value({ width, signed: true })),
      );
      const [total, shift] = [terms.reduce((sum, [a, b]) => sum + a * b, 0n), BigInt(coefficientBits - 2)];
      const bias = rounding === 'even' ? (1n << (shift - 1n)) - 1n + ((total >> shift) & 1n) : 0n;
      const limit = 2 ** (amplitudeBits - 1);
      const math = new Arithmetic({ amplitudeBits, coefficientBits, rounding } as never);
      const found = math.dot(...(terms.flat().map(Number) as [number, number, number, number]));
      expect(found + 0).toBe(Math.max(-limit, Math.min(limit - 1, Number((total + bias) >> shift))));
    }
  });

  it("draws xoshiro128**'s published words", () => {
    expect(times(6, xoshiro([1, 2, 3, 4]))).toEqual([11520, 0, 5927040, 70819200, 2031721883, 1637235492]);
  });

  it('gives the Fourier transform its closed form', () => {
    const circuit = fourier(8, 77);
    expect(distance(exactAmplitudes(circuit), exactFourier(8, 77))).toBeLessThan(1e-14);
    expect(distance(modelled({}, compileCircuit(circuit)).states[0].amplitudes, exactFourier(8, 77))).toBeLessThan(
      2e-6,
    );
  });

  it('collapses to a fidelity of 0.999999 and a norm within 1e-5, down to a probability of 2^-10', () => {
    const random = new Random(3);
    // With this seed, the first draw is below 2^-10.
    const seed = times(20_000, (each) => each).find(
      (each) => xoshiro(programWords(assembleProgram([{ op: 'seed', seed: each }])).slice(1))() < 2 ** 21,
    );
    for (let eighths = 0; eighths <= 80; eighths++) {
      const [kept, rest, p] = [randomState(random, 5), randomState(random, 5), 2 ** (-eighths / 8)];
      const scaled = (state, by) => state.map(([re, im]) => [re * Math.sqrt(by), im * Math.sqrt(by)]);
      const { states, reports } = modelled({}, [
        { op: 'seed', seed },
        { op: 'set', state: 0, amplitudes: [...scaled(kept, p), ...scaled(rest, 1 - p)] },
        { op: 'measure', state: 0, target: 5, bit: 0, destructive: true },
        { op: 'report', bits: 1 },
        { op: 'readout', state: 0 },
      ]);
      const [{ amplitudes }] = states;
      const norm = Math.hypot(...amplitudes);
      expect(reports[0].value).toBe(0);
      expect(Math.abs(norm - 1)).toBeLessThan(1e-5);
      expect((Math.hypot(...overlap(amplitudes, kept.flat())) / norm) ** 2).toBeGreaterThan(0.999999);
    }
  });

  it.each([
    ['by the engine', 'reset q[0];'],
    ['by the host', ''],
  ])('10,000 shots drawn %s pass a chi-square test, and none is impossible', (_, ending) => {
    // The third qubit is the parity of the others, but for the rounding of two Hadamards.
    const text = `qreg q[3]; creg c[3]; ry(1) q[0]; ry(2) q[1]; cx q[0],q[2]; h q[2]; cz q[1],q[2]; h q[2]; measure q -> c; ${ending}`;
    const counts = countsOf(text, { shots: 10_000 });
    const [a, b] = [Math.sin(0.5) ** 2, Math.sin(1) ** 2];
    const chances = { '000': (1 - a) * (1 - b), '101': a * (1 - b), '110': (1 - a) * b, '011': a * b };
    expect(Object.keys(counts).sort()).toEqual(Object.keys(chances).sort());
    const chiSquare = Object.entries(chances).reduce(
      (total, [key, chance]) => total + (counts[key] - 1e4 * chance) ** 2 / (1e4 * chance),
      0,
    );
    // Three degrees of freedom, at the 1% level.
    expect(chiSquare).toBeLessThan(11.34);
    expect(countsOf(text, { seed: 2, shots: 200 })).toEqual(countsOf(text, { seed: 2, shots: 200 }));
    expect(countsOf(text, { seed: 2, shots: 200 })).not.toEqual(countsOf(text, { seed: 3, shots: 200 }));
  });
});

describe('the compiler', () => {
  it('keeps the amplitudes and the global phase of random circuits, with measurements and conditions or without', () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = new Random(seed);
      const lines = times(40, () => {
        const [a, b, c] = shuffled(random, 3).map((qubit) => `q[${qubit}]`);
        const [angle, dynamic] = [random.next() * 6, seed % 2 && random.chance(0.2)];
        if (dynamic)
          return random.pick([
            `reset ${a};`,
            `measure ${a} -> c[${random.int(0, 1)}];`,
            `if(c==${random.int(0, 4)}) h ${a};`,
            `if(c==1) reset ${a};`,
          ]);
        const conjugated = `cx ${a},${b}; ${random.pick(['t', 'h', 'y'])} ${b}; ${random.pick(['s', 'x'])} ${a}; cx ${a},${b};`;
        return random.pick([
          `h ${a};`,
          `t ${a};`,
          `ry(${angle}) ${a};`,
          `cx ${a},${b};`,
          `cu1(${angle}) ${a},${b};`,
          `ch ${a},${b};`,
          `ccx ${a},${b},${c};`,
          `cswap ${a},${b},${c};`,
          conjugated,
        ]);
      });
      const circuit = qasm(`qreg q[3]; creg c[2]; ${lines.join('\n')}`);
      const results = modelled({ amplitudeBits: 32 }, compileCircuit(circuit, { seed, shots: 1, merge: seed % 5 > 0 }));
      expect(distance(results.states[0].amplitudes, exactAmplitudes(circuit, results)), `seed ${seed}`).toBeLessThan(
        1e-5,
      );
    }
  });

  it.each([
    ['h q[0]; t q[0]; x q[1]; rx(1) q[0];', 2],
    ['h q[0]; barrier q; h q[0];', 2],
    ['h q[0]; h q[0]; cx q[0],q[1]; cx q[0],q[1];', 0],
    ['t q[0]; cx q[0],q[1]; t q[0];', 2],
    ['u1(1) q[0]; cx q[0],q[1]; u1(-1) q[1]; cx q[0],q[1]; u1(1) q[1]; u1(-1) q[0];', 1],
  ])('makes of `%s` %i gates', (text, count) => {
    const circuit = qasm(`qreg q[2]; ${text}`);
    expect(gatesIn(circuit)).toBe(count);
    expect(gatesIn(circuit, { merge: false })).toBe(circuit.operations.filter(({ kind }) => kind === 'gate').length);
  });

  it.each([
    ['qreg a[1]; qreg b[2]; x b[1];', '100', true],
    [
      'qreg q[2]; creg c[1]; creg d[2]; reset q; x q[0]; measure q[0] -> d[0]; x q[1]; measure q[0] -> c[0];',
      '011',
      true,
    ],
    ['qreg q[2]; creg c[1]; x q[0]; measure q[0] -> c[0]; measure q[1] -> c[0];', '0', true],
    ['qreg q[2]; x q; reset q[1];', '01', false],
    ['qreg q[2]; creg c[1]; x q[0]; measure q[0] -> c[0]; measure q[1] -> c[0]; x q[1];', '0', false],
    [
      'qreg q[2]; creg c[3]; x q; measure q[1] -> c[1]; measure q[1] -> c[2]; reset q[0]; measure q[0] -> c[0];',
      '110',
      false,
    ],
    [
      'qreg q[2]; creg c[5]; creg d[12]; x q[0]; measure q[0] -> d[11]; if(d==2048) x q[1]; if(d==2049) x q[1]; if(c==32) x q[1]; measure q[1] -> c[0];',
      '10000000000000001',
      false,
    ],
  ])('counts `%s`', (text, key, once) => {
    expect(countsOf(text, { shots: 5 })).toEqual({ [key]: 5 });
    expect(compileCircuit(qasm(text)).parts.length === 1).toBe(once);
  });

  it.each([
    [{ op: 'rotate' }, /Instruction 0: There is no `op` "rotate"/],
    [{ op: 'create', state: -1, qubits: 1 }, /`state` must be a whole number from 0 to 255, not -1/],
    [
      {
        op: 'set',
        state: 0,
        amplitudes: [
          [1, 0],
          [0, 0],
        ],
        labels: [1, 1],
      },
      /each of 0 to 1 once/,
    ],
    [
      {
        op: 'set',
        state: 0,
        amplitudes: [
          [2, 0],
          [0, 0],
        ],
      },
      /from -2 to below 2, not \[2,0\]/,
    ],
    [{ op: 'gate', state: 0, target: 0 }, /`matrix` must be/],
    [{ op: 'clear', when: { 0: 2 } }, /`when\[0\]`/],
  ])('refuses to assemble %o', (instruction, message) => {
    expect(() => assembleProgram([instruction as never])).toThrow(message);
  });
});

describe('millrace run', () => {
  const BELL = `${HEAD}qreg q[2];\ncreg c[2];\nh q[0];\ncx q[0],q[1];\nmeasure q -> c;\n`;
  const QUICK = ['--device', 'xcu55c', '--sim', 'model'];

  function folderWith(files: Record<string, string>) {
    const folder = scratchFolder();
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return (name: string) => join(folder, name);
  }

  it('writes results, a histogram and an image that gives the same results', async () => {
    const path = folderWith({ 'bell.qasm': BELL });
    const outputs = ['bell.json', 'bell.svg', 'bell.qprog'].flatMap((name) => ['--out', path(name)]);
    const { json } = await millrace(
      'run',
      'state-vector',
      '--in',
      path('bell.qasm'),
      ...outputs,
      '-p',
      'shots=100',
      '--device',
      'xcu55c',
      '--json',
    );
    expect(json.matchesModel).toBe(true);
    expect(json.quality.stateError).toBeGreaterThan(0);
    expect(json.quality.stateError).toBeLessThan(1e-7);
    const { amplitudes, counts } = JSON.parse(readFileSync(path('bell.json'), 'utf8'));
    expect(distance(amplitudes.flat(), [Math.SQRT1_2, 0, 0, 0, 0, 0, Math.SQRT1_2, 0])).toBeLessThan(1e-7);
    expect(counts).toEqual({ '00': 100 - counts['11'], '11': counts['11'] });
    expect(readFileSync(path('bell.svg'), 'utf8')).toMatch(new RegExp(`<svg[^]*>11</text>.*>${counts['11']} \\(`));
    await millrace('run', 'state-vector', '--in', path('bell.qprog'), '--out', path('again.json'), ...QUICK);
    expect(readFileSync(path('again.json'), 'utf8')).toBe(readFileSync(path('bell.json'), 'utf8'));
  });

  it.each([
    [3, {}, { maxQubits: 3, memory: 'bram' }],
    [18, {}, { maxQubits: 18, memory: 'bram', lanes: 4, device: 'xcu55c' }],
    [22, { channels: 8 }, { maxQubits: 22, memory: 'axi4', capacity: 2 ** 23, device: 'xcu55c' }],
    [3, { preset: 'thesis' }, { capacity: 2 ** 18, device: 'xcu55c' }],
    [3, { preset: 'ice40' }, {}],
  ])('sizes the engine for %i qubits and %o', async (qubits, given, expected) => {
    const path = folderWith({ 'a.qasm': `${HEAD}qreg q[${qubits}]; h q;` });
    expect((await cores['state-vector'].files([{ path: path('a.qasm') }], [])).parameters(given)).toEqual(expected);
  });

  // Written out from the format's description. It must run in every later release.
  const one = 2 ** 30;
  const words = [
    0x10_0001,
    0x1003,
    0x1013,
    0x17,
    0,
    0,
    one,
    0,
    one,
    0,
    0,
    0,
    0,
    0x10_000b,
    0x90_100a,
    0x10_202c,
    0x7,
    0,
    0,
    0,
    3 * one,
    0,
    one,
    0,
    0,
    0,
    0x10_000d,
    0x6,
  ];
  const IMAGE = { format: 'millrace-quantum-program', version: 1, parts: [{ repeat: 1, words }] };

  it('runs an image of version 1', async () => {
    const path = folderWith({ 'old.qprog': JSON.stringify(IMAGE) });
    await millrace('run', 'state-vector', '--in', path('old.qprog'), '--out', path('out.json'), ...QUICK);
    expect(JSON.parse(readFileSync(path('out.json'), 'utf8'))).toEqual({
      version: 1,
      reports: [{ first: 8, value: 2 }],
      states: [
        {
          state: 0,
          qubits: 1,
          amplitudes: [
            [0, 0],
            [0, 1],
          ],
        },
      ],
    });
  });

  it.each([
    ['a.qasm', `${HEAD}qreg q[2];\nh r[0];`, [], 2, /a\.qasm:4:3: .*`r`/],
    ['a.qasm', `${HEAD}qreg q[20];\nqreg r[30];\nh q; h r;`, [], 2, /a\.qasm:4:\d+: .*50.*24/],
    ['a.qasm', `${HEAD}qreg q[20]; qreg r[5]; qreg idle[9];\nh q;\nh r;`, [], 2, /a\.qasm:5:1: .* uses 25 qubits.* 24/],
    ['a.qasm', BELL, ['-p', 'maxQubits=1'], 2, /a\.qasm:3:\d+: /],
    ['a.qasm', BELL, ['--out', 'a.png'], 2, /outputs are \.json/],
    ['a.qasm', BELL, ['-p', 'capacity=4'], 1, /Instruction 1 finds no room/],
    ['a.qprog', JSON.stringify({ ...IMAGE, version: 2 }), [], 2, /a\.qprog: It is of version 2/],
    [
      'a.qprog',
      JSON.stringify({ ...IMAGE, parts: [{ repeat: 1, words: [-1] }] }),
      [],
      2,
      /damaged at `parts\[0\]\.words\[0\]`/,
    ],
  ])('refuses case %#, and writes nothing', async (name, text, flags, status, message) => {
    const path = folderWith({ [name]: text });
    const result = await millrace(
      'run',
      'state-vector',
      '--in',
      path(name),
      '--out',
      path('out.json'),
      ...QUICK,
      ...flags,
    );
    expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
    expect(existsSync(path('out.json'))).toBe(false);
  });
});
