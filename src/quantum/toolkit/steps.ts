// The vocabulary in which the tools write circuits: lists of operations whose controls may be negative.
import type { Gate, GateName, Operation, Swap } from '../circuit/circuit.js';
import { inverseOf } from '../circuit/powers.js';

/** A qubit that must be 1, or `not(qubit)` for one that must be 0. */
export type Control = number;

/** A gate or a swap whose controls may be negative. `CircuitBuilder` turns those into X gates. */
export type Step = Gate | Swap;

/** The opposite control. */
export const not = (control: Control): Control => ~control;

/** The qubit that a control reads. */
export const qubitOf = (control: Control): number => (control < 0 ? not(control) : control);

/** The whole numbers from 0 to below `count`. */
export const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** The bits that hold every value from 0 to `most`. */
export const valueBits = (most: number): number => 32 - Math.clz32(most);

/** Any gate on one qubit. */
export function gate(name: GateName, target: number, controls: readonly Control[] = [], ...angles: number[]): Gate {
  return { kind: 'gate', name, ...(angles.length > 0 && { angles }), target, ...(controls.length > 0 && { controls }) };
}

/** NOT, CNOT, Toffoli and so on. */
export const flip = (target: number, ...controls: Control[]): Gate => gate('x', target, controls);

/** Whether an operation is a gate or a swap, and so can be inverted. */
export const isStep = (operation: Operation): operation is Step =>
  operation.kind === 'gate' || operation.kind === 'swap';

/** The controls that hold where a register, lowest bit first, has this value. */
export function equals(register: readonly number[], value: number): Control[] {
  return register.map((qubit, bit) => (Math.floor(value / 2 ** bit) % 2 ? qubit : not(qubit)));
}

/** Multiplies by −1 where all the controls hold. There must be at least one. */
export function negatePhase(controls: readonly Control[]): Step[] {
  const pivot = controls.find((control) => control >= 0) ?? controls[0];
  const others = controls.filter((control) => control !== pivot);
  return around(pivot < 0 ? [flip(not(pivot))] : [], [gate('z', qubitOf(pivot), others)]);
}

/** Adds 1, modulo the register's size, where the controls hold. */
export function increment(register: readonly number[], controls: readonly Control[] = []): Step[] {
  return register.map((qubit, bit) => flip(qubit, ...controls, ...register.slice(0, bit))).reverse();
}

/** Nearly all steps are flips, which are shared and not copied. */
const adjoint = (step: Step): Step => (step.kind === 'swap' || step.name === 'x' ? step : inverseOf(step));

/** The steps that undo these. */
export const inverse = (steps: readonly Step[]): Step[] => steps.map(adjoint).reverse();

/** Computes, uses and uncomputes. */
export const around = (compute: readonly Step[], use: readonly Step[]): Step[] => compute.concat(use, inverse(compute));
