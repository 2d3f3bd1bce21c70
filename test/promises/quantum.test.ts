// What users of `millrace/quantum` rely on. After a release, a line of the list may be added, but not changed or removed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as quantum from 'millrace/quantum';
import { describe, expect, it } from 'vitest';
import { millrace, ROOT } from '../support/files.js';
import { PAGES } from '../support/pages.js';

describe('millrace/quantum', () => {
  it('has the exports and the flags that are promised', async () => {
    const source = readFileSync(join(ROOT, 'src/quantum/public.ts'), 'utf8');
    expect(source).not.toContain('export *');
    const types = [...source.matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(([, allTypes, list]) =>
      [...list.matchAll(allTypes ? /(\w+)/g : /type (\w+)/g)].map(([, name]) => `type ${name}`),
    );
    const { stdout } = await millrace('quantum', '--help');
    const flags = [];
    for (const [, tool] of stdout.split('Commands:')[1].matchAll(/^ {2}(?!help)(\w+)/gm)) {
      const help = (await millrace('quantum', tool, '--help')).stdout;
      flags.push(...[...help.matchAll(/^ {2}(-\S.*?)(?: {2}|$)/gm)].map(([, flag]) => `quantum ${tool} ${flag}`));
    }
    const lines = [Object.keys(quantum), types, flags].flatMap((list) => list.sort());
    await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('quantum.txt');
  });

  it('has each function named in the manual', () => {
    const written = [...PAGES].filter(([path]) => !path.startsWith('docs/reference/api/'));
    const words = new Set(written.flatMap(([, text]) => text.split(/\W+/)));
    expect(Object.keys(quantum).filter((name) => !words.has(name))).toEqual([]);
  });

  const marking = quantum.oracle('01');
  it.each([
    ['adder', [{ bits: 1, misspelt: 1 }]],
    ['oracle', ['01', { misspelt: 1 }]],
    ['grover', [marking, { misspelt: 1 }]],
    ['search', [{ variables: 1, clauses: [] }, { misspelt: 1 }]],
    ['readPla', ['f.pla', { misspelt: 1 }]],
    ['readDimacs', ['f.cnf', { misspelt: 1 }]],
    ['simulateBits', [marking.circuit, { misspelt: 1 }]],
    ['simulateSparse', [marking.circuit, { misspelt: 1 }]],
    ['simulateCircuit', [marking.circuit, { misspelt: 1 }]],
    ['circuitMetrics', [marking.circuit, { misspelt: 1 }]],
    ['decompose', [marking.circuit, { misspelt: 1 }]],
    ['drawCircuit', [marking.circuit, { misspelt: 1 }]],
  ])('%s ignores no option', (name, args) =>
    expect(async () => Reflect.get(quantum, name)(...args)).rejects.toThrow('misspelt'),
  );
});
