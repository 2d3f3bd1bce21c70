// Quantum backtracking: the circuits, and the descent that finds a solution with them (Algorithm 3).
import {
  ABORT_SIGNAL,
  BOOLEAN,
  checkOptions,
  designError,
  FUNCTION,
  oneOf,
  optionsAmong,
  type Rules,
  seeded,
  wholeNumber,
} from '../../support/index.js';
import { type Circuit, sizeOf } from '../circuit/circuit.js';
import { type CircuitMetrics, circuitMetrics } from '../toolkit/metrics.js';
import { SPARSE_RULES, type SparseOptions } from '../toolkit/sparse-simulator.js';
import { USUAL_AMPLITUDES } from '../toolkit/sparse-state.js';
import { upTo } from '../toolkit/steps.js';
import { acceptance, detectionCircuit, phaseBitsFor } from './detection.js';
import { ORDERINGS, reorder } from './ordering.js';
import { assignFirst, type Colouring, type Csp, cspOf, type Formula } from './problem.js';
import { PREDICATES, walkOn } from './walk.js';

/** The options of `search`. */
export interface SearchOptions extends SparseOptions {
  /** Maximum `degree` (the default), maximum `cardinality`, minimum `width`, or `input` order. */
  readonly ordering?: 'degree' | 'cardinality' | 'width' | 'input';
  /** `counter` is the paper's, and the default. Our `incremental` one tests only newly completed constraints. */
  readonly predicate?: 'counter' | 'incremental';
  /** Makes the circuit a whole phase estimation, and not one step of the walk. */
  readonly detect?: boolean;
  /** With `detect`: measures one phase qubit again and again. */
  readonly reusePhaseQubit?: boolean;
  /** For `detect` and `run`. By default, enough for the largest tree that the problem could have. */
  readonly phaseBits?: number;
  /** Finds a solution, by running the circuits on the sparse simulator. */
  readonly run?: boolean;
  /** The chance that a run may miss a solution: 0.001 by default. */
  readonly failure?: number;
  /** Ends a run early. */
  readonly signal?: AbortSignal;
  /** Called after each walk step of a run, with the number of the detection and the steps of it. */
  readonly onProgress?: (progress: { detection: number; done: number; total: number }) => void;
}

/** A walk's circuit and its size, and what a run found. */
export interface Search extends CircuitMetrics {
  /** One step R_B·R_A, or with `detect` a phase estimation that accepts if all its bits are 0. */
  readonly circuit: Circuit;
  /** The variables or nodes, numbered from 0, in the order in which they are assigned and lie in `values`. */
  readonly order: readonly number[];
  /** A detection takes 2^phaseBits − 1 steps. */
  readonly phaseBits: number;
  /** The size of one step, without a phase qubit. */
  readonly step: { readonly qubits: number; readonly gates: number };
  /** With `run`: each variable's value (0 or 1, or a colour from 0), or `null` if none was found. */
  readonly solution?: readonly number[] | null;
  /** With `run`: the subtrees that were tested. */
  readonly detections?: number;
}

const RULES: Rules<SearchOptions> = {
  ...SPARSE_RULES,
  ordering: oneOf(Object.keys(ORDERINGS)),
  predicate: oneOf(Object.keys(PREDICATES)),
  detect: BOOLEAN,
  reusePhaseQubit: BOOLEAN,
  phaseBits: wholeNumber(1, 64),
  run: BOOLEAN,
  failure: ['above 0 and below 1', (value) => typeof value === 'number' && value > 0 && value < 1],
  signal: ABORT_SIGNAL,
  onProgress: FUNCTION,
};

/** An estimation accepts at least half the time if there is a solution, and at most a quarter if there is none. */
const THRESHOLD = 3 / 8;
const MARGIN = 1 / 8;

/**
 * Descends into the first child whose subtree is detected to hold a solution. Every value is checked on the host as
 * it is fixed, so a false yes costs time but cannot give a wrong solution.
 */
export async function descend(csp: Csp, detects: (subtree: Csp) => Promise<boolean>): Promise<number[] | undefined> {
  if (csp.variables === 0) return [];
  if (!(await detects(csp))) return undefined;
  for (const value of upTo(csp.values)) {
    const subtree = assignFirst(csp, value);
    const rest = subtree && (await descend(subtree, detects));
    if (rest) return [value, ...rest];
  }
  return undefined;
}

async function solve(
  csp: Csp,
  order: readonly number[],
  options: SearchOptions,
): Promise<Pick<Search, 'solution' | 'detections'>> {
  const { predicate = 'counter', failure = 0.001, seed = 1, maxAmplitudes = USUAL_AMPLITUDES, signal } = options;
  // Hoeffding's bound, with the chance of failure shared among all the detections of a descent.
  const repeats = Math.ceil((Math.log(csp.variables * csp.values) - Math.log(failure)) / (2 * MARGIN ** 2));
  const random = seeded(seed);
  let detections = 0;
  const values = await descend(csp, async (subtree) => {
    const detection = ++detections;
    const onSteps = (done: number, total: number): void => options.onProgress?.({ detection, done, total });
    const phaseBits = options.phaseBits ?? phaseBitsFor(subtree);
    const probability = await acceptance(walkOn(subtree, predicate), phaseBits, { maxAmplitudes, signal, onSteps });
    return upTo(repeats).filter(() => random() / 2 ** 32 < probability).length >= THRESHOLD * repeats;
  });
  return { solution: values ? order.map((_, variable) => values[order.indexOf(variable)]) : null, detections };
}

function checkCombination({ detect, run, reusePhaseQubit, phaseBits, failure, maxAmplitudes }: SearchOptions): void {
  const needless = (option: string, needed: string): Error =>
    designError('bad-option', `\`${option}\` must go with ${needed}.`);
  if (reusePhaseQubit && !detect) throw needless('reusePhaseQubit', '`detect`');
  if (phaseBits && !detect && !run) throw needless('phaseBits', '`detect` or `run`');
  if (failure && !run) throw needless('failure', '`run`');
  if (maxAmplitudes && !run) throw needless('maxAmplitudes', '`run`');
}

/**
 * Builds Montanaro's quantum walk on the backtracking tree of a problem, and with `run` finds a solution by it.
 *
 * @param problem A formula, a graph to colour, or what `readDimacs` gives.
 * @param rest The options, such as `ordering`, `predicate`, `detect` and `run`.
 */
export async function search(problem: Formula | Colouring, ...rest: [options?: SearchOptions]): Promise<Search> {
  const options = optionsAmong('`search`', rest, 'search(problem, { run: true })');
  checkOptions('`search`', options, RULES);
  checkCombination(options);
  const { csp, order } = reorder(cspOf(problem), options.ordering ?? 'degree');
  const { predicate = 'counter', phaseBits = phaseBitsFor(csp), reusePhaseQubit = false } = options;
  const walk = walkOn(csp, predicate);
  const oneStep = walk.builder.add(walk.step()).finish();
  const circuit = options.detect ? detectionCircuit(walkOn(csp, predicate), phaseBits, reusePhaseQubit) : oneStep;
  const step = { qubits: sizeOf(oneStep.qubits), gates: oneStep.operations.length };
  const found = options.run ? await solve(csp, order, options) : {};
  return { circuit, ...circuitMetrics(circuit), order, phaseBits, step, ...found };
}
