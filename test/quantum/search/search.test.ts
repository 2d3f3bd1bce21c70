import { search } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import {
  completeGraph,
  isSatisfiable,
  isSolution,
  mixedProblems,
  modelAcceptance,
  SMALL_PROBLEMS as SMALL,
  sizeOf,
  treeOf,
} from '../../../scripts/quantum/problems.js';
import { acceptance, phaseBitsFor } from '../../../src/quantum/search/detection.js';
import { cspOf } from '../../../src/quantum/search/problem.js';
import { walkOn } from '../../../src/quantum/search/walk.js';
import { seeded } from '../../../src/support/index.js';

const KINDS = ['counter', 'incremental'] as const;
const [CYCLE] = SMALL;

/** Nodes, colours, the published qubits and gates of a step, and its acceptance with 1 to 4 phase bits. */
const TABLE = [
  [2, 1, 11, 184, [0.6667, 0.0741, 0.0448, 0.002]],
  [2, 2, 15, 338, [0.8, 0.672, 0.6712, 0.6688]],
  [3, 2, 18, 814, [0.8571, 0.6297, 0.1387, 0.0434]],
  [3, 3, 19, 1142, [0.9, 0.824, 0.8225, 0.8191]],
  [4, 3, 23, 2258, [0.9231, 0.8624, 0.664, 0.2008]],
];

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
          predicate: 'incremental',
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
