// Testing assignments by counting the constraints that they violate (sections 4.1 and 4.2).
import { type CircuitBuilder, checkOperations } from '../toolkit/builder.js';
import {
  around,
  type Control,
  equals,
  flip,
  increment,
  inverse,
  not,
  type Step,
  upTo,
  valueBits,
} from '../toolkit/steps.js';
import { type Constraint, type Csp, completedBy, lastOf } from './problem.js';
import { codeOf, declareRegisters, type WalkRegisters } from './registers.js';

/** What to tell a user whose walk step is too long. */
export const SHORTER_STEP = 'The `incremental` predicate takes fewer.';

/** The tests that a walk makes of its vertices, and the registers that they act on. */
export interface Predicate extends WalkRegisters {
  /** Sets `viable` for a parent at any of these levels, all of which are above the leaves. */
  markViable(levels: readonly number[]): Step[];
  /** A qubit, and the steps that set it at a solution. Without it, every vertex of the last level is taken for one. */
  readonly solved?: { readonly qubit: number; readonly mark: readonly Step[] };
}

/** A violation is where `controls` hold after `prepare`. `before` runs first, and is only undone when all is counted. */
interface Check {
  readonly before?: readonly Step[];
  readonly prepare?: readonly Step[];
  readonly controls: readonly Control[];
}

/** Flips `target` where no check finds a violation and `when` holds, and leaves all else as it was. */
function flipIfAllPass(
  checks: readonly Check[],
  counter: readonly number[],
  target: number,
  when: readonly Control[] = [],
): Step[] {
  // The count cannot pass the number of checks so far.
  const reached = (count: number): number[] => counter.slice(0, valueBits(count));
  const counting = checks.flatMap(({ before = [], prepare = [], controls }, done) => [
    ...before,
    ...around(prepare, increment(reached(done + 1), controls)),
  ]);
  return around(counting, [flip(target, ...when, ...reached(checks.length).map(not))]);
}

function checkOf({ variables, values: forbidden }: Constraint, csp: Csp, { values }: WalkRegisters): Check {
  const registers = variables.map((variable) => values[variable]);
  if (!forbidden) {
    const [one, other] = registers;
    return { prepare: other.map((qubit, bit) => flip(qubit, one[bit])), controls: other.map(not) };
  }
  if (!csp.boolean)
    return { controls: registers.flatMap((register, at) => equals(register, codeOf(csp, forbidden[at]))) };
  // One CNOT negates a Boolean, and leaves an unassigned one as it is.
  const negations = registers.filter((_, at) => forbidden[at]).map(([isTrue, isAssigned]) => flip(isTrue, isAssigned));
  return { prepare: negations, controls: registers.map(([isTrue]) => not(isTrue)) };
}

function subtract(register: readonly number[], amount: number): Step[] {
  return register.flatMap((_, bit) => ((amount >> bit) & 1 ? inverse(increment(register.slice(bit))) : []));
}

/**
 * The paper's predicates. The partial one tries every constraint, and enables those whose variables are all assigned
 * by the borrow from subtracting their last variable's number from the level.
 */
export function counterPredicate(builder: CircuitBuilder, csp: Csp): Predicate {
  const constraints = completedBy(csp).flat();
  checkOperations(4 * csp.values * constraints.length, SHORTER_STEP);
  // The "is assigned" checks count too, or the counter could wrap round to 0.
  const registers = declareRegisters(builder, csp, constraints.length + csp.variables);
  const { level, values, viable, counter } = registers;
  const [borrow] = builder.qubits('borrow', 1);
  const [solved] = builder.qubits('solved', 1);

  const checks = constraints.map((constraint) => checkOf(constraint, csp, registers));
  const assigned = values.map((register) => ({ controls: register.map(not) }));
  const lasts = constraints.map(lastOf);
  const enabled = checks.map(({ prepare, controls }, at) => ({
    before: subtract([...level, borrow], lasts[at] - (lasts[at - 1] ?? 0)),
    prepare,
    controls: [not(borrow), ...controls],
  }));
  const markViable = (levels: readonly number[]): Step[] => {
    const toggleNext = (code: number): Step[] =>
      levels.flatMap((at) =>
        values[at].filter((_, bit) => (code >> bit) & 1).map((qubit) => flip(qubit, ...equals(level, at))),
      );
    const tests = viable.flatMap((qubit, value) => {
      const test = toggleNext(codeOf(csp, value) ^ (value > 0 ? codeOf(csp, value - 1) : 0)).concat(
        flipIfAllPass(enabled, counter, qubit),
      );
      checkOperations(test.length * csp.values, SHORTER_STEP);
      return test;
    });
    return tests.concat(toggleNext(codeOf(csp, csp.values - 1)));
  };
  const mark = flipIfAllPass([...assigned, ...checks], counter, solved);
  return { ...registers, markViable, solved: { qubit: solved, mark } };
}

/**
 * Our variant. The walk reaches only vertices that violate nothing, so a child need be tested only against the
 * constraints that its own variable completes, with its value put in beforehand, and every leaf is a solution.
 */
export function incrementalPredicate(builder: CircuitBuilder, csp: Csp): Predicate {
  checkOperations(csp.values * csp.constraints.length);
  const threats = completedBy(csp).map((completed) =>
    upTo(csp.values).map((value) => completed.filter(({ values }) => (values?.at(-1) ?? value) === value)),
  );
  const mostCounted = threats.flat().reduce((most, { length }) => Math.max(most, length), 0);
  const registers = declareRegisters(builder, csp, mostCounted);
  const { level, values, viable, counter } = registers;
  const has = (variable: number, value: number): Control[] =>
    equals(values[variable], codeOf(csp, value)).slice(0, csp.boolean ? 1 : undefined);
  const markChild = (at: number, value: number): Step[] => {
    const checks = threats[at][value].map((constraint) => ({
      controls: constraint.variables
        .slice(0, -1)
        .flatMap((other, place) => has(other, constraint.values?.[place] ?? value)),
    }));
    if (checks.some(({ controls }) => controls.length === 0)) return [];
    return flipIfAllPass(checks, counter, viable[value], equals(level, at));
  };
  return {
    ...registers,
    markViable: (levels) => levels.flatMap((at) => upTo(csp.values).flatMap((value) => markChild(at, value))),
  };
}
