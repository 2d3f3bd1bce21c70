// What users' programs rely on. After a release, a line of these snapshots may be added, but not changed or removed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as root from 'millrace';
import { describe, expect, it } from 'vitest';
import { millrace, ROOT } from '../support/files.js';
import { PAGES } from '../support/pages.js';

const snapshot = (name: string, lines: string[]) => expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(`${name}.txt`);

describe('the public interface is as promised', () => {
  it('in what the package exports', async () => {
    const source = readFileSync(join(ROOT, 'src/index.ts'), 'utf8');
    expect(source).not.toContain('export *');
    const types = [...source.matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(([, allTypes, list]) =>
      [...list.matchAll(allTypes ? /(\w+)/g : /type (\w+)/g)].map(([, name]) => `type ${name}`),
    );
    await snapshot('exports', [...Object.keys(root).sort(), ...types.sort()]);
  });

  it('and the manual names each function', () => {
    const written = [...PAGES].filter(([path]) => !path.startsWith('docs/reference/api/'));
    const words = new Set(written.flatMap(([, text]) => text.split(/\W+/)));
    expect(Object.keys(root).filter((name) => !words.has(name))).toEqual([]);
  });

  it('in the commands and their flags', async () => {
    const { stdout } = await millrace('--help');
    const commands = [...stdout.split('Commands:')[1].matchAll(/^ {2}(?!help)(\w+)/gm)].map(([, name]) => name);
    const lines = [];
    for (const command of commands) {
      const help = (await millrace(command, '--help')).stdout;
      lines.push(...[...help.matchAll(/^ {2}(-\S.*?)(?: {2}|$)/gm)].map(([, flag]) => `${command} ${flag}`));
    }
    await snapshot('commands', lines.sort());
  });

  it("in the catalogue's parameters and generated ports", async () => {
    const lines = [];
    for (const name of Object.keys(root.cores)) {
      const { parameters, ports } = (await millrace('list', name, '--json')).json;
      lines.push(
        ...parameters.map((each) => `${name} -p ${each.name}=${JSON.stringify(each.default)}`),
        ...ports.map(({ name: port, direction, width }) => `${name} ${direction} ${port}[${width}]`),
      );
    }
    await snapshot('catalogue', lines.sort());
  });
});
