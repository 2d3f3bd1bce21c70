// Checks of the quantum tools' circuits, shared by the tests and the exhaustive scripts.
import type { Adder, Circuit, Minterms, Oracle } from 'millrace/quantum';
import { compileCircuit } from '../../src/cores/index.js';
import type { Design } from '../../src/hdl/index.js';
import { simulateSlices } from '../../src/quantum/toolkit/bit-simulator.js';
import { run } from '../state-vector/runs.js';
import { range } from './problems.js';

/** Turns a table of bits on its side: bit j of row i becomes bit i of row j. */
function transposed(rows: readonly bigint[], width: number): bigint[] {
  const digits = rows.map((row) => row.toString(2).padStart(width, '0')).reverse();
  return range(width).map((bit) => BigInt(`0b${digits.map((row) => row[width - 1 - bit]).join('')}`));
}

/** Whether an oracle flips its target just at the minterms, and restores its inputs, for both values of the target. */
export function isOracleFor({ variables, minterms }: Minterms, { circuit, inputs, target }: Oracle): boolean {
  const states = range(2 ** (variables + 1));
  const marked = new Set(minterms);
  const sliceOf = (bit: (state: number) => number): bigint => BigInt(`0b${states.map(bit).reverse().join('')}`);
  const before = range(variables + 1).map((qubit) => sliceOf((state) => (state >> qubit) & 1));
  const rowOf = (state: number): number => inputs.reduce((row, qubit) => 2 * row + ((state >> qubit) & 1), 0);
  const flips = sliceOf((state) => Number(marked.has(rowOf(state))));
  const after = simulateSlices(circuit, before, states.length);
  return after.every((slice, qubit) => slice === (qubit === target ? before[qubit] ^ flips : before[qubit]));
}

/** The first qubit that an adder gets wrong for any of these pairs, or −1. Garbage must be the true carries. */
export function wrongQubit(adder: Adder, pairs: readonly (readonly [bigint, bigint])[]): number {
  const bits = adder.a.length;
  const slices = (value: (a: bigint, b: bigint) => bigint): bigint[] =>
    transposed(
      pairs.map(([a, b]) => value(a, b)),
      bits + 1,
    );
  const place = (wires: bigint[], qubits: readonly number[], values: readonly bigint[]): bigint[] =>
    Object.assign([...wires], Object.fromEntries(qubits.map((qubit, bit) => [qubit, values[bit]])));
  const zeros = range(adder.qubits).map(() => 0n);
  const before = place(
    place(
      zeros,
      adder.a,
      slices((a) => a),
    ),
    adder.b,
    slices((_, b) => b),
  );
  const expected = place(
    before,
    adder.sum,
    slices((a, b) => a + b),
  );
  const carries = adder.garbage.length > 0 ? slices((a, b) => (a + b) ^ a ^ b) : [];
  // The line for the carry into bit 1 follows `a`, `b` and the top bit.
  for (const qubit of adder.garbage) expected[qubit] = carries[qubit - 2 * bits];
  return simulateSlices(adder.circuit, before, pairs.length).findIndex((slice, qubit) => slice !== expected[qubit]);
}

export const everyPair = (bits: number): [bigint, bigint][] =>
  range(4 ** bits).map((both) => [BigInt(both >> bits), BigInt(both % 2 ** bits)]);

/** Each basis state's probability before the final measurements, from the engine under Verilator. */
export async function onEngine(design: Design, circuit: Circuit): Promise<{ probabilities: number[]; cycles: number }> {
  const { states, errors, cycles } = await run(design, compileCircuit(circuit), { simulator: 'verilator' });
  if (errors.length > 0) throw new Error(errors[0].message);
  const [{ amplitudes }] = states;
  const probabilities = range(amplitudes.length / 2).map((at) => amplitudes[2 * at] ** 2 + amplitudes[2 * at + 1] ** 2);
  return { probabilities, cycles };
}

/** The phase qubits of a detection come last, so it accepts in the lowest basis states. */
export const acceptanceIn = (probabilities: readonly number[], phaseBits: number): number =>
  probabilities.slice(0, probabilities.length >> phaseBits).reduce((total, each) => total + each);
