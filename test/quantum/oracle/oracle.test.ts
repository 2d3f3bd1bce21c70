import { exactAmplitudes } from 'millrace';
import { grover, oracle, simulateSparse } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import { isOracleFor } from '../../../scripts/quantum/checks.js';
import { functionOf, randomFunction, range } from '../../../scripts/quantum/problems.js';
import { cheapestAssignment } from '../../../src/quantum/oracle/assignment.js';
import { cubeOf, moved, ncvCost } from '../../../src/quantum/oracle/cubes.js';
import { greedyInsertion } from '../../../src/quantum/oracle/greedy.js';
import { seeded } from '../../../src/support/index.js';

const TABLE_2 = { variables: 4, minterms: [0b0101, 0b0110, 0b1001, 0b1010] };
const sum = (values: number[]) => values.reduce((total, value) => total + value);

describe('an oracle', () => {
  it('for the paper’s Table 2 is two CNOTs around a Toffoli', () => {
    const found = oracle(TABLE_2);
    expect(found).toMatchObject({
      cost: 9,
      xorCubesCost: 20,
      decomposedGates: 9,
      gates: 5,
      inputs: [3, 2, 1, 0],
      target: 4,
    });
    expect(oracle('0000 0110 0110 0000')).toEqual(found);
    expect(oracle(range(16).map((row) => TABLE_2.minterms.includes(row)))).toEqual(found);
  });

  it('is right, and no dearer than the fallback, for any count of minterms', () => {
    const random = seeded(1);
    const small = [0, 0xffff, 0xfffe, 0x6996, ...range(60).map(() => random() % 2 ** 16)].map(functionOf);
    const others = [
      [1, 0],
      [1, 1],
      [1, 2],
      [2, 2],
      [3, 5],
      [6, 16],
      [7, 100],
      [10, 8],
      [12, 3],
    ];
    for (const given of [...small, ...others.map(([variables, count]) => randomFunction(random, variables, count))]) {
      const found = oracle(given);
      expect(isOracleFor(given, found), String(given.minterms)).toBe(true);
      expect(found.cost).toBeLessThanOrEqual(found.xorCubesCost);
    }
  });

  it('is cheaper by beam search, and cheapest by exact search', () => {
    const random = seeded(2);
    const totals = { greedy: 0, beam: 0, exact: 0 };
    for (const given of [
      ...range(10).map((at) => randomFunction(random, 4, at % 2 ? 4 : 13)),
      randomFunction(random, 5, 2),
    ]) {
      const costs = Object.keys(totals).map((search) => {
        const found = oracle(given, { search });
        expect(isOracleFor(given, found)).toBe(true);
        totals[search] += found.cost;
        return found.cost;
      });
      expect(costs).toEqual(costs.toSorted((one, other) => other - one));
    }
    expect(totals.beam).toBeLessThan(totals.greedy);
  });

  it('follows another table of costs', () => {
    expect(oracle(TABLE_2, { gateCost: () => 1 })).toMatchObject({ method: 'xor-cubes', cost: 4 });
    expect(() => oracle(TABLE_2, { gateCost: () => Number.NaN })).toThrow('`gateCost(0, 0)` must give a number');
    expect([3, 4].map((controls) => range(controls + 1).map((negative) => ncvCost(controls, negative)))).toEqual([
      [14, 14, 16, 18],
      [20, 20, 20, 22, 24],
    ]);
  });

  it.each([
    ['011', {}, 'rows, not 3'],
    ['01x0', {}, "Row 2 of the truth table is 'x'"],
    [{ variables: 2, minterms: [4] }, {}, 'A minterm must be a whole number from 0 to 3'],
    [{ variables: 17, minterms: [] }, {}, 'from 1 to 16'],
    [{ minterms: [] }, {}, '`variables` must be'],
    [{ variables: 6, minterms: [1] }, { search: 'exact' }, 'use beam search'],
    ['01', { search: 'exact', beamWidth: 2 }, 'is for beam search'],
  ])('refuses %j with %j', (given, options, message) => expect(() => oracle(given, options)).toThrow(message));
});

describe('Algorithm 1', () => {
  it('gathers crowded minterms, where it must often end a stall', () => {
    const random = seeded(3);
    for (const [variables, count] of range(60).map((at) => (at % 2 ? [4, 8] : [6, 16]))) {
      const { minterms } = randomFunction(random, variables, count);
      const { moves, cube } = greedyInsertion(minterms, Infinity, { variables, gateCost: ncvCost, effort: 1e7 }, 1);
      expect(cubeOf(moves.reduce(moved, minterms), variables)).toEqual(cube);
    }
  });

  it('assigns cells as cheaply as trying every order', () => {
    const random = seeded(4);
    const least = ([row, ...rest], free) =>
      row ? Math.min(...free.map((column, at) => row[column] + least(rest, free.toSpliced(at, 1)))) : 0;
    for (const size of range(30).map((at) => 1 + (at % 6))) {
      const costs = range(size).map(() => range(size).map(() => random() % 9));
      const columns = cheapestAssignment(costs);
      expect(columns.toSorted()).toEqual(range(size));
      expect(sum(columns.map((column, row) => costs[row][column]))).toBe(least(costs, range(size)));
    }
  });
});

describe('grover', () => {
  it('finds one row in 256 after 12 iterations, and measures it as that row', () => {
    const circuit = grover(oracle({ variables: 8, minterms: [49] }));
    expect(exactAmplitudes(circuit)[2 * 49] ** 2).toBeCloseTo(Math.sin(25 * Math.asin(1 / 16)) ** 2, 9);
    expect(simulateSparse(circuit).bits).toEqual({ row: 49n });
  });

  it('refuses what is not an oracle, and too many iterations', () => {
    expect(() => grover(oracle('01').circuit)).toThrow('what `oracle` gives');
    expect(() => grover(oracle('01'), { iterations: 1e9 })).toThrow('limit of 1000000 operations');
  });
});
