// Runs programs on an engine, for the tests and the benchmark.
import { type SimulateOptions, type Simulation, simulate } from '../../sim/index.js';
import {
  assembleProgram,
  programResults,
  programWords,
  type QuantumInstruction,
  type QuantumProgram,
  type QuantumResults,
} from '../../src/cores/index.js';
import { parameters } from '../../src/cores/state-vector/parameters.js';
import { stateVector } from '../../src/cores/state-vector/state-vector.js';
import type { Design } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';
import { gateMatrix } from '../../src/quantum/index.js';

type Given = Parameters<typeof stateVector.toDesign>[0];

/** On a device with DSPs, whose products simulate fastest. */
export const engine = (given: Given = {}): Design => compile(stateVector, { device: 'xcu55c', ...given });

export type Run = QuantumResults & Pick<Simulation, 'cycles' | 'memory' | 'flags'> & { readonly predicted: number };

/** The simulator compares every word with the model's. */
export async function run(
  design: Design,
  given: QuantumProgram | QuantumInstruction[],
  options: SimulateOptions = {},
): Promise<Run> {
  const image = Array.isArray(given) ? assembleProgram(given) : given;
  const program = programWords(image);
  const { outputs, cycles, memory, flags } = await simulate(design, { program }, { typed: true, ...options });
  return {
    ...programResults(image, outputs.replies),
    cycles,
    memory,
    flags,
    predicted: design.timing?.cycles({ program }) ?? 0,
  };
}

/** The model alone, with no hardware built. */
export function modelled(given: Given, program: QuantumProgram | QuantumInstruction[]): QuantumResults {
  const image = Array.isArray(program) ? assembleProgram(program) : program;
  return programResults(image, stateVector.model(parameters.parse(given))({ program: programWords(image) }).replies);
}

/** Cycles are counted up to the last reply. */
const END: QuantumInstruction = { op: 'report', bits: 1 };

/** The cycles that `added` take, after `before`. */
export async function cyclesOf(
  design: Design,
  before: QuantumInstruction[],
  added: QuantumInstruction[],
  options: SimulateOptions = {},
): Promise<number> {
  return (
    (await run(design, [...before, ...added, END], options)).cycles -
    (await run(design, [...before, END], options)).cycles
  );
}

export function predictedCycles({ timing }: Design, before: QuantumInstruction[], added: QuantumInstruction[]): number {
  const of = (list: QuantumInstruction[]): number =>
    timing?.cycles({ program: programWords(assembleProgram([...list, END])) }) ?? 0;
  return of([...before, ...added]) - of(before);
}

export const create = (qubits: number, state = 0): QuantumInstruction => ({ op: 'create', state, qubits });

export function gate(
  name: Parameters<typeof gateMatrix>[0]['name'],
  target: number,
  controls: number[] = [],
): QuantumInstruction {
  return { op: 'gate', state: 0, target, controls, matrix: gateMatrix({ name }) };
}

/** The L2 distance between two states. */
export function distance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  let total = 0;
  for (let index = 0; index < a.length; index++) total += (a[index] - b[index]) ** 2;
  return Math.sqrt(total);
}

/** The inner product, conjugating `a`. */
export function overlap(a: ArrayLike<number>, b: ArrayLike<number>): [number, number] {
  let [re, im] = [0, 0];
  for (let index = 0; index < a.length; index += 2) {
    re += a[index] * b[index] + a[index + 1] * b[index + 1];
    im += a[index] * b[index + 1] - a[index + 1] * b[index];
  }
  return [re, im];
}

/** The closed form of the Fourier transform of the basis state `input`. */
export function exactFourier(qubits: number, input: number): Float64Array {
  const size = 2 ** qubits;
  const angleOf = (index: number): number => (2 * Math.PI * ((input * (index >> 1)) % size)) / size;
  return Float64Array.from(
    { length: 2 * size },
    (_, index) => (index % 2 ? Math.sin : Math.cos)(angleOf(index)) / Math.sqrt(size),
  );
}
