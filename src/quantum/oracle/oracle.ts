// From a Boolean function to the cheapest circuit that a search finds for it.
import {
  checkOptions,
  describeArgument,
  designError,
  FUNCTION,
  oneOf,
  optionsAmong,
  type Rules,
  wholeNumber,
} from '../../support/index.js';
import type { Circuit } from '../circuit/circuit.js';
import { CircuitBuilder } from '../toolkit/builder.js';
import { circuitMetrics } from '../toolkit/metrics.js';
import { around, equals, flip, type Step, upTo, valueBits } from '../toolkit/steps.js';
import { beamInsertion } from './beam.js';
import { type BooleanFunction, type Minterms, mintermsOf } from './boolean-function.js';
import { type Cube, costOf, cubeOf, type GateCost, type Insertion, ncvCost, ones, type Setting } from './cubes.js';
import { checkExactSize, exactInsertion } from './exact.js';
import { anchorsOf, greedyInsertion } from './greedy.js';
import { xorCubes } from './xor-cubes.js';

/** The options of `oracle`. */
export interface OracleOptions {
  /** `greedy` is the paper's Algorithm 1, and the default. `beam` and `exact` are ours. */
  readonly search?: 'greedy' | 'beam' | 'exact';
  /** The paths that beam search keeps: 8 by default. */
  readonly beamWidth?: number;
  /** The cost of an X gate with so many controls, of which so many are negative. It replaces the built-in table. */
  readonly gateCost?: (controls: number, negative: number) => number;
}

/** A circuit for |x, t⟩ → |x, t ⊕ f(x)⟩, its wires and its size. */
export interface Oracle {
  readonly circuit: Circuit;
  /** The qubit of each variable, from the first. They descend, so a basis index has a minterm in its low bits. */
  readonly inputs: readonly number[];
  readonly target: number;
  /** The number of rows where the function is 1. */
  readonly marked: number;
  /** `xor-cubes` if the search found nothing cheaper than the fallback. */
  readonly method: 'insertion' | 'xor-cubes';
  /** By the table of gate costs. */
  readonly cost: number;
  /** The cost of the fallback, by the same table. */
  readonly xorCubesCost: number;
  /** The gates that `decompose` gives. They are more than `cost`, whose table assumes spare wires and shared gates. */
  readonly decomposedGates: number;
  readonly qubits: number;
  /** With the X gates around negative controls. */
  readonly gates: number;
  readonly depth: number;
}

const RULES: Rules<OracleOptions> = {
  search: oneOf(['greedy', 'beam', 'exact']),
  beamWidth: wholeNumber(1, 256),
  gateCost: FUNCTION,
};

/** The steps that Algorithm 1, and each path of a beam, may take for one function. */
const EFFORT = 3e7;
/** An assignment of more minterms would use up that effort. */
const LARGEST_GROUP = 512;
const WHOLE_MAP: Insertion = { moves: [], cube: { mask: 0, value: 0 } };

type Search = (minterms: readonly number[], bound: number) => Insertion | undefined;

/** Groups of 2^p minterms, one for each 1 in their count. Each takes those nearest to an anchor of the rest. */
function groupsOf(minterms: readonly number[], variables: number): number[][] {
  const groups: number[][] = [];
  for (const rest = [...minterms]; rest.length > 0; ) {
    const [anchor] = anchorsOf(rest, variables);
    rest.sort((one, other) => ones(one ^ anchor) - ones(other ^ anchor));
    groups.push(rest.splice(0, 2 ** (valueBits(rest.length) - 1)).sort((one, other) => one - other));
  }
  return groups;
}

/** One insertion for each group, if together they cost no more than `most`. */
function gather(minterms: readonly number[], most: number, search: Search, setting: Setting): Insertion[] | undefined {
  const insertions: Insertion[] = [];
  let left = most;
  for (const group of groupsOf(minterms, setting.variables)) {
    const cube = cubeOf(group, setting.variables);
    const found = (group.length <= LARGEST_GROUP && search(group, left + 1)) || (cube && { moves: [], cube });
    if (!found) return undefined;
    insertions.push(found);
    left -= costOf(found, setting);
  }
  return left >= 0 ? insertions : undefined;
}

