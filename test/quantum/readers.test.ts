import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MillraceError } from 'millrace';
import { readDimacs, readPla } from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import { mintermsOf } from '../../src/quantum/oracle/boolean-function.js';
import { parsePla } from '../../src/quantum/oracle/pla.js';
import { parseDimacs } from '../../src/quantum/search/dimacs.js';
import { cspOf } from '../../src/quantum/search/problem.js';
import { scratchFolder } from '../support/files.js';
import { Random } from '../support/random.js';

const PLA = '# Café\n.i 3\n.o 1\n.ilb a b c\n.ob f\n.p 2\n1-0 1\n011 1\n.e\n';
const CNF = 'c Café\np cnf 3 2\n1 -2\n3 0 -1 0\n%\n0\n';
const COL = 'c Café\np edge 3 2\ne 1 2\ne 3 2\ns col 2\nl 3 1\n';
const lines = (text: string) => text.replaceAll(';', '\n');

const SAMPLES = [
  ['PLA', PLA, readPla, { variables: 3, minterms: [3, 4, 6] }, (text) => mintermsOf(parsePla(text))],
  ['CNF', CNF, readDimacs, { variables: 3, clauses: [[1, -2, 3], [-1]] }, (text) => cspOf(parseDimacs(text))],
  [
    'graph',
    COL,
    readDimacs,
    {
      nodes: 3,
      edges: [
        [0, 1],
        [1, 2],
      ],
      colours: 2,
      fixed: [[2, 0]],
    },
    (text) => cspOf(parseDimacs(text)),
  ],
] as const;

describe.each(SAMPLES)('a %s file', (_, text, read, expected, parse) => {
  it('is the same however it was saved', async () => {
    const path = join(scratchFolder(), 'problem');
    const saved = [
      text,
      `\ufeff${text.replaceAll('\n', '\r\n')}\x1a`,
      text.replaceAll('\n', '\r').trimEnd(),
      text.replaceAll(' ', ' \t').replaceAll('\n', ' \n\n  '),
      text.toUpperCase(),
      Buffer.from(text, 'latin1'),
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      Buffer.from(text, 'utf16le').swap16(),
    ];
    for (const content of saved) {
      writeFileSync(path, content);
      expect(await read(path)).toEqual(expected);
    }
  });

  it('gives a sound problem or a clear error, however it is damaged', () => {
    const random = new Random(1);
    const pieces = [...'012-~|#.%cpe \n', '99999999999999999999', '-0', '.type esop\n', '.o 2\n', '1e3', 'é', ''];
    const outcomes = new Set();
    for (let round = 0; round < 800; round++) {
      let damaged = text;
      for (let edit = random.int(1, 3); edit > 0; edit--) {
        const at = random.int(0, damaged.length);
        damaged = damaged.slice(0, at) + random.pick(pieces) + damaged.slice(at + random.int(0, 3));
      }
      try {
        parse(damaged);
        outcomes.add('read');
      } catch (error) {
        const isClear = error instanceof MillraceError && /^(Line \d+: |It |The number of colours)/.test(error.message);
        outcomes.add(isClear ? 'refused' : `${JSON.stringify(damaged)}: ${error}`);
      }
    }
    expect(outcomes).toEqual(new Set(['read', 'refused']));
  });
});

describe('a PLA', () => {
  it.each([
    ['1- 1;-1 1;00 0', [1, 2, 3], 0],
    ['.type esop;1- 1;-1 1', [1, 2], 0],
    ['1 2 | 4;01 -;00 ~', [2, 3], 1],
    ['.type fr;11 1;00 0', [3], 1],
    ['.type r;11 0', [0, 1, 2], 0],
    ['', [], 0],
  ])('reads %s', (rows, minterms, notes) => {
    const heard = [];
    expect(parsePla(lines(`.i 2;.o 1;${rows}`), { warn: (note) => heard.push(note) }).minterms).toEqual(minterms);
    expect(heard).toHaveLength(notes);
  });

  it('gives one of several outputs, by name or place', () => {
    const text = lines('.i 1;.o 2;.ob f g;0 10;1 01');
    expect(['f', 'g', 1, '0'].map((output) => parsePla(text, { output }).minterms)).toEqual([[0], [1], [1], [0]]);
    expect(() => parsePla(text)).toThrow('It has 2 outputs, and an oracle has one. Set `output` to `f`, or `g`');
    expect(() => parsePla(text, { output: 2 })).toThrow('no output `2`');
  });

  it.each([
    ['', 'It is not a PLA'],
    ['01 1', 'Line 1: The lines `.i INPUTS`'],
    ['.i 40', 'Line 1: It has 40 inputs'],
    ['.i 2;.i 3', 'Line 2: A file has only one `.i`'],
    ['.i 2;.o 1;011 1', 'Line 3: A row has 2 + 1 marks'],
    ['.i 2;.o 1;0x 1', 'Line 3: A row is made of `0`, `1` and `-`, but this one has `x`'],
    ['.i 2;.o 1;.p 2;01 1', 'Line 3: It announces 2 rows, but the file has 1. It may have been cut short.'],
    ['.i 2;.o 1;.phase 0', 'Line 3: `.phase` is not read here'],
    ['.i 2;.o 1;.e;01 1', 'Line 4: Only comments may follow'],
    ['.i 2;.o 1;.type fr;0- 1;-1 0', 'Line 5: 01 is 1 on line 4, but 0 on line 5'],
  ])('refuses %s', (text, message) => expect(() => parsePla(lines(text))).toThrow(message));
});

describe('a DIMACS file', () => {
  it.each([
    ['1 2 0', 'It has no line `p cnf'],
    ['c;p wcnf 2 1', 'Line 2: Expected `p cnf` or `p edge`'],
    ['1 0;p cnf 2 1', 'Line 1: The line `p cnf VARIABLES CLAUSES` must come first'],
    ['p cnf 2 1;1 -3 0', 'Line 2: There is no variable `3`'],
    ['p cnf 2 1;1 x 0', 'Line 2: Expected a literal'],
    ['p cnf 2 1;1 2', 'Line 2: The last clause does not end with 0'],
    ['p cnf 2 2;1 2 0', 'Line 1: It announces 2 clauses, but the file has 1'],
    ['p cnf 2 1;1 0;%;2 0', 'Line 4: No clause may follow'],
    ['p cnf 999999999 0', 'Line 1: A search takes up to 4096'],
    ['p edge 999999999 0', 'Line 1: A search takes up to 4096'],
    ['p edge 2 1;e 1 3', 'Line 2: There is no node 3'],
    ['p edge 2 0;l 1 4', 'Line 2: There is no colour 4: they go from 1 to 3. `colours` sets that.'],
  ])('refuses %s', (text, message) => expect(() => parseDimacs(lines(text))).toThrow(message));

  it('says how many colours it assumes, and takes none for a formula', () => {
    const heard = [];
    for (const colours of [undefined, 4]) parseDimacs('p edge 1 0', { colours, warn: (note) => heard.push(note) });
    expect(heard).toEqual(['The graph is given 3 colours. `colours` sets that.']);
    expect(() => parseDimacs(CNF, { colours: 2 })).toThrow('only a graph takes `colours`');
  });
});
