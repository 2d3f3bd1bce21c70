import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readProblem } from '../../../src/cores/relaxation/problems/index.js';
import { writeData } from '../../../src/formats/index.js';
import { millrace, ROOT, scratchFolder } from '../../support/files.js';

const example = (name: string) => join(ROOT, 'examples/problems', name);

function saved(content: string | Uint8Array) {
  const path = join(scratchFolder(), 'problem');
  writeFileSync(path, content);
  return path;
}
const parsed = async (content, options = {}) => (await readProblem(saved(content)))(options);

/** The block of the table for two objects, a line for each of the first one's labels. */
function between({ objects, labels, compatibility }, i: number, j: number) {
  const line = (t: number) => ((i * labels + t) * objects.length + j) * labels;
  return objects[i].labels.map((_, t) => compatibility.slice(line(t), line(t) + objects[j].labels.length).join(' '));
}

async function run(...flags: string[]) {
  const out = join(scratchFolder(), 'result.json');
  const { status, json, stderr } = await millrace('run', 'relaxation', ...flags, '--out', out, '--json');
  return { status, json, stderr, result: existsSync(out) ? JSON.parse(readFileSync(out, 'utf8')) : undefined };
}

describe('run', () => {
  it.each([
    ['regions.json', { 1: ['red'], 2: ['green'], 3: ['blue'], 4: ['red'], 5: ['green'] }],
    ['wheel.col', { 1: [1], 2: [2], 3: [3], 4: [2], 5: [3], 6: [2], 7: [3] }],
    ['stairs.xml', { 'step[0]': [1, 2], 'step[1]': [2, 3], 'step[2]': [3, 4], top: [3, 4] }],
  ])('prunes %s', async (name, domains) => {
    const { result, json, stderr } = await run('--in', example(name));
    expect(result, stderr).toMatchObject({ version: 1, status: 'converged', domains, cycles: json.cycles });
    expect(json).toMatchObject({ matchesModel: true, quality: { iterations: result.iterations, converged: 1 } });
  });

  it('gives the same from a larger, switchable design', async () => {
    const flags = ['-p', 'objects=3', '-p', 'labels=3', '-p', 'mode=switchable'];
    const [own, padded] = [
      await run('--in', example('agreement.json')),
      await run('--in', example('agreement.json'), ...flags),
    ];
    expect(own.result.winners).toEqual({ left: 'edge', right: 'edge' });
    expect({ ...padded.result, cycles: 0 }).toEqual({ ...own.result, cycles: 0 });
  });

  it('takes arrays, and stops at the limit with an error or with its status', async () => {
    const [table, start] = ['c.npy', 'p.csv'].map((name) => join(scratchFolder(), name));
    const data = [0, 0, 0, 0, 0.5, -0.5, -0.5, 0.5, 0.5, -0.5, -0.5, 0.5, 0, 0, 0, 0];
    await writeData(table, { shape: [2, 2, 2, 2], channels: 1, data });
    writeFileSync(start, '0.5,0.5\n0.75,0.25\n');
    const flags = ['--in', `initial=${start}`, '--in', table, '-p', 'iterationLimit=1', '--sim', 'model'];
    expect(await run(...flags)).toMatchObject({
      status: 1,
      result: undefined,
      stderr: expect.stringMatching(/iteration limit/),
    });
    expect((await run(...flags, '-p', 'atLimit=report')).result).toMatchObject({
      status: 'iteration-limit',
      probabilities: { 0: { 0: 0.625, 1: 0.375 }, 1: { 0: 0.75, 1: 0.25 } },
    });
  });

  it('reports a graph that its colours cannot serve', async () => {
    const { result, stderr } = await run('--in', saved('p edge 3 3\ne 1 2\ne 2 3\ne 1 3\nl 1 1\n'), '-p', 'labels=2');
    expect([result.status, stderr]).toEqual(['inconsistent', expect.stringContaining('given 2 colours')]);
  });

  const strong = readFileSync(example('agreement.json'), 'utf8').replace('"objects"', '"weight": 4, "objects"');
  it.each([
    [() => ['--in', saved(strong)], /label edge of object left can reach 2, .* by 0\.5 or less/],
    [() => ['--in', example('regions.json'), '-p', 'objects=4'], /has 5 objects, .* `objects` = 4/],
    [() => ['--in', example('regions.json'), '-p', 'mode=probabilistic'], /is discrete, .* `mode` = probabilistic/],
    [() => ['--in', example('regions.json'), '--out', 'a.png'], /written as \.json/],
    [() => ['--in', `problme=${example('regions.json')}`], /no input `problme`/],
    [() => ['--in', `initial=${example('regions.json')}`], /needs a problem/],
  ])('refuses case %#', async (flags, message) => {
    expect(await run(...flags())).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
      result: undefined,
    });
  });
});

