// Gate fusion: the paper's Algorithm 3, and our look-ahead, which also tries each later gate that commutes with all
// those that were passed over.
import { type Complex, matrixProduct } from '../../circuit/gates.js';
import { type Diagrams, type Edge, walk } from './diagrams.js';
import { type Controlled, diagramOf, type Unitary } from './unitaries.js';

/** How to fuse. */
export interface FusionRules {
  /** What it costs to apply a matrix, or infinity if that cannot be done. A product must be no dearer by any of them. */
  readonly costs: readonly ((matrix: Edge) => number)[];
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

interface Priced {
  readonly matrix: Edge;
  readonly costs: readonly number[];
}

interface Candidate {
  readonly unitary: Unitary;
  readonly gates: number;
  readonly axes: readonly (readonly [qubit: number, axis: Axis])[];
  /** The target of a gate that doubles the entries of any matrix that is diagonal on that qubit. */
  readonly doubles: number | undefined;
  priced?: Priced;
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

/** A matrix that is being built up of gates. */
class Product implements Fused {
  gates = 0;
  private pending: Priced;
  /** The qubits on which it may not be diagonal. */
  private readonly moved = new Set<number>();
  private refusals = 0;

  constructor(
    private readonly diagrams: Diagrams,
    private readonly rules: FusionRules,
  ) {
    this.pending = { matrix: diagrams.identity(), costs: [] };
  }

  get matrix(): Edge {
    return this.pending.matrix;
  }

  /** Takes from the end of `queue` the wanted gates that are worth it, and leaves the others in their order. */
  takeFrom(queue: Candidate[], isWanted: (candidate: Candidate) => boolean): void {
    const passed: Candidate[] = [];
    const barred = new Map<number, Axis>();
    const commutes = ([qubit, axis]: Candidate['axes'][number]): boolean =>
      !barred.has(qubit) || (axis !== 'none' && barred.get(qubit) === axis);
    while (passed.length <= this.rules.lookAhead && this.refusals < MOST_REFUSALS) {
      const candidate = queue.pop();
      if (!candidate) break;
      if (candidate.axes.every(commutes) && isWanted(candidate) && this.takes(candidate)) continue;
      passed.push(candidate);
      for (const [qubit, axis] of candidate.axes) barred.set(qubit, commutes([qubit, axis]) ? axis : 'none');
    }
    queue.push(...passed.reverse());
  }

  /** Doubling is sure to be refused once a row has more than two entries, so no product need be made. */
  isTooDenseFor({ doubles }: Candidate): boolean {
    const { entries, level } = this.matrix.node;
    return doubles !== undefined && !this.moved.has(doubles) && entries > 2 ** (level + 2);
  }

  /** The later gate multiplies on the left, and a tie fuses. */
  private takes(candidate: Candidate): boolean {
    const { diagrams, rules } = this;
    if (!candidate.priced) {
      const matrix = diagramOf(diagrams, candidate.unitary);
      candidate.priced = { matrix, costs: rules.costs.map((cost) => cost(matrix)) };
    }
    const product = this.gates === 0 ? candidate.priced : this.after(candidate.priced);
    if (!product) {
      this.refusals++;
      return false;
    }
    this.pending = product;
    this.gates += candidate.gates;
    for (const [qubit, axis] of candidate.axes) if (axis !== 'z') this.moved.add(qubit);
    diagrams.collect([product.matrix]);
    return true;
  }

  private after(gate: Priced): Priced | undefined {
    const matrix = this.diagrams.multiply(gate.matrix, this.matrix);
    if (walk([matrix]) > this.rules.mostNodes) return undefined;
    const costs: number[] = [];
    for (const [at, cost] of this.rules.costs.entries()) {
      costs.push(cost(matrix));
      if (gate.costs[at] + this.pending.costs[at] < costs[at]) return undefined;
    }
    return { matrix, costs };
  }
}

/** The qubits of the next gate on several that has this one. */
function partnersOf(qubit: number, queue: readonly Candidate[], lookAhead: number): number[] {
  const joint = queue
    .slice(-lookAhead)
    .findLast(({ axes }) => axes.length > 1 && axes.some(([each]) => each === qubit));
  return joint?.axes.map(([each]) => each) ?? [qubit];
}

/**
 * A pass can afford about two dense qubits. It makes the most of them if a gate joins the two, since the dense gates on
 * both sides of that one then come free. So those go first, and a product that starts with no dense gate takes none.
 */
function nextMatrix(diagrams: Diagrams, queue: Candidate[], rules: FusionRules): Fused {
  const product = new Product(diagrams, rules);
  const { doubles } = queue[queue.length - 1];
  if (rules.lookAhead === 0) product.takeFrom(queue, () => true);
  else if (doubles === undefined) product.takeFrom(queue, (candidate) => candidate.doubles === undefined);
  else {
    const partners = partnersOf(doubles, queue, rules.lookAhead);
    product.takeFrom(queue, ({ axes }) => axes.every(([qubit]) => partners.includes(qubit)));
    product.takeFrom(queue, (candidate) => !product.isTooDenseFor(candidate));
  }
  return product;
}

/** Matrices that, applied in turn, do what the gates do. Together they never cost more than the gates. */
export function* fuse(diagrams: Diagrams, unitaries: readonly Unitary[], rules: FusionRules): Generator<Fused> {
  const candidates = rules.lookAhead > 0 ? withRunsMerged(unitaries) : unitaries.map((each) => candidateOf(each, 1));
  for (const queue = candidates.reverse(); queue.length > 0; ) yield nextMatrix(diagrams, queue, rules);
}
