import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { ROOT, scratchFolder, sharedData } from '../support/files.js';

const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(package|lifecycle|config_local)|INIT_CWD|NODE_ENV)/.test(name),
);
const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, {
    cwd,
    env: Object.fromEntries(inherited),
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });

const BLUR = `
import { kernel, uint } from 'millrace';

export default kernel(
  { name: 'blur', shape: [480, 640], border: 'replicate', inputs: { pixel: uint(8) }, outputs: { out: uint(8) } },
  ({ pixel }) => {
    const row = (dy: number) => pixel.at(dy, -1).add(pixel.at(dy, 0).mul(2)).add(pixel.at(dy, 1));
    return { out: row(-1).add(row(0).mul(2)).add(row(1)).add(8).shr(4).to(uint(8)) };
  },
);
`;

const SCRIPT = `
import { compile, estimate, simulate, synthesize } from 'millrace';
import blur from './blur.js';

const pixel = Uint8Array.from({ length: 480 * 640 }, (_, index) => (index * index) % 251);
const design = compile(blur, { device: 'ice40-hx8k', clockMHz: 120, lanes: 4 });
const { outputs, cycles, matchesModel } = await simulate(design, { pixel }, { simulator: 'verilator', stall: 0.3, seed: 1 });
const { luts, fmaxMHz } = await synthesize(design, { route: true });
console.log(JSON.stringify({ top: design.top, pixels: outputs.out.length, cycles, matchesModel, luts, fmaxMHz, estimate: estimate(design) }));
`;

/** Installs into an empty project, type-checks a user's script there, and runs it and the command line. */
function expectToWork(specifier: string) {
  const project = scratchFolder();
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  writeFileSync(join(project, 'blur.ts'), BLUR);
  writeFileSync(join(project, 'script.ts'), SCRIPT);
  run(project, 'npm', 'install', '--prefer-offline', specifier);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  run(project, 'node', tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', '--skipLibCheck', 'script.ts');
  const result = JSON.parse(run(project, 'node', 'script.js'));
  expect(result).toMatchObject({ top: 'blur', pixels: 480 * 640, matchesModel: true });
  expect(result.fmaxMHz).toBeGreaterThan(100);
  const cost = JSON.parse(
    run(project, 'npx', 'millrace', 'estimate', 'blur.ts', '--clock', '120', '-p', 'lanes=4', '--json'),
  );
  expect(cost.luts).toBe(result.estimate.luts);
  const sweep = run(
    project,
    'npx',
    'millrace',
    'explore',
    'blur.ts',
    '--sweep',
    'lanes=1,2',
    '--out',
    'sweep',
    '--json',
  );
  expect(JSON.parse(sweep).front).toHaveLength(2);
}

describe('the package', () => {
  it('works from `npm pack`', () => {
    const folder = scratchFolder();
    const name = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1);
    expectToWork(join(folder, name));
  });

  it('works from a local git URL', () => {
    expectToWork(`git+${pathToFileURL(ROOT)}`);
  });

  it('starts from a fresh clone with `npm start`, with no Verilator', async () => {
    const folder = scratchFolder();
    const [clone, cache] = [join(folder, 'clone'), join(folder, 'cache')];
    mkdirSync(cache);
    run(folder, 'git', 'clone', '--quiet', ROOT, clone);
    const start = (...args: string[]) =>
      run(clone, 'env', `MILLRACE_CACHE=${cache}`, 'MILLRACE_VERILATOR=/nowhere', 'npm', 'start', ...args);
    expect(start()).toMatch(/Every pixel matches the model[\s\S]*\d+ LUTs/);
    expect(readFileSync(join(clone, 'out/sobel.v'), 'utf8')).toContain('module sobel (');
    start('--', sharedData('images', 'coins.png'));
    expect(await readImage(join(clone, 'out/sobel.png'))).toMatchObject({ width: 384, height: 303 });
    expect(existsSync(join(cache, 'entries-1'))).toBe(false);
  });
});
