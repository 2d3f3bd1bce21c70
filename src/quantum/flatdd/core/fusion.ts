// Gate fusion: the paper's Algorithm 3, and our look-ahead, which also tries each later gate that commutes with all
// those that were passed over.
import { type Complex, matrixProduct } from '../../circuit/gates.js';
import { type Diagrams, type Edge, walk } from './diagrams.js';
import { type Controlled, diagramOf, type Unitary } from './unitaries.js';

/** How to fuse. */
export interface FusionRules {
  /** What it costs to apply a matrix, or infinity if that cannot be done. */
  cost(matrix: Edge): number;
  /** How many gates may be passed over. With 0, this is Algorithm 3. */
  readonly lookAhead: number;
  /** A product of more nodes takes longer to make than it saves. */
  readonly mostNodes: number;
}

/** One matrix that stands for so many gates. */
export interface Fused {
  readonly matrix: Edge;
  readonly gates: number;
}

/** Two gates commute if, on every qubit that they share, both commute with Z or both with X. */
type Axis = 'z' | 'x' | 'none';

interface Candidate {
  readonly unitary: Unitary;
  readonly gates: number;
  readonly axes: readonly (readonly [qubit: number, axis: Axis])[];
  /** The target of a gate that doubles the entries of any matrix that is diagonal on that qubit. */
  readonly doubles: number | undefined;
  priced?: { readonly matrix: Edge; readonly cost: number };
}

/** So many products may be made in vain before a matrix is closed. */
const MOST_REFUSALS = 4;

const isZero = ([re, im]: Complex): boolean => Math.abs(re) < 1e-15 && Math.abs(im) < 1e-15;
const isSame = (a: Complex, b: Complex): boolean => isZero([a[0] - b[0], a[1] - b[1]]);

function axisOf({ matrix: [a, b, c, d] }: Controlled): Axis {
  if (isZero(b) && isZero(c)) return 'z';
  return isSame(a, d) && isSame(b, c) ? 'x' : 'none';
}

function candidateOf(unitary: Unitary, gates: number): Candidate {
  const controls = (unitary.controls ?? []).map((qubit) => [qubit, 'z'] as const);
  if (!('matrix' in unitary)) {
    const targets = unitary.targets.map((qubit) => [qubit, 'none'] as const);
    return { unitary, gates, axes: [...controls, ...targets], doubles: undefined };
  }
  const doubles = controls.length === 0 && !unitary.matrix.some(isZero) ? unitary.target : undefined;
  return { unitary, gates, axes: [...controls, [unitary.target, axisOf(unitary)]], doubles };
}

/** Multiplies each run of gates on one qubit, which is quicker as 2 by 2 matrices than as diagrams. */
function withRunsMerged(unitaries: readonly Unitary[]): Candidate[] {
  const merged: Candidate[] = [];
  const open = new Map<number, number>();
  for (const unitary of unitaries) {
    const isSingle = 'matrix' in unitary && unitary.controls.length === 0;
    const place = isSingle ? open.get(unitary.target) : undefined;
    const earlier = place === undefined ? undefined : merged[place];
    if (isSingle && place !== undefined && earlier && 'matrix' in earlier.unitary) {
      const matrix = matrixProduct(unitary.matrix, earlier.unitary.matrix);
      merged[place] = candidateOf({ ...unitary, matrix }, earlier.gates + 1);
      continue;
    }
    const candidate = candidateOf(unitary, 1);
    for (const [qubit] of candidate.axes) open.delete(qubit);
    if (isSingle) open.set(unitary.target, merged.length);
    merged.push(candidate);
  }
  return merged;
}

/** Takes from the end of `queue` the gates that are worth applying as one, and leaves the others in their order. */
function nextMatrix(diagrams: Diagrams, queue: Candidate[], { cost, lookAhead, mostNodes }: FusionRules): Fused {
  let pending = { matrix: diagrams.identity(), cost: 0, gates: 0 };
  const passed: Candidate[] = [];
  const barred = new Map<number, Axis>();
  const moved = new Set<number>();
  let refusals = 0;

  const fuses = (candidate: Candidate): boolean => {
    const { unitary, axes, doubles, gates } = candidate;
    if (axes.some(([qubit, axis]) => barred.has(qubit) && (axis === 'none' || barred.get(qubit) !== axis))) return false;
    const isDense = pending.matrix.node.entries > 2 ** (diagrams.qubits + 1);
    if (lookAhead > 0 && isDense && doubles !== undefined && !moved.has(doubles)) return false;
    if (!candidate.priced) {
      const matrix = diagramOf(diagrams, unitary);
      candidate.priced = { matrix, cost: cost(matrix) };
    }
    const matrix = diagrams.multiply(candidate.priced.matrix, pending.matrix);
    const price = pending.gates === 0 ? candidate.priced.cost : cost(matrix);
    if (pending.gates > 0 && (candidate.priced.cost + pending.cost < price || walk([matrix]) > mostNodes)) {
      refusals++;
      return false;
    }
    pending = { matrix, cost: price, gates: pending.gates + gates };
    for (const [qubit, axis] of axes) if (axis !== 'z') moved.add(qubit);
    diagrams.collect([matrix]);
    return true;
  };

  while (passed.length <= lookAhead && refusals < MOST_REFUSALS) {
    const candidate = queue.pop();
    if (!candidate) break;
    if (fuses(candidate)) continue;
    passed.push(candidate);
    for (const [qubit, axis] of candidate.axes) barred.set(qubit, (barred.get(qubit) ?? axis) === axis ? axis : 'none');
  }
  queue.push(...passed.reverse());
  return pending;
}

/** Matrices that, applied in turn, do what the gates do. Together they never cost more than the gates. */
export function* fuse(diagrams: Diagrams, unitaries: readonly Unitary[], rules: FusionRules): Generator<Fused> {
  const candidates = rules.lookAhead > 0 ? withRunsMerged(unitaries) : unitaries.map((each) => candidateOf(each, 1));
  for (const queue = candidates.reverse(); queue.length > 0; ) yield nextMatrix(diagrams, queue, rules);
}
