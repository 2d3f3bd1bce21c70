import { type Circuit, checkCircuit, gateMatrix, type Operation } from '../../../quantum/index.js';
import { anyValues, BOOLEAN, checkOptions, MillraceError, optionsAmong, type Rules } from '../../../support/index.js';
import { HEADER, VERSION } from '../encoding.js';
import { MOST_QUBITS } from '../parameters.js';
import { type QuantumInstruction, wordsOf } from './assembler.js';
import { bitsTested, collapses, type Divided, divide, type Measure, qubitsOf, scratchBit, sizeOf } from './circuit.js';
import { Merger } from './merge.js';
import { FORMAT, type QuantumProgram } from './program.js';

export interface CircuitOptions {
  /** The samples to count: 1024 by default. */
  readonly shots?: number;
  /** Chooses the outcomes: 1 by default. */
  readonly seed?: number;
  /** With `false`, each gate stays an instruction of its own. */
  readonly merge?: boolean;
}

export const DEFAULT_SHOTS = 1024;
const RULES: Rules<CircuitOptions> = { ...anyValues('shots', 'seed'), merge: BOOLEAN };
const state = 0;

/** Each measurement is followed by a report of its bit. */
function instructionsOf(operation: Operation, when: QuantumInstruction['when'], scratch: number): QuantumInstruction[] {
  if (operation.kind === 'barrier') return [];
  if (operation.kind === 'swap')
    return [{ op: 'swap', state, targets: operation.targets, controls: operation.controls, when }];
  const { target } = operation;
  if (operation.kind === 'gate')
    return [{ op: 'gate', state, target, matrix: gateMatrix(operation), controls: operation.controls, when }];
  const bit = operation.kind === 'measure' ? operation.bit : scratch;
  const measured: QuantumInstruction[] = [
    { op: 'measure', state, target, bit, when },
    { op: 'report', first: bit, bits: 1 },
  ];
  if (operation.kind === 'measure') return measured;
  return [...measured, { op: 'gate', state, target, matrix: gateMatrix({ name: 'x' }), when: { ...when, [bit]: 1 } }];
}

function bodyOf(circuit: Circuit, divided: Divided, merges: boolean): QuantumInstruction[] {
  const merger = new Merger();
  const scratch = scratchBit(circuit, divided);
  for (const operation of divided.body) {
    const when = operation.condition && bitsTested(circuit, operation.condition);
    const instructions = instructionsOf(operation, when, scratch);
    const [first] = instructions;
    if (merges && !when && first?.op === 'gate') merger.gate(first);
    else merger.fence(qubitsOf(operation), instructions);
  }
  return merger.finish();
}

/** From the highest qubit down, each one's last measurement removes it, which halves the work of the next. */
function finalsOf(finals: readonly Measure[]): QuantumInstruction[] {
  return finals
    .toSorted((a, b) => b.target - a.target)
    .map(({ target, bit }, index, sorted) => ({
      op: 'measure',
      state,
      target,
      bit,
      destructive: sorted[index + 1]?.target !== target,
    }));
}

/**
 * A circuit whose measurements are all final runs once, and the host draws the shots from its amplitudes. Any other
 * runs once for each shot, and the first reads out its amplitudes before the final measurements.
 */
export function compileCircuit(circuit: Circuit, ...rest: [options?: CircuitOptions]): QuantumProgram {
  const options = optionsAmong('`compileCircuit`', rest, 'compileCircuit(circuit, { shots })');
  checkOptions('`compileCircuit`', options, RULES);
  const { shots = DEFAULT_SHOTS, seed = 1, merge = true } = options;
  const divided = divide(checkCircuit(circuit));
  const { bits, finals } = divided;
  const qubits = sizeOf(circuit.qubits);
  const refuse = (code: string, message: string): never => {
    throw new MillraceError(code, message);
  };
  if (qubits < 1 || qubits > MOST_QUBITS)
    refuse('bad-circuit', `The circuit has ${qubits} qubits, and an engine takes 1 to ${MOST_QUBITS}.`);
  if (scratchBit(circuit, divided) >= 2 ** HEADER.other)
    refuse('bad-circuit', `The circuit has more than ${2 ** HEADER.other - 1} classical bits.`);
  if (!Number.isInteger(shots) || shots < 0 || shots > 2 ** 24)
    refuse('bad-option', `\`shots\` must be a whole number from 0 to ${2 ** 24}, not ${shots}.`);

  const seeding = wordsOf([{ op: 'seed', seed }]);
  const body = wordsOf([{ op: 'clear' }, { op: 'create', state, qubits }, ...bodyOf(circuit, divided, merge)]);
  const readout = wordsOf([{ op: 'readout', state }]);
  const image = { format: FORMAT, version: VERSION } as const;
  if (!divided.body.some(collapses)) {
    const pairs = finals.map(({ target, bit }) => [target, bit] as const);
    return {
      ...image,
      parts: [{ repeat: 1, words: [...body, ...readout] }],
      counting: { bits, shots, sampled: { seed, pairs } },
    };
  }
  const ending = wordsOf([...finalsOf(finals), { op: 'report', bits }]);
  const parts = [
    { repeat: 1, words: [...seeding, ...body, ...readout, ...ending] },
    { repeat: Math.max(0, shots - 1), words: [...body, ...ending] },
  ];
  return { ...image, parts, counting: { bits, shots } };
}
