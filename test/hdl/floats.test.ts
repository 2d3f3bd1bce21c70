import { compile, fixed, float, interpret, kernel, simulate, sint, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { checkEveryPair, checkFloatOperators, goesUp, rounder, singlePairs, valuesOf } from '../support/floats.js';
import { Random, times } from '../support/random.js';

const MODES = ['floor', 'ceil', 'zero', 'nearest', 'even', 'away'] as const;

const byMode = (from, to, overflow?) =>
  kernel(
    { name: 'convert', inputs: { x: from }, outputs: Object.fromEntries(MODES.map((mode) => [mode, to])) },
    ({ x }) => Object.fromEntries(MODES.map((round) => [round, x.to(to, { round, overflow })])),
  );

describe('floating point', () => {
  it.each([
    [2, 1],
    [2, 3],
    [5, 1],
  ])('float(%i, %i) is right for every pair of values', async (exponentBits, fractionBits) => {
    await checkEveryPair(float(exponentBits, fractionBits));
  });

  it('float(8, 23) equals Math.fround arithmetic', async () => {
    await checkFloatOperators(float(8, 23), ...singlePairs(new Random(1), 20_000), Math.fround, {});
  });

  it("float(11, 52) equals JavaScript's own", async () => {
    const [a, b] = singlePairs(new Random(2), 1000);
    const spread = (value, item) => (value / 3) * 2 ** [0, 900, -930][item % 3];
    await checkFloatOperators(float(11, 52), a.map(spread), b.map(spread), (value) => value, {});
  });

  it.each([
    [float(4, 4), float(3, 2)],
    [float(3, 4), float(5, 1)],
    [float(4, 2), float(3, 5)],
    [float(3, 4), float(3, 2)],
    [float(3, 2), float(5, 6)],
    [fixed(6, 5), float(3, 2)],
    [uint(9), float(5, 3)],
  ])('converts %j to %j in every rounding mode', async (from, to) => {
    const lowest = from.signed ? -(2 ** (from.width - 1)) : 0;
    const x =
      from.kind === 'float' ? valuesOf(from) : times(2 ** from.width, (raw) => (raw + lowest) / 2 ** from.fractionBits);
    const { outputs } = await simulate(compile(byMode(from, to)), { x });
    for (const mode of MODES) expect(outputs[mode]).toEqual(x.map(rounder(to, mode)));
  });

  it.each(['wrap', 'saturate'])('converts to fixed point with `%s`', async (overflow) => {
    const x = valuesOf(float(4, 4));
    const { outputs } = await simulate(compile(byMode(float(4, 4), fixed(4, 1), overflow)), { x });
    for (const mode of MODES) {
      const expected = x.map((value) => {
        if (Number.isNaN(value) || (overflow === 'wrap' && !Number.isFinite(value))) return 0;
        const size = Math.min(2 * Math.abs(value), 1e6);
        const below = Math.floor(size);
        const steps =
          Math.sign(value) * (below + (goesUp(mode, value < 0, below, below + 1, size, below % 2 === 0) ? 1 : 0));
        return (overflow === 'wrap' ? (steps << 27) >> 27 : Math.max(-16, Math.min(15, steps))) / 2 + 0;
      });
      expect(outputs[mode]).toEqual(expected);
    }
  });

  it('saturates to the largest finite value, and rounds constants to the type', () => {
    const source = kernel(
      { name: 'k', inputs: { x: float(8, 23) }, outputs: { half: float(5, 10), tenth: float(8, 23) } },
      ({ x }) => ({ half: x.to(float(5, 10), { round: 'even', overflow: 'saturate' }), tenth: x.mul(0.1) }),
    );
    expect(interpret(source, { x: [-1e9, 3] })).toEqual({
      half: [-65504, 3],
      tenth: [-1e9, 3].map((value) => Math.fround(value * Math.fround(0.1))),
    });
  });

  it('asks before losing anything', () => {
    const build = (body) =>
      kernel(
        { name: 'k', inputs: { f: float(8, 23), n: sint(32), b: uint(8) }, outputs: { y: float(8, 23) } },
        (inputs) => ({ y: body(inputs) }),
      );
    expect(
      interpret(
        build(({ b }) => b),
        { f: [0], n: [0], b: [255] },
      ),
    ).toEqual({ y: [255] });
    expect(() => build(({ n }) => n)).toThrow("pass `round: 'even'`");
    expect(() => build(({ f, n }) => f.add(n))).toThrow('cannot mix float(8, 23) with sint(32)');
    expect(() => build(({ f }) => f.to(sint(32)))).toThrow('pass `round` and `overflow`');
    expect(() => build(({ f }) => f.shl(1))).toThrow('`shl` needs an integer or fixed-point value');
  });
});
