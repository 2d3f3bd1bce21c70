import { checkOptions, optionsAmong, type Rule, type Rules, seeded, wholeNumber } from '../../support/index.js';
import { checkCircuit } from '../circuit/check.js';
import { type Circuit, sizeOf } from '../circuit/circuit.js';
import { bitsTested } from '../circuit/measurements.js';
import { registerValues } from './bit-simulator.js';
import { SparseState, sparseGates, USUAL_AMPLITUDES } from './sparse-state.js';
import { flip, isStep } from './steps.js';

/** The options of `simulateSparse`. */
export interface SparseOptions {
  /** Chooses the outcomes of measurements: 1 by default. */
  readonly seed?: number;
  /** The most basis states that may have an amplitude at once: 2^20 by default. */
  readonly maxAmplitudes?: number;
}

/** One shot of a circuit. */
export interface SparseResult {
  /** The final amplitudes that are not zero, by basis index. */
  readonly amplitudes: Map<bigint, readonly [re: number, im: number]>;
  /** The value of each classical register, by its name. */
  readonly bits: Record<string, bigint>;
}

const SEED: Rule = ['a whole number', Number.isSafeInteger];

/** For any tool that runs the sparse simulator. */
export const SPARSE_RULES: Rules<SparseOptions> = { seed: SEED, maxAmplitudes: wholeNumber(1, 2 ** 24) };

/**
 * Runs one shot of a circuit, in time and memory that follow its nonzero amplitudes and not its qubits.
 *
 * @param circuit Any circuit. Every measurement collapses the state, the final ones too.
 * @param rest The options: `seed` and `maxAmplitudes`.
 */
export function simulateSparse(circuit: Circuit, ...rest: [options?: SparseOptions]): SparseResult {
  const options = optionsAmong('`simulateSparse`', rest, 'simulateSparse(circuit, { seed })');
  checkOptions('`simulateSparse`', options, SPARSE_RULES);
  const { seed = 1, maxAmplitudes = USUAL_AMPLITUDES } = options;
  const state = new SparseState(sizeOf(checkCircuit(circuit).qubits), maxAmplitudes);
  const random = seeded(seed);
  const bits = new Array<number>(sizeOf(circuit.bits)).fill(0);
  for (const operation of circuit.operations) {
    const tested = operation.condition ? bitsTested(circuit, operation.condition) : {};
    if (!tested || Object.entries(tested).some(([bit, value]) => bits[Number(bit)] !== value)) continue;
    if (isStep(operation)) state.apply(sparseGates([operation]));
    if (operation.kind !== 'measure' && operation.kind !== 'reset') continue;
    const outcome = Number((random() + 0.5) / 2 ** 32 < state.probability(operation.target, 1));
    state.collapse(operation.target, outcome);
    if (operation.kind === 'measure') bits[operation.bit] = outcome;
    else if (outcome) state.apply(sparseGates([flip(operation.target)]));
  }
  if (circuit.phase) state.turn(circuit.phase);
  return { amplitudes: state.amplitudes(), bits: registerValues(circuit.bits, bits) };
}
