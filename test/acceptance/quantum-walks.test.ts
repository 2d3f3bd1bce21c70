// The walk's predicates on every assignment, and its operators on every vertex, of small problems.
import { simulateSparse } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import {
  isSolution,
  isValid,
  range,
  SMALL_PROBLEMS as SMALL,
  sizeOf,
  treeOf,
  walked,
} from '../../scripts/quantum/problems.js';
import { counterPredicate } from '../../src/quantum/search/predicates.js';
import { cspOf } from '../../src/quantum/search/problem.js';
import { codeOf } from '../../src/quantum/search/registers.js';
import { PREDICATES, reflection } from '../../src/quantum/search/walk.js';
import { simulateSlices } from '../../src/quantum/toolkit/bit-simulator.js';
import { CircuitBuilder } from '../../src/quantum/toolkit/builder.js';

const KINDS = ['counter', 'incremental'] as const;

const spelt = (register: number[], value: number) =>
  register.reduce((index, qubit, bit) => index | (BigInt((value >> bit) & 1) << BigInt(qubit)), 0n);

/** The basis state of a vertex. A value of −1 is unassigned. */
const stateOf = (csp, registers, values: number[]) =>
  values.reduce(
    (index, value, at) => index | spelt(registers.values[at], value < 0 ? 0 : codeOf(csp, value)),
    spelt(registers.level, values.length),
  );

const assignments = (length: number, choices: number[]) =>
  range(length).reduce((all) => all.flatMap((start) => choices.map((choice) => [...start, choice])), [[]]);

/** Gives what some reversible steps make of a basis state. */
function runner(builder: CircuitBuilder, steps) {
  const circuit = builder.add(steps).finish();
  const qubits = range(circuit.qubits.reduce((total, { size }) => total + size, 0)).map(BigInt);
  return (state: bigint) =>
    simulateSlices(
      circuit,
      qubits.map((qubit) => (state >> qubit) & 1n),
      1,
    ).reduce((index, bit, at) => index | (bit << qubits[at]));
}

describe.each(SMALL)('for %j', (problem) => {
  const csp = cspOf(problem);
  const { variables, values: count } = sizeOf(problem);

  it('the full predicate is true just at solutions', () => {
    const builder = new CircuitBuilder();
    const predicate = counterPredicate(builder, csp);
    const run = runner(builder, predicate.solved.mark);
    for (const values of assignments(variables, [-1, ...range(count)])) {
      const state = stateOf(csp, predicate, values);
      expect(run(state)).toBe(state | spelt([predicate.solved.qubit], Number(isSolution(problem, values))));
    }
  });

  it.each(KINDS)('the partial %s predicate marks the valid children', (kind) => {
    const builder = new CircuitBuilder();
    const predicate = PREDICATES[kind](builder, csp);
    const run = runner(builder, predicate.markViable(range(variables)));
    for (const values of range(variables).flatMap((level) => assignments(level, range(count)))) {
      if (kind === 'incremental' && !isValid(problem, values)) continue;
      const viable = range(count).reduce(
        (set, value) => set | (Number(isValid(problem, [...values, value])) << value),
        0,
      );
      const state = stateOf(csp, predicate, values);
      expect(run(state)).toBe(state | spelt(predicate.viable, viable));
    }
  });

  it.each(KINDS)('the %s walk stays on the tree after each operator, with the model’s amplitudes', (kind) => {
    const builder = new CircuitBuilder();
    const predicate = PREDICATES[kind](builder, csp);
    const tree = treeOf(problem);
    const states = tree.map(({ values }) => stateOf(csp, predicate, values));
    let expected = tree.map((_, at) => Number(at === 0));
    for (const parity of [0, 1, 0, 1, 0, 1]) {
      const { amplitudes } = simulateSparse(builder.add(reflection(csp, predicate, parity, [])).finish());
      expect(states).toEqual(expect.arrayContaining([...amplitudes.keys()]));
      if (parity === 0) continue;
      expected = walked(tree, variables, expected);
      for (const [at, state] of states.entries()) expect(amplitudes.get(state)?.[0] ?? 0).toBeCloseTo(expected[at], 10);
    }
  });
});
