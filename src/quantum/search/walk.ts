// One step of Montanaro's walk, R_B·R_A, by Martiel and Remaud's Algorithm 4.
import { CircuitBuilder } from '../toolkit/builder.js';
import {
  around,
  type Control,
  equals,
  flip,
  gate,
  increment,
  inverse,
  negatePhase,
  not,
  type Step,
  upTo,
  valueBits,
} from '../toolkit/steps.js';
import { counterPredicate, incrementalPredicate, type Predicate, SHORTER_STEP } from './predicates.js';
import type { Csp } from './problem.js';
import { codeOf, type WalkRegisters } from './registers.js';

/** The ways to test a vertex, by the names that users give them. */
export const PREDICATES = { counter: counterPredicate, incremental: incrementalPredicate } as const;

/** A walk whose registers are declared, and to whose builder nothing has been added. */
export interface Walk {
  readonly builder: CircuitBuilder;
  /** One step, where the controls hold. Only its central phase flips need them. */
  step(...controls: Control[]): Step[];
}

/**
 * Turns φ ∝ |0⟩ + √α·Σ|w⟩, summed over the viable children w, into |0⟩. Each child in turn is rotated into |0⟩, by an
 * angle that depends only on how many came before it. That takes O(d²) gates, where a case for each set takes 2^d.
 *
 * @param root The controls that hold at the root, where α is the depth of the tree and not 1.
 */
function foldChildren(csp: Csp, { child, viable, counter }: WalkRegisters, root?: readonly Control[]): Step[] {
  const angleOf = (alpha: number, earlier: number): number =>
    -2 * Math.asin(Math.sqrt(alpha / (1 + alpha * (earlier + 1))));
  return viable.flatMap((isViable, value) => {
    const [pivot, ...alsoSet] = child.filter((_, bit) => (codeOf(csp, value) >> bit) & 1);
    const othersClear = child.filter((qubit) => qubit !== pivot).map(not);
    const rotations = upTo(value + 1).flatMap((earlier) => {
      const controls = [isViable, ...othersClear, ...equals(counter.slice(0, valueBits(value)), earlier)];
      const usual = gate('ry', pivot, controls, angleOf(1, earlier));
      const extra = angleOf(csp.variables, earlier) - angleOf(1, earlier);
      return root && extra !== 0 ? [usual, gate('ry', pivot, [...controls, ...root], extra)] : [usual];
    });
    const toPivot = alsoSet.map((qubit) => flip(qubit, pivot));
    const counting = value + 1 < csp.values ? increment(counter.slice(0, valueBits(value + 1)), [isViable]) : [];
    return [...around(toPivot, rotations), ...counting];
  });
}

/** R_A for parity 0 and R_B for parity 1: reflects each vertex at a level of that parity together with its children. */
export function reflection(csp: Csp, predicate: Predicate, parity: number, controls: readonly Control[]): Step[] {
  const { level, values, child, solved } = predicate;
  const parents = upTo(csp.variables).filter((at) => at % 2 === parity);
  const reachesLeaves = csp.variables % 2 === parity;
  const takeChild = parents.flatMap((at) =>
    child.map(
      (qubit, bit): Step => ({ kind: 'swap', targets: [qubit, values[at][bit]], controls: equals(level, at + 1) }),
    ),
  );
  const toParent = [...inverse(increment(level)), ...increment(level, child.map(not))];
  const compute = [
    ...takeChild,
    ...((reachesLeaves && solved?.mark) || []),
    ...toParent,
    ...predicate.markViable(parents),
    ...foldChildren(csp, predicate, parity === 0 ? equals(level, 0) : undefined),
  ];
  // In R_B only the root is now at an even level, and it is left alone.
  const reflected = [...controls, ...child.map(not), ...(parity === 1 ? [level[0]] : [])];
  if (!reachesLeaves) return around(compute, negatePhase(reflected));
  if (solved) return around(compute, negatePhase([...reflected, not(solved.qubit)]));
  // A leaf has no child, so the reflection only negates it. That is undone.
  return around(compute, [...negatePhase(reflected), ...negatePhase([...controls, ...equals(level, csp.variables)])]);
}

/** Declares the registers of a problem's walk. Every qubit at 0 is the root. */
export function walkOn(csp: Csp, kind: keyof typeof PREDICATES): Walk {
  const builder = new CircuitBuilder(kind === 'counter' ? SHORTER_STEP : '');
  const predicate = PREDICATES[kind](builder, csp);
  return { builder, step: (...controls) => [0, 1].flatMap((parity) => reflection(csp, predicate, parity, controls)) };
}
