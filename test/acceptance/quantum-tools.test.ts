// The oracles, adders and walks: at size, against npm's `quantum-circuit`, and on the engine under Verilator.
import { exactAmplitudes } from 'millrace';
import {
  adder,
  circuitMetrics,
  decompose,
  grover,
  oracle,
  parseQasm,
  printQasm,
  search,
  simulateSparse,
} from 'millrace/quantum';
import QuantumCircuit from 'quantum-circuit';
import { describe, expect, it } from 'vitest';
import { acceptanceIn, everyPair, isOracleFor, onEngine, wrongQubit } from '../../scripts/quantum/checks.js';
import {
  completeGraph,
  isSatisfiable,
  isSolution,
  mixedProblems,
  modelAcceptance,
  paperFunctions,
  randomFunction,
  randomGraph,
  range,
} from '../../scripts/quantum/problems.js';
import { engine } from '../../scripts/state-vector/runs.js';
import { around, gate } from '../../src/quantum/toolkit/steps.js';
import { randomBits, seeded } from '../../src/support/index.js';

const TABLE_2 = { variables: 4, minterms: [5, 6, 9, 10] };
const sum = (values: number[]) => values.reduce((total, value) => total + value);
const valueOn = (qubits: readonly number[], state: number) =>
  qubits.reduce((value, qubit, bit) => value + (((state >> qubit) & 1) << bit), 0);

describe('at size', () => {
  it('the ripple adder adds all pairs to 8 bits, and 10,000 of 32, 64 and 1,024', () => {
    const random = seeded(1);
    for (const bits of [1, 2, 3, 4, 5, 6, 7, 8, 32, 64, 1024]) {
      const pairs = bits <= 8 ? everyPair(bits) : range(10_000).map(() => range(2).map(() => randomBits(random, bits)));
      expect(wrongQubit(adder({ bits }), pairs), `${bits} bits`).toBe(-1);
    }
  });

  it('the ripple adder has the paper’s figures, counted from its circuit, to 64 bits', () => {
    for (const bits of range(65).slice(1)) {
      const { circuit, garbage, ancillas } = adder({ bits });
      const expected = { qubits: 3 * bits, cost: 8 * bits - 4, gates: 4 * bits - 2, depth: bits === 1 ? 2 : bits + 2 };
      expect(circuitMetrics(circuit)).toEqual(expected);
      expect([decompose(circuit).operations.length, garbage.length, ancillas.length]).toEqual([
        expected.cost,
        bits - 1,
        0,
      ]);
      expect(adder({ bits, method: 'compact' }).cost).toBe(6 * bits - 2);
    }
  });

  it('oracles meet the paper’s mean over its 1,820 functions, and exact search the optimum', () => {
    const functions = paperFunctions();
    const [greedy, exact] = ['greedy', 'exact'].map((search) => functions.map((each) => oracle(each, { search }).cost));
    expect(sum(greedy) / 1820).toBeLessThanOrEqual(21.1);
    expect(Math.max(...greedy)).toBeLessThanOrEqual(40);
    expect([sum(exact), Math.max(...exact)]).toEqual([32_769, 24]);
  });

  it('100 functions of 10 variables and 8 minterms cost under half as much as their XORed cubes', () => {
    const random = seeded(1);
    let saving = 0;
    for (const given of range(100).map(() => randomFunction(random, 10, 8))) {
      const found = oracle(given);
      expect(isOracleFor(given, found)).toBe(true);
      saving += found.xorCubesCost / 2 - found.cost;
    }
    expect(saving).toBeGreaterThan(0);
  });

  it('search agrees with classical backtracking on 40 problems', async () => {
    const verdicts = new Set();
    for (const [seed, problem] of mixedProblems(seeded(2), 40).entries()) {
      const { solution } = await search(problem, { run: true, seed });
      expect(solution && isSolution(problem, solution), `problem ${seed}`).toBe(isSatisfiable(problem) || null);
      verdicts.add(solution === null);
    }
    expect(verdicts.size).toBe(2);
  });

  it('a detection is the same circuit with one phase qubit or several', async () => {
    const [edge, options] = [completeGraph(2, 1), { detect: true, phaseBits: 2, predicate: 'incremental' }];
    const amplitudes = exactAmplitudes((await search(edge, options)).circuit);
    const accepting = amplitudes.slice(0, amplitudes.length / 4).reduce((total, part) => total + part ** 2, 0);
    expect(accepting).toBeCloseTo(modelAcceptance(edge, 2), 10);
    const { circuit } = await search(edge, { ...options, reusePhaseQubit: true });
    const shots = range(200).filter((seed) => simulateSparse(circuit, { seed }).bits.outcome === 0n);
    expect(Math.abs(shots.length / 200 - accepting)).toBeLessThan(0.05);
  });

  it('a run whose state grows too large for its steps is refused early', async () => {
    const options = { run: true, phaseBits: 16, predicate: 'incremental' } as const;
    await expect(search({ variables: 14, clauses: [] }, options)).rejects.toThrow('amplitudes or more, which is past');
  });

  it('a walk step is made for 150 nodes, whose tree could never be listed', async () => {
    const { qubits, phaseBits } = await search(randomGraph(seeded(1), 150, 600, 3));
    expect(qubits).toBe(8 + 151 * 2 + 3 + 10 + 2);
    expect(phaseBits).toBeGreaterThan(64);
  });
});

