import type { CircuitBuilder } from '../toolkit/builder.js';
import { upTo, valueBits } from '../toolkit/steps.js';
import type { Csp } from './problem.js';

/** A vertex of the backtracking tree, and the ancillas that every walk needs. All are lowest bit first. */
export interface WalkRegisters {
  /** The paper's ℓ: how many variables are assigned. */
  readonly level: readonly number[];
  /** Each variable's code, or 0 if it is unassigned. */
  readonly values: readonly (readonly number[])[];
  /** The paper's a: the code that a child adds to its parent, or 0 for the parent itself. */
  readonly child: readonly number[];
  /** The paper's S: for each value, whether that child violates no constraint. */
  readonly viable: readonly number[];
  readonly counter: readonly number[];
}

/** A Boolean's high qubit says that it is assigned, and its low qubit that it is true. */
export const codeOf = ({ boolean }: Csp, value: number): number => value + (boolean ? 2 : 1);

/** @param mostCounted The highest count that the predicate needs. The reflection borrows the counter too. */
export function declareRegisters(builder: CircuitBuilder, csp: Csp, mostCounted: number): WalkRegisters {
  const width = valueBits(csp.values);
  const level = builder.qubits('level', valueBits(csp.variables));
  const codes = builder.qubits('values', csp.variables * width);
  return {
    level,
    values: upTo(csp.variables).map((variable) => codes.slice(variable * width, (variable + 1) * width)),
    child: builder.qubits('child', width),
    viable: builder.qubits('viable', csp.values),
    counter: builder.qubits('counter', valueBits(Math.max(mostCounted, csp.values - 1))),
  };
}
