// What the compiler and the reference both need to know about a circuit.
import type { Circuit, Operation } from '../../../quantum/index.js';

export type Measure = Extract<Operation, { kind: 'measure' }>;

export const sizeOf = (registers: Circuit['bits']): number => registers.reduce((total, { size }) => total + size, 0);

export function qubitsOf(operation: Operation): readonly number[] {
  const controls = ('controls' in operation && operation.controls) || [];
  return [...controls, ...('targets' in operation ? operation.targets : [operation.target])];
}

/** The classical bits that a condition tests, with their values. Nothing if its register is too short for its value. */
export function bitsTested(
  { bits }: Circuit,
  { register, value }: NonNullable<Operation['condition']>,
): Record<number, number> | undefined {
  const place = bits.findIndex(({ name }) => name === register);
  const [first, { size }] = [sizeOf(bits.slice(0, place)), bits[place]];
  if (value >> BigInt(size) !== 0n) return undefined;
  return Object.fromEntries(
    Array.from({ length: size }, (_, bit) => [first + bit, Number((value >> BigInt(bit)) & 1n)]),
  );
}

export interface Divided {
  /** Without the final measurements, and without what can have no effect. */
  readonly body: readonly Operation[];
  /** Measurements on which nothing depends. A circuit that has none at all measures each qubit into its own bit. */
  readonly finals: readonly Measure[];
  readonly bits: number;
}

export function divide(circuit: Circuit): Divided {
  const started = new Set<number>();
  const operations = circuit.operations.filter((operation) => {
    if (operation.condition && !bitsTested(circuit, operation.condition)) return false;
    if (operation.kind === 'reset') return started.has(operation.target);
    if (operation.kind !== 'barrier') for (const qubit of qubitsOf(operation)) started.add(qubit);
    return true;
  });

  const [body, finals]: [Operation[], Measure[]] = [[], []];
  const [usedLater, neededLater, settled] = [new Set<number>(), new Set<number>(), new Set<number>()];
  for (const operation of operations.toReversed()) {
    const { kind, condition } = operation;
    if (kind === 'measure' && !condition && !usedLater.has(operation.target) && !neededLater.has(operation.bit)) {
      // A later measurement can hide this one's result.
      if (!settled.has(operation.bit)) finals.push(operation);
      settled.add(operation.bit);
      continue;
    }
    body.push(operation);
    if (kind === 'measure') neededLater.add(operation.bit);
    if (kind !== 'barrier') for (const qubit of qubitsOf(operation)) usedLater.add(qubit);
    if (condition) for (const bit of Object.keys(bitsTested(circuit, condition) ?? {})) neededLater.add(Number(bit));
  }
  body.reverse();
  if (circuit.operations.some(({ kind }) => kind === 'measure')) return { body, finals, bits: sizeOf(circuit.bits) };
  const bits = sizeOf(circuit.qubits);
  return {
    body,
    bits,
    finals: Array.from({ length: bits }, (_, target) => ({ kind: 'measure', target, bit: target })),
  };
}

export const collapses = ({ kind }: Operation): boolean => kind === 'measure' || kind === 'reset';

/** A `reset` measures into the bit after all the others. */
export const scratchBit = (circuit: Circuit, { bits }: Divided): number => Math.max(bits, sizeOf(circuit.bits));
