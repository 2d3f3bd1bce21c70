import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parametersOf } from '../../src/cli/settings.js';
import { axesOf, limitsOf } from '../../src/cli/sweep/arguments.js';
import { progressLine } from '../../src/cli/sweep/progress.js';
import { buildCommand } from '../../src/explore/results/command.js';
import { millrace, ROOT, scratchFolder } from '../support/files.js';
import { adderSource, HOSTILE, written } from './support.js';

const TIR = join(ROOT, 'examples/tir/simple_c2.tir');
const explore = (design: string, out: string, ...flags: string[]) =>
  millrace('explore', design, '--out', out, '--workers', '0', ...flags);

describe('the flags', () => {
  test('take lists, ranges and JSON', () => {
    expect(axesOf(['a=1..3, 8,16..32:16', 'b=pipe,"x,y",true', 'c=[[1,2],[3,4]],[5]', 'd=../chip.json'])).toEqual({
      a: [1, 2, 3, 8, 16, 32],
      b: ['pipe', 'x,y', true],
      c: [
        [
          [1, 2],
          [3, 4],
        ],
        [5],
      ],
      d: ['../chip.json'],
    });
    expect(limitsOf('--at-most', ['share=50%', 'share=0.7', 'luts=1e3'], Math.min)).toEqual({ share: 0.5, luts: 1000 });
  });

  test.each([
    [['--sweep', 'lanes'], 'takes KEY=a,b,c'],
    [['--sweep', 'lanes=1', '--point-seconds', '0'], '`--point-seconds` must be'],
    [['--sweep', 'lanes=1,,2'], 'an empty value'],
    [['--sweep', 'lanes=1...4'], 'A range is FROM..TO'],
    [['--sweep', 'lanes=1..4:0'], 'never gets'],
    [['--sweep', 'lanes=[1,2'], 'do not match'],
    [['--sweep', 'lanes=1', '--sweep', 'lanes=2'], 'swept twice'],
    [['--sweep', 'lanes=1..1000', '--sweep', 'width=1..1000'], 'at most 200000'],
    [['--sweep', 'lanes=1', '--at-most', 'luts=5%'], 'Only `share`'],
    [['--sweep', 'lanes=1', '--at-least', 'ewgt=fast'], 'takes FIGURE=NUMBER'],
    [['--sweep', 'lanes=1', '--sim', 'builtin'], 'is for `--confirm`'],
    [[], 'required option'],
  ])('refuse %j before anything is written', async (flags, message) => {
    const out = join(scratchFolder(), 'out');
    expect(await explore('sobel', out, ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(out)).toBe(false);
  });
});

describe('explore', () => {
  test("sweeps a TIR file's constants and device files, and hands any point to `build`", async () => {
    const out = scratchFolder();
    const chip = { name: 'chip', family: 'ecp5', luts: 9000, ffs: 9000, brams: 30, dsps: 4, bandwidth: 1e8 };
    const devices = `device=ice40-hx8k,${written(out, 'chip.json', JSON.stringify(chip))}`;
    const { status, json } = await explore(
      TIR,
      out,
      '--sweep',
      'NTOT=16,32',
      '--sweep',
      devices,
      '--clock',
      '60',
      '--json',
    );
    expect([status, json.evaluated]).toEqual([0, 4]);
    const [{ id, params, cost }] = json.front;
    expect(params).toEqual({ NTOT: 16, device: chip, clockMHz: 60 });
    for (const file of [written(out, 'p.json', JSON.stringify(params)), join(out, `points.json#${id}`)]) {
      expect((await millrace('build', TIR, '--params', file, '--out', out, '--json')).json.estimate).toMatchObject(
        cost,
      );
    }
    expect((await millrace('estimate', TIR, '--params', join(out, 'points.json#9'))).stderr).toContain('no point 9');
    expect((await millrace('estimate', TIR, '--params', join(out, 'points.json'))).stderr).toContain('Add the id');
  });

  test('prints the front, the reasons and its progress', async () => {
    const { stdout, stderr } = await explore('sobel', scratchFolder(), '--sweep', 'lanes=0..2', '-p', 'width=16');
    expect(stdout).toMatch(/Evaluated 3 of 3 points\. 2 meet[\s\S]*1 invalid, such as point 0[\s\S]*id +lanes +luts/);
    expect(stderr).toContain('Estimating [');
    const progress = { stage: 'confirming', done: 1500, total: 3000, secondsLeft: 200 } as const;
    expect(progressLine(progress)).toBe('Confirming [############------------] 1,500 of 3,000, 3 min left');
  });

  test('fails if no point will do, and shows the nearest', async () => {
    const run = (...flags) => explore('sobel', scratchFolder(), '-p', 'width=16', '--sweep', ...flags);
    const missed = await run('lanes=1,2', '--at-most', 'luts=5');
    expect(missed).toMatchObject({ status: 1, stdout: expect.stringMatching(/nearest misses.*\n.*\n +0 +1 /) });
    expect((await run('clockMHz=900')).status).toBe(1);
    expect((await run('lanes=0')).status).toBe(2);
  });

  test('keeps hostile names as text in the table', async () => {
    const out = scratchFolder();
    const design = written(out, 'adder.ts', adderSource().replace('{ bits = 8 }', '{ bits = 8, luts, ...rest }'));
    const values = HOSTILE.map((value) => JSON.stringify(value)).join(',');
    expect((await explore(design, out, '--sweep', `@name=${values}`, '-p', 'luts=-1')).status).toBe(0);
    const csv = readFileSync(join(out, 'points.csv'), 'utf8');
    expect(csv).toMatch(/^id,status,'@name,params\.luts,luts,/);
    for (const cell of ["'=cmd|' /C calc'!A0,-1,", '"two\nlines"', ",'--out,", 'a,b"']) expect(csv).toContain(cell);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).not.toContain('attacked');
  });

  test("shows a command that a shell turns back into the point's parameters", async () => {
    const params = {
      ...Object.fromEntries(HOSTILE.map((value, index) => [`-key ${index}*`, value])),
      ...{ weights: [[1, -2]], word: 'null', long: 2n ** 60n, empty: '' },
    };
    const cwd = scratchFolder();
    const script = `millrace() { printf '%s\\0' "$@"; }; ${buildCommand("-my 'file'.ts", params)}`;
    const words = execFileSync('sh', ['-c', script], { cwd, encoding: 'utf8' }).split('\0');
    expect(words.slice(0, 2)).toEqual(['build', "./-my 'file'.ts"]);
    expect(await parametersOf({ param: words.filter((_, at) => words[at - 1] === '-p') })).toEqual(params);
    expect(existsSync(join(cwd, 'attacked'))).toBe(false);
  });
});

test("the front's warnings are printed and in the JSON, also when its points come from the store", async () => {
  const out = scratchFolder();
  const design = written(
    out,
    'wide.ts',
    `import { input, module, output, uint } from 'millrace';
    export default module({ name: 'wide', ports: { a: input(uint(16)), y: output(uint(16)) } }, (m, { a, y }) => {
      const r = m.register('r', uint(16));
      r.set(r.mul(a).to(uint(16), { overflow: 'wrap' }));
      y.set(r);
    });`,
  );
  for (const reused of [0, 3]) {
    const { json, stderr } = await explore(design, out, '--sweep', 'clockMHz=10,200,210', '--json');
    expect(json, stderr).toMatchObject({ reused, warnings: [1, 2].map((point) => ({ code: 'clock-missed', point })) });
    expect(json.front.map(({ warnings }) => warnings.length)).toEqual([0, 1, 1]);
    expect(stderr).toMatch(/^warning: Point 1: .*200 MHz.* Likewise 2\. \[clock-missed\]$/m);
  }
});
