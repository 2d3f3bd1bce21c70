/** The gates on one qubit, by their names in `qelib1.inc`. Any of them can have controls. */
export type GateName =
  'id' | 'x' | 'y' | 'z' | 'h' | 's' | 'sdg' | 't' | 'tdg' | 'sx' | 'sxdg' | 'rx' | 'ry' | 'rz' | 'p' | 'u';

/** A named row of qubits or of bits. */
export interface Register {
  readonly name: string;
  readonly size: number;
  /** These are a device's own qubits, `$0` and up in OpenQASM 3. The circuit then has no others. */
  readonly physical?: boolean;
}

/** Holds if a classical register, read with its first bit lowest, equals the value. */
export interface Condition {
  readonly register: string;
  readonly value: bigint;
  /** Only these bits of the register are read; the others count as 0. */
  readonly mask?: bigint;
  /** A condition on another register, which must hold too. */
  readonly and?: Condition;
}

/** The units of time. `dt` is a device's own step. */
export const TIME_UNITS = ['dt', 'ns', 'us', 'ms', 's'] as const;

/** How long a delay lasts. */
export interface Duration {
  readonly value: number;
  readonly unit: (typeof TIME_UNITS)[number];
}

interface Step {
  /** It happens only if this holds. */
  readonly condition?: Condition;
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

/** Exchanges two qubits where every one of `controls` is 1. */
export interface Swap extends Step {
  readonly kind: 'swap';
  readonly targets: readonly [number, number];
  readonly controls?: readonly number[];
}

/** Collapses a qubit, and stores the outcome. */
export interface Measure extends Step {
  readonly kind: 'measure';
  readonly target: number;
  readonly bit: number;
}

/** Returns a qubit to 0. */
export interface Reset extends Step {
  readonly kind: 'reset';
  readonly target: number;
}

/** Changes no state. Gates are not merged across it. */
export interface Barrier extends Step {
  readonly kind: 'barrier';
  readonly targets: readonly number[];
  /** With this, it is a delay. */
  readonly duration?: Duration;
}

/** One step of a circuit. */
export type Operation = Gate | Swap | Measure | Reset | Barrier;

/**
 * A quantum circuit, as plain data. Qubits and bits are numbered through their registers in order, and qubit 0 is
 * the lowest bit of a basis state's index.
 */
export interface Circuit {
  readonly qubits: readonly Register[];
  readonly bits: readonly Register[];
  readonly operations: readonly Operation[];
  /** The global phase, in radians. */
  readonly phase?: number;
}

/**
 * Counts the qubits, or the bits, in some registers.
 *
 * @param registers A circuit's `qubits` or `bits`.
 */
export function sizeOf(registers: readonly Register[]): number {
  return registers.reduce((total, { size }) => total + size, 0);
}
