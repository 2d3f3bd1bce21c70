import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText, parseJson } from '../../../src/formats/index.js';
import { decode } from '../support.js';

describe('decodeText', () => {
  const text = 'a é\nb\n';
  const wide = (string) => Buffer.from(string, 'utf16le');
  test.each([
    Buffer.from(`\ufeff${text}`),
    Buffer.from('a é\r\nb\r\x1a'),
    Buffer.from(text, 'latin1'),
    wide(`\ufeff${text}`),
    wide(`\ufeff${text}`).swap16(),
    wide(text),
    wide(text).swap16(),
    Buffer.from(Uint32Array.from(`\ufeff${text}`, (character) => character.codePointAt(0)).buffer),
  ])('encoding %#', (bytes) => expect(decodeText(bytes)).toBe(text));

  test('refuses binary data, and on request a code page', () => {
    expect(() => decodeText(Buffer.from('abc\0'))).toThrow('not text');
    expect(() => decodeText(Buffer.from('a\né', 'latin1'), { unicodeOnly: true })).toThrow('Line 2 is not valid UTF-8');
  });
});

describe('CSV', () => {
  test.each([
    '1.5,-2\n3,4000',
    '# made today; by me\n\nResults, 2024, final\nx,y\n1.5, -2 # first\n,\n3,4e3,\n',
    'x;y\r\n1,5;−2\r\n3;4000\r\n',
    'sep=;\n1.5;-2\n3;0xfa0',
    '"a, b","c"\n"1,5","-2"\n"3","4000"',
    '１．５，－２\n3,4000',
    '1,5\t-2\n3\t4000',
    '  1.5   -2\n  +3 4000.',
  ])('%j', async (text) => expect(await decode(text)).toMatchObject({ shape: [2, 2], data: [1.5, -2, 3, 4000] }));

  test('big integers, special values and headings', async () => {
    expect(await decode('value\n9007199254740993\nNaN\n-inf\n')).toEqual({
      shape: [3],
      channels: 1,
      columns: ['value'],
      data: [9007199254740993n, Number.NaN, Number.NEGATIVE_INFINITY],
    });
  });

  test.each([
    ['1,2\n3', 'Line 2 has 1 value(s)'],
    ['1,,3\n4,5,6', 'Line 1, column 2: the cell is empty'],
    ['l,2\n3,4', 'Line 1, column 1: `l` is not a plain number'],
    ['1O\n2', '`1O` is not a plain number'],
    ['(4)\n2', '`(4)` is not a plain number'],
    ['1\n""\n2', 'Line 2, column 1: the cell is empty'],
    ['N/A\n2', '`N/A` is not a plain number'],
    ['1\n#DIV/0!\n2', 'Line 2, column 1'],
    ['1.234;5\n6;7', '`1.234` on line 1 is ambiguous'],
    ['"1,234",5', '`1,234` on line 1 is ambiguous'],
    ['1,5;2.5', 'mixes points and commas'],
    ['1,5\n2,05', 'one column with decimal commas'],
    ['volts\n1,5\n2,5', 'one column with decimal commas'],
    ['hello', 'no rows of numbers'],
  ])('refuses %j', (text, message) => expect(decode(text)).rejects.toThrow(message));
});

describe('JSON', () => {
  test('agrees with JSON.parse', () => {
    const inexact = (value) => JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? Number(item) : item));
    fc.assert(
      fc.property(fc.json(), (text) => inexact(parseJson(text)) === inexact(JSON.parse(text))),
      { seed: 1, numRuns: 300 },
    );
  });

  test('takes comments and trailing commas, and keeps big integers and odd keys', () => {
    const value = parseJson('// c\n{"a": [18446744073709551615, /* c */ -Infinity,], "__proto__": {"b": 1},}');
    expect(Object.entries(value)).toEqual([
      ['a', [2n ** 64n - 1n, Number.NEGATIVE_INFINITY]],
      ['__proto__', { b: 1 }],
    ]);
  });

  test.each([
    ['{\n  "a": 1\n  "b": 2}', 'Line 3, column 3: expected `,` or `}`'],
    ['{"a": 1, "a": 2}', 'column 10: the key `a` is given twice'],
    ['{"a": wrap}', 'found `wrap`'],
    ['["C:\\data"]', 'bad escape'],
    ['[1', 'the text ends'],
    ['['.repeat(1000), 'nested more than'],
  ])('refuses %#', (text, message) => expect(() => parseJson(text)).toThrow(message));

  test('arrays', async () => {
    expect(await decode('[[1, 2, 3], [true, "NaN", 6]]')).toMatchObject({
      shape: [2, 3],
      data: [1, 2, 3, 1, Number.NaN, 6],
    });
    await expect(decode('[[1, 2], [3]]')).rejects.toThrow('Item [1] is not a list of 2');
    await expect(decode('[[1, 2], [null, 4]]')).rejects.toThrow('Item [1][0] is not a number');
    await expect(decode('{"a": 1}')).rejects.toThrow('Expected a JSON array');
  });
});
