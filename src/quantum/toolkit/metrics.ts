import { checkSoleArgument } from '../../support/index.js';
import { checkCircuit, qubitsOf } from '../circuit/check.js';
import { type Circuit, sizeOf } from '../circuit/circuit.js';
import { decomposedGates } from './decompose.js';
import { isStep } from './steps.js';

/** The size of a circuit. Only gates and swaps are counted. */
export interface CircuitMetrics {
  readonly qubits: number;
  /** A gate counts once, however many controls it has. */
  readonly gates: number;
  /** Layers of gates on disjoint qubits, each gate as early as it can be. */
  readonly depth: number;
  /** The quantum cost: the gates on one or two qubits that `decompose` gives. */
  readonly cost: number;
}

/**
 * Counts a circuit's qubits, gates, depth and quantum cost.
 *
 * @param circuit Any circuit.
 */
export function circuitMetrics(circuit: Circuit, ...surplus: []): CircuitMetrics {
  checkSoleArgument('`circuitMetrics`', surplus, 'circuitMetrics(circuit)');
  const steps = checkCircuit(circuit).operations.filter(isStep);
  const busyUntil = new Uint32Array(sizeOf(circuit.qubits));
  let depth = 0;
  for (const step of steps) {
    const qubits = qubitsOf(step);
    const layer = 1 + qubits.reduce((latest, qubit) => Math.max(latest, busyUntil[qubit]), 0);
    for (const qubit of qubits) busyUntil[qubit] = layer;
    depth = Math.max(depth, layer);
  }
  return { qubits: busyUntil.length, gates: steps.length, depth, cost: decomposedGates(circuit) };
}
