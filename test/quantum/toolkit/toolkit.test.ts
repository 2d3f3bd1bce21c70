import { parseXml } from '@rgrove/parse-xml';
import { exactAmplitudes } from 'millrace';
import {
  adder,
  circuitMetrics,
  decompose,
  drawCircuit,
  parseQasm,
  simulateBits,
  simulateSparse,
} from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import { distance } from '../../../scripts/state-vector/runs.js';
import { qubitsOf } from '../../../src/quantum/circuit/check.js';
import { anglesOf, GATE_NAMES } from '../../../src/quantum/circuit/gates.js';
import { CircuitBuilder } from '../../../src/quantum/toolkit/builder.js';
import { flip, gate, inverse, not, upTo } from '../../../src/quantum/toolkit/steps.js';
import { Random, times } from '../../support/random.js';

function circuitOf(qubits: number, ...steps) {
  const builder = new CircuitBuilder();
  builder.qubits('q', qubits);
  return builder.add(steps.flat()).finish();
}

const qasm = (body: string) => parseQasm(`OPENQASM 2.0; include "qelib1.inc"; ${body}`);
const anglesFor = (random: Random, name) => times(anglesOf(name), () => 7 * random.next() - 3.5);
const scramble = (random: Random, qubits: number) =>
  times(qubits, (qubit) => gate('u', qubit, [], ...anglesFor(random, 'u')));

function randomStep(random: Random, qubits: number) {
  const [target, other, ...rest] = upTo(qubits).sort(() => random.next() - 0.5);
  const controls = rest.slice(0, random.int(0, 3)).map((qubit) => (random.chance(0.4) ? not(qubit) : qubit));
  if (random.chance(0.1)) return { kind: 'swap', targets: [target, other], controls };
  const name = random.chance(0.5) ? 'x' : random.pick(GATE_NAMES);
  return gate(name, target, controls, ...anglesFor(random, name));
}

const randomSteps = (random: Random, qubits: number, count: number) => times(count, () => randomStep(random, qubits));

describe('the builder', () => {
  it('shares the X gates of neighbouring negative controls', () => {
    const { operations } = circuitOf(3, flip(1, not(0)), flip(0, 2), flip(2, not(0)));
    expect(operations).toEqual([flip(0), flip(1, 0), flip(0, 2), flip(2, 0), flip(0)]);
  });

  it('acts as if each negative control had X gates of its own', () => {
    const random = new Random(1);
    const steps = [...scramble(random, 5), ...randomSteps(random, 5, 200)];
    const operations = steps.flatMap((step) => {
      const flips = (step.controls ?? []).filter((control) => control < 0).map((control) => flip(not(control)));
      return [
        ...flips,
        { ...step, controls: step.controls?.map((control) => Math.max(control, not(control))) },
        ...flips,
      ];
    });
    const built = circuitOf(5, steps);
    expect(distance(exactAmplitudes(built), exactAmplitudes({ ...built, operations }))).toBeLessThan(1e-12);
    expect(exactAmplitudes(circuitOf(5, steps, inverse(steps)))[0]).toBeCloseTo(1, 12);
  });
});

describe('decompose', () => {
  const expectSame = (circuit) => {
    const small = decompose(circuit);
    expect(Math.max(...small.operations.map((operation) => qubitsOf(operation).length))).toBeLessThanOrEqual(2);
    expect(small.operations.length).toBe(circuitMetrics(circuit).cost);
    expect(distance(exactAmplitudes(small), exactAmplitudes(circuit))).toBeLessThan(1e-12);
  };

  it.each(GATE_NAMES)('keeps %s and its phase, with two and three controls', (name) => {
    const random = new Random(2);
    const controlled = [
      [0, 1],
      [0, 1, 2],
    ].map((controls) => gate(name, 3, controls, ...anglesFor(random, name)));
    expectSame(circuitOf(4, scramble(random, 4), controlled));
  });

  it.each([6, 7, 8, 9])('keeps an X with five controls among %i qubits', (qubits) => {
    expectSame(circuitOf(qubits, scramble(new Random(3), qubits), flip(5, 0, 1, 2, 3, 4)));
  });

  it('keeps random circuits, dense in Peres gates', () => {
    for (const random of times(8, (seed) => new Random(seed)))
      expectSame(circuitOf(4, scramble(random, 4), randomSteps(random, 4, 40)));
  });

  it('needs only NCV gates when there is a qubit to borrow', () => {
    const { operations } = decompose(circuitOf(7, flip(5, 0, 1, 2, 3, 4)));
    expect(new Set(operations.map(({ name }) => name))).toEqual(new Set(['x', 'sx', 'sxdg']));
  });

  it('merges a Toffoli with a CNOT between its controls, on either side, and with no other', () => {
    const toffoli = flip(2, 0, 1);
    const lists = [
      [toffoli],
      [toffoli, flip(0, 1)],
      [flip(1, 0), toffoli],
      [toffoli, flip(2, 0)],
      [toffoli, flip(0), flip(0, 1)],
    ];
    expect(lists.map((steps) => circuitMetrics(circuitOf(3, steps)).cost)).toEqual([5, 4, 4, 6, 7]);
  });

  it('gives each piece its gate’s condition', () => {
    const { operations } = decompose(qasm('qreg q[3]; creg c[1]; if(c==1) ccx q[0],q[1],q[2]; cx q[0],q[1];'));
    expect(operations.map(({ condition }) => condition?.value)).toEqual([1n, 1n, 1n, 1n, 1n, undefined]);
  });
});

