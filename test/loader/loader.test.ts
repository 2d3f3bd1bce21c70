import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { digestOfFiles, loadUserModule } from '../../src/loader/index.js';
import { written } from '../explore/support.js';
import { millrace, scratchFolder } from '../support/files.js';

const HEAD = "import { kernel, uint, mux } from 'millrace';\n";
const copy = (body: string) =>
  `export default kernel({ name: 'k', inputs: { x: uint(8) }, outputs: { y: uint(8) } }, ({ x }) => ({ y: ${body});\n`;

const DEVICE = {
  version: 1,
  name: 'hx1k',
  family: 'ice40hx',
  luts: 1280,
  ffs: 1280,
  brams: 16,
  dsps: 0,
  nextpnr: { part: 'hx1k', package: 'tq144' },
};

describe('an extension in capitals', () => {
  it('serves for a device and a design', async () => {
    const folder = scratchFolder();
    const device = written(folder, 'DEVICE.JSON', JSON.stringify(DEVICE));
    const design = written(folder, 'COPY.TS', `${HEAD}const bits: number = 8;\n${copy('x })')}`);
    expect((await millrace('estimate', design, '--device', device)).stdout).toContain('k on the hx1k');
  });

  it("keeps a file in its design's digest", async () => {
    const folder = scratchFolder();
    const design = written(folder, 'design.ts', "new URL('./IP.V', import.meta.url);");
    const digestWith = (text) => written(folder, 'IP.V', text) && digestOfFiles(design);
    expect(await digestWith('one')).not.toBe(await digestWith('other'));
  });
});

describe("a mistake in a user's file", () => {
  it.each([
    [
      'imp.ts:2:10: `millrace` does not export `unit`. Did you mean `uint`?',
      `${HEAD}import { unit } from 'millrace'; ${copy('unit(x) })')}`,
    ],
    ['syn.ts:2:106: Unexpected token, expected ",".', HEAD + copy('x ')],
    [
      'late.ts:1:10: `millrace` does not export `boool`. Did you mean `bool`?',
      "import { boool as flag } from 'millrace';\nexport default () => flag;",
    ],
    [
      'own.ts:1:10: `./lib.js` does not export `blurr`. Did you mean `blur`?',
      "import { blurr } from './lib.js';\nblurr();",
    ],
    ['broken.ts:2:18: Unexpected token.', "import './broken.js';", 'outer.ts'],
    ["absent.ts:2:8: Cannot find module './nowhere.js'", "\nimport './nowhere.js';"],
  ])('comes after its place: %s', async (message, text, name = message.split(':')[0]) => {
    const folder = scratchFolder();
    written(folder, 'lib.ts', 'export const blur = () => 1;');
    written(folder, 'broken.ts', '\nexport const a = ;');
    const { status, stderr } = await millrace('estimate', written(folder, name, text));
    expect([status, stderr]).toEqual([2, `error: ${join(folder, message)}`]);
  });

  it.each([
    ["import { bool } from 'millrace';\nbool(1);", /:2:\d+: bool is not a function$/],
    ["import { cores } from 'millrace';\ncores.sobol();", /:2:\d+: cores.sobol is not a function$/],
    ['\nsint(8);', /:2:\d+: sint is not defined. Import it from 'millrace'.$/],
  ])('has the names that were written (%#)', async (text, message) => {
    await expect(loadUserModule(written(scratchFolder(), 'design.ts', text))).rejects.toThrow(message);
  });

  it('is not seen in an imported type, even one that is exported again', async () => {
    const text = `import { Kernel, Design, type Signal, uint } from 'millrace';
      export { Design };
      const none: [Kernel?, Design?, Signal?] = [];
      export default typeof uint;`;
    expect(await loadUserModule(written(scratchFolder(), 'design.ts', text))).toBe('function');
  });
});

it('a core with nothing installed beside it can import zod, by any of its names and from any file', async () => {
  const folder = scratchFolder();
  written(folder, 'one.mjs', "import { z } from 'zod'; export const one = z.int().parse(1);");
  written(folder, 'two.ts', "import * as z from 'zod/mini'; export const two = z.int().parse(2);");
  const text = `import z from 'zod';
    import { z as v4 } from 'zod/v4';
    import { one } from './one.mjs';
    import { two } from './two.js';
    export default [one, two, z.int().parse(3), v4.int().parse(4)];`;
  expect(await loadUserModule(written(folder, 'core.ts', text))).toEqual([1, 2, 3, 4]);
});
