import {
  bitsTested,
  type Circuit,
  checkCircuit,
  collapses,
  type Divided,
  divide,
  gateMatrix,
  type Measure,
  type Operation,
  qubitsOf,
  sizeOf,
  turned,
  withoutIdleQubits,
} from '../../../quantum/index.js';
import { anyValues, BOOLEAN, checkOptions, MillraceError, optionsAmong, type Rules } from '../../../support/index.js';
import { HEADER, VERSION } from '../encoding.js';
import { MOST_QUBITS } from '../parameters.js';
import { type Complex, type QuantumInstruction, wordsOf } from './assembler.js';
import { Merger } from './merge.js';
import { FORMAT, type QuantumProgram } from './program.js';

/** The options of `compileCircuit`. */
export interface CircuitOptions {
  /** The samples to count: 1024 by default. */
  readonly shots?: number;
  /** Chooses the outcomes: 1 by default. */
  readonly seed?: number;
  /** With `false`, each gate stays an instruction of its own. */
  readonly merge?: boolean;
  /** Leaves out the qubits that stay 0. By default, only if no engine could hold them all. */
  readonly dropIdle?: boolean;
}

export const DEFAULT_SHOTS = 1024;
/** For `checkOptions`. */
export const CIRCUIT_RULES: Rules<CircuitOptions> = {
  ...anyValues('shots', 'seed'),
  merge: BOOLEAN,
  dropIdle: BOOLEAN,
};
const state = 0;

/** A `reset` measures into the bit after all the others. */
export const scratchBit = (circuit: Circuit, { bits }: Divided): number => Math.max(bits, sizeOf(circuit.bits));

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

function bodyOf(circuit: Circuit, divided: Divided, merges: boolean, phase = 0): QuantumInstruction[] {
  const merger = new Merger();
  if (phase !== 0)
    merger.gate({ op: 'gate', state, target: 0, matrix: [turned(phase), [0, 0], [0, 0], turned(phase)] });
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

/** Checks a circuit, and finds what the engine must do for it. */
export function dividedFor(circuit: Circuit, dropIdle: boolean | undefined): Divided {
  const divided = divide(checkCircuit(circuit));
  return (dropIdle ?? divided.active.length > MOST_QUBITS) ? withoutIdleQubits(divided) : divided;
}

function pairsOf(parts: Float64Array): Complex[] {
  return Array.from({ length: parts.length / 2 }, (_, label) => [parts[2 * label], parts[2 * label + 1]]);
}

/** The program starts from the amplitudes `start`, which have the circuit's phase in them, or else from all zeros. */
export function programOf(
  circuit: Circuit,
  divided: Divided,
  options: CircuitOptions,
  start?: Float64Array,
): QuantumProgram {
  const { shots = DEFAULT_SHOTS, seed = 1, merge = true } = options;
  const { bits, finals, active } = divided;
  const qubits = active.length;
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
  const first: QuantumInstruction = start
    ? { op: 'set', state, amplitudes: pairsOf(start) }
    : { op: 'create', state, qubits };
  const body = wordsOf([{ op: 'clear' }, first, ...bodyOf(circuit, divided, merge, start ? 0 : circuit.phase)]);
  const readout = wordsOf([{ op: 'readout', state }]);
  const image = { format: FORMAT, version: VERSION } as const;
  const counting = {
    bits,
    shots,
    ...(qubits < sizeOf(circuit.qubits) && { layout: { qubits: sizeOf(circuit.qubits), active } }),
  };
  if (!divided.body.some(collapses)) {
    const pairs = finals.map(({ target, bit }) => [target, bit] as const);
    return {
      ...image,
      parts: [{ repeat: 1, words: [...body, ...readout] }],
      counting: { ...counting, sampled: { seed, pairs } },
    };
  }
  const ending = wordsOf([...finalsOf(finals), { op: 'report', bits }]);
  const parts = [
    { repeat: 1, words: [...seeding, ...body, ...readout, ...ending] },
    { repeat: Math.max(0, shots - 1), words: [...body, ...ending] },
  ];
  return { ...image, parts, counting };
}

/**
 * Makes a program of a circuit. One whose measurements are all final runs once, and the host draws the shots from its
 * amplitudes. Any other runs once for each shot, and the first reads out its amplitudes before the final measurements.
 *
 * @param circuit The circuit.
 * @param options The `shots` and their `seed`, and whether to `merge` gates and to `dropIdle` qubits.
 */
export function compileCircuit(circuit: Circuit, ...rest: [options?: CircuitOptions]): QuantumProgram {
  const options = optionsAmong('`compileCircuit`', rest, 'compileCircuit(circuit, { shots })');
  checkOptions('`compileCircuit`', options, CIRCUIT_RULES);
  return programOf(circuit, dividedFor(circuit, options.dropIdle), options);
}
