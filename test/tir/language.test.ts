import { compile, interpret, parseTir, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { readText } from '../../src/formats/index.js';
import { times } from '../support/random.js';

const port = (name, type, role) => `@main.${name} = addrSpace(12) ${type}, !"${role}"\n`;
const ports = port('a', 'ui8', 'istream') + port('y', 'ui8', 'ostream');
const parse = (text) => parseTir(text, { file: 't.tir' });
const inMain = (body, before = '') => `${ports}${before}\n@main() {\n${body}\n}`;
const inFunction = (kind, body, before = '') =>
  inMain('call @f(@main.a, @main.y)', `${before} @f(ui8 %a, ui8 %y) ${kind} {\n${body}\n}`);

describe('an instruction', () => {
  it.each([
    ['ui8', 200, 'ui8', 'add ui8 A, 100', 44],
    ['ui8', 200, 'ui9', 'add ui8 A, 100', 300],
    ['ui8', 200, 'ui8', 'add ui4 A, 1', 9],
    ['ui8', 3, 'i8', 'sub A, 5', -2],
    ['i8', -7, 'i8', 'sdiv i8 A, 2', -3],
    ['i8', -7, 'ui8', 'udiv i8 A, 2', 124],
    ['ui8', 249, 'i8', 'srem ui8 A, 2', -1],
    ['i8', -7, 'i8', 'urem i8 A, 10', 9],
    ['i8', -7, 'i8', 'rem i8 A, 0', -7],
    ['i8', -8, 'i8', 'ashr i8 A, 1', -4],
    ['i8', -8, 'i8', 'lshr i8 A, 1', 124],
    ['ui2', 3, 'ui12', 'shl ui2 A, 9', 1536],
    ['ui4', 5, 'ui8', 'not ui4 A', 250],
    ['i8', -9, 'i8', 'neg A', 9],
    ['ui8', 99, 'ui8', 'sqrt A', 9],
    ['i8', -1, 'i1', 'icmp ugt i8 A, 5', 1],
    ['i8', -1, 'i1', 'icmp sge i8 A, 5', 0],
    ['i4', -1, 'ui8', 'zext i4 A', 15],
    ['ui4', 15, 'i8', 'sext ui4 A', -1],
    ['i1', 0, 'i8', 'select i1 A, i8 4, -4', -4],
    ['ui2', 3, 'ui8', 'pick ui2 A, ui8 7, 8, 9', 9],
    ['ui2', 1, 'ui8', 'lookup @t, A', 20],
    ['ui4', 5, 'ui8', 'concat ui4 A, ui2 1', 21],
    ['fix<4,4>', 1.5625, 'fix<4,2>', 'mul fix<4,4> A, 1.5', 2.25],
    ['fix<4,4>', 7.75, 'i4', 'convert A, !"nearest", !"saturate"', 7],
    ['float', -2.7, 'i8', 'convert float A', -2],
    ['ui16', 2049, 'half', 'convert A', 2048],
    ['float', 1, 'float', 'fsub float A, 0.1', Math.fround(1 - Math.fround(0.1))],
    ['half', 2, 'half', 'fmax half A, 0x4200', 3],
    ['half', Number.NaN, 'i1', 'fcmp uno half A, 1.0', 1],
    ['half', Number.NaN, 'i1', 'fcmp ole half A, inf', 0],
    ['half', 1, 'ui16', 'bitcast half A', 0x3c00],
    ['{ x: ui4, y: i4 }', [3, -2], 'i4', 'extract A, 1', -2],
    ['ui4', 3, '<2 x ui4>', 'pack A, 9', [3, 9]],
  ])('on %s %s gives, as %s, `%s`', (from, value, to, instruction, expected) => {
    const body = `${to} @main.y = ${instruction.replace('A', '@main.a')}`;
    const text = `${port('a', from, 'istream')}${port('y', to, 'ostream')} @t = constant [3 x ui8] [10, 20, 30] @main() { ${body} }`;
    expect(interpret(parse(text), { a: [value].flat() }).y).toEqual([expected].flat());
  });
});

describe('functions', () => {
  it('can be units in a pipeline, and read scalars there', async () => {
    const square = `${port('k', 'ui8', 'scalar')} @g(ui8 %x) seq { ui8 %dead = mul %x, 77  ui8 %1 = mul %x, %x  ui8 %2 = add %1, @main.k }`;
    const design = compile(parse(inFunction('pipe', 'call @g(%a) seq\nui8 %y = xor %2, 1', square)));
    expect(design.verilog).toContain('Runs 2 instructions');
    expect((await simulate(design, { a: [3, 20], k: 2 })).outputs.y).toEqual([10, 147]);
  });

  it('are lanes only if they do the same', () => {
    const text = inMain(
      'call @p(@main.a)\nui8 %y = sub %first, %second',
      '@g(ui8 %x, ui8 %r) pipe { ui8 %r = mul %x, 3 } @p(ui8 %a) par { call @g(%a, %first) call @g(2, %second) }',
    );
    expect(parse(text).defaults.lanes).toBe(1);
    expect(interpret(parse(text), { a: [5] }).y).toEqual([9]);
  });

  it('reduce with a position, over counters that give the shape', () => {
    const counters = '%x = ui4 1, !"counter", !3\n%r = ui4 0, !"counter", !1, !"%x"\n';
    const source = parse(inMain(`${counters}ui8 %y = reduce max @main.a, %x`));
    expect([source.shape, interpret(source, { a: [1, 2, 3, 4, 9, 9] }).y]).toEqual([[2, 3], [2]]);
  });

  it('point a later error into the file', () => {
    const source = parse(inFunction('comb', 'ui8 %1 = mul %a, %a\nui8 %y = udiv %a, %1'));
    expect(() => compile(source, { clockMHz: 200 })).toThrow(/^t\.tir:5:10: 200 MHz is out of reach/);
  });
});

describe('an error', () => {
  it('shows its line, however the lines end', () => {
    const message =
      't.tir:4:22: `%b` is not defined here. Did you mean `%a`?\n 4 | ui8 %y = add ui8 %a, %b\n   |                      ^^';
    for (const end of ['\n', '\r\n', '\r']) {
      expect(() => parse(`\ufeff${inFunction('pipe', 'ui8 %y = add ui8 %a, %b').replaceAll('\n', end)}`)).toThrow(
        message,
      );
    }
  });

  const doubling = times(25, (n) => `@g${n + 1}(ui8 %a) pipe { call @g${n}(%a) call @g${n}(%a) }`).join('\n');
  const chain = times(500, (n) => `@g${n}() pipe { call @g${n + 1}() }`).join('\n');
  it.each([
    ['is assigned twice', inFunction('pipe', 'ui8 %y = not %a\nui8 %y = not %a')],
    ['is used before it is assigned', inFunction('pipe', 'ui8 %y = not %1\nui8 %1 = not %a')],
    ['cannot depend on each other', inFunction('par', 'ui8 %1 = not %a\nui8 %y = not %1')],
    [
      'cannot depend on each other',
      inFunction('par', 'call @g(%a)\nui8 %y = not %1', '@g(ui8 %a) comb { ui8 %1 = not %a }'),
    ],
    [
      'Several calls give a `%1`',
      inFunction('pipe', 'call @g(%a) call @g(3)\nui8 %y = not %1', '@g(ui8 %a) par { ui8 %1 = not %a }'),
    ],
    ['`@f` calls `@g` calls `@f`', inFunction('pipe', 'call @g(%a)', '@g(ui8 %a) pipe { call @f(%a, %z) }')],
    ['is defined as `par`, not `seq`', inFunction('pipe', 'call @g() seq', '@g() par {}')],
    [
      'A `pipe` function cannot run inside a `comb`',
      inFunction('comb', 'ui8 %y = not %a call @g()', '@g() par { call @h() } @h() pipe {}'),
    ],
    ['takes 0 arguments here, not 1', inFunction('pipe', 'call @g(%a)', '@g() par {}')],
    [
      '`fadd` takes floats, but this is ui8',
      inFunction('pipe', 'ui8 %y = not %a', '@unused(ui8 %a) pipe { ui8 %1 = fadd %a, %a }'),
    ],
    ['Expected half, but this is ui8', inMain('half %1 = fadd half @main.a, 1')],
    ['300 is not a value of', inMain('ui8 %y = add ui8 @main.a, 300')],
    ['Did you mean `udiv`?', inMain('ui8 %y = udivv @main.a, 3')],
    ['Nothing gives `@main.y` a value', inMain('')],
    ['set `!tir.shape`', inMain('%y = ui8 @main.a, !tir.stream.offset, !+1')],
    [
      'known only when its frame has passed: read it with `stored`',
      inMain('ui8 %s = reduce add @main.a\nui8 %y = add %s, @main.a', '!tir.shape = [4]'),
    ],
    ['counts 5 values, but the frame has 4', inMain('%y = ui8 0, !"counter", !4', '!tir.shape = [4]')],
    ['This is TIR version 3, and this Millrace reads up to 2', '!tir.version = 3 later'],
    ['write them in full', '@f1(...args...) seq {}'],
    ['instructions and operands', inMain('call @g25(@main.a)', `@g0(ui8 %a) par {} ${doubling}`)],
    [
      'more than 16777216 bits',
      inMain('call @g12(@main.a)', `@g0(ui8 %a) pipe { ui16000 %1 = not %a } ${doubling.split('\n', 12).join('\n')}`),
    ],
    ['Calls can nest 32 deep', inMain('call @g0()', chain)],
    ['can nest 32 deep', `#define N ${'('.repeat(100_000)}`],
    ['A constant can have up to', `#define A0 9\n${times(40, (n) => `#define A${n + 1} A${n} * A${n}`).join('\n')}`],
    ['A type can have up to', port('a', '<9999 x <9999 x ui0>>', 'istream')],
  ])('says: %s', (message, text) => {
    expect(() => parse(text)).toThrow(message);
    expect(() => parse(text)).toThrow(/^t\.tir:\d+:\d+: /);
  });

  it.each([
    ['call @f2(%a_02, %b_02', 'call @f2(%a_02, %b_03', 'This mixes lanes 2 and 3'],
    ['call @f2(%a_02, %b_02', 'call @f2(%b_02, %a_02', 'Each lane must be given the same values'],
    [/@main\.y_0([12]),/g, (_, lane) => `@main.y_0${3 - lane},`, 'from its own lane'],
    ['@main.c_04 =', '@main.c_05 =', '`c` needs 4 ports'],
    [
      '@strobj_a_02 = addrSpace(10), !"source", !"mem_a"',
      '@strobj_a_02 = addrSpace(10), !"source", !"mem_b"',
      'one memory in one way',
    ],
    ['<NTOT x ui18>', '<NTOT x ui17>', 'but the memory `mem_a` holds'],
  ])('is found in lanes and launches: %s', async (from, to, message) => {
    const text = await readText('examples/tir/simple_c1.tir');
    expect(() => parse(text.replace(from, to))).toThrow(message);
  });
});
