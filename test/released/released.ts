// The programs and stored files of the release a46697f. Nothing in its folder may be edited.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../support/files.js';

export const RELEASED = join(ROOT, 'test/released/a46697f');
export const stored = (...path: string[]) => join(RELEASED, 'stored', ...path);

/** Commands that open the stored files. */
export const STORED_COMMANDS = [
  ['estimate', stored('mean.tir'), '--device', stored('device.json')],
  ['estimate', stored('mean.tir'), '--params', `${stored('sweep/points.json')}#2`],
  ['estimate', 'state-vector', '--in', stored('grover.qprog')],
  ['estimate', 'relaxation', '--in', stored('regions.json')],
];

/** `manual` has a script for each page, made of that page's snippets. */
export const programsIn = (folder: 'examples' | 'manual') =>
  readdirSync(join(RELEASED, folder))
    .filter((file) => file.endsWith('.ts'))
    .map((file) => `${folder}/${file}`);

const PRINTED = {
  'cones.ts': /reads 24 cells and updates 16[\s\S]*(equal to the loop: true[\s\S]*){2}/,
  'count-objects.ts': /Found 3 objects .*\n +\d+ pixels around \(20\.0, 16\.0\)/,
  'dibr-view.ts': /between: the card covers columns 23 to 41[\s\S]*closer: .* 20 to 44[\s\S]*turned: .* 17 to 35/,
  'dot-product.ts': /The dot product is 166666500, with its largest term at 500/,
  'fir.ts': /(settles at 0\.250 [\s\S]*){3}/,
  'first-run.ts': /Every pixel matches the model/,
  'float-normalise.ts': /32 bits: \(0\.6000, -0\.8000\)[\s\S]*13 bits: \(0\.6016, -0\.8008\)/,
  'image-pipeline.ts': /Inked 96 pixels/,
  'jacobi.ts': /The centre reaches 25 degrees/,
  'quantum-teleportation.ts': /(the receiver has 0\.600\|0> \+ 0\.800i\|1>[\s\S]*){6}/,
  'stencil-3d.ts': /the Laplacian is 6;/,
  'sweep-cones.ts': /At 512 .* is a chain[\s\S]*At 4096 .* cones/,
  'sweep-dibr.ts': /Quality standard, holes left: .* 2\d\.\d dB[\s\S]*Quality high, holes filled/,
  'sweep-state-vector.ts': /10 bits: .*e-2\.\n14 bits: .*\n18 bits: .*e-5\./,
  'sweep-tytra.ts': /C1: .* 258 cycles.*on the front\.\nC2: .*on the front\.\nC3: [\s\S]*C5: .*dominated/,
};

/** An example prints what the release's tests asked of it, and a snippet what its comments say. */
export function expectAsReleased(program: string, printed: string) {
  const [folder, file] = program.split('/');
  if (folder === 'examples') return expect.soft(printed, program).toMatch(PRINTED[file]);
  const promised = [...readFileSync(join(RELEASED, program), 'utf8').matchAll(/console\.log\(.*\); \/\/ (.*)/g)];
  expect(promised.length, program).toBeGreaterThan(0);
  for (const [, line] of promised) expect.soft(printed.split('\n'), program).toContain(line);
}
