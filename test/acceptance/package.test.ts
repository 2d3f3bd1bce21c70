import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cores, readImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { millrace, ROOT, scratchFolder, sharedData } from '../support/files.js';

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
  return project;
}

/** The installed command runs `estimate` and `list` from scripts and their cached code, and the source does not. */
async function expectQuickStartToAgree(project: string) {
  const cache = join(project, "the user's cache");
  const installed = (args: string[], folder = cache) =>
    run(project, 'env', `MILLRACE_CACHE=${folder}`, 'node_modules/.bin/millrace', ...args, '--json');
  const withoutLines = (json: string) => JSON.parse(json.replace(/"[^"]*\.c?[jt]s:\d+:\d+"/g, '""'));
  for (const args of [
    ['list'],
    ...Object.keys(cores).map((name) => ['estimate', name]),
    ['estimate', join(ROOT, 'examples/tir/simple_c1.tir')],
    ['estimate', 'union-retire', '--in', sharedData('images', 'coins.png')],
    ['estimate', 'relaxation', '--in', join(ROOT, 'examples/problems/stairs.xml')],
  ]) {
    expect(withoutLines(installed(args)), args.join(' ')).toEqual(
      withoutLines((await millrace(...args, '--json')).stdout),
    );
  }

  const sobel = ['estimate', 'sobel'];
  const expected = installed(sobel);
  const stored = readdirSync(cache, { recursive: true, encoding: 'utf8' })
    .filter((file) => /estimate-.*src.hdl.index/.test(file))
    .map((file) => join(cache, file));
  expect(stored).toHaveLength(1);
  const { ino } = statSync(stored[0]);
  installed(sobel);
  expect(statSync(stored[0]).ino, 'V8 accepts the stored code').toBe(ino);
  writeFileSync(stored[0], readFileSync(stored[0]).fill(0xa5, 1000, 50_000));
  expect(installed(sobel)).toBe(expected);
  expect(statSync(stored[0]).ino, 'damaged code is replaced').not.toBe(ino);
  expect(installed(sobel, join(project, 'package.json', 'no folder'))).toBe(expected);
  expect(() => installed(['estimate', 'sobol'])).toThrow(expect.objectContaining({ status: 2 }));
}

describe('the package', () => {
  it('works from `npm pack`', async () => {
    const folder = scratchFolder();
    const name = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1);
    await expectQuickStartToAgree(expectToWork(join(folder, name)));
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
