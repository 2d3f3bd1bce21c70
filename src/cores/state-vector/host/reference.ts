// The float64 reference: FlatDD, with each measurement coming out as it did on the engine.
import { type Circuit, checkCircuit, divide, withoutIdleQubits } from '../../../quantum/index.js';
import { type Chooser, Simulator } from '../../../quantum/lazy.js';
import { checkArgument, checkNoSurplus, comesFromMap, MillraceError } from '../../../support/index.js';
import { scratchBit } from './compiler.js';
import type { QuantumResults } from './results.js';

const MOST_QUBITS = 27;

/** Room for the largest state, and for its copy. */
export const HOST_SETTINGS = { memoryMiB: 5120, readsAmplitudes: true } as const;

/** The length of a vector. */
export const normOf = (state: Float64Array): number => Math.sqrt(state.reduce((total, part) => total + part * part, 0));

/**
 * Gives the amplitudes before the final measurements, in float64: the real and imaginary part of each in turn.
 *
 * @param circuit The circuit.
 * @param results Those of a run. Other measurements come out as in its first shot, and idle qubits that it left out are
 * left out here too.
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
  const whole = divide(checkCircuit(circuit));
  const divided = results?.layout ? withoutIdleQubits(whole) : whole;
  const qubits = divided.active.length;
  if (qubits > MOST_QUBITS)
    throw new MillraceError('too-large', `The circuit has ${qubits} qubits, and the reference takes ${MOST_QUBITS}.`);
  const reported: Chooser = (_, operation, index) => {
    const report = results?.reports[index];
    const bit = operation.kind === 'measure' ? operation.bit : scratchBit(circuit, divided);
    if (report) return (report.value >> (bit & 7)) & 1;
    const message = 'The amplitudes depend on how this comes out. Pass the results of a run.';
    throw new MillraceError('bad-circuit', message, { location: operation.location });
  };
  return new Simulator(circuit, divided, HOST_SETTINGS).finalAmplitudes(reported);
}
