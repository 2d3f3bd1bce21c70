// A simulator too plain to be wrong, for circuits of gates.
import { gateMatrix, sizeOf } from '../../src/quantum/index.js';

export const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
export const plus = ([a, b], [c, d]) => [a + c, b + d];

function applied(circuit, amplitudeAt) {
  const { phase = 0 } = circuit;
  let state = Array.from({ length: 2 ** sizeOf(circuit.qubits) }, (_, k) =>
    times(amplitudeAt(k), [Math.cos(phase), Math.sin(phase)]),
  );
  for (const { kind, target, targets, controls = [], ...gate } of circuit.operations) {
    if (kind === 'barrier') continue;
    const matrix = kind === 'gate' && gateMatrix(gate);
    state = state.map((value, k, old) => {
      const bit = (qubit) => (k >> qubit) & 1;
      if (!controls.every(bit)) return value;
      if (!matrix) return bit(targets[0]) === bit(targets[1]) ? value : old[k ^ (1 << targets[0]) ^ (1 << targets[1])];
      const row = 2 * bit(target);
      return plus(times(matrix[row], old[k & ~(1 << target)]), times(matrix[row + 1], old[k | (1 << target)]));
    });
  }
  return state;
}

/** What the circuit makes of one state with no symmetry, as `[re, im]` pairs. */
export const fromUneven = (circuit) => applied(circuit, (k) => [Math.sin(k * k + 1), Math.cos(3 * k)]);

/** What it makes of all zeros: the real and imaginary part of each amplitude in turn. */
export const fromZeros = (circuit) => applied(circuit, (k) => [Number(k === 0), 0]).flat();

/** Gates and swaps of every kind, with up to three controls. */
export function mixedCircuit(random, size, length) {
  const operations = Array.from({ length }, () => {
    const [target, other, ...rest] = [...Array(size).keys()]
      .map((qubit) => [random.next(), qubit])
      .sort()
      .map(([, qubit]) => qubit);
    const controls = rest.slice(0, random.pick([0, 0, 0, 1, 1, 2, 3]));
    const name = random.pick(['swap', 'x', 'x', 'y', 'h', 'h', 't', 'sx', 'rx', 'ry', 'rz', 'p', 'u']);
    const angles = Array.from({ length: { rx: 1, ry: 1, rz: 1, p: 1, u: 3 }[name] ?? 0 }, () => 14 * random.next() - 7);
    const common = controls.length > 0 && { controls };
    return name === 'swap'
      ? { kind: 'swap', targets: [target, other], ...common }
      : { kind: 'gate', name, ...(angles.length > 0 && { angles }), target, ...common };
  });
  return { qubits: [{ name: 'q', size }], bits: [], operations };
}
