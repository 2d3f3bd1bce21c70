// The float64 reference: the circuit as it is written, on an ordinary array.
import { type Circuit, checkCircuit, gateMatrix } from '../../../quantum/index.js';
import { checkArgument, checkNoSurplus, comesFromMap, MillraceError } from '../../../support/index.js';
import type { Matrix } from './assembler.js';
import { bitsTested, collapses, divide, scratchBit, sizeOf } from './circuit.js';
import type { QuantumResults } from './results.js';

const MOST_QUBITS = 27;

const maskOf = (qubits: readonly number[] = []): number => qubits.reduce((mask, qubit) => mask | (1 << qubit), 0);

/** Applies the matrix to each pair of labels that have the `controls`, and differ in the bits `zero` and `one`. */
function apply(
  state: Float64Array,
  [[a, b], [c, d], [e, f], [g, h]]: Matrix,
  zero: number,
  one: number,
  controls: number,
): void {
  const fixed = zero | one | controls;
  for (let free = 0; 2 * free < state.length; free = ((free | fixed) + 1) & ~fixed) {
    const low = 2 * (free | controls | zero);
    const high = 2 * (free | controls | one);
    const re0 = state[low];
    const im0 = state[low + 1];
    const re1 = state[high];
    const im1 = state[high + 1];
    state[low] = a * re0 - b * im0 + c * re1 - d * im1;
    state[low + 1] = a * im0 + b * re0 + c * im1 + d * re1;
    state[high] = e * re0 - f * im0 + g * re1 - h * im1;
    state[high + 1] = e * im0 + f * re0 + g * im1 + h * re1;
  }
}

export const normOf = (state: Float64Array): number => Math.sqrt(state.reduce((total, part) => total + part * part, 0));

function collapse(state: Float64Array, qubit: number, outcome: number): void {
  for (let index = 0; index < state.length; index++) if (((index >> (qubit + 1)) & 1) !== outcome) state[index] = 0;
  const norm = normOf(state) || 1;
  for (let index = 0; index < state.length; index++) state[index] /= norm;
}

/**
 * The amplitudes before the final measurements: the real and imaginary part of each in turn. Other measurements come
 * out as they did in the first shot of `results`.
 */
export function exactAmplitudes(circuit: Circuit, ...rest: [results?: QuantumResults]): Float64Array {
  const [results, ...surplus] = comesFromMap(rest) ? [] : rest;
  checkNoSurplus('`exactAmplitudes`', surplus, 'exactAmplitudes(circuit, results)');
  if (results !== undefined)
    checkArgument(
      'The results',
      results,
      ['what `programResults` gives', (value) => Array.isArray(Object(value).reports)],
      'exactAmplitudes(circuit, results)',
    );
  const divided = divide(checkCircuit(circuit));
  const qubits = sizeOf(circuit.qubits);
  if (qubits > MOST_QUBITS)
    throw new MillraceError('too-large', `The circuit has ${qubits} qubits, and the reference takes ${MOST_QUBITS}.`);
  const state = new Float64Array(2 * 2 ** qubits).fill(1, 0, 1);
  const bits: number[] = [];
  const flip = gateMatrix({ name: 'x' });
  let reported = 0;
  for (const operation of divided.body) {
    const report = collapses(operation) ? results?.reports[reported++] : undefined;
    const tested = Object.entries((operation.condition && bitsTested(circuit, operation.condition)) ?? {});
    if (operation.kind === 'barrier' || tested.some(([bit, value]) => (bits[Number(bit)] ?? 0) !== value)) continue;
    if (operation.kind === 'gate')
      apply(state, gateMatrix(operation), 0, 1 << operation.target, maskOf(operation.controls));
    else if (operation.kind === 'swap')
      apply(state, flip, 1 << operation.targets[0], 1 << operation.targets[1], maskOf(operation.controls));
    else if (report) {
      const bit = operation.kind === 'measure' ? operation.bit : scratchBit(circuit, divided);
      bits[bit] = (report.value >> (bit & 7)) & 1;
      collapse(state, operation.target, bits[bit]);
      if (operation.kind === 'reset' && bits[bit]) apply(state, flip, 0, 1 << operation.target, 0);
    } else {
      const { location } = operation;
      throw new MillraceError(
        'bad-circuit',
        'The amplitudes depend on how this comes out. Pass the results of a run.',
        { location },
      );
    }
  }
  return state;
}
