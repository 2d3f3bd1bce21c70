// FlatDD (Jiang and others, ICPP 2024): the state is a decision diagram while it is regular, and then a flat array.
import { availableParallelism } from 'node:os';
import { MillraceError } from '../../../support/index.js';
import { type Circuit, type Gate, type Measure, type Reset, type Swap, sizeOf } from '../../circuit/circuit.js';
import { bitsTested, type Divided } from '../../circuit/measurements.js';
import { ArrayState } from './array-state.js';
import { Budget, MOST_THREADS } from './budget.js';
import { DiagramState, type State } from './diagram-state.js';
import { Diagrams, type Edge, walk } from './diagrams.js';
import { effortOf } from './effort.js';
import { type Fused, fuse } from './fusion.js';
import { diagramOf, FLIP, shortDiagramOf, type Unitary, unitaryOf } from './unitaries.js';
import { MOST_MATRIX_NODES } from './workspace.js';

/** How to simulate. */
export interface Settings {
  readonly method?: 'auto' | 'diagram' | 'array';
  /** With `auto`, the gates to apply to the diagram, in place of the paper's rule. */
  readonly switchAt?: number;
  readonly fuse?: boolean;
  readonly threads?: number;
  readonly memoryMiB: number;
  /** Whether `amplitudes` will be called, whose copy the budget must hold. */
  readonly readsAmplitudes: boolean;
}

/** Gives the outcome of a measurement or a reset. `index` counts all of those in the circuit, skipped ones too. */
export type Chooser = (chanceOfOne: number, operation: Measure | Reset, index: number) => number;

/** What one run has done so far. */
export interface Tally {
  /** The classical bits. */
  readonly bits: Uint8Array;
  gates: number;
  /** The gates that were applied to the diagram before it became an array. */
  switchedAt: number | null;
  /** The diagram's size after each of them. */
  readonly nodes: number[];
  /** The matrices that were applied to the array, their multiply-accumulates, and those of the gates one by one. */
  passes: number;
  macs: number;
  unfusedMacs: number;
}

/** The paper's beta and epsilon. */
const [MEMORY, JUMP] = [0.9, 2];
/** The arithmetic on diagrams recurses through the levels. */
const MOST_QUBITS = 2048;
/** The gates that fusion may pass over, for each qubit. */
const LOOK_AHEAD = 8;

/** The size at which a gate on the diagram takes about as long as on the array. The average misses slow growth. */
const crowdedAt = (qubits: number): number => Math.max(100, 2 ** qubits / 2048);

/** The entries of a gate's matrix that are not zero. */
function entriesOf(unitary: Unitary, qubits: number): number {
  if (!('matrix' in unitary)) return 2 ** qubits;
  const isDense = unitary.matrix.every(([re, im]) => Math.abs(re) + Math.abs(im) > 1e-13);
  return 2 ** qubits + (isDense ? 2 ** (qubits - unitary.controls.length) : 0);
}

/** Runs a circuit, as often as is wanted, and holds the state that the last run left. Close it afterwards. */
export class Simulator {
  private readonly qubits: number;
  private readonly budget: Budget;
  private readonly diagrams: Diagrams;
  /** For the array's gates, whose size fusion bounds. */
  private matrices: Diagrams | undefined;
  private diagram: DiagramState;
  private array: ArrayState | undefined;
  private isFlat = false;
  private average = 0;
  private isIrregular = false;
  private location: string | undefined;

  constructor(
    private readonly circuit: Circuit,
    private readonly divided: Divided,
    private readonly settings: Settings,
  ) {
    this.qubits = divided.active.length;
    if (this.qubits > MOST_QUBITS)
      throw new MillraceError(
        'too-large',
        `The circuit uses ${this.qubits} qubits, and a diagram holds ${MOST_QUBITS}.`,
      );
    this.budget = new Budget(this.qubits, settings.memoryMiB, Number(settings.readsAmplitudes));
    if (settings.method === 'array' || settings.switchAt !== undefined || settings.readsAmplitudes)
      this.budget.arrayShape(1);
    this.diagrams = new Diagrams(this.qubits, this.budget.nodes, () => {
      throw this.budget.overflow(this.location);
    });
    this.diagram = new DiagramState(this.diagrams, circuit.phase ?? 0);
  }

  get state(): State {
    return this.isFlat && this.array ? this.array : this.diagram;
  }

