import { compile, interpret, launch, MillraceError, parseTir, printTir, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { readText } from '../../src/formats/index.js';
import { decodeScalar, itemsIn, scalarsOf } from '../../src/hdl/index.js';
import { randomKernel } from '../ir/state/random-kernels.js';
import { Random, times } from '../support/random.js';
import { CASES, outlineOf, runsOf } from '../systems/launch/staged.js';
import { AWKWARD, EVERYDAY } from './state-kernels.js';
import { mutated } from './support.js';

const random = new Random(18);

/** Three frames, or a stretch of an endless stream. */
function dataFor({ shape, inputs, tables = {} }) {
  const scalar = ({ type }) => (type.kind === 'float' ? random.int(-9, 9) / 4 : decodeScalar(type, random.value(type)));
  const items = (ports, count) =>
    Object.entries(ports).map(([name, type]) => [name, times(count, () => scalarsOf(type).map(scalar)).flat()]);
  return Object.fromEntries([...items(inputs, shape ? 3 * itemsIn(shape) : 64), ...items(tables, 1)]);
}

/** What a kernel says of each output's grid. */
const gridsOf = ({ outputs, reduced, grids, shape }) =>
  Object.keys(outputs).map((name, index) => {
    const grid = grids?.[index] ?? { shape: reduced.includes(name) ? [] : shape, rate: [1, 1] };
    return grid.kept ? 'kept' : (grid.shape ?? grid.rate.join('/'));
  });

function expectRoundTrip(source, data, label = source.name) {
  const text = printTir(source);
  const again = parseTir(text);
  for (const part of ['name', 'shape', 'border', 'inputs', 'outputs', 'scalars', 'tables', 'reduced', 'margins'])
    expect(again[part], label).toEqual(source[part]);
  expect(gridsOf(again), label).toEqual(gridsOf(source));
  expect(interpret(again, data), label).toEqual(interpret(source, data));
  expect(printTir(again), label).toBe(text);
  return again;
}

describe('printed TIR of states, tables and rates', () => {
  it.each(Object.entries(EVERYDAY))('keeps the %s, and its speed in hardware', async (_, make) => {
    const source = make();
    const data = dataFor(source);
    const [before, after] = [source, expectRoundTrip(source, data)].map((each) => compile(each));
    const [expected, { outputs, cycles }] = [await simulate(before, data), await simulate(after, data)];
    expect({ outputs, cycles }).toEqual({ outputs: interpret(source, data), cycles: expected.cycles });
  });

  it.each(Object.entries(AWKWARD))('keeps %s', (_, make) => {
    const source = make();
    expectRoundTrip(source, dataFor(source));
  });

  it('keeps random kernels', () => {
    for (let seed = 0; seed < 25; seed++) {
      const { source, data } = randomKernel(seed);
      expectRoundTrip(source, data, `seed ${seed}`);
    }
  });

  const launches = Object.entries(CASES).filter(([, { kernel }]) => kernel.kind === 'kernel');
  it.each(launches)('keeps the launch of %s', async (_, each) => {
    const text = printTir(launch(outlineOf(each, 'bram')));
    const again = parseTir(text);
    expect(printTir(again)).toBe(text);
    const design = compile(again);
    const { data, expected } = runsOf(each, design, 3, () => random.int(0, 2 ** 32 - 1));
    expect((await simulate(design, data, { simulator: 'model' })).outputs).toEqual(expected);
  });

  it('refuses the launch of a graph', () => {
    const graph = Object.values(CASES).find(({ kernel }) => kernel.kind === 'dataflow');
    expect(() => printTir(launch(outlineOf(graph, 'bram')))).toThrow('this is that of a graph');
  });

  it('keeps fixed point between the ports', () => {
    expect(printTir(EVERYDAY.biquad())).toContain(`define void @poles(fix<2, 14> %v, fix<2, 14> %y) pipe {
  %y.2 = state fix<2, 14>
  fix<2, 17> %1 = convert fix<2, 14> %v
  fix<2, 14> %y_m1 = offset [-1] %y.2
  fix<3, 17> %2 = mul fix<2, 14> %y_m1, fix<2, 3> -1.125
  fix<4, 17> %3 = sub fix<3, 17> %1, %2
`);
  });
});

const ports = (output = 'ui8') =>
  `@main.x = addrSpace(12) ui8, !"istream" @main.y = addrSpace(12) ${output}, !"ostream"`;
const file = (body, before = '!tir.shape = [2, 3]') => `!tir.version = 2 ${before} ${ports()}\n@main() {\n${body}\n}`;
const parse = (text) => parseTir(text.replaceAll('X', '@main.x'), { file: 't.tir' });

describe('a statement of version 2', () => {
  const running = (declaration, past) =>
    `%s = state ui8${declaration} ui8 %p = ${past} ui8 %y = add %p, X store %s, %y`;
  it.each([
    [running(', !tir.initial, !10', 'last %s'), [13, 14, 18, 19, 24, 33], [13, 14, 18, 19, 24, 33]],
    [running(', !"keep"', 'last %s'), [3, 4, 8, 9, 14, 23], [26, 27, 31, 32, 37, 46]],
    [running('', 'offset [-1, 1] %s'), [3, 1, 4, 2, 9, 9]],
    ['ui8 %1 = add X, 1 ui8 %y = offset [0, 1] %1', [2, 5, 0, 6, 10, 0]],
    ['%t = table [4 x ui8], !tir.initial, !7 ui8 %y = load %t, X store %t, X, 2', [7, 7, 2, 2, 2, 2]],
    ['%t = table [5 x ui8] i1 %c = icmp ne X, 3 store %t, X, X, %c ui8 %y = contents %t', [0, 1, 0, 0, 4]],
    ['%f = stored X ui8 %y = load %f, 1, X', [9, 5, 9, 5, 9, 9]],
    ['%f = stored X, !"previous", !tir.initial, !8 ui8 %y = load %f, X', [8, 8, 8, 8, 8, 8], [1, 1, 5, 1, 9, 9]],
    ['ui8 %m = reduce max X %f = stored %m ui8 %top = load %f ui8 %y = sub %top, X', [6, 8, 5, 8, 4, 0]],
    ['ui8 %y = every [1, 2] X', [3, 4, 1, 9]],
    ['ui8 %y = every [2, 1] X, !tir.from, !1, !1', [5, 9]],
    ['ui8 %1 = every [2, 2] X ui8 %y = spread [1, 2] %1, 7', [3, 7, 4, 7]],
    ['i1 %c = icmp gt X, 3 ui8 %y = where %c, X', [4, 5, 9]],
    ['ui8 %y = reduce add X, !tir.axis, !0', [4, 6, 13]],
    ['ui8 %y = reduce min X, !tir.block, !2, !2', [1, 4]],
    ['ui8 %y = reduce argmin X, 1, !tir.axis, !1', [1, 0]],
    ['ui8 %y = reduce last X, !tir.block, !1, !2', [1, 4, 5, 9]],
    ['ui8 %1 = every [1, 2] X ui8 %y = index %1, 1', [0, 1, 0, 1]],
    ['ui8 %y = phase X, 1, 2', [0, 1, 0, 0, 1, 0]],
    ['ui8 %1 = every [2, 2] X ui8 %y = phase %1, 1, 1', [0, 0]],
    ['ui8 %y = mark first X', [1, 0, 0, 0, 0, 0]],
    ['ui8 %y = mark last X', [0, 0, 0, 0, 0, 1]],
    ['ui8 %1 = every [2, 2] X ui8 %y = along %1, 5', [5, 5]],
    ['ui8 %1 = every [2, 2] X ui8 %y = mul %1, 0', [0, 0]],
  ])('%s', (body, first, second = first) => {
    const x = [3, 1, 4, 1, 5, 9];
    expect(interpret(parse(file(body)), { x: [...x, ...x] }).y).toEqual([...first, ...second]);
  });

  it('reads a table of the host, and earlier items of an endless stream', () => {
    const body = '%before = ui8 X, !tir.stream.offset, !-1 ui8 %y = lookup @main.t, %before';
    const source = parse(file(body, '@main.t = addrSpace(12) [3 x ui8], !"table"'));
    expect(interpret(source, { x: [1, 7, 0], t: [10, 20, 30] }).y).toEqual([10, 20, 30]);
  });

  it('can be in a function that nothing calls', () => {
    const unused = '@f(ui8 %a, ui8 %b) pipe { ui8 %1 = offset [-1, 0, 0] %a ui8 %b = every [2, 2, 2] %1 }';
    expect(interpret(parse(file('ui8 %y = add X, 1', unused)), { x: [4] }).y).toEqual([5]);
  });

  const unit = (body) =>
    file(
      'ui8 %1 = not X\ncall @g(%1, %y)',
      `@main.t = addrSpace(12) [3 x ui8], !"table" @g(ui8 %a, ui8 %b) comb { ${body} }`,
    ).replace('@main()', '@main() pipe');
  it.each([
    ['3:6: This is not in TIR version 1', file('%s = state ui8').replace('!tir.version = 2', '')],
    ['3:1: The state `%s` is never set', file('%s = state ui8\nui8 %y = last %s')],
    ['4:1: `%s` has a `store` already', file('%s = state ui8 store %s, 1\nstore %s, 2')],
    ['4:14: `%s` is a state. Read it with `last`', file('%s = state ui8\nui8 %y = not %s')],
    ['4:10: `s.at(0, 1)` is not an earlier item', file('%s = state ui8\nui8 %y = offset [0, 1] %s')],
    ['4:10: A frame of 2 x 3 takes 2 whole offsets', file('%s = state ui8\nui8 %y = offset [-1] %s store %s, X')],
    ['3:10: On every item of the stream, offsets can only look back', file('ui8 %y = offset [1] X', '')],
    ['4:10: This `add` has values on two grids', file('ui8 %1 = every [1, 2] X\nui8 %y = add %1, X')],
    ['3:16: Expected the steps of `every`', file('ui8 %y = every X')],
    ['3:10: The steps of `every` must be a list of 2', file('ui8 %y = every [2] X')],
    ['3:10: A block of 1 x 3 takes 3 values', file('ui8 %y = spread [1, 3] X, 0')],
    ['3:15: `load` takes a table or a stored frame', file('ui8 %y = load X, 0')],
    ['3:7: `%t` is not defined here', file('store %t, 0, 0')],
    ['4:1: Expected a table, an index, a word', file('%t = table [2 x ui8]\nstore %t, X')],
    ['3:18: `kept` is not a known word here', file('%s = state ui8, !"kept"')],
    ['3:32: 300 is not a value of', file('%s = state ui8, !tir.initial, !300')],
    ['3:1: The range of `%s` must hold its initial value', file('%s = state ui8, !tir.range, !1, !9')],
    ['3:1: Only the frame before has an initial value', file('%f = stored X, !tir.initial, !1')],
    ['3:10: The axis must be a whole number from 0 to 1', file('ui8 %y = index X, 2')],
    ['3:10: Give `!tir.axis` or `!tir.block`', file('ui8 %y = reduce add X, !tir.axis, !0, !tir.block, !1, !1')],
    ['3:6: The parts of a `par` function cannot share', file('%s = state ui8').replace('@main()', '@main() par')],
    ['This `offset` cannot be inside a `comb`', unit('ui8 %b = offset [-1] %a')],
    ['This `table` cannot be inside a `comb`', unit('ui8 %b = lookup @main.t, %a')],
    ['1:18: A `table` port, and no other', file('', '@main.t = addrSpace(12) ui8, !"table"')],
    ['1:18: Expected one to six numbers', file('', '!tir.shape = [1, 1, 1, 1, 1, 1, 1]')],
  ])('is refused with %s', (message, text) => {
    expect(() => parse(text)).toThrow(message);
    expect(() => parse(text)).toThrow(/^t\.tir:\d+:\d+: .*\n +\d+ \| .*\n +\| +\^+$/s);
  });

  it('points a later error into the file', () => {
    const loop = '%s = state ui8\nui8 %p = last %s\nui8 %y = every [1, 1] %p\nstore %s, %y';
    expect(() => compile(parse(file(loop)))).toThrow(/^t\.tir:6:1: `s` depends on itself/);
  });

  it('gives a located error or a kernel when it is mutated', () => {
    const texts = Object.values({ ...EVERYDAY, ...AWKWARD }).map((make) => printTir(make()));
    const codes = new Set();
    for (let trial = 0; trial < 400; trial++) {
      const text = mutated(texts[trial % texts.length], random);
      try {
        expect(parseTir(text, { file: 'm.tir' }).kind).toBe('kernel');
      } catch (error) {
        if (!(error instanceof MillraceError)) throw new Error(text, { cause: error });
        expect(error.message, text).toMatch(/^m\.tir:\d+:\d+: .*\n +\d+ \| .*\n +\| +\^+$/s);
        codes.add(error.code);
      }
    }
    expect(codes.size).toBeGreaterThan(12);
  });
});

describe('the examples of version 2', () => {
  const example = async (name, parameters) => parseTir(await readText(`examples/tir/${name}.tir`), { parameters });

  it('decimate by two moving sums', async () => {
    const x = times(40, () => random.int(-128, 127));
    const moving = (items) => items.map((_, n) => items.slice(Math.max(0, n - 3), n + 1).reduce((a, b) => a + b));
    const { outputs } = await simulate(compile(await example('cic', { RATE: 4 })), { x });
    expect(outputs.y).toEqual(moving(moving(x)).filter((_, n) => n % 4 === 0));
  });

  it('equalise each frame by the one before', async () => {
    const [first, second] = times(2, () => times(12, () => random.int(90, 110)));
    const design = compile(await example('equalise', { NROWS: 3, NCOLS: 4 }));
    const level = (pixel) => Math.floor((first.filter((each) => each <= pixel).length * 255) / 12);
    const { outputs } = await simulate(design, { pixel: [...first, ...second] });
    expect(outputs.out).toEqual([...first.map(() => 0), ...second.map(level)]);
  });

  it('of the reference page parse', async () => {
    const [, text] = /```llvm\n([^`]*= state [^`]*)```/.exec(await readText('docs/reference/tir.md'));
    expect(interpret(parseTir(text), { x: [1, 1, 1, 1, 1] }).y).toEqual([0.375, expect.closeTo(1 - 0.625 ** 5, 3)]);
  });
});
