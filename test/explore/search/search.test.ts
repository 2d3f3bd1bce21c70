import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { averageDistance, hypervolume, hypervolumeShare } from '../../../scripts/explore/indicators.js';
import { fromJson, toJson } from '../../../src/explore/results/json.js';
import { paretoFront } from '../../../src/explore/search/pareto.js';
import { search } from '../../../src/explore/search/search.js';
import { Space, valuesIn } from '../../../src/explore/space/space.js';

const scoreLists = fc.integer({ min: 1, max: 4 }).chain((size) =>
  fc.array(fc.array(fc.integer({ min: 0, max: 4 }), { minLength: size, maxLength: size }), {
    minLength: 1,
    maxLength: 25,
  }),
);

describe('a space', () => {
  test('numbers its points with the last axis fastest, over the fixed parameters', () => {
    const space = new Space({ a: [1, 2, 1], b: ['x', undefined] }, { a: 9, c: true });
    expect(space.ids().map((id) => space.paramsOf(id))).toEqual([
      { a: 1, b: 'x', c: true },
      { a: 1, c: true },
      { a: 2, b: 'x', c: true },
      { a: 2, c: true },
    ]);
  });

  test('numbers points exactly up to 2^53, and refuses to list too many', () => {
    const axis = { from: 1, to: 9000 };
    const space = new Space({ a: axis, b: axis, c: axis, d: axis });
    expect(space.digitsOf(space.idOf([8999, 17, 0, 8998]))).toEqual([8999, 17, 0, 8998]);
    expect(() => space.ids()).toThrow('at most 200000');
    expect(() => new Space({ a: axis, b: axis, c: axis, d: axis, e: [1, 2] })).toThrow('more than 2^53');
  });

  test('takes ranges that fall, and decimal steps', () => {
    expect(valuesIn('a', { from: 3, to: 1 })).toEqual([3, 2, 1]);
    expect(valuesIn('a', { from: 1, to: 10, step: 4 })).toEqual([1, 5, 9]);
    expect(valuesIn('a', { from: -0.3, to: 0.3, step: 0.1 })).toEqual([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]);
  });

  test.each([
    [[], 'has no values'],
    [{ from: 1, to: 5, step: -1 }, 'never gets from 1 to 5'],
    [{ from: 1, to: 1e12 }, 'the limit is 200000'],
    [7, 'must be a list'],
    [[() => 1], 'takes plain data'],
  ])('refuses the axis %j', (axis, message) => {
    expect(() => new Space({ a: axis })).toThrow(message);
  });
});

test('JSON keeps long integers and infinities', () => {
  const value = { long: 2n ** 70n, best: Infinity, worst: -Infinity, text: '1e999' };
  expect(fromJson(toJson(value))).toEqual(value);
  expect(JSON.parse(toJson({ best: Infinity }))).toEqual({ best: Infinity });
});

describe('a front', () => {
  test('is what brute force finds, ties included', () => {
    const beats = (a, b) => a.every((score, at) => score <= b[at]) && a.some((score, at) => score < b[at]);
    fc.assert(
      fc.property(scoreLists, (points) => {
        const undominated = points.filter((point) => !points.some((other) => beats(other, point)));
        expect(paretoFront(points, (point) => point)).toEqual(undominated.sort());
      }),
      { seed: 1 },
    );
  });

  test('has the hypervolume that counting cells gives', () => {
    fc.assert(
      fc.property(scoreLists, (points) => {
        const grid = new Space(Object.fromEntries(points[0].map((_, at) => [at, [0, 1, 2, 3]])));
        const cells = grid.ids().map((id) => grid.digitsOf(id));
        const covered = cells.filter((cell) => points.some((point) => point.every((score, at) => score <= cell[at])));
        expect(
          hypervolume(
            points,
            points[0].map(() => 4),
          ),
        ).toBe(covered.length);
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  test('is as far from the true one as its worst objective falls short', () => {
    expect(
      averageDistance(
        [
          [105, -9],
          [200, -20],
        ],
        [
          [100, -10],
          [200, -20],
        ],
      ),
    ).toBeCloseTo(0.05);
  });
});

describe('the search', () => {
  const digits = { from: 0, to: 9 };
  const space = new Space({ a: digits, b: digits, c: digits, d: digits });
  /** A curved front along `a`, with the best of the other axes in their middles, and a tenth that cannot be built. */
  const verdictOf = (id: number) => {
    const [a, b, c, d] = space.digitsOf(id);
    const waste = 1 + Math.abs(b - 3) + Math.abs(c - (a < 5 ? 6 : 7)) / 2 + (d % 3);
    return { id, scores: [(a + 1) * waste, waste / (a + 1)], violation: d === 9 ? Infinity : 0 };
  };
  async function visited(budget: number, seed: number, judge = verdictOf, within = space) {
    const ids = [];
    await search(within, { budget, seed }, async (generation) => {
      ids.push(...generation);
      return generation.map(judge);
    });
    return ids;
  }
  const frontOf = (ids) =>
    paretoFront(
      ids.map(verdictOf).flatMap(({ scores, violation }) => (violation === 0 ? [scores] : [])),
      (scores) => scores,
    );

  test('spends its budget on different points, the same ones for the same seed', async () => {
    const ids = await visited(333, 5);
    expect([ids.length, new Set(ids).size]).toEqual([333, 333]);
    expect(await visited(333, 5)).toEqual(ids);
    expect(await visited(333, 6)).not.toEqual(ids);
  });

  test.each([1, 2, 3])('nearly finds the front with a tenth of the points (seed %i)', async (seed) => {
    expect(hypervolumeShare(frontOf(await visited(1000, seed)), frontOf(space.ids()))).toBeGreaterThan(0.98);
  });

  test('follows the misses to the one feasible point', async () => {
    const distance = (id) => space.digitsOf(id).reduce((total, digit) => total + Math.abs(digit - 7), 0);
    expect(await visited(400, 1, (id) => ({ id, scores: [0], violation: distance(id) }))).toContain(7777);
  });

  test('ends when nothing can be built, and with a budget of nearly everything', async () => {
    const small = new Space({ a: digits, b: [0], c: digits });
    const ids = await visited(99, 1, (id) => ({ id, scores: [], violation: Infinity }), small);
    expect(new Set(ids).size).toBe(99);
  });
});