describe('the sparse simulator', () => {
  it.each([0, 100])('equals the dense reference, with %i idle qubits in the middle', (idle) => {
    const random = new Random(4);
    const steps = [...scramble(random, 7), ...randomSteps(random, 7, 150)];
    const { operations, ...rest } = circuitOf(7, steps);
    const at = (qubit: number) => (qubit < 3 ? qubit : qubit + idle);
    const spread = operations.map((each) => ({
      ...each,
      target: at(each.target),
      targets: each.targets?.map(at),
      controls: each.controls?.map(at),
    }));
    const found = new Float64Array(256);
    for (const [index, amplitude] of simulateSparse({
      qubits: [{ name: 'q', size: 7 + idle }],
      bits: [],
      operations: spread,
    }).amplitudes) {
      found.set(amplitude, 2 * Number((index & 7n) | ((index >> BigInt(idle)) & ~7n)));
    }
    expect(distance(found, exactAmplitudes({ ...rest, operations }))).toBeLessThan(1e-12);
  });

  it('drops amplitudes that cancel, and keeps the global phase', () => {
    const steps = randomSteps(new Random(5), 7, 100);
    const { amplitudes } = simulateSparse({ ...circuitOf(7, steps, inverse(steps)), phase: Math.PI / 2 });
    expect([...amplitudes.keys()]).toEqual([0n]);
    expect(amplitudes.get(0n)[1]).toBeCloseTo(1, 12);
  });

  it('measures, resets and tests conditions', () => {
    const circuit = qasm('qreg q[2]; creg c[2]; ry(pi/3) q[0]; measure q[0]->c[1]; if(c==2) x q[1]; reset q[0];');
    const shots = times(400, (seed) => simulateSparse(circuit, { seed }));
    for (const { amplitudes, bits } of shots) expect([...amplitudes.keys()]).toEqual([bits.c]);
    expect(shots.filter(({ bits }) => bits.c === 2n).length / 400).toBeCloseTo(0.25, 1);
  });

  it('refuses a state past its budget', () => {
    expect(() => simulateSparse(qasm('qreg q[60]; h q;'), { maxAmplitudes: 100 })).toThrow('more than 100 amplitudes');
  });
});

describe('the bit-level simulator', () => {
  it('runs V gates and swaps', () => {
    const circuit = qasm(
      'qreg a[2]; qreg b[70]; csx a[0],b[69]; swap b[69],b[68]; csx a[1],b[68]; cswap a[0],b[0],b[1];',
    );
    expect(simulateBits(circuit, { a: 3, b: 1n })).toEqual({ a: 3n, b: 2n ** 68n + 2n });
    expect(() => simulateBits(circuit, { a: 1 })).toThrow('Qubit 70 ends in superposition');
  });

  it('refuses what is not reversible logic, and values that do not fit', () => {
    expect(() => simulateBits(qasm('qreg q[1]; h q;'))).toThrow('Operation 0 is not a plain X');
    expect(() => simulateBits(qasm('qreg q[2]; sx q[0]; cx q[0],q[1];'))).toThrow('control in superposition');
    for (const q of [4, -1, 0.5]) expect(() => simulateBits(qasm('qreg q[2];'), { q })).toThrow('at most 2 bits');
    expect(() => simulateBits(qasm('qreg q[2];'), { r: 1 })).toThrow('no option `r`');
  });
});

describe('a drawing', () => {
  const elementsOf = (circuit, name: string) =>
    parseXml(drawCircuit(circuit)).root.children.filter((child) => child.name === name);

  it('has a dot for each control and a ring for each target, and none overlap', () => {
    const circles = elementsOf(adder({ bits: 3 }).circuit, 'circle').map(({ attributes }) => attributes);
    expect([circles.filter(({ r }) => r === '3').length, circles.filter(({ r }) => r === '8').length]).toEqual([
      15, 10,
    ]);
    expect(new Set(circles.map(({ cx, cy }) => `${cx} ${cy}`)).size).toBe(25);
  });

  it('labels wires and gates, and puts a condition after its measurement', () => {
    const texts = elementsOf(
      qasm('qreg q[2]; creg c[1]; rz(0.5) q[0]; measure q[0]->c[0]; if(c==1) sdg q[1]; barrier q;'),
      'text',
    );
    expect(texts.map(({ text }) => text)).toEqual(['q[0]', 'q[1]', 'Rz(0.5)', 'M→c', 'S†', 'c=1']);
    expect(Number(texts[4].attributes.x)).toBeGreaterThan(Number(texts[3].attributes.x));
  });
});
