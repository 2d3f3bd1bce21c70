import { checkArgument, checkOptions, designError, optionsAmong, wholeNumber } from '../../support/index.js';
import { checkCircuit } from '../circuit/check.js';
import type { Circuit, Operation } from '../circuit/circuit.js';
import { CircuitBuilder, checkOperations } from '../toolkit/builder.js';
import { around, flip, gate, negatePhase, not } from '../toolkit/steps.js';
import type { Oracle } from './oracle.js';

/** The options of `grover`. */
export interface GroverOptions {
  /** By default, the number that first makes a marked row most likely. */
  readonly iterations?: number;
}

const USAGE = 'grover(oracle(table), { iterations })';

/**
 * Builds Grover's search around an oracle. It ends by measuring the inputs, so a key of the counts is a row.
 *
 * @param marking What `oracle` gives, or a circuit of your own with its `inputs`, `target` and count of `marked` rows.
 * @param rest The options: `iterations`.
 */
export function grover(
  marking: Pick<Oracle, 'circuit' | 'inputs' | 'target' | 'marked'>,
  ...rest: [options?: GroverOptions]
): Circuit {
  const options = optionsAmong('`grover`', rest, USAGE);
  checkOptions('`grover`', options, { iterations: wholeNumber(0) });
  checkArgument('The oracle', marking, ['what `oracle` gives', (value) => Object(value).inputs?.length > 0], USAGE);
  const { circuit, inputs, target, marked } = marking;
  if (checkCircuit(circuit).bits.length > 0) throw designError('bad-circuit', 'An oracle has no classical bits.');
  checkArgument('`marked`', marked, wholeNumber(0, 2 ** inputs.length), USAGE);
  const angle = Math.asin(Math.sqrt(marked / 2 ** inputs.length));
  const { iterations = marked === 0 ? 0 : Math.floor(Math.PI / (4 * angle)) } = options;

  const builder = new CircuitBuilder();
  for (const { name, size } of circuit.qubits) builder.qubits(name, size);
  const row = builder.bits('row', inputs.length).reverse();
  const hadamards = inputs.map((qubit) => gate('h', qubit));
  const iteration = [...circuit.operations, ...around(hadamards, negatePhase(inputs.map(not)))];
  checkOperations(iterations * iteration.length);
  // With the target in |−⟩, the oracle's flip becomes a phase.
  builder.add([...hadamards, flip(target), gate('h', target)]);
  for (let done = 0; done < iterations; done++) builder.add(iteration);
  const measurements = inputs.map((qubit, column): Operation => ({ kind: 'measure', target: qubit, bit: row[column] }));
  return checkCircuit(builder.add([gate('h', target), flip(target), ...measurements]).finish());
}
