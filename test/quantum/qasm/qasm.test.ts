import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkCircuit, parseQasm, printQasm, readQasm } from '../../../src/quantum/index.js';
import { MillraceError } from '../../../src/support/index.js';
import { scratchFolder } from '../../support/files.js';
import { fromUneven, plus, times } from '../plain.js';

const HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n';
const parse = (body, options = {}) => parseQasm(HEAD + body, { file: 'c.qasm', ...options });
const bare = ({ operations }) => operations.map(({ location, ...rest }) => rest);

function expectSameUpToPhase(one, other) {
  const [a, b] = [one, other].map(fromUneven);
  const overlap = (x, y) => Math.hypot(...x.map(([re, im], k) => times([re, -im], y[k])).reduce(plus));
  expect(overlap(a, b) / overlap(a, a)).toBeCloseTo(1, 12);
  expect(overlap(b, b) / overlap(a, a)).toBeCloseTo(1, 12);
}

describe('reading OpenQASM', () => {
  it('numbers wires through their registers, and repeats a statement over whole ones', () => {
    const circuit = parse(
      'qreg a[1]; creg c[2]; qreg b[2]; cx a[0],b; if(c==2) reset b[1]; measure b -> c; barrier b,a,b[0];',
    );
    expect(circuit.qubits).toEqual([
      { name: 'a', size: 1 },
      { name: 'b', size: 2 },
    ]);
    expect(bare(circuit)).toEqual([
      { kind: 'gate', name: 'x', controls: [0], target: 1 },
      { kind: 'gate', name: 'x', controls: [0], target: 2 },
      { kind: 'reset', target: 2, condition: { register: 'c', value: 2n } },
      { kind: 'measure', target: 1, bit: 0 },
      { kind: 'measure', target: 2, bit: 1 },
      { kind: 'barrier', targets: [1, 2, 0] },
    ]);
  });

  it('expands nested gates in order, under the condition and the place of their call', () => {
    const { operations } = parse(
      'gate inner(t) a,b { U(t,0,-t) b; barrier a; CX a,b; }\ngate outer(t,s) a,b { inner(t*s) b,a; x a; }\nqreg q[2]; creg c[1];\n  if (c == 1) outer(2, 3) q[0], q[1];',
    );
    const common = { condition: { register: 'c', value: 1n }, location: 'c.qasm:6:3' };
    expect(operations).toEqual([
      { kind: 'gate', name: 'u', angles: [6, 0, -6], target: 0, ...common },
      { kind: 'barrier', targets: [1], ...common },
      { kind: 'gate', name: 'x', controls: [1], target: 0, ...common },
      { kind: 'gate', name: 'x', target: 0, ...common },
    ]);
  });

  it.each(
    [
      ['pi*-0.25', -Math.PI / 4],
      ['1e-3 + .5 + 2.', 2.501],
      ['-2^2', -4],
      ['2^3^2', 512],
      ['2^-1', 0.5],
      ['8/4/2 - 1 - 1', -1],
      ['ln(exp(2)) * sin(pi/2) + sqrt(9)', 5],
      [new Array(50_000).fill(1).join('+'), 50_000],
    ].map(([text, value]) => [text.slice(0, 40), text, value]),
  )('computes %s', (_, text, value) => {
    expect(parse(`qreg q[1]; rz(${text}) q;`).operations[0].angles[0]).toBeCloseTo(value, 12);
  });

  it.each(['ccx', 'cz', 'cu1(1)', 'swap', 'cswap', 'ch', 'c4x'])('keeps %s as one operation', (gate) => {
    const count = { ccx: 3, cswap: 3, c4x: 5 }[gate] ?? 2;
    const operands = Array.from({ length: count }, (_, index) => `q[${index}]`);
    expect(parse(`qreg q[5]; ${gate} ${operands};`).operations).toHaveLength(1);
  });

  it.each([
    ['u2(1,2) a;', 'rz(2) a; ry(pi/2) a; rz(1) a;'],
    ['sx a; sxdg b; u0(1) c;', 'sdg a; h a; sdg a; s b; h b; s b;'],
    ['rzz(0.7) a,b;', 'u1(0.7) a; u1(0.7) b; cp(-1.4) a,b;'],
    ['rxx(0.7) a,b;', 'h a; h b; rzz(0.7) a,b; h a; h b;'],
    ['crz(0.7) a,b;', 'p(0.35) b; cx a,b; p(-0.35) b; cx a,b;'],
    ['cu(1,2,3,4) a,b;', 'p(4) a; p(2.5) a; p(0.5) b; cx a,b; u(-0.5,0,-2.5) b; cx a,b; u(0.5,2,0) b;'],
    ['c3sqrtx a,b,c,d; c3sqrtx a,b,c,d;', 'c3x a,b,c,d;'],
    ['rccx a,b,c;', 'h c; t c; cx b,c; tdg c; cx a,c; t c; cx b,c; tdg c; h c;'],
    [
      'rc3x a,b,c,d;',
      'h d; t d; cx c,d; tdg d; h d; cx a,d; t d; cx b,d; tdg d; cx a,d; t d; cx b,d; tdg d; h d; t d; cx c,d; tdg d; h d;',
    ],
  ])('gives %s its meaning', (gate, equivalent) => {
    const [one, other] = [gate, equivalent].map((body) => parse(`qreg a[1]; qreg b[1]; qreg c[1]; qreg d[1]; ${body}`));
    expectSameUpToPhase(one, other);
  });

  it("lets a file's own gate hide the library's", () => {
    expect(parse('gate swap a,b { cx a,b; cx b,a; cx a,b; } qreg q[2]; swap q[0],q[1];').operations).toHaveLength(3);
  });

  it('warns of a missing version and a condition that cannot hold', () => {
    const warnings = [];
    parseQasm('// état\r\nqreg q[1]; creg c[1];\r\nif(c==2) U(0,0,0) q;', { warn: (line) => warnings.push(line) });
    expect(warnings).toEqual([
      expect.stringMatching(/:2:1: There is no `OPENQASM/),
      expect.stringMatching(/:3:7: .*never/),
    ]);
  });

  it('includes files beside the circuit, and reads UTF-16', async () => {
    const folder = scratchFolder();
    const write = (name, text) => writeFileSync(join(folder, name), `\ufeff${text}`, 'utf16le');
    write('main.qasm', `${HEAD}include "my gates.inc";\r\nqreg q[1]; flip q;`);
    const read = () => readQasm(join(folder, 'main.qasm'));
    await expect(read()).rejects.toThrow(/main.qasm:3:9: Cannot include .*no such file/);
    write('my gates.inc', 'gate flip a { x a; }');
    expect(bare(await read())).toEqual([{ kind: 'gate', name: 'x', target: 0 }]);
    write('my gates.inc', 'include "my gates.inc";');
    await expect(read()).rejects.toThrow(/my gates.inc:1:9: .* is included twice/);
  });

  const doubling = (body) =>
    `gate g0 a { ${body} }\n${Array.from({ length: 2000 }, (_, n) => `gate g${n + 1} a { g${n} a; g${n} a; }`).join(' ')}\ng2000 q[0];`;

  it.each(
    [
      ['h r[0];', '4:3: The register `r` is not declared'],
      ['h q[2];', '4:5: `q` has the indices 0 to 1, not `2`'],
      ['h c[0];', '4:3: `c` holds bits, but qubits are needed'],
      ['cx q[1], q;', '4:10: `q[1]` is an operand twice'],
      ['gate g a,b { cx a,a; }', '4:19: `a` is an operand twice'],
      ['gate g a { h q; }', '4:14: `q` is no qubit of this gate'],
      ['gate g a { g a; }', '4:12: The gate `g` is not defined'],
      ['gate g a { h a;\nqreg r[1];', '5:1: Expected a gate or `}`'],
      ['gate g a { } gate g a { }', '4:19: `g` is already defined'],
      ['opaque o a; gate g a { o a; }\ng q[0];', '5:1: The gate `o` is opaque'],
      ['cnot q[0],q[1];', '4:1: The gate `cnot` is not defined'],
      ['rx q[0];', '4:1: `rx` takes 1 angle, not 0'],
      ['cx q[0];', '4:1: `cx` takes 2 qubits, not 1'],
      ['rx(1/0) q[0];', '4:1: An angle of this gate comes to Infinity'],
      ['rx(process) q[0];', '4:4: `process` is no parameter or function'],
      ['rx(π) q[0];', '4:4: `π` has no meaning'],
      ['h q[0]\nh q[1];', '4:7: Expected `;`, but found `h`'],
      ['qreg r[3]; cx q,r;', '4:17: Whole registers must be equally long'],
      ['measure q -> c[0];', '4:14: Measure a qubit into a bit'],
      ['qreg r[9];', '4:8: This makes 11 qubits, and the limit is 10'],
      ['creg d[99999999999];', '4:8: This makes 100000000001 bits'],
      ['creg q[1];', '4:6: `q` is already declared'],
      ['include "other.inc";', '4:9: Text can include only'],
      [`rx(${'('.repeat(500)}`, '4:104: An angle nests more than 100 deep'],
      [doubling('x a;'), '6:1: Here the circuit passes the limit of 1000000 operations'],
      [doubling(''), '6:1: Here the circuit passes the limit of 50000000 steps'],
    ].map(([body, message]) => [message, body]),
  )('refuses: %s', (message, body) => {
    expect(() => parse(`qreg q[2]; creg c[2];\n${body}`, { maxQubits: 10 })).toThrow(`c.qasm:${message}`);
  });

  it.each([
    ['OPENQASM 4.0;', 'only versions 2 and 3'],
    ['OPENQASM 2.0; qreg q[1]; h q;', 'Put `include "qelib1.inc";` before it'],
    ['', 'no qubits'],
  ])('refuses the file %j', (text, message) => {
    expect(() => parseQasm(text)).toThrow(message);
  });

  it('counts the whole file before it expands any gate', () => {
    // Expanding the first gate would find its angle infinite.
    expect(() => parse(`qreg q[62500]; rx(1/0) q;\n${'h q;'.repeat(16)}`)).toThrow(/4:61: .* 1000000 operations/);
    expect(() => parse(`qreg q[1]; rx(${'1+'.repeat(500_000)}1) q;`)).toThrow('limit of 1000000 tokens');
  });

  it('refuses an unknown or misplaced option', async () => {
    expect(() => parse('qreg q[1];', { maxQbits: 3 })).toThrow('Did you mean `maxQubits`?');
    await expect(readQasm('c.qasm', 3 as never)).rejects.toMatchObject({ code: 'bad-option' });
  });

  it('gives a valid circuit or a located error for any damage', () => {
    const whole = `${HEAD}gate g(t) a,b { rz(-t/2^2) a; barrier a; cx a,b; } opaque o a; qreg q[2]; creg c[2]; if(c==1) g(sin(pi)) q[0],q[1]; measure q -> c; reset q; barrier q;`;
    const pieces = whole.match(/\w+|\s+|./g);
    const edit = fc.tuple(fc.nat(pieces.length - 1), fc.constantFrom('', '"', '9e999', 'constructor', ...pieces));
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      const text = Object.assign([...pieces], Object.fromEntries(edits)).join('');
      let circuit: unknown;
      try {
        circuit = parseQasm(text);
      } catch (error) {
        return error instanceof MillraceError && /:\d+:\d+$/.test(error.location);
      }
      return checkCircuit(circuit) === circuit;
    });
    fc.assert(property, { seed: 7, numRuns: 3000 });
  });
});

describe('writing OpenQASM', () => {
  const NAMES = 'id x y z h s sdg t tdg sx sxdg rx ry rz p u swap'.split(' ');
  const circuitOf = (operations, size = 7) => ({
    qubits: [{ name: 'q', size }],
    bits: [{ name: 'c', size: 70 }],
    operations,
  });
  function controlled(name, count) {
    const controls = count > 0 && { controls: [6, 0, 3, 5, 4].slice(0, count) };
    const angles = [0.3, -1e-7, 2.5].slice(0, { rx: 1, ry: 1, rz: 1, p: 1, u: 3 }[name] ?? 0);
    return name === 'swap'
      ? { kind: 'swap', targets: [2, 1], ...controls }
      : { kind: 'gate', name, ...(angles.length > 0 && { angles }), target: 1, ...controls };
  }

  /** The rules of Qiskit's default reader: 23 gates, one scope for gates and registers, and small first letters. */
  function expectStrict(text) {
    const gates = 'u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3'.split(' ');
    const taken = 'barrier cos creg exp gate if include ln measure opaque qreg reset sin sqrt tan pi'.split(' ');
    for (const line of text.split('\n').slice(2)) {
      const [, first, second] = /^\s*(?:if\(.*?\) )?(\w+) ?(\w*)/.exec(line) ?? [];
      if (['gate', 'qreg', 'creg'].includes(first)) {
        expect(second).toMatch(/^[a-z]/);
        expect([...gates, ...taken]).not.toContain(second);
        (first === 'gate' ? gates : taken).push(second);
      } else if (first) expect([...gates, 'measure', 'reset', 'barrier']).toContain(first);
    }
  }

  it('gives registers legal names, and reads their own back', () => {
    const registers = (names) => names.split(' ').map((name) => ({ name, size: 2 }));
    const circuit = {
      qubits: registers('Q q _a x x_1 swap c2_h U'),
      bits: registers('C pi measure If'),
      operations: [
        { kind: 'swap', targets: [0, 2], condition: { register: 'C', value: 1n } },
        { kind: 'gate', name: 'h', target: 4, controls: [6, 10] },
        { kind: 'measure', target: 14, bit: 4 },
      ],
    };
    const text = printQasm(circuit);
    expectStrict(text);
    expect(text).toContain('if(c==1) swap q_1[0],q[0];');
    const read = parseQasm(text);
    expect({ ...read, operations: bare(read) }).toEqual(circuit);
    expect(parseQasm(text.replace(/\/\/.*/g, '')).bits).toEqual(registers('c pi_1 measure_1 if_1'));
  });

  it.each(NAMES)('writes %s with any controls, so that we read it whole and others read its meaning', (name) => {
    const circuit = circuitOf([0, 1, 2, 3, 4, 5].map((count) => controlled(name, count)));
    const text = printQasm(circuit);
    expect(bare(parseQasm(text))).toEqual(circuit.operations);
    expectStrict(text);
    const unrecognised = parseQasm(text.replace(/\bq(\d)/g, 'their$1'));
    expect(unrecognised.operations.length).toBeGreaterThan(10);
    expectSameUpToPhase(unrecognised, circuit);
  });

  it('does not take an edited definition for its own', () => {
    const text = printQasm(circuitOf([controlled('h', 2)])).replace('pi/2,0,pi', 'pi/2,0,0');
    expect(bare(parseQasm(text))).toMatchObject([{ name: 'u', angles: [Math.PI / 2, 0, 0] }]);
  });

  it('keeps measurements, resets, barriers and wide conditions', () => {
    const condition = { register: 'c', value: 2n ** 69n + 1n };
    const operations = [
      { kind: 'measure', target: 3, bit: 69, condition },
      { kind: 'reset', target: 0 },
      { kind: 'barrier', targets: [4, 1] },
    ];
    expect(bare(parseQasm(printQasm(circuitOf(operations))))).toEqual(operations);
  });

  it.each([
    [{ kind: 'gate', name: 'hh', target: 0 }, 'Did you mean `h`?'],
    [{ kind: 'gate', name: 'rx', target: 0 }, '`rx` takes 1 finite angles'],
    [{ kind: 'gate', name: 'x', target: 7 }, 'the qubits are 0 to 6'],
    [{ kind: 'gate', name: 'x', target: 1, controls: [1] }, 'twice'],
    [{ kind: 'swap', targets: [1] }, 'two targets'],
    [{ kind: 'measure', target: 1, bit: 70 }, 'no bit 70'],
    [{ kind: 'reset', target: 1, condition: { register: 'q', value: 0n } }, 'no classical register'],
    [null, '`kind`'],
  ])('refuses a wrong operation (%#)', (operation, message) => {
    expect(() => printQasm(circuitOf([operation]))).toThrow(message);
  });

  it('refuses a name that would become code', () => {
    expect(() => printQasm({ qubits: [{ name: 'q[1]; h q', size: 1 }], bits: [], operations: [] })).toThrow(
      'cannot name',
    );
  });
});
