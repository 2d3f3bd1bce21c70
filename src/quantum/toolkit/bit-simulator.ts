// Reversible logic on basis states, at any width.
import { checkNoSurplus, checkOptions, MillraceError, type Rule } from '../../support/index.js';
import { checkCircuit } from '../circuit/check.js';
import type { Circuit, GateName, Register } from '../circuit/circuit.js';

/** V² is NOT, so a wire that only these gates act on is always a number of quarter turns from 0. */
const QUARTER_TURNS: Readonly<Partial<Record<GateName, number>>> = { id: 0, sx: 1, x: 2, sxdg: 3 };

const notClassical = (cause: string, location?: string): MillraceError =>
  new MillraceError('bad-circuit', `${cause} Use \`simulateSparse\` for this circuit.`, { location });

/**
 * Runs many basis states at once.
 *
 * @param inputs For each qubit, its value in every trial, with trial 0 in the lowest bit. The result is alike.
 */
export function simulateSlices({ operations }: Circuit, inputs: readonly bigint[], trials: number): bigint[] {
  const everyTrial = (1n << BigInt(trials)) - 1n;
  const values = [...inputs];
  const halfway = inputs.map(() => 0n);
  for (const [index, operation] of operations.entries()) {
    if (operation.kind === 'barrier') continue;
    const turns = operation.kind === 'gate' ? QUARTER_TURNS[operation.name] : 0;
    if (turns === undefined || operation.condition || (operation.kind !== 'gate' && operation.kind !== 'swap')) {
      throw notClassical(`Operation ${index} is not a plain X, V, V† or swap.`, operation.location);
    }
    let fires = everyTrial;
    for (const control of operation.controls ?? []) {
      if (halfway[control])
        throw notClassical(`Operation ${index} has a control in superposition.`, operation.location);
      fires &= values[control];
    }
    if (operation.kind === 'swap') {
      const [one, other] = operation.targets;
      for (const plane of [values, halfway]) {
        const differs = fires & (plane[one] ^ plane[other]);
        plane[one] ^= differs;
        plane[other] ^= differs;
      }
      continue;
    }
    const { target } = operation;
    if (turns & 2) values[target] ^= fires;
    if (turns & 1) {
      values[target] ^= fires & halfway[target];
      halfway[target] ^= fires;
    }
  }
  const undecided = halfway.findIndex(Boolean);
  if (undecided >= 0) throw notClassical(`Qubit ${undecided} ends in superposition.`);
  return values;
}

/** Each register's value, by its name, from the 0 or 1 on every wire. */
export function registerValues(
  registers: readonly Register[],
  wires: readonly (number | bigint)[],
): Record<string, bigint> {
  const rest = [...wires];
  return Object.fromEntries(
    registers.map(({ name, size }) => [name, BigInt(`0b${rest.splice(0, size).reverse().join('')}`)]),
  );
}

const fitting = (size: number): Rule => [
  `a whole number of at most ${size} bits`,
  (value) =>
    (typeof value === 'bigint' || Number.isSafeInteger(value)) && BigInt(value as number) >> BigInt(size) === 0n,
];

/**
 * Runs one basis state through reversible logic of any width, and gives each quantum register's final value.
 *
 * @param circuit A circuit of X, V (`sx`), V† and swap gates, with any controls.
 * @param inputs The first value of each register, by its name. One that is left out starts at 0.
 */
export function simulateBits(
  circuit: Circuit,
  inputs: Readonly<Record<string, number | bigint>> = {},
  ...surplus: []
): Record<string, bigint> {
  checkNoSurplus('`simulateBits`', surplus, 'simulateBits(circuit, { register: value })');
  const registers = checkCircuit(circuit).qubits;
  checkOptions('`simulateBits`', inputs, Object.fromEntries(registers.map(({ name, size }) => [name, fitting(size)])));
  const given = new Map(Object.entries(inputs));
  const wires = registers.flatMap(({ name, size }) =>
    [...(given.get(name) ?? 0).toString(2).padStart(size, '0')].reverse().map(BigInt),
  );
  return registerValues(registers, simulateSlices(circuit, wires, 1));
}
