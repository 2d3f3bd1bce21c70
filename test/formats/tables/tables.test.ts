import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openData } from '../../../src/formats/index.js';
import { checkValueCount } from '../../../src/formats/text/count.js';
import { decode, plain, scratchFolder } from '../support.js';

const SCALAR = { port: 'x', members: [''] };
const COMPLEX = { port: 'p', members: ['re', 'im'] };

async function read(text: string, need = SCALAR, chosen = '') {
  const path = join(scratchFolder(), 'table.csv');
  writeFileSync(path, text);
  return plain(await (await openData(path + chosen)).read(need));
}

test.each([
  'time,v\n0,5\n0.1,7\n0.2,6',
  'Time (s);Spannung (V)\n0,0;5\n0,1;7\n0,2;6',
  'time (s)  level (V)\n0 5\n1 7\n2 6',
  't,v\n0,5\n1,7\n2,6',
  'n,sample\n1,5\n2,7\n3,6',
  'v,timestamp\n5,2024-01-01 10:00\n7,2024-01-01 10:01\n6,2024-01-01 10:02',
  'Date,Time,v\n01/02/2024,10:00,5\n01/02/2024,10:01,7\n01/02/2024,10:02,6',
  'Unnamed: 0,v\n0,5\n1,7\n2,6',
  ',0\n0,5\n1,7\n2,6',
  ',v\na,5\nb,7\nc,6',
  '"","v"\n"1",5\n"2",7\n"3",6',
  '"v"\n"1" 5\n"2" 7\n"3" 6',
  '# t v\n0 5\n1 7\n2 6',
  'Model,DS1054\nRate,1000\n\ntime,ch1\ns,V\n0,5\n1,7\n2,6',
  'x-axis,1\nsecond,Volt\n0,5\n1,7\n2,6',
  'X,CH1\n0,5\n1,7\n2,6',
  'name,x,remark\na,5,\nb,7,"one; # two\n8,9"\nc,6,fine; really',
  'y,X [V]\n1,5\n1,7\n1,6',
])('takes only the samples of %j, and says so', async (text) => {
  const { data, notes } = await read(text);
  expect(data).toEqual([5, 7, 6]);
  expect(notes.length).toBeGreaterThan(0);
});

test.each(['x\n5\n7', 'level\n5\n7\n\n', '# made today\n5 # first\n// so\n7', '\ufeffsep=;\n5\n7'])(
  'has nothing to say of %j',
  async (text) => {
    const { data, notes } = await read(text);
    expect([data, notes]).toEqual([[5, 7], undefined]);
  },
);

test.each([
  ['5\n\n7', 'Line 2 was skipped: it is empty'],
  ['5\n#6\n7', 'Line 2 was skipped: `#6`'],
  ['5\n# 6\n7', 'Line 2 was skipped: `# 6`'],
  ['5\n#nv\n7', 'Line 2 was skipped: `#nv`'],
  ['#####\n5\n7', 'Line 1 was skipped'],
  ['time\n5\n7', 'named as an index or a time'],
  ['ff\n5\n7', 'Line 1 was skipped: `ff`'],
  ['$4\n5\n7', '`$4` is not a plain number'],
  ['x\nfour\n5\n7', 'Line 2 was skipped: `four`'],
])('drops no line of %j in silence', async (text, message) => {
  expect(await read(text).then(({ notes }) => String(notes), String)).toContain(message);
});

test.each(['#NV', '#¡VALOR!', '#####', '#Н/Д', '#NAME?', '#N/D', '#Error', '#Num!'])(
  '%s is a missing value',
  async (cell) => {
    await expect(read(`x\n${cell}\n1`)).rejects.toThrow('Line 2, column 1');
    await expect(decode(`1 2\n3 ${cell}`)).rejects.toThrow('Line 2, column 2');
  },
);

test.each([
  'im,re\n2,1',
  'IM (V),Re (V)\n2,1',
  'time,p.im,p_re,remark\n0,2,1,ok',
  'a,b\n1,2',
  'im,re\nV,V\n2,1',
  '# im re\n2 1',
  '1,2',
])('gives %j to a struct', async (text) => {
  expect((await read(text, COMPLEX)).data).toEqual([1, 2]);
});

test.each([
  ['volts,amps\n1,2', SCALAR, 'table.csv#amps'],
  ['0,5\n1,7\n2,6', SCALAR, 'table.csv#2'],
  ['0.000 5\n0.001 7\n0.002 6', SCALAR, 'like an index or a time'],
  ['10.1 5\n10.4 7\n11 6\n11.1 5\n12 7\n14 6', SCALAR, 'like an index or a time'],
  ['V1,V2\n1,5\n2,7\n3,6', SCALAR, 'table.csv#V2'],
  ['time,v\n0,5\n1,7\nTotal,12', SCALAR, 'Line 4 starts with `Total`'],
  ['Date,2024-01-05\nvolts,amps\n1,2', SCALAR, 'table.csv#amps'],
  ['x,x\n1,2', SCALAR, 'have the same name'],
  ['im,real\n1,2', COMPLEX, 'no column for `re`'],
  ['time,v\n1,2', COMPLEX, '`p` takes re, im'],
  ['x,y\n1,2\n3,4,5', SCALAR, 'Line 3 has 3 value(s)'],
])('does not guess at %j', (text, need, message) => expect(read(text, need)).rejects.toThrow(message));

test('takes the columns that are chosen, in their order', async () => {
  expect((await read('a,b c,d\n1,2,3\n4,5,6', SCALAR, '#d,b c')).data).toEqual([3, 2, 6, 5]);
  expect((await read('a,5\nb,7', SCALAR, '#2')).data).toEqual([5, 7]);
  expect((await read('[[1, 2], [3, 4]]', SCALAR, '#2')).data).toEqual([2, 4]);
  await expect(read('1,2', SCALAR, '#3')).rejects.toThrow('numbered from 1 to 2');
});

test('values are counted before any is parsed', () => {
  const column = Buffer.alloc(2 * (2 ** 25 + 1), '0\n');
  expect(() => checkValueCount(column)).toThrow('up to 33554432 values');
  column.write('x');
  expect(() => checkValueCount(column)).not.toThrow();
});
