// Gates as matrix diagrams.
import type { Gate, Swap } from '../../circuit/circuit.js';
import { type GateMatrix, gateMatrix } from '../../circuit/gates.js';
import { type Diagrams, type Edge, scaled, ZERO } from './diagrams.js';

/** A matrix on one target, where every control is 1. */
export interface Controlled {
  readonly matrix: GateMatrix;
  readonly target: number;
  readonly controls: readonly number[];
}

/** A gate with its matrix worked out, or a swap. */
export type Unitary = Controlled | Swap;

/** X. */
export const FLIP: GateMatrix = gateMatrix({ name: 'x' });

/** Works out a gate's matrix. */
export const unitaryOf = (gate: Gate | Swap): Unitary =>
  gate.kind === 'swap' ? gate : { matrix: gateMatrix(gate), target: gate.target, controls: gate.controls ?? [] };

/** From the lowest qubit up. Below the target there is a block for each of the matrix's entries, and above it one. */
function controlledDiagram(diagrams: Diagrams, { matrix, target, controls }: Controlled, skips = false): Edge {
  const own = [target, ...controls].sort((a, b) => a - b);
  const levels = skips ? own : Array.from({ length: diagrams.qubits - own[0] }, (_, above) => own[0] + above);
  const isControl = new Set(controls);
  let blocks = matrix.map(([re, im]) => scaled(diagrams.identity(own[0]), re, im));
  for (const level of levels) {
    if (level === target) blocks = [diagrams.join(level, blocks)];
    else {
      const idle = (at: number): Edge => (at % 3 === 0 ? diagrams.identity(level) : ZERO);
      blocks = blocks.map((block, at) =>
        diagrams.join(level, [isControl.has(level) ? idle(at) : block, ZERO, ZERO, block]),
      );
    }
  }
  return blocks[0];
}

/** The gate's matrix on all the qubits. */
export function diagramOf(diagrams: Diagrams, unitary: Unitary): Edge {
  if ('matrix' in unitary) return controlledDiagram(diagrams, unitary);
  const { targets, controls = [] } = unitary;
  const outer = controlledDiagram(diagrams, { matrix: FLIP, target: targets[0], controls: [targets[1]] });
  const inner = controlledDiagram(diagrams, { matrix: FLIP, target: targets[1], controls: [targets[0], ...controls] });
  return diagrams.multiply(outer, diagrams.multiply(inner, outer));
}

/** The same for a product with a vector's diagram, where only the gate's own qubits need nodes. */
export const shortDiagramOf = (diagrams: Diagrams, unitary: Unitary): Edge =>
  'matrix' in unitary ? controlledDiagram(diagrams, unitary, true) : diagramOf(diagrams, unitary);