const totalOf = (insertions: readonly Insertion[], setting: Setting): number =>
  insertions.reduce((total, insertion) => total + costOf(insertion, setting), 0);

/** The best of the fallback, insertion, and, where there are at least as many ones as zeros, insertion for the zeros. */
function cheapest(
  { variables, minterms }: Minterms,
  fallback: Insertion[],
  search: Search,
  setting: Setting,
): Insertion[] {
  let best = fallback;
  if (2 * minterms.length >= 2 ** variables) {
    const marked = new Set(minterms);
    const zeros = upTo(2 ** variables).filter((row) => !marked.has(row));
    const found = gather(zeros, totalOf(best, setting) - costOf(WHOLE_MAP, setting), search, setting);
    if (found) best = [WHOLE_MAP, ...found];
  }
  return gather(minterms, totalOf(best, setting), search, setting) ?? best;
}

function checkCosts(gateCost: GateCost, variables: number): void {
  for (const controls of upTo(variables + 1)) {
    for (const negative of upTo(controls + 1)) {
      const cost = gateCost(controls, negative);
      if (Number.isFinite(cost) && cost >= 0) continue;
      const message = `\`gateCost(${controls}, ${negative})\` must give a number of at least 0, not ${describeArgument(cost)}.`;
      throw designError('bad-option', message);
    }
  }
}

function stepsOf({ moves, cube }: Insertion, inputs: readonly number[], target: number): Step[] {
  const gateFor = (qubit: number, { mask, value }: Cube): Step =>
    flip(qubit, ...equals(inputs, value).filter((_, place) => (mask >> place) & 1));
  const gathering = moves.map((move) => gateFor(inputs[Math.log2(move.bit)], move));
  return around(gathering, [gateFor(target, cube)]);
}

/**
 * Builds a cheap circuit for |x, t⟩ → |x, t ⊕ f(x)⟩, by moving the function's minterms until one gate covers them.
 *
 * @param given The function, of up to 16 variables: a truth table, its minterms, or what `readPla` gives.
 * @param rest The options: `search`, `beamWidth` and `gateCost`.
 */
export function oracle(given: BooleanFunction, ...rest: [options?: OracleOptions]): Oracle {
  const options = optionsAmong('`oracle`', rest, 'oracle(table, { search })');
  checkOptions('`oracle`', options, RULES);
  const { beamWidth = 8, gateCost = ncvCost, search = options.beamWidth ? 'beam' : 'greedy' } = options;
  if (options.beamWidth && search !== 'beam') {
    throw designError('bad-option', `\`beamWidth\` is for beam search, not for ${search} search.`);
  }
  const { variables, minterms } = mintermsOf(given);
  checkCosts(gateCost, variables);
  if (search === 'exact') checkExactSize(variables, minterms.length);
  const setting = { variables, gateCost, effort: EFFORT * (search === 'beam' ? 1 + beamWidth / 4 : 1) };
  const searches: Record<typeof search, Search> = {
    greedy: (group, bound) => greedyInsertion(group, bound, setting),
    beam: (group, bound) => beamInsertion(group, bound, setting, beamWidth),
    exact: (group) => (variables < 5 || group.length < 8 ? exactInsertion(group, setting) : undefined),
  };
  const fallback = xorCubes(minterms, variables).map((cube) => ({ moves: [], cube }));
  const best = cheapest({ variables, minterms }, fallback, searches[search], setting);

  const builder = new CircuitBuilder();
  const inputs = builder.qubits('inputs', variables);
  const [target] = builder.qubits('target', 1);
  const circuit = builder.add(best.flatMap((insertion) => stepsOf(insertion, inputs, target))).finish();
  const { cost: decomposedGates, ...size } = circuitMetrics(circuit);
  return {
    circuit,
    inputs: inputs.toReversed(),
    target,
    marked: minterms.length,
    method: best === fallback ? 'xor-cubes' : 'insertion',
    cost: totalOf(best, setting),
    xorCubesCost: totalOf(fallback, setting),
    decomposedGates,
    ...size,
  };
}
