// Phase estimation from the root (Algorithm 2). Only phase 0 matters, so Hadamards replace the inverse Fourier transform.
import { setImmediate } from 'node:timers/promises';
import { MillraceError } from '../../support/index.js';
import { type Circuit, sizeOf } from '../circuit/circuit.js';
import { checkOperations } from '../toolkit/builder.js';
import { SparseState, sparseGates } from '../toolkit/sparse-state.js';
import { gate, isStep, upTo } from '../toolkit/steps.js';
import { type Csp, completedBy } from './problem.js';
import type { Walk } from './walk.js';

/** With fewer bits beyond log₂√(Tn), a tree with no solution is accepted too often. */
const GUARD_BITS = 2;
/** The gates that one simulated estimation may apply, times the amplitudes that each acts on. It is some minutes' work. */
const MOST_WORK = 2 ** 38;
/** However small the state, a gate takes about as long as it would for so many amplitudes. */
const GATE_OVERHEAD = 2 ** 10;
/** How long the simulation may keep the event loop waiting. */
const TURN_MS = 50;

/** A bound on the tree's vertices that needs no search: a variable loses the values that are always ruled out. */
function treeBound(csp: Csp): bigint {
  return completedBy(csp).reduceRight((below, completed) => {
    const forbidden = completed.filter(({ variables }) => variables.length === 1).length;
    const taken = Number(completed.some(({ values }) => !values));
    return 1n + BigInt(csp.values - Math.max(forbidden, taken)) * below;
  }, 1n);
}

/** The bits of phase that tell a tree with a solution from one without. */
export function phaseBitsFor(csp: Csp): number {
  const product = treeBound(csp) * BigInt(csp.variables);
  return Math.ceil((product - 1n).toString(2).length / 2) + GUARD_BITS;
}

/** One estimation, which accepts if every bit of `outcome` is 0. With `reuse`, one qubit serves for each bit in turn. */
export function detectionCircuit({ builder, step }: Walk, phaseBits: number, reuse: boolean): Circuit {
  const phase = builder.qubits('phases', reuse ? 1 : phaseBits);
  for (const bit of builder.bits('outcome', phaseBits)) {
    const target = phase[reuse ? 0 : bit];
    const controlled = step(target);
    checkOperations(
      (2 ** phaseBits - 1) * controlled.length,
      `${phaseBits} phase bits take 2^${phaseBits} − 1 walk steps. Set fewer \`phaseBits\`, or take one step alone.`,
    );
    if (reuse && bit > 0) builder.add([{ kind: 'reset', target }]);
    builder.add([gate('h', target)]);
    for (let done = 0; done < 2 ** bit; done++) builder.add(controlled);
    builder.add([gate('h', target), { kind: 'measure', target, bit }]);
  }
  return builder.finish();
}

/** What a simulation is allowed, and who hears of it. */
export interface Simulation {
  readonly maxAmplitudes: number;
  readonly signal?: AbortSignal;
  onSteps?(done: number, total: number): void;
}

/** The state reaches its full size within the first few steps, so this refuses a long run early. */
function checkWork(phaseBits: number, gates: number, amplitudes: number): void {
  if (2 ** phaseBits * gates * Math.max(amplitudes, GATE_OVERHEAD) <= MOST_WORK) return;
  const state = amplitudes > GATE_OVERHEAD ? ` on ${amplitudes} amplitudes or more` : '';
  throw new MillraceError(
    'too-large',
    `A detection would take 2^${phaseBits} − 1 walk steps of ${gates} gates${state}, which is past the budget of a run. ` +
      'The `incremental` predicate has fewer gates, and a tree that is known to be small needs fewer `phaseBits`.',
  );
}

/** The probability that an estimation accepts. It runs the circuit with one phase qubit, and follows each outcome 0. */
export async function acceptance({ builder, step }: Walk, phaseBits: number, simulation: Simulation): Promise<number> {
  const [phase] = builder.qubits('phase', 1);
  const { qubits, operations } = builder.add(step(phase)).finish();
  const total = 2 ** phaseBits - 1;
  const [controlled, hadamard] = [operations.filter(isStep), [gate('h', phase)]].map(sparseGates);
  const state = new SparseState(sizeOf(qubits), simulation.maxAmplitudes);
  let probability = 1;
  let turnStart = performance.now();
  for (const bit of upTo(phaseBits)) {
    state.apply(hadamard);
    for (let done = 2 ** bit; done < 2 ** (bit + 1); done++) {
      simulation.signal?.throwIfAborted();
      checkWork(phaseBits, controlled.length, state.size);
      state.apply(controlled);
      simulation.onSteps?.(done, total);
      if (performance.now() - turnStart < TURN_MS) continue;
      await setImmediate();
      turnStart = performance.now();
    }
    state.apply(hadamard);
    probability *= state.collapse(phase, 0);
  }
  return probability;
}
