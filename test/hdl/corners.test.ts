// Corners in which the language once built other hardware than was written.
import {
  bool,
  compile,
  constant,
  float,
  input,
  interpret,
  kernel,
  module,
  mux,
  output,
  parseTir,
  printTir,
  simulate,
  sint,
  struct,
  type Type,
  testbench,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { atLine, logic } from '../support/circuits.js';

const half = float(5, 10);
const refusal = (code: string, text: string) =>
  expect.objectContaining({ code, message: expect.stringMatching(atLine('corners', text)) });

describe('a float literal', () => {
  const set = (value, options?, type: Type = half) =>
    testbench(module({ name: 't', ports: { y: output(type) } }, (_, io) => io.y.set(value, options))).peek('y');

  it.each([
    [1e6, { round: 'even', overflow: 'saturate' }, 65504],
    [-1e300, { overflow: 'saturate' }, -65504],
    [-Infinity, { overflow: 'saturate' }, -65504],
    [Number.NaN, { overflow: 'saturate' }, Number.NaN],
    [1e6, { round: 'zero' }, 65504],
    [1e6, undefined, Infinity],
    [0.1, { round: 'ceil' }, 0.10003662109375],
    [0.1, undefined, 0.0999755859375],
    [-0.1, { round: 'floor' }, -0.10003662109375],
    [-0, { round: 'ceil' }, -0],
    [1.5, { overflow: 'wrap' }, 1.5],
  ])('%d with %o is %d', (value, options, expected) => expect(set(value, options)).toBe(expected));

  it('rounds in every mode as a constant does', () => {
    for (const round of ['floor', 'ceil', 'zero', 'nearest', 'even', 'away'])
      for (const value of [2049, -2049, 2051, 1e-9, -1e-9, 65520])
        expect(set(value, { round }), `${value} ${round}`).toBe(set(constant(value), { round }));
  });

  it('obeys them inside an aggregate, and cannot wrap', () => {
    const pair = vector(half, 2);
    expect(set([1e6, 0.1], { round: 'ceil', overflow: 'saturate' }, pair)).toEqual([65504, 0.10003662109375]);
    expect(set(constant([Infinity, 1], pair), { overflow: 'saturate' }, pair)).toEqual([65504, 1]);
    expect(() => set(1e6, { overflow: 'wrap' })).toThrow(refusal('bad-choice', 'cannot wrap'));
  });
});

describe('aggregates are equal member by member', () => {
  const compared = (left, right, rows) => {
    const bench = testbench(logic({ a: left, b: right }, vector(bool, 2), ({ a, b }) => [a.eq(b), a.ne(b)]));
    return rows.map(([a, b]) => String(bench.poke('a', a).poke('b', b).peek('y')));
  };

  it('with floats, at any depth', () => {
    const one = vector(half, 1);
    expect(
      compared(one, one, [
        [[0], [-0]],
        [[Number.NaN], [Number.NaN]],
      ]),
    ).toEqual(['1,0', '0,1']);
    const deep = struct({ tag: sint(3), at: one });
    const rows = [-1, 2].map((tag) => [
      { tag: -1, at: [0] },
      { tag, at: [-0] },
    ]);
    expect(compared(deep, deep, rows)).toEqual(['1,0', '0,1']);
  });

  it('by name and by value, whatever the widths', () => {
    const [left, right] = [struct({ p: uint(4), q: sint(4) }), struct({ q: uint(4), p: uint(9) })];
    const rows = [
      [
        { p: 3, q: 7 },
        { p: 3, q: 7 },
      ],
      [
        { p: 3, q: -1 },
        { p: 3, q: 15 },
      ],
    ];
    expect(compared(left, right, rows)).toEqual(['1,0', '0,1']);
    expect(constant([1, 2], vector(uint(2), 2)).eq([1, 2]).node.min).toBe(1n);
    expect(() => compared(left, struct({ p: uint(4), r: sint(4) }), [])).toThrow(
      refusal('type-mismatch', 'cannot mix'),
    );
    expect(() => compared(left, uint(8), [])).toThrow(refusal('type-mismatch', 'cannot mix'));
  });

  it('in a kernel, and through TIR', async () => {
    const pair = vector(half, 2);
    const same = kernel({ name: 'same', inputs: { a: pair, b: pair }, outputs: { y: bool } }, ({ a, b }) => ({
      y: a.eq(b),
    }));
    const data = { a: [0, 1, Number.NaN, 1], b: [-0, 1, Number.NaN, 1] };
    expect((await simulate(compile(same), data)).outputs.y).toEqual([1, 0]);
    expect(interpret(parseTir(printTir(same)) as typeof same, data).y).toEqual([1, 0]);
  });
});

describe('a write', () => {
  const written = (optionsOf, width = 32, data = 2 ** width - 1) => {
    const ports = { s: input(bool), lane: input(uint(2)), q: output(uint(width)) };
    const top = module({ name: 't', ports }, (m, io) => {
      const ram = m.ram('ram', { type: uint(width), depth: 2, initial: [] });
      ram.write(0, data, optionsOf(io, m));
      io.q.set(ram.readNow(0));
    });
    return testbench(top).step().peek('q');
  };
  const one = constant(1, uint(4));

  it.each([
    ['shifted', ({ s }) => one.shl(s), 32],
    ['narrowed to as many bits as there are bytes', ({ s }) => one.shl(s), 16],
    ['narrowed and delayed', ({ s }, m) => m.delay('mask', one.shl(s)).named('late').asUnsigned(), 32],
    ['narrowed to one bit', () => one.shl(0), 32],
    ['chosen from bare numbers', ({ s }) => mux(s, 3, 1), 32],
    ['widened', () => one.and(0xff), 32],
    ['a constant with no type', () => constant(1), 32],
    ['a number', () => 1, 32],
  ])('refuses a mask that is %s', (_, maskOf, width) => {
    expect(() => written((io, m) => ({ mask: maskOf(io, m) }), width)).toThrow(refusal('bad-mask', 'uint\\(4\\)'));
  });

  it('takes a mask whose width is stated, or is a bit for each byte', () => {
    expect(written(({ s }) => ({ mask: one.shl(s).to(uint(4)) }))).toBe(0xff);
    expect(written(({ s }) => ({ mask: one.shl(s).to(uint(2)) }))).toBe(0xffff);
    expect(written(({ s }) => ({ mask: mux(s, 0, one) }), 16)).toBe(0xf);
    expect(written(({ lane }) => ({ mask: constant(1).shl(lane) }))).toBe(0xff);
    expect(written(({ s, lane }) => ({ mask: s.not().shl(lane) }))).toBe(0xff);
  });

  it('takes the options that its error advises', () => {
    expect(() => written(() => ({}), 8, 300)).toThrow(refusal('lossy-narrowing', "overflow: 'saturate'"));
    expect(written(() => ({ overflow: 'saturate' }), 8, 300)).toBe(255);
    expect(written(() => ({ overflow: 'wrap', round: 'ceil' }), 8, 300.5)).toBe(45);
  });
});

describe('a branch that is added late', () => {
  const ports = { a: input(bool), b: input(bool), y: output(uint(2)), z: output(bool) };
  const withChain = (rest) => () =>
    module({ name: 't', ports }, (m, io) => {
      io.y.set(0);
      io.z.set(0);
      rest(
        m,
        io,
        m.when(io.a, () => io.y.set(1)),
      );
    });

  it.each([
    ['inside another `when`', (m, io, chain) => m.when(io.b, () => chain.otherwise(() => io.y.set(2)))],
    ['as `elseWhen`', (m, io, chain) => m.when(io.b, () => chain.elseWhen(1, () => io.y.set(2)))],
    ['inside itself', (_, io, chain) => chain.elseWhen(io.b, () => chain.otherwise(() => io.y.set(2)))],
    [
      'after an assignment that would beat it',
      (m, io, chain) => {
        m.when(io.b, () => io.y.set(3));
        chain.otherwise(() => io.y.set(2));
      },
    ],
  ])('is refused %s', (_, rest) => expect(withChain(rest)).toThrow(refusal('late-branch', 'Chain it directly')));

  it('works where nothing between sets the same', () => {
    const top = withChain((m, io, chain) => {
      m.when(io.b, () => io.z.set(1));
      chain.otherwise(() => io.y.set(2));
    })();
    expect(testbench(top).peek('y')).toBe(2);
  });

  it('is refused once the module is finished, as is a write or an assertion', () => {
    const late = [];
    withChain((m, io, chain) => {
      const ram = m.ram('r', { type: bool, depth: 2 });
      late.push(
        () => chain.otherwise(() => io.y.set(2)),
        () => ram.write(0, 1),
        () => m.assert(io.a, 'late'),
      );
    })();
    for (const call of late) expect(call).toThrow(refusal('module-finished', 'finished'));
  });
});

describe('a number above 2 ** 53', () => {
  const wide = uint(64);
  const copy = kernel({ name: 'copy', inputs: { x: wide }, outputs: { y: wide } }, ({ x }) => ({ y: x }));

  it.each([
    ['an operand', () => logic({ a: wide }, wide, ({ a }) => a.and(2 ** 64 - 1))],
    ['a constant', () => constant(2 ** 53 + 1)],
    ['a typed constant', () => constant(-(2 ** 60) - 1, sint(64))],
    ['a reset value', () => logic({ a: wide }, wide, ({ a }, m) => m.delay('r', a, { reset: 2 ** 60 + 1 }))],
    ["a ROM's word", () => logic({}, wide, (_, m) => m.rom('r', wide, [2 ** 60 + 1]).readNow(0))],
    ['data', () => interpret(copy, { x: [2 ** 60 + 1] })],
    ['data to simulate', () => simulate(compile(copy), { x: [2 ** 60 + 1] }, { check: 'skip' })],
    ['a poke', () => testbench(logic({ a: wide }, wide, ({ a }) => a)).poke('a', 2 ** 60 + 1)],
    ['a parameter of TIR', () => parseTir(`#define N 1\n${printTir(copy)}`, { parameters: { N: 2 ** 60 + 1 } })],
  ])('is refused as %s', async (_, call) => {
    await expect(async () => call()).rejects.toThrow('Write it as a bigint');
  });

  it('is exact as a bigint, and at home in a float', () => {
    expect(testbench(logic({}, wide, () => 2n ** 64n - 1n)).peek('y')).toBe(2n ** 64n - 1n);
    const single = float(8, 23);
    expect(testbench(logic({}, single, () => constant(2 ** 60, single).mul(2 ** 60))).peek('y')).toBe(2 ** 120);
  });
});

it.each([
  ['an element', (r, io) => r.get(io.i)],
  ['a fixed element', (r) => r.get(0)],
  ['a bit', (r) => r.bit(0)],
  ['an input', (_, io) => io.i],
])('setting %s is refused, with a way to do it', (_, partOf) => {
  const build = () => logic({ i: bool }, bool, (io, m) => partOf(m.register('r', vector(bool, 2)), io).set(1));
  expect(build).toThrow(refusal('not-assignable', 'r.elements'));
});
