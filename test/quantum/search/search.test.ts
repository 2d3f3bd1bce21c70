import { search, simulateSparse } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import {
  completeGraph,
  isSatisfiable,
  isSolution,
  isValid,
  mixedProblems,
  modelAcceptance,
  range,
  sizeOf,
  treeOf,
  walked,
} from '../../../scripts/quantum/problems.js';
import { acceptance, phaseBitsFor } from '../../../src/quantum/search/detection.js';
import { counterPredicate } from '../../../src/quantum/search/predicates.js';
import { cspOf } from '../../../src/quantum/search/problem.js';
import { codeOf } from '../../../src/quantum/search/registers.js';
import { PREDICATES, reflection, walkOn } from '../../../src/quantum/search/walk.js';
import { simulateSlices } from '../../../src/quantum/toolkit/bit-simulator.js';
import { CircuitBuilder } from '../../../src/quantum/toolkit/builder.js';
import { seeded } from '../../../src/support/index.js';

const KINDS = ['counter', 'incremental'] as const;
const CYCLE = {
  nodes: 4,
  colours: 2,
  edges: [
    [0, 1],
    [1, 2],
    [2, 3],
    [3, 0],
  ],
};
const FORMULA = { variables: 4, clauses: [[1, -2], [-1, 3, 4], [-4], [2, -3, 1], [-1, -2, -3], [2, -2]] };
const SMALL = [CYCLE, FORMULA, { ...completeGraph(3, 5), fixed: [[1, 3]] }, { variables: 1, clauses: [[-1]] }];

/** Nodes, colours, the published qubits and gates of a step, and its acceptance with 1 to 4 phase bits. */
const TABLE = [
  [2, 1, 11, 184, [0.6667, 0.0741, 0.0448, 0.002]],
  [2, 2, 15, 338, [0.8, 0.672, 0.6712, 0.6688]],
  [3, 2, 18, 814, [0.8571, 0.6297, 0.1387, 0.0434]],
  [3, 3, 19, 1142, [0.9, 0.824, 0.8225, 0.8191]],
  [4, 3, 23, 2258, [0.9231, 0.8624, 0.664, 0.2008]],
];

const spelt = (register: number[], value: number) =>
  register.reduce((index, qubit, bit) => index | (BigInt((value >> bit) & 1) << BigInt(qubit)), 0n);

/** The basis state of a vertex. A value of −1 is unassigned. */
const stateOf = (csp, registers, values: number[]) =>
  values.reduce(
    (index, value, at) => index | spelt(registers.values[at], value < 0 ? 0 : codeOf(csp, value)),
    spelt(registers.level, values.length),
  );

const assignments = (length: number, choices: number[]) =>
  range(length).reduce((all) => all.flatMap((start) => choices.map((choice) => [...start, choice])), [[]]);

/** Gives what some reversible steps make of a basis state. */
function runner(builder: CircuitBuilder, steps) {
  const circuit = builder.add(steps).finish();
  const qubits = range(circuit.qubits.reduce((total, { size }) => total + size, 0)).map(BigInt);
  return (state: bigint) =>
    simulateSlices(
      circuit,
      qubits.map((qubit) => (state >> qubit) & 1n),
      1,
    ).reduce((index, bit, at) => index | (bit << qubits[at]));
}

describe.each(SMALL)('for %j', (problem) => {
  const csp = cspOf(problem);
  const { variables, values: count } = sizeOf(problem);

  it('the full predicate is true just at solutions', () => {
    const builder = new CircuitBuilder();
    const predicate = counterPredicate(builder, csp);
    const run = runner(builder, predicate.solved.mark);
    for (const values of assignments(variables, [-1, ...range(count)])) {
      const state = stateOf(csp, predicate, values);
      expect(run(state)).toBe(state | spelt([predicate.solved.qubit], Number(isSolution(problem, values))));
    }
  });

  it.each(KINDS)('the partial %s predicate marks the valid children', (kind) => {
    const builder = new CircuitBuilder();
    const predicate = PREDICATES[kind](builder, csp);
    const run = runner(builder, predicate.markViable(range(variables)));
    for (const values of range(variables).flatMap((level) => assignments(level, range(count)))) {
      if (kind === 'incremental' && !isValid(problem, values)) continue;
      const viable = range(count).reduce(
        (set, value) => set | (Number(isValid(problem, [...values, value])) << value),
        0,
      );
      const state = stateOf(csp, predicate, values);
      expect(run(state)).toBe(state | spelt(predicate.viable, viable));
    }
  });

  it.each(KINDS)('the %s walk stays on the tree after each operator, with the model’s amplitudes', (kind) => {
    const builder = new CircuitBuilder();
    const predicate = PREDICATES[kind](builder, csp);
    const tree = treeOf(problem);
    const states = tree.map(({ values }) => stateOf(csp, predicate, values));
    let expected = tree.map((_, at) => Number(at === 0));
    for (const parity of [0, 1, 0, 1, 0, 1]) {
      const { amplitudes } = simulateSparse(builder.add(reflection(csp, predicate, parity, [])).finish());
      expect(states).toEqual(expect.arrayContaining([...amplitudes.keys()]));
      if (parity === 0) continue;
      expected = walked(tree, variables, expected);
      for (const [at, state] of states.entries()) expect(amplitudes.get(state)?.[0] ?? 0).toBeCloseTo(expected[at], 10);
    }
  });
});