it.each(['regions.json', 'wheel.col', 'stairs.xml'])('reads %s however it was saved', async (name) => {
  const text = readFileSync(example(name), 'utf8');
  for (const content of [`\ufeff\n${text.replaceAll('\n', ' \r\n')}`, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
    expect(await parsed(content)).toEqual(await parsed(text));
  }
});

describe('JSON', () => {
  const json = (fields: string, mode = 'probabilistic') =>
    `{ "version": 1, "mode": "${mode}",\n"objects": ["a", "__proto__"], "labels": ["x", "y"],\n${fields} }`;

  it('mirrors a relation unless it is directed, weights it, and adds relations up', async () => {
    const problem = await parsed(
      json(`"weight": 0.5, "initial": { "__proto__": [0.33, 0.66] }, "compatibilities": [
        { "pairs": [["a", "__proto__"]], "matrix": [[0, 1], [-1, 0]], "entries": [["y", "y", 0.5]] },
        { "pairs": [["a", "__proto__"]], "same": 1, "weight": 0.25, "directed": true }]`),
    );
    expect(between(problem, 0, 1)).toEqual(['0.125 0.5', '-0.5 0.375']);
    expect(between(problem, 1, 0)).toEqual(['0 -0.5', '0.5 0.25']);
    expect([...problem.initial]).toEqual([0.5, 0.5, expect.closeTo(1 / 3), expect.closeTo(2 / 3)]);
  });

  it('leaves unrelated discrete objects free, and an object one label at a time', async () => {
    const problem = await parsed(json('"initial": { "a": ["y"] }', 'discrete'));
    expect([between(problem, 0, 1), between(problem, 0, 0), [...problem.initial]]).toEqual([
      ['1 1', '1 1'],
      ['1 0', '0 1'],
      [0, 1, 1, 1],
    ]);
  });

  const relation = (fields: string) => `"compatibilities": [ // one, "two" [\n{ "pairs": [["a", "a"]],\n${fields} }]`;
  it.each([
    [json('"extra": 1').replace('1,', '2,'), /Line 1: `version`: Expected 1/],
    [json('"tolerence": 0'), /Line 3: `tolerence`: There is no such key.*`tolerance`/],
    [
      json(relation('"entries": [["x", "y", 1],\n["x", "z", 1]]')),
      /Line 6: `compatibilities\[0\].entries\[1\]\[1\]`: There is no label `z`/,
    ],
    [json(relation('"same": 1.5')), /Line 5: .*1.5 is not from -1 to 1/],
    [json(relation('"same": 0.5'), 'discrete'), /Line 5: .*0.5 is not 0 or 1/],
    [json(relation('"same": 0, "weight": 1'), 'discrete'), /Line 5: .*no weights/],
    [json(relation('"matrix": [[1, 0]]')), /Line 5: .*2 rows of 2/],
    [json(relation('"directed": true')), /Line 4: .*It needs `same`/],
    [json('"initial": {\n"a": { "x": 0.5 } }'), /Line 4: The probabilities of object a add up to 0.5/],
    [json('"initial": { "b": [1, 0] }'), /Line 3: .*no object `b`/],
    [json('"initial": { "a": [NaN, 1] }'), /Line 3: `initial.a\[0\]`/],
    [json('').replace('"y"', '"x"'), /Line 2: `labels\[1\]`: `x` is listed twice/],
  ])('names the line and the cause in case %#', async (text, message) => {
    await expect(parsed(text)).rejects.toThrow(new RegExp(`problem: ${message.source}`));
  });
});

describe('DIMACS', () => {
  it('takes an edge once or in both directions, and the colours from an option', async () => {
    const once = await parsed('c x\np edge 3 1\nn 1 7\ne 1 3', { colours: 2 });
    expect([between(once, 2, 0), between(once, 0, 1)]).toEqual([
      ['0 1', '1 0'],
      ['1 1', '1 1'],
    ]);
    for (const count of [1, 2]) expect(await parsed(`p col 3 ${count}\ne 1 3\ne 3 1`, { colours: 2 })).toEqual(once);
  });

  it.each([
    ['p edge 3 3\ne 1 2', /Line 1: It announces 3 edges, but the file has 1. It may have been cut short/],
    ['p edge 3 1\n\ne 0 2', /Line 3: There is no node 0/],
    ['p edge 3 1\ne 1 2.5', /Line 2: Expected `e NODE NODE`/],
    ['e 1 2\np edge 3 1', /Line 1: .* must come first/],
    ['p cnf 3 1\n1 2 0', /Line 1: This is not a graph/],
    ['p edge 2 0\nl 1 4', /Line 2: There is no colour 4/],
    ['p edge 99999999999 0', /Line 1: .* too many/],
    ['p edge 500 0', /500 objects of 3 labels are too many/],
    ['1 2 3', /It is not a problem in JSON/],
    [' \n', /empty/],
  ])('refuses %j', async (text, message) => {
    await expect(parsed(text)).rejects.toThrow(message);
  });
});

describe('XCSP3', () => {
  const xml = (variables: string, constraints = '') =>
    `<?xml version="1.0"?>\n<instance format="XCSP3" type="CSP">\n<variables>${variables}</variables>\n<constraints>\n${constraints}</constraints></instance>`;
  const pair = '<array id="x" size="[2]"> 0 1 </array>';
  const table = (list: string, tuples: string) => `<extension><list>${list}</list>${tuples}</extension>`;

  it('reads mixed domains, copies, symbols and compact lists', async () => {
    const problem = await parsed(
      xml(
        `<array id="g" size="[2][2]"><domain for="g[0][]"> -1..1 </domain><domain for="others"> 1 7 </domain></array>
         <var id="c" type="symbolic"> red blue </var><var id="d" as="c"/>`,
        `<block note="é"><!-- a comment -->${table('c d', '<supports id="t"> (red, blue) (blue,*) </supports>')}</block>
         ${table('g[0][0]', '<conflicts> -infinity..-1 1 </conflicts>')}
         <group><allDifferent> %... </allDifferent><args> g[][1] </args></group>
         <instantiation><list> g[1][] </list><values> 7x2 </values></instantiation>`,
      ),
    );
    expect(problem.objects.map(({ name, labels }) => `${name}=${labels}`).join(' ')).toBe(
      'g[0][0]=-1,0,1 g[0][1]=-1,0,1 g[1][0]=1,7 g[1][1]=1,7 c=red,blue d=red,blue',
    );
    expect([...problem.initial].join('')).toBe('111111110110110110');
    expect([between(problem, 4, 5), between(problem, 5, 4)]).toEqual([
      ['0 1', '1 1'],
      ['0 1', '1 1'],
    ]);
    expect(between(problem, 0, 0)).toEqual(['0 0 0', '0 1 0', '0 0 0']);
    expect(between(problem, 3, 1)).toEqual(['1 1 0', '1 1 1']);
    expect(between(problem, 2, 2)).toEqual(['0 0', '0 1']);
  });

  it('keeps the order of a scope, and shares a table', async () => {
    const constraints =
      table('x[1] x[0]', '<supports id="t">(0,1)</supports>') + table('x[0] y', '<conflicts as="t"/>');
    const problem = await parsed(xml(`${pair}<var id="y"> 0 1 </var>`, constraints));
    expect([between(problem, 0, 1), between(problem, 0, 2)]).toEqual([
      ['0 0', '1 0'],
      ['1 0', '1 1'],
    ]);
  });

  it.each([
    [xml(pair, '\n<intension> lt(x[0],x[1]) </intension>'), /Line 6: `<intension>` is not supported/],
    [xml(pair, table('x[] x[0]', '<supports>(0,0,0)</supports>')), /Line 5: This table is over 3 variables/],
    [xml(pair, table('x[]', '\n<supports>(0,0)(1)</supports>')), /Line 6: Expected a pair .* `\(1\)`/],
    [xml(pair, table('x[0] x[2]', '<supports/>')), /Line 5: `x\[2\]` is outside/],
    [xml(pair, table('x[0] y', '<supports/>')), /Line 5: There is no variable `y`/],
    [xml(pair, table('x[]', '<supports/>').replace('>', ' reifiedBy="b">')), /Line 5: The attribute `reifiedBy`/],
    [xml(pair, '<allDifferent><list>x[]</list><except>0</except></allDifferent>'), /Line 5: `<except>`/],
    [xml(pair, `<group>${table('%0 %1', '<supports/>')}\n<args>x[0]</args></group>`), /Line 6: The template takes 2/],
    [xml('<var id="x"> 0..+infinity </var>'), /Line 3: A domain may have up to 1024/],
    [xml('<array id="x" size="[99999][99999]"> 0 </array>'), /Line 3: .* too many/],
    [xml(pair).replace('"CSP"', '"COP"'), /Line 2: Its type is `COP`/],
    [xml(pair, '<extension>'), /Line 5: This is not XML/],
    ['<!DOCTYPE a [<!ENTITY e "1">]>\n<a>&e;</a>', /Line 2: This is not XML/],
    ['<a>'.repeat(50_000), /nested too deeply/],
  ])('names the line and the cause in case %#', async (text, message) => {
    await expect(parsed(text)).rejects.toThrow(message);
  });
});

describe('arrays', () => {
  async function arrayFile(shape: number[], data: number[]) {
    const path = join(scratchFolder(), 'array.npy');
    await writeData(path, { shape, channels: 1, data });
    return path;
  }

  it('are indexed C[i, j, t, p]', async () => {
    const data = Array.from({ length: 36 }, (_, at) => at / 64);
    const problem = (await readProblem(await arrayFile([2, 2, 3, 3], data)))();
    expect(between(problem, 1, 0)[2]).toBe([24, 25, 26].map((at) => at / 64).join(' '));
  });

  it('are refused for their shape or values', async () => {
    const table = await arrayFile([1, 1, 2, 2], [0, 1, 0.5, 0]);
    await expect(async () => (await readProblem(table))({ discrete: true })).rejects.toThrow('C[0, 0, 1, 0] is 0.5');
    const wide = await arrayFile([1, 3], [1, 0, 0]);
    await expect(async () => (await readProblem(wide))()).rejects.toThrow('[N, N, M, M], but this has [1, 3]');
    await expect(async () => (await readProblem(table, wide))()).rejects.toThrow(
      `${wide}: Initial values need the shape [1, 2]`,
    );
  });
});