  /** Applies all but the final measurements, and pauses after each step. */
  *run(choose: Chooser): Generator<Tally, Tally> {
    const { circuit, divided } = this;
    const tally: Tally = {
      bits: new Uint8Array(Math.max(divided.bits, sizeOf(circuit.bits))),
      gates: 0,
      switchedAt: null,
      nodes: [],
      passes: 0,
      macs: 0,
      unfusedMacs: 0,
    };
    this.diagram = new DiagramState(this.diagrams, circuit.phase ?? 0);
    [this.isFlat, this.isIrregular, this.average] = [false, false, this.qubits];
    let gates: (Gate | Swap)[] = [];
    let collapses = 0;
    for (const operation of divided.body) {
      const { kind, condition } = operation;
      if (kind === 'measure' || kind === 'reset') collapses++;
      const tested = Object.entries((condition && bitsTested(circuit, condition)) ?? {});
      if (kind === 'barrier' || tested.some(([bit, value]) => tally.bits[Number(bit)] !== value)) continue;
      if (kind === 'gate' || kind === 'swap') gates.push(operation);
      else {
        yield* this.apply(gates, tally);
        gates = [];
        this.collapse(operation, (chance) => choose(chance, operation, collapses - 1), tally);
        yield tally;
      }
    }
    yield* this.apply(gates, tally);
    return tally;
  }

  /** The real and imaginary part of each in turn. */
  amplitudes(): Float64Array {
    return (this.isFlat && this.array ? this.array : this.flattened(1)).amplitudes();
  }

  /** Runs once, without pausing, and closes. */
  finalAmplitudes(choose: Chooser): Float64Array {
    try {
      for (const steps = this.run(choose); !steps.next().done; );
      return this.amplitudes();
    } finally {
      this.close();
    }
  }

  close(): void {
    this.array?.close();
  }

  private flattened(threads: number): ArrayState {
    this.array ??= new ArrayState(this.budget.arrayShape(threads));
    this.array.load(this.diagram.root);
    return this.array;
  }

  private isTimeToSwitch({ gates }: Tally): boolean {
    const { method = 'auto', switchAt } = this.settings;
    if (method !== 'auto') return method === 'array';
    return switchAt === undefined ? this.isIrregular && this.budget.holdsArray : gates >= switchAt;
  }

  /** False if the gate outgrew the budget, and the array can take it instead. */
  private applyToDiagram(gate: Gate | Swap, tally: Tally): boolean {
    const { diagrams, diagram } = this;
    this.location = gate.location;
    try {
      diagram.apply(shortDiagramOf(diagrams, unitaryOf(gate)));
    } catch (error) {
      this.isIrregular = true;
      if (!(error instanceof MillraceError) || !this.isTimeToSwitch(tally)) throw error;
      diagrams.collect([]);
      return false;
    }
    const size = walk([diagram.root]);
    // The average starts at the size of the first state, and is compared before it is updated.
    this.isIrregular = size > JUMP * this.average || size > crowdedAt(this.qubits);
    this.average = MEMORY * this.average + (1 - MEMORY) * size;
    tally.nodes.push(size);
    tally.gates++;
    return true;
  }

  private *apply(gates: readonly (Gate | Swap)[], tally: Tally): Generator<Tally> {
    let next = 0;
    for (; next < gates.length && !this.isFlat && !this.isTimeToSwitch(tally); next++) {
      if (!this.applyToDiagram(gates[next], tally)) break;
      yield tally;
    }
    if (next === gates.length) return;
    const { threads = Math.min(availableParallelism(), MOST_THREADS) } = this.settings;
    const array = this.isFlat && this.array ? this.array : this.flattened(threads);
    this.isFlat = true;
    tally.switchedAt ??= tally.gates;
    const unitaries = gates.slice(next).map(unitaryOf);
    for (const unitary of unitaries) tally.unfusedMacs += entriesOf(unitary, this.qubits);
    for (const { matrix, gates: count } of this.matricesOf(unitaries, array)) {
      tally.macs += array.apply(matrix).allMacs;
      tally.passes++;
      tally.gates += count;
      yield tally;
    }
  }

  private *matricesOf(unitaries: readonly Unitary[], array: ArrayState): Generator<Fused> {
    this.matrices ??= new Diagrams(this.qubits);
    const { matrices, qubits, settings } = this;
    const costs = [(matrix: Edge): number => array.cost(matrix), effortOf];
    if (settings.fuse ?? true)
      yield* fuse(matrices, unitaries, { costs, lookAhead: LOOK_AHEAD * qubits, mostNodes: MOST_MATRIX_NODES });
    else {
      for (const unitary of unitaries) {
        matrices.collect([]);
        yield { matrix: diagramOf(matrices, unitary), gates: 1 };
      }
    }
  }

  private collapse(operation: Measure | Reset, choose: (chanceOfOne: number) => number, tally: Tally): void {
    const { target } = operation;
    const weights = [0, 1].map((value) => this.state.weightOf(target, value));
    const outcome = choose(weights[1] / (weights[0] + weights[1]));
    this.state.project(target, outcome, weights[outcome] > 0 ? 1 / Math.sqrt(weights[outcome]) : 0);
    if (operation.kind === 'measure') tally.bits[operation.bit] = outcome;
    else if (outcome)
      this.state.apply(
        diagramOf((this.isFlat && this.matrices) || this.diagrams, { matrix: FLIP, target, controls: [] }),
      );
  }
}
