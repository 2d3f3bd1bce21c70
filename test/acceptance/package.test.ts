import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cores, readImage } from 'millrace';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectAsReleased, programsIn, RELEASED, STORED_COMMANDS } from '../released/released.js';
import { millrace, ROOT, scratchFolder, sharedData } from '../support/files.js';

const TSX = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;
const RUN_PROGRAMS = join(ROOT, 'test/released/run-programs.ts');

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

const TSC = [
  join(ROOT, 'node_modules/typescript/bin/tsc'),
  '--strict',
  '--module',
  'nodenext',
  '--target',
  'es2023',
  '--skipLibCheck',
];

function install(project: string, specifier: string) {
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  run(project, 'npm', 'install', '--prefer-offline', specifier);
  return project;
}

/** Type-checks a user's script in a project, and runs it and the command line. */
function expectToWork(project: string) {
  writeFileSync(join(project, 'blur.ts'), BLUR);
  writeFileSync(join(project, 'script.ts'), SCRIPT);
  run(project, 'node', ...TSC, 'script.ts');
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

describe('the package from `npm pack`', () => {
  let project: string;
  beforeAll(() => {
    project = mkdtempSync(join(tmpdir(), 'millrace package '));
    const name = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', project).trim().split('\n').at(-1);
    install(project, join(project, name));
    cpSync(RELEASED, join(project, 'released'), { recursive: true });
    return () => rmSync(project, { recursive: true, force: true });
  });

  it('works', () => expectToWork(project));

  it('gives what the source does, though its files are merged', async () => {
    const withoutLines = (json: string) => JSON.parse(json.replace(/"[^"]*\.[jt]s:\d+:\d+"/g, '""'));
    for (const args of [
      ['list'],
      ...Object.keys(cores).map((name) => ['estimate', name]),
      ['estimate', 'union-retire', '--in', sharedData('images', 'coins.png')],
      ['estimate', 'relaxation', '--in', join(ROOT, 'examples/problems/stairs.xml')],
      ...STORED_COMMANDS,
    ]) {
      expect(withoutLines(run(project, 'node_modules/.bin/millrace', ...args, '--json')), args.join(' ')).toEqual(
        withoutLines((await millrace(...args, '--json')).stdout),
      );
    }
  });

  it('has its libraries, with their types, and one copy of what they share with the root', () => {
    const script = `
      import { fifo, parseQasm } from 'millrace';
      import * as blocks from 'millrace/blocks';
      import * as dsp from 'millrace/dsp';
      import * as quantum from 'millrace/quantum';
      const named = [blocks, dsp, quantum].every((library) => Object.keys(library).length > 0);
      const copies = [[blocks, fifo], [quantum, parseQasm]] as const;
      console.log(named, copies.every(([library, own]) => (Reflect.get(library, own.name) ?? own) === own));`;
    writeFileSync(join(project, 'libraries.ts'), script);
    run(project, 'node', ...TSC, 'libraries.ts');
    expect(run(project, 'node', 'libraries.js')).toBe('true true\n');
  });

  it('type-checks the released examples', () => {
    run(project, 'node', ...TSC, '--noEmit', ...programsIn('examples').map((file) => join('released', file)));
  });

  it('runs the released examples and the snippets of their manual', () => {
    const programs = [...programsIn('examples'), ...programsIn('manual')];
    const folder = join(project, 'released');
    const printed = JSON.parse(run(folder, 'node', '--import', TSX, RUN_PROGRAMS, ...programs));
    for (const program of programs) expectAsReleased(program, printed[program]);
  });
});

describe('the package', () => {
  it('works from a local git URL', () => {
    expectToWork(install(scratchFolder(), `git+${pathToFileURL(ROOT)}`));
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
