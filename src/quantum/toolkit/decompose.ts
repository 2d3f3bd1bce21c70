// Gates on any number of qubits, as gates on one or two, after Barenco and others (1995). Phases are kept exactly.
import { checkSoleArgument } from '../../support/index.js';
import { checkCircuit, qubitsOf } from '../circuit/check.js';
import { type Circuit, type Gate, type Operation, sizeOf } from '../circuit/circuit.js';
import { type Complex, gateMatrix } from '../circuit/gates.js';
import { checkOperations } from './builder.js';
import { around, flip, gate, inverse, isStep, type Step } from './steps.js';

const NEGLIGIBLE = 1e-15;

/** Toffoli(x, y → z), then CNOT(x → y). */
const peres = (x: number, y: number, z: number): Step[] => [
  gate('sx', z, [x]),
  gate('sx', z, [y]),
  flip(y, x),
  gate('sxdg', z, [y]),
];

/** Up to `wanted` qubits that a gate leaves alone. They may hold anything, and are given back as they were. */
function borrow(step: Step, qubits: number, wanted: number): number[] {
  const used = new Set(qubitsOf(step));
  const spare: number[] = [];
  for (let qubit = 0; qubit < qubits && spare.length < wanted; qubit++) if (!used.has(qubit)) spare.push(qubit);
  return spare;
}

function splitFlip(step: Gate, qubits: number): Step[] {
  const { target, controls = [] } = step;
  const [first, second, ...others] = controls;
  if (others.length === 0) return [...peres(first, second, target), flip(second, first)];
  const spare = borrow(step, qubits, others.length);
  if (spare.length === 0) return around([gate('h', target)], [gate('p', target, controls, Math.PI)]);
  if (spare.length < others.length) {
    const half = Math.ceil(controls.length / 2);
    const pair = [flip(spare[0], ...controls.slice(0, half)), flip(target, ...controls.slice(half), spare[0])];
    return [...pair, ...pair];
  }
  const [top, ...rungs] = others.map((control, at) => flip(spare[at + 1] ?? target, control, spare[at])).reverse();
  const ladder = [top, ...around(rungs, [flip(spare[0], first, second)])];
  return [...ladder, ...ladder];
}

function splitPhase(target: number, [last, ...others]: readonly number[], angle: number): Step[] {
  return [
    gate('p', target, [last], angle / 2),
    ...around([flip(last, ...others)], [gate('p', target, [last], -angle / 2)]),
    gate('p', target, others, angle / 2),
  ];
}

/** Writes the matrix as a phase times `u(theta, phi, lambda)`, and that as rotations between two flips. */
function splitUnitary(step: Gate): Step[] {
  const { target, controls = [] } = step;
  const [m00, m01, m10, m11] = gateMatrix(step);
  const angleOf = ([re, im]: Complex): number => Math.atan2(im, re);
  const phase = angleOf(m00);
  const isDiagonal = Math.hypot(...m10) < NEGLIGIBLE;
  if (isDiagonal && phase === 0) return splitPhase(target, controls, angleOf(m11));
  const theta = 2 * Math.atan2(Math.hypot(...m10), Math.hypot(...m00));
  const phi = isDiagonal ? 0 : angleOf(m10) - phase;
  const lambda = (isDiagonal ? angleOf(m11) : angleOf(m01) + Math.PI) - phase;
  return [
    gate('p', controls[0], controls.slice(1), phase + (phi + lambda) / 2),
    gate('p', target, [], (lambda - phi) / 2),
    ...around([flip(target, ...controls)], [gate('u', target, [], -theta / 2, 0, -(phi + lambda) / 2)]),
    gate('u', target, [], theta / 2, phi, 0),
  ];
}

/** One level of the decomposition, or nothing for a gate that is small enough. */
function split(step: Step, qubits: number): Step[] | undefined {
  const { controls = [] } = step;
  if (step.kind === 'swap') {
    const [one, other] = step.targets;
    return around([flip(one, other)], [flip(other, ...controls, one)]);
  }
  if (controls.length < 2) return undefined;
  return step.name === 'x' ? splitFlip(step, qubits) : splitUnitary(step);
}

const isFlipWith = (controls: number, operation: Operation | undefined): operation is Gate & { controls: number[] } =>
  operation?.kind === 'gate' &&
  operation.name === 'x' &&
  operation.controls?.length === controls &&
  !operation.condition;

/** A Toffoli next to a CNOT between its controls is a Peres gate, which takes four gates and not six. */
function mergePeres(operations: readonly Operation[]): Operation[] {
  const merged = new Map<number, Step[]>();
  const latest: number[] = [];
  for (const [index, operation] of operations.entries()) {
    const qubits = qubitsOf(operation);
    const before = latest[qubits[0]];
    if (before === latest[qubits[1]] && !merged.has(before)) {
      const [toffoliAt, cnotAt] = qubits.length === 2 ? [before, index] : [index, before];
      const [toffoli, cnot] = [operations[toffoliAt], operations[cnotAt]];
      if (isFlipWith(2, toffoli) && isFlipWith(1, cnot) && !qubitsOf(cnot).includes(toffoli.target)) {
        const steps = peres(cnot.controls[0], cnot.target, toffoli.target);
        merged.set(toffoliAt, toffoliAt < cnotAt ? steps : inverse(steps)).set(cnotAt, []);
      }
    }
    for (const qubit of qubits) latest[qubit] = index;
  }
  return operations.flatMap((operation, index): Operation | Step[] => merged.get(index) ?? operation);
}

/** The gates that `decompose` would give, counted without making them. */
export function decomposedGates({ qubits, operations }: Circuit): number {
  const width = sizeOf(qubits);
  const known = new Map<string, number>();
  const total = (steps: readonly Step[]): number => steps.reduce((sum, step) => sum + countOf(step), 0);
  const countOf = (step: Step): number => {
    const controls = step.controls?.length ?? 0;
    if (step.kind === 'gate' && controls < 2) return 1;
    const shape = step.kind === 'swap' ? `swap ${controls}` : `${step.name} ${controls} ${step.angles}`;
    const count = known.get(shape) ?? total(split(step, width) ?? []);
    known.set(shape, count);
    return count;
  };
  return total(mergePeres(operations).filter(isStep));
}

/**
 * Gives the same circuit, phases included, in gates on one or two qubits. It adds no qubit.
 *
 * @param circuit Any circuit. Its X gates become NOT, CNOT, controlled-V and controlled-V†, unless one has three or
 * more controls and leaves no qubit to borrow: that needs finer phases.
 */
export function decompose(circuit: Circuit, ...surplus: []): Circuit {
  checkSoleArgument('`decompose`', surplus, 'decompose(circuit)');
  checkOperations(decomposedGates(checkCircuit(circuit)), 'Leave it undecomposed.');
  const width = sizeOf(circuit.qubits);
  const expand = (step: Step): Step[] => split(step, width)?.flatMap(expand) ?? [step];
  const operations = mergePeres(circuit.operations).flatMap((operation): Operation[] => {
    const { condition } = operation;
    return isStep(operation)
      ? expand(operation).map((step) => (condition ? { ...step, condition } : step))
      : [operation];
  });
  return { ...circuit, operations };
}
