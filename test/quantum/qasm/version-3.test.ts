import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { distance } from '../../../scripts/state-vector/runs.js';
import { bitsTested, checkCircuit, parseQasm, printQasm, readQasm } from '../../../src/quantum/index.js';
import { MillraceError } from '../../../src/support/index.js';
import { scratchFolder } from '../../support/files.js';
import { Random } from '../../support/random.js';
import { fromUneven, mixedCircuit } from '../plain.js';

const HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n';
const parse = (body, options = {}) => parseQasm(HEAD + body, { file: 'c.qasm', ...options });
const bare = (circuit) => ({ ...circuit, operations: circuit.operations.map(({ location, ...rest }) => rest) });
const operationsOf = (body) => bare(parse(body)).operations;
const stateOf = (body) => fromUneven(parse(`qubit a; qubit b; qubit c; ${body}`)).flat();

describe('reading OpenQASM 3', () => {
  it("reads Qiskit's way of writing a mapped circuit", () => {
    const circuit =
      parse(`gate ecr_like(_gate_p_0) _gate_q_0, _gate_q_1 { U(_gate_p_0, -pi/2, 0) _gate_q_1; gphase(0.5); }
      bit[2] q; ecr_like(1) $61, $60; delay[160dt] $126; barrier $60, $61; q[0] = measure $60;
      if (q[0]) { x $61; } else { reset $61; }`);
    const [one, zero] = [1n, 0n].map((value) => ({ register: 'q', value, mask: 1n }));
    expect(bare(circuit)).toEqual({
      qubits: [{ name: 'q_', size: 127, physical: true }],
      bits: [{ name: 'q', size: 2 }],
      phase: 0.5,
      operations: [
        { kind: 'gate', name: 'u', angles: [1, -Math.PI / 2, 0], target: 60 },
        { kind: 'barrier', targets: [126], duration: { value: 160, unit: 'dt' } },
        { kind: 'barrier', targets: [60, 61] },
        { kind: 'measure', target: 60, bit: 0 },
        { kind: 'gate', name: 'x', target: 61, condition: one },
        { kind: 'reset', target: 61, condition: zero },
      ],
    });
    expect(bare(parseQasm(printQasm(circuit)))).toEqual(bare(circuit));
  });

  it("reads Cirq's, which calls a gate that the library lacks", () => {
    expect(
      operationsOf('qubit[2] q; bit[1] m_a; sxdg q[0]; m_a[0] = measure q[0]; if (m_a!=0) rx(pi*0.5) q[1];'),
    ).toEqual([
      { kind: 'gate', name: 'sxdg', target: 0 },
      { kind: 'measure', target: 0, bit: 0 },
      { kind: 'gate', name: 'rx', angles: [Math.PI / 2], target: 1, condition: { register: 'm_a', value: 1n } },
    ]);
  });

  it('takes every form of declaration and of measurement', () => {
    const measured = operationsOf(`qubit a; qreg b[2]; qubit[2] θ; creg c[2]; bit d = measure a; bit[2] e;
      e = measure θ; measure b -> c; c[-1] = measure θ[-2]; cx a, b; barrier;`);
    expect(measured.slice(0, 6).map(({ target, bit }) => [target, bit].join())).toEqual([
      '0,2',
      '3,3',
      '4,4',
      '1,0',
      '2,1',
      '3,1',
    ]);
    expect(measured.slice(6)).toMatchObject([{ target: 1 }, { target: 2 }, { targets: [0, 1, 2, 3, 4] }]);
  });

  it.each([
    ['τ/2 - π + log(ℇ)', 1],
    ['-2**2 + 2**3**2', 508],
    ['1_000 + 0x10 + 0b11 + 0o7 + 1/2', 1026.5],
    ['arccos(1) + floor(2.5) /* a comment */ + ceiling(.5)', 3],
  ])('computes %s', (text, value) => {
    expect(parse(`qubit q; rz(${text}) q;`).operations[0].angles[0]).toBeCloseTo(value, 12);
  });

  it('knows a file with no version line by its declarations', () => {
    expect(parseQasm('/* none */\nqubit[2] q;\nU(0,0,1) q;').operations).toHaveLength(2);
  });

  it('keeps the durations of delays in both versions', () => {
    expect(operationsOf('gate g a { delay[2 µs] a; } qubit[2] q; delay[1.5e3ns] q; g q[1];')).toEqual([
      { kind: 'barrier', targets: [0, 1], duration: { value: 1500, unit: 'ns' } },
      { kind: 'barrier', targets: [1], duration: { value: 2, unit: 'us' } },
    ]);
    const text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nopaque delay(param0) q0;\nqreg q[1];\ndelay(160) q[0];\n';
    expect(parseQasm(text).operations).toMatchObject([{ duration: { value: 160, unit: 'dt' } }]);
    expect(printQasm(parseQasm(text))).toBe(text);
  });

  const PAIR = 'gate g(t) x, y { h x; gphase(t); negctrl @ ry(t) x, y; t y; swap x, y; }';

  it.each([
    ['ctrl @ gphase(0.7) a;', 'p(0.7) a;'],
    ['gate r(t) q { gphase(-t/2); U(0,0,t) q; } ctrl @ r(0.7) a, b;', 'crz(0.7) a, b;'],
    ['negctrl @ ctrl @ h a, b, c;', 'x a; ctrl(2) @ h a, b, c; x a;'],
    ['negctrl(2) @ gphase(1) a, b;', 'x a; x b; cp(1) a, b; x a; x b;'],
    ['inv @ U(1,2,3) a; inv @ cu(1,2,3,4) a, b;', 'U(-1,-3,-2) a; cu(-1,-3,-2,-4) a, b;'],
    [`${PAIR} ctrl @ g(1) c, a, b; inv @ ctrl @ g(1) c, a, b;`, ''],
    [`${PAIR} pow(-2) @ inv @ g(1) a, b; pow(0) @ g(1) a, b;`, `${PAIR} g(1) a, b; g(1) a, b;`],
    ['pow(1/2) @ x a; pow(0.25) @ z b;', 'sx a; t b;'],
    ['inv @ pow(1/2) @ z a; pow(1/2) @ inv @ z b;', 'sdg a; s b;'],
    ['pow(0.5) @ p(3*pi/2) a; pow(0.5) @ gphase(3*pi/2);', 'p(-pi/4) a; gphase(-pi/4);'],
    ['pow(0.5) @ ch a, b; ctrl @ pow(0.5) @ h a, b;', 'ch a, b;'],
    ['pow(0.5) @ cswap c, a, b; pow(0.5) @ cswap c, b, a;', 'cswap c, a, b;'],
    ['gate g(k) q { pow(k) @ ry(1) q; gphase(1); } ctrl @ pow(1/3) @ g(1.5) a, b;', 'cry(0.5) a, b; p(1/3) a;'],
    ['gate g(k) q { pow(k) @ ry(1) q; } inv @ g(0.3) a;', 'ry(-0.3) a;'],
    ['pow(1e3) @ rx(0.001) a;', 'rx(1) a;'],
    ['phase(1) a; cphase(2) a, b; CX b, c;', 'p(1) a; cp(2) a, b; cx b, c;'],
  ])('gives %s its meaning, with its phase', (text, equivalent) => {
    expect(distance(stateOf(text), stateOf(equivalent))).toBeLessThan(1e-12);
  });

  it('takes roots of any gate that multiply back to it', () => {
    const angle = fc.oneof(
      fc.constantFrom(0, Math.PI, -Math.PI, 2 * Math.PI, 1e-9),
      fc.double({ min: -7, max: 7, noNaN: true }),
    );
    const property = fc.property(fc.tuple(angle, angle, angle, angle), ([a, b, c, d]) => {
      const gate = `gate g q { U(${a},${b},${c}) q; gphase(${d}); }`;
      return distance(stateOf(gate + 'ctrl @ pow(1/3) @ g a, b;'.repeat(3)), stateOf(`${gate} ctrl @ g a, b;`)) < 1e-11;
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it.each([
    ['c == 5', (c) => c === 5],
    ['c != "101"', (c) => c !== 5],
    ['c', (c) => c > 0],
    ['!c[1] && d', (c, d) => !(c & 2) && d],
    ['c < 3 || c >= 6', (c) => c < 3 || c >= 6],
    ['!(c > 2 && c <= 9) || d == false && c[0] == true', (c, d) => c <= 2 || (!d && c & 1)],
  ])('takes exactly one branch of if (%s)', (test, holds) => {
    const circuit = parse(`qubit q; bit[3] c; bit d; if (${test}) x q; else if (d) { y q; } else z q;`);
    const again = parseQasm(printQasm(circuit));
    for (const read of [circuit, again]) {
      for (let bits = 0; bits < 16; bits++) {
        const isMet = ({ condition }) =>
          Object.entries(bitsTested(read, condition)).every(([bit, value]) => ((bits >> Number(bit)) & 1) === value);
        const expected = holds(bits & 7, bits >> 3) ? 'x' : 'zy'[bits >> 3];
        expect(read.operations.filter(isMet).map(({ name }) => name)).toEqual([expected]);
      }
    }
  });

  it('lets a block end by measuring into its own bit, and warns of a branch that is never taken', () => {
    expect(parse('qubit q; bit c; if (c) { x q; c = measure q; }').operations).toHaveLength(2);
    const warnings = [];
    expect(parse('qubit q; bit c;\nif (c == 2) x q;', { warn: (line) => warnings.push(line) }).operations).toEqual([]);
    expect(warnings).toEqual([expect.stringMatching(/:4:1: .*never/)]);
  });

  it.each(
    [
      ['for int i in [0:2] { }', '4:1: A loop (`for`) is not supported'],
      ['if (c) { while (c) { } }', '4:10: A loop (`while`)'],
      ['switch (c) { }', '4:1: A switch'],
      ['def f() { }', '4:1: A subroutine'],
      ['input float[64] a;', '4:1: An unbound parameter (`input`)'],
      ['const int n = 2;', '4:1: A named constant'],
      ['if (int(c) == 1) x q;', '4:5: A classical variable or cast (`int`)'],
      ['if (c[0] ^ c[1]) x q;', '4:10: Classical arithmetic (`^`)'],
      ['rx(2^2) q;', '4:5: Classical arithmetic (`^`)'],
      ['let r = q;', '4:1: An alias'],
      ['h q[0:1];', '4:6: A slice'],
      ['h q[{0, 1}];', '4:5: A set of indices'],
      ['box { }', '4:1: Symbolic timing (`box`)'],
      ['defcal x $0 { }', '4:1: Pulse calibration'],
      ['#pragma any ?', '4:1: A pragma'],
      ['@mine\nh q;', '4:1: An annotation'],
      ['c = "01";', '4:1: An assignment of anything but a measurement'],
      ['measure q;', '4:1: A measurement into no bit'],
      ['if (c) { bit d; }', '4:10: A declaration inside a block'],
      [
        'if (c[0]) { c[0] = measure q[0]; x q[1]; }',
        '4:34: An `if` that goes on after measuring into a bit of its own',
      ],
      ['if (c == 1) c = measure q;', '4:13: An `if` that goes on'],
      ['else x q;', '4:1: This `else` follows no `if`'],
      ['if (c) { x q;', '4:14: Expected a statement, but found the end'],
      ['x $0;', '4:3: A circuit has either declared qubits or physical ones'],
      ['ctrl @ x q[0];', '4:8: `x` with 1 control takes 2 qubits, not 1'],
      ['ctrl(0) @ x q[0];', '4:1: `ctrl` takes a constant whole number'],
      ['pow(0.5) @ rzz(1) q[0], q[1];', '4:1: `pow` of a gate with several targets needs a constant whole exponent'],
      ['pow(1e9) @ rzz(1) q[0], q[1];', '4:1: Here the circuit passes the limit of 1000000 operations'],
      ['gphase(1/0);', '4:1: A phase comes to Infinity'],
      ['delay[5] q;', '4:8: Expected a unit of time'],
      ['/* a\nb */ h r; /* c', '5:8: The register `r` is not declared'],
      ['h q; /* c', '4:6: This comment is never closed'],
      ['bit[300] d; if (d != 0) x q;', '4:23: This condition has more than 256 cases'],
      ['if (c) '.repeat(200), '4:701: Blocks nest more than 100 deep'],
    ].map(([body, message]) => [message, body]),
  )('refuses: %s', (message, body) => {
    expect(() => parse(`qubit[2] q; bit[2] c;\n${body}`)).toThrow(`c.qasm:${message}`);
  });

  const WHOLE = `${HEAD}/* é */ gate g(θ) a, b { negctrl @ pow(θ) @ sx a, b; inv @ gphase(π/2**2); delay[1us] a; }
    qubit[2] q; qubit r; bit[2] c; ctrl @ pow(2) @ g(0.5) r, q[0], q[1]; c = measure q; // µ
    if (c[0] && !(c == "11")) { gphase(1); reset q; } else measure r -> c[1]; barrier; delay[1_0dt] q;\n`;

  it('gives the same circuit however its file was saved', async () => {
    const path = join(scratchFolder(), 'c.qasm');
    const saved = [
      Buffer.from(`\ufeff${WHOLE}`),
      Buffer.from(WHOLE.replaceAll('\n', '\r\n'), 'utf16le'),
      Buffer.from(`\ufeff${WHOLE}`, 'utf16le').swap16(),
      Buffer.from(WHOLE.replaceAll('\n', '\r').replaceAll(' ', '\t').trimEnd()),
      Buffer.from(`\n${WHOLE.replaceAll(' ', '\u00a0')}\x1a`),
    ];
    for (const bytes of saved) {
      writeFileSync(path, bytes);
      expect(bare(await readQasm(path))).toEqual(bare(parseQasm(WHOLE)));
    }
  });

  it('gives for any damage a located error, or a circuit that it can write and read again', () => {
    const pieces = WHOLE.match(/\p{L}+|\d+|\s+|&&|==|->|./gu);
    const odd = ['', '"', '9e999', '0b', '-1', '$3', '||', '!=', '<', 'constructor', 'for', '/*'];
    const edit = fc.tuple(fc.nat(pieces.length - 1), fc.constantFrom(...odd, ...pieces));
    let accepted = 0;
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
      let circuit: unknown;
      try {
        circuit = parseQasm(Object.assign([...pieces], Object.fromEntries(edits)).join(''));
      } catch (error) {
        return error instanceof MillraceError && /:\d+:\d+$/.test(error.location);
      }
      accepted++;
      return parseQasm(printQasm(checkCircuit(circuit))).operations.length === circuit.operations.length;
    });
    fc.assert(property, { seed: 3, numRuns: 1500 });
    expect(accepted).toBeGreaterThan(50);
  });
});

describe('writing OpenQASM 3', () => {
  it('writes any gates with modifiers and the standard library alone, and reads them back', () => {
    const circuit = { ...mixedCircuit(new Random(1), 5, 150), phase: -1e-7 };
    circuit.operations.push({ kind: 'gate', name: 'sxdg', target: 0, controls: [1] });
    const text = printQasm(circuit);
    expect(text).toMatch(/^OPENQASM 3\.0;\ninclude "stdgates\.inc";\ngphase\(-1\.0e-7\);\nqubit\[5\] q;\n/);
    expect(text).toContain('ctrl @ inv @ sx q[1], q[0];');
    expect(text).not.toMatch(/gate |\b(u|u1|u3|cu1|cu3|csx|c3x|sxdg)\b/);
    expect(bare(parseQasm(text))).toEqual(circuit);
  });

  it.each([2, 3])('renames registers that version %i would not take', (version) => {
    const circuit = { qubits: ['input', 'ψ', 'h'].map((name) => ({ name, size: 1 })), bits: [], operations: [] };
    const text = printQasm(circuit, { version });
    expect(parseQasm(text)).toEqual(circuit);
    expect(parseQasm(text.replace(/\/\/.*/g, '')).qubits.map(({ name }) => name)).toEqual(
      version === 2 ? ['input', 'reg_', 'h_1'] : ['input_1', 'ψ', 'h_1'],
    );
  });

  it.each([
    ['gphase(1);', 'a global `phase`'],
    ['delay[1ns] q[0];', 'a delay'],
    ['if (c[1]) x q;', 'a condition'],
  ])('does not lose %s in version 2', (body, message) => {
    expect(() => printQasm(parse(`qubit[2] q; bit[2] c; ${body}`), { version: 2 })).toThrow(message);
  });
});
