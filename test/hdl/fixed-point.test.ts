import { compile, constant, fixed, interpret, kernel, simulate, sint, ufixed, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { times } from '../support/random.js';

const ROUND = {
  floor: Math.floor,
  ceil: Math.ceil,
  zero: Math.trunc,
  nearest: Math.round,
  away: (x) => Math.sign(x) * Math.round(Math.abs(x)),
  even: (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x)),
};

const valuesOf = ({ width, signed, fractionBits }) =>
  times(2 ** width, (raw) => (raw - (signed ? 2 ** (width - 1) : 0)) / 2 ** fractionBits);

describe('fixed point', () => {
  it.each([
    [fixed(4, 4), fixed(3, 1)],
    [fixed(4, 4), ufixed(2, 3)],
    [ufixed(5, 3), sint(4)],
    [fixed(3, 1), ufixed(1, 4)],
    [fixed(-1, 6), fixed(1, 1)],
  ])('converts every value of %j to %j in every mode', async (from, to) => {
    const modes = Object.keys(ROUND).flatMap((round) => ['wrap', 'saturate'].map((overflow) => ({ round, overflow })));
    const outputs = Object.fromEntries(modes.map((_, index) => [`y${index}`, to]));
    const source = kernel({ name: 'convert', inputs: { x: from }, outputs }, ({ x }) =>
      Object.fromEntries(modes.map((mode, index) => [`y${index}`, x.to(to, mode)])),
    );
    const [x, targets] = [valuesOf(from), valuesOf(to)];
    const results = (await simulate(compile(source), { x })).outputs;
    modes.forEach(({ round, overflow }, index) => {
      const expected = x.map((value) => {
        const place = ROUND[round](value * 2 ** to.fractionBits) - targets[0] * 2 ** to.fractionBits;
        return targets[
          overflow === 'wrap' ? place & (targets.length - 1) : Math.max(0, Math.min(targets.length - 1, place))
        ];
      });
      expect(results[`y${index}`], `${round} ${overflow}`).toEqual(expected);
    });
  });

  it('aligns binary points, and is exact but for div, sqrt and shr', async () => {
    const [left, right, wide] = [fixed(3, 2), ufixed(1, 3), fixed(8, 8)];
    const meanings = {
      add: (a, b) => a + b,
      sub: (a, b) => a - b,
      mul: (a, b) => a * b,
      div: (a, b) => (b ? Math.trunc((8 * a) / b) / 8 : 0),
      mod: (a, b) => (b ? a % b : a),
      min: Math.min,
      lt: (a, b) => Number(a < b),
      eq: (a, b) => Number(a === b),
      sqrt: (a) => Math.floor(4 * Math.sqrt(Math.max(0, a))) / 4,
    };
    const names = Object.keys(meanings);
    const source = kernel(
      {
        name: 'k',
        inputs: { a: left, b: right },
        outputs: Object.fromEntries([...names, 'halved', 'scaled'].map((name) => [name, wide])),
      },
      ({ a, b }) => ({
        ...Object.fromEntries(names.map((name) => [name, a[name](b)])),
        halved: a.shr(1),
        scaled: a.mul(0.375),
      }),
    );
    const pairs = valuesOf(left).flatMap((a) => valuesOf(right).map((b) => [a, b]));
    const { outputs } = await simulate(compile(source), { a: pairs.map(([a]) => a), b: pairs.map(([, b]) => b) });
    const all = { ...meanings, halved: (a) => Math.floor(2 * a) / 4, scaled: (a) => a * 0.375 };
    for (const [name, meaning] of Object.entries(all))
      expect(outputs[name], name).toEqual(pairs.map(([a, b]) => meaning(a, b) + 0));
  });

  it('rounds a typed constant to the nearest step', () => {
    const source = kernel({ name: 'k', inputs: { x: uint(4) }, outputs: { y: ufixed(4, 8) } }, ({ x }) => ({
      y: x.mul(constant(0.1, ufixed(0, 8))),
    }));
    expect(interpret(source, { x: [10] })).toEqual({ y: [260 / 256] });
  });
});
