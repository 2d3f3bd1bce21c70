import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/files.js';
import { PAGES } from '../support/pages.js';
import { printedBy } from '../support/scripts.js';

const EXPECTED = {
  'camera-pipeline.ts': /of 32 x 8\. Its first pixel is 186,186,186\./,
  'cones.ts': /reads 24 cells and updates 16[\s\S]*(equal to the loop: true[\s\S]*){2}/,
  'count-objects.ts': /Found 3 objects .*\n +\d+ pixels around \(20\.0, 16\.0\)/,
  'dibr-view.ts': /between: the card covers columns 23 to 41[\s\S]*closer: .* 20 to 44[\s\S]*turned: .* 17 to 35/,
  'dot-product.ts': /The dot product is 166666500, with its largest term at 500/,
  'down-converter.ts': /A carrier of 0\.20 lies 0\.5 kHz above the dial/,
  'equaliser.ts': /150 Hz: 6 dB\n1000 Hz: -9 dB\n5000 Hz: 3 dB/,
  'equalise-histogram.ts': /Levels 100 to 131 became 8 to 255\./,
  'fir.ts': /(settles at 0\.250 [\s\S]*){3}/,
  'first-run.ts': /Every pixel matches the model/,
  'float-normalise.ts': /32 bits: \(0\.6000, -0\.8000\)[\s\S]*13 bits: \(0\.6016, -0\.8008\)/,
  'harris-corners.ts': /Found 4 .*\n.* 8, column 10\n.* 8, column 35\n.* 20, column 10\n.* 20, column 35$/,
  'image-pipeline.ts': /Inked 96 pixels/,
  'jacobi.ts': /The centre reaches 25 degrees/,
  'matrix-product.ts': /18 x 40 by 40 x 23 in 30 tiles equals a plain loop: true[\s\S]*1[34]\.\d products a cycle/,
  'quantum-oracle-search.ts': /costs 9, where XORed cubes cost 20[\s\S]*find only 0101, 0110, 1001, 1010\./,
  'quantum-teleportation.ts': /(the receiver has 0\.600\|0> \+ 0\.800i\|1>[\s\S]*){6}/,
  'sor.ts': /Jacobi settles after \d{3} passes.*: true\nSOR settles after \d\d passes.*: true/,
  'stencil-3d.ts': /the Laplacian is 6;/,
  'sweep-cones.ts': /At 512 .* is a chain[\s\S]*At 4096 .* cones/,
  'sweep-dibr.ts': /Quality standard, holes left: .* 2\d\.\d dB[\s\S]*Quality high, holes filled/,
  'sweep-state-vector.ts': /10 bits: .*e-2\.\n14 bits: .*\n18 bits: .*e-5\./,
  'sweep-tytra.ts': /C1: .* 258 cycles.*on the front\.\nC2: .*on the front\.\nC3: [\s\S]*C5: .*dominated/,
};

describe('examples', () => {
  it.each(readdirSync(join(ROOT, 'examples')).filter((file) => file.endsWith('.ts')))(
    '%s prints its result',
    async (file) => {
      const { text, folder } = await printedBy(join(ROOT, 'examples', file));
      expect(EXPECTED[file], 'Say here what the new example prints').toBeDefined();
      expect(text).toMatch(EXPECTED[file]);
      expect(existsSync(join(folder, 'out/sobel.png'))).toBe(file === 'first-run.ts');
    },
  );
});

describe("a page's TypeScript, run as one script", () => {
  const pages = [...PAGES.keys()].filter((page) => PAGES.get(page).includes('```ts\n'));
  it.each(pages)('%s prints what it says', async (page) => {
    const blocks = [...PAGES.get(page).matchAll(/```ts\n([\s\S]*?)```/g)].map(([, code]) => code);
    const folder = join(ROOT, 'out', 'pages');
    const script = join(folder, `${page.replace(/\W/g, '-')}.ts`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(script, blocks.join('\n'));
    const promised = [...blocks.join('\n').matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
    const lines = (await printedBy(script)).text.split('\n');
    expect(promised.length).toBeGreaterThan(0);
    for (const line of promised) expect(lines).toContain(line);
  });
});
