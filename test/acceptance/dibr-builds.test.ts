// Other builds of the DIBR core: every size of cache, clean Verilog, and no unknown values under Icarus.
import { execFileSync } from 'node:child_process';
import { build, compile, cores, dibrWorkload, simulate } from 'millrace';
import { expect, it } from 'vitest';
import { MOTIONS, PAIR, sceneFrom } from '../../scripts/dibr/scene.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { scratchFolder } from '../support/files.js';

it('gives one frame with 1, 2, 8 and 32 cache lines, in the predicted misses and cycles', async () => {
  const size = { width: 150, height: 100 };
  const scene = sceneFrom(size, [{}], MOTIONS.rotated);
  const runs = [];
  for (const cacheLines of [1, 2, 8, 32] as const) {
    const design = compile(cores.dibr, { ...size, sources: ['left'], filter: false, cacheLines });
    const frame = dibrWorkload(design, scene);
    const { outputs, cycles, matchesModel } = await simulate(design, frame);
    expect(matchesModel).toBe(true);
    expect(Math.abs(design.timing.cycles(frame) / cycles - 1)).toBeLessThan(0.05);
    runs.push(outputs);
  }
  expect(new Set(runs.map(({ out }) => out.join())).size).toBe(1);
  expect(new Set(runs.map(({ misses }) => misses[0])).size).toBe(4);
});

it.each([
  ['standard', { lanes: 2 }],
  ['high', { quality: 'high' }],
] as const)('%s quality lints clean, and gives no unknown value', async (_, given) => {
  const size = { width: 19, height: 10 };
  const design = compile(cores.dibr, { ...size, tile: 8, cacheLines: 2, ...given });
  expect(await lintVerilog(design)).toEqual([]);
  const out = scratchFolder();
  const { files } = await build(design, {
    out,
    testbench: dibrWorkload(design, sceneFrom(size, PAIR, MOTIONS.backward)),
  });
  execFileSync(
    'iverilog',
    ['-g2005', '-s', 'dibr_tb', '-o', 'bench.vvp', ...files.filter((file) => file.endsWith('.v'))],
    { cwd: out },
  );
  expect(execFileSync('vvp', ['-n', 'bench.vvp'], { cwd: out, encoding: 'utf8' })).toMatch(/^PASS/);
});