describe('detection', () => {
  it.each(TABLE)(
    'of K%i in %i colours is no larger than the prototype’s, and accepts as it does',
    async (nodes, colours, qubits, gates, published) => {
      const graph = completeGraph(nodes, colours);
      for (const predicate of KINDS) {
        const { step } = await search(graph, { predicate });
        expect(step.qubits).toBeLessThanOrEqual(qubits);
        expect(step.gates).toBeLessThanOrEqual(gates);
        for (const [at, probability] of published.entries()) {
          const found = await acceptance(walkOn(cspOf(graph), predicate), at + 1, { maxAmplitudes: 128 });
          expect(found).toBeCloseTo(probability, 4);
          expect(found).toBeCloseTo(modelAcceptance(graph, at + 1), 10);
        }
      }
    },
  );

  it('fits the triangle in 16 qubits, with the incremental predicate and one phase qubit', async () => {
    const options = { predicate: 'incremental', detect: true, reusePhaseQubit: true, phaseBits: 2 };
    expect((await search(completeGraph(3, 3), options)).qubits).toBe(16);
  });

  it('has enough phase bits for the true tree', () => {
    for (const problem of [...SMALL, ...mixedProblems(seeded(1), 40)]) {
      const bits = phaseBitsFor(cspOf(problem));
      expect(bits).toBeGreaterThanOrEqual(Math.log2(treeOf(problem).length * sizeOf(problem).variables) / 2 + 2);
      const probability = modelAcceptance(problem, bits);
      expect(isSatisfiable(problem) ? probability >= 0.499 : probability < 0.25).toBe(true);
    }
  });
});

describe('a search', () => {
  const ODD = [
    { variables: 2, clauses: [[]] },
    { variables: 2, clauses: [] },
    { nodes: 2, colours: 2, edges: [[1, 1]] },
  ];

  it.each(['degree', 'cardinality', 'width', 'input'])(
    'in %s order finds a solution just if there is one',
    async (ordering) => {
      for (const problem of [...SMALL, ...ODD, completeGraph(3, 2)]) {
        const { solution } = await search(problem, {
          ordering,
          run: true,
          predicate: KINDS[Number(ordering !== 'degree')],
        });
        expect(solution && isSolution(problem, solution)).toBe(isSatisfiable(problem) || null);
      }
    },
  );

  it('survives false alarms from too few phase bits', async () => {
    const { solution, detections } = await search(completeGraph(3, 2), { run: true, phaseBits: 1 });
    expect([solution, detections > 1]).toEqual([null, true]);
  });

  it('orders variables as the paper defines', async () => {
    // A star on node 4, and a triangle, joined by the edge from 3 to 2.
    const graph = {
      nodes: 8,
      colours: 1,
      edges: [
        [0, 1],
        [0, 2],
        [1, 2],
        [2, 3],
        [3, 4],
        [4, 5],
        [4, 6],
        [4, 7],
      ],
    };
    const orderOf = async (ordering) => (await search(graph, { ordering })).order.join('');
    expect(await Promise.all(['degree', 'cardinality', 'width'].map(orderOf))).toEqual([
      '42013567',
      '43201567',
      '21034765',
    ]);
  });

  it('reports progress, and stops when it is told to', async () => {
    const stop = new AbortController();
    const onProgress = ({ done }) => done === 3 && stop.abort(new Error('Enough.'));
    await expect(search(CYCLE, { run: true, signal: stop.signal, onProgress })).rejects.toThrow('Enough.');
  });

  it.each([
    [{ variables: 2, clauses: [[3]] }, {}, 'A clause must be a list of ±1 to ±2'],
    [{ nodes: 2, colours: 2, edges: [[0, 2]] }, {}, 'An edge must be a pair from [0, 0] to [1, 1]'],
    [{ nodes: 2, edges: [] }, {}, '`colours` must be'],
    [{ ...CYCLE, colors: 2 }, {}, 'no option `colors`'],
    [CYCLE, { phaseBits: 2 }, 'must go with `detect` or `run`'],
    [CYCLE, { run: true, maxAmplitudes: 3 }, 'more than 3 amplitudes'],
    [{ variables: 60, clauses: [] }, { run: true }, 'past the budget of a run'],
    [{ variables: 1, clauses: [new Array(300_000).fill(1)] }, {}, 'up to 250000 literals'],
    [{ variables: 60, clauses: [] }, { detect: true }, 'Set fewer `phaseBits`'],
  ])('refuses case %#', (problem, options, message) => expect(search(problem, options)).rejects.toThrow(message));
});
