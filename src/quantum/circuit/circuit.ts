/** The gates on one qubit, by their names in `qelib1.inc`. Any of them can have controls. */
export type GateName =
  'id' | 'x' | 'y' | 'z' | 'h' | 's' | 'sdg' | 't' | 'tdg' | 'sx' | 'sxdg' | 'rx' | 'ry' | 'rz' | 'p' | 'u';

export interface Register {
  readonly name: string;
  readonly size: number;
}

interface Step {
  /** It happens only if this classical register, read with its first bit lowest, equals the value. */
  readonly condition?: { readonly register: string; readonly value: bigint };
  /** `file:line:column`, if it was read from text. */
  readonly location?: string;
}

/** Acts on `target` where every one of `controls` is 1. */
export interface Gate extends Step {
  readonly kind: 'gate';
  readonly name: GateName;
  /** In radians: one for `rx`, `ry`, `rz` and `p`; theta, phi and lambda for `u`. */
  readonly angles?: readonly number[];
  readonly target: number;
  readonly controls?: readonly number[];
}

export interface Swap extends Step {
  readonly kind: 'swap';
  readonly targets: readonly [number, number];
  readonly controls?: readonly number[];
}

export interface Measure extends Step {
  readonly kind: 'measure';
  readonly target: number;
  readonly bit: number;
}

export interface Reset extends Step {
  readonly kind: 'reset';
  readonly target: number;
}

/** Changes no state. Gates are not merged across it. */
export interface Barrier extends Step {
  readonly kind: 'barrier';
  readonly targets: readonly number[];
}

export type Operation = Gate | Swap | Measure | Reset | Barrier;

/**
 * A quantum circuit, as plain data. Qubits and bits are numbered through their registers in order, and qubit 0 is
 * the lowest bit of a basis state's index.
 */
export interface Circuit {
  readonly qubits: readonly Register[];
  readonly bits: readonly Register[];
  readonly operations: readonly Operation[];
}

/** The qubits, or the bits, in these registers. */
export function sizeOf(registers: readonly Register[]): number {
  return registers.reduce((total, { size }) => total + size, 0);
}