describe('decomposed, in `quantum-circuit`', () => {
  /** Every basis state starts with an amplitude of its own, so one run shows the whole permutation and its phases. */
  function expectPermutation({ circuit, qubits }, image: (state: number) => number, inputs = range(qubits)) {
    const angleOf = (qubit: number) => (inputs.includes(qubit) ? 1 + Math.sqrt(qubit + 2) / 4 : 0);
    const tilts = inputs.map((qubit) => gate('ry', qubit, [], angleOf(qubit)));
    const peer = new QuantumCircuit();
    const text = printQasm({ ...circuit, operations: [...tilts, ...decompose(circuit).operations] });
    peer.importQASM(text, (errors) => expect(errors).toEqual([]));
    peer.run();
    for (const state of range(2 ** qubits)) {
      const size = range(qubits).reduce(
        (product, qubit) => product * Math[(state >> qubit) & 1 ? 'sin' : 'cos'](angleOf(qubit) / 2),
        1,
      );
      if (size === 0) continue;
      const { re = 0, im = 0 } = peer.state[image(state)] ?? {};
      expect(Math.hypot(re - size, im), `state ${state}`).toBeLessThan(1e-9);
    }
  }

  it.each([TABLE_2, { variables: 4, minterms: [1, 2, 4, 15] }, { variables: 4, minterms: [0, 7, 9] }])(
    'the oracle of %j',
    (given) => {
      expectPermutation(oracle(given), (state) => (given.minterms.includes(state % 16) ? state ^ 16 : state));
    },
  );

  it.each(['ripple', 'compact'].flatMap((method) => [1, 2, 3].map((bits) => [method, bits])))(
    'the %s adder of %i bits',
    (method, bits) => {
      const built = adder({ bits, method });
      const image = (state: number) => {
        const [a, b] = [valueOn(built.a, state), valueOn(built.b, state)];
        const carries = (((a + b) ^ a ^ b) % 2 ** bits) >> 1;
        return a + ((a + b) << bits) + (carries << (2 * bits + 1));
      };
      expectPermutation(built, image, [...built.a, ...built.b]);
    },
  );
});

describe('on the engine under Verilator, by way of OpenQASM', () => {
  const design = engine({ maxQubits: 13, memory: 'bram' });
  const probabilitiesOf = async (circuit) => (await onEngine(design, parseQasm(printQasm(circuit)))).probabilities;
  const hadamards = ({ a, b }) => [...a, ...b].map((qubit) => gate('h', qubit));

  it('one Grover iteration puts everything on the four minterms', async () => {
    const probabilities = await probabilitiesOf(grover(oracle(TABLE_2), { iterations: 1 }));
    for (const [state, found] of probabilities.entries())
      expect(found).toBeCloseTo(TABLE_2.minterms.includes(state) ? 0.25 : 0, 6);
  });

  it('all 256 pairs of four bits are added at once', async () => {
    const built = adder({ bits: 4 });
    const probabilities = await probabilitiesOf({
      ...built.circuit,
      operations: [...hadamards(built), ...built.circuit.operations],
    });
    const found = [...probabilities.keys()].filter((state) => probabilities[state] > 1e-9);
    const results = found.map((state) => `${valueOn(built.a, state)} ${valueOn(built.sum, state)}`);
    expect(results.sort()).toEqual(
      everyPair(4)
        .map(([a, b]) => `${a} ${a + b}`)
        .sort(),
    );
    for (const state of found) expect(probabilities[state]).toBeCloseTo(1 / 256, 6);
  });

  it.each([
    [2, 1, 0.625],
    [3, 2, 0.390625],
    [4, 3, 0.244140625],
    [4, 0, 1],
  ])('%i bits with %i garbage lines interfere back to zero with probability %f', async (bits, garbage, expected) => {
    const built = adder({ bits, garbage });
    // Addition modulo 2^n has no top bit.
    const modular = built.circuit.operations.filter(({ target }) => target !== built.sum[bits]);
    const probabilities = await probabilitiesOf({ ...built.circuit, operations: around(hadamards(built), modular) });
    expect(
      probabilities.filter((_, state) => state % 4 ** bits === 0).reduce((total, each) => total + each),
    ).toBeCloseTo(expected, 5);
  });

  it.each([1, 2])('an edge with one colour is accepted as in the tree model, with %i phase bits', async (phaseBits) => {
    const edge = completeGraph(2, 1);
    const probabilities = await probabilitiesOf((await search(edge, { detect: true, phaseBits })).circuit);
    expect(acceptanceIn(probabilities, phaseBits)).toBeCloseTo(modelAcceptance(edge, phaseBits), 5);
  });
});
