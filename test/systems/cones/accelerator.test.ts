import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resolveDevice } from '../../../src/devices/index.js';
import { compile, estimate, float, iterate, kernel, simulate, uint } from '../../../src/index.js';
import { layOut } from '../../../src/systems/cones/layout.js';
import { wavefrontsOf } from '../../../src/systems/cones/plan.js';
import { millrace, scratchFolder } from '../../support/files.js';
import { noise, randomLoop, trafficOf } from './support.js';

const byte = uint(8);
const smear = (shape: number[], iterations: number, border: 'reflect101' | 'none' = 'reflect101') =>
  iterate(
    kernel({ name: 'smear', shape, border, inputs: { u: byte }, outputs: { u: byte } }, ({ u }) => {
      const at = (step: number) => u.at(...shape.map(() => step));
      return { u: at(-1).add(at(0).mul(2)).add(at(1)).shr(2) };
    }),
    { iterations },
  );

describe('random loops', () => {
  // One to three fields, lopsided stencils, every border, lines and tiny frames, starts, finishes and several passes.
  test.each(Array.from({ length: 16 }, (_, seed) => seed))(
    'loop %i equals the plain loop, in the predicted time',
    async (seed) => {
      const { loop, options, data, count } = randomLoop(seed);
      const design = compile(loop, options);
      const workload = { ...data, ...count };
      const stall = seed % 3 === 0 ? 0.5 : 0;
      const result = await simulate(design, workload, { stall, seed });
      expect(result.matchesModel).toBe(true);
      expect(design.timing.traffic(workload)).toMatchObject(trafficOf(result));
      if (stall === 0) expect(result.cycles).toBe(design.timing.cycles(workload));
    },
  );

  test.each([1, 2, 3, 4, 5, 6])('loop %i gives the same as a chain', async (seed) => {
    const { loop, options, data } = randomLoop(seed);
    const { outputs } = await simulate(compile(loop, { architecture: 'chain', lanes: 1 + (seed % 2) }), data, {
      stall: 0.3,
    });
    const cones = compile(loop, { ...options, runTimeIterations: false });
    expect(outputs).toEqual((await simulate(cones, data, { simulator: 'model' })).outputs);
  });
});

describe('the accelerator', () => {
  test("runs the six cones of the paper's figure 8 in its order", () => {
    const { plan } = layOut(smear([64, 64], 12).loop, { window: 8, depth: 4, tile: 8 }, resolveDevice());
    expect(plan.levels.map(({ blocks }) => blocks[0])).toEqual([3, 2, 1]);
    const next = [1, 4, 6];
    expect(
      wavefrontsOf(plan)
        .flat()
        .map((level) => next[plan.levels.indexOf(level)]++),
    ).toEqual([1, 2, 4, 3, 5, 6]);
  });

  test('fetches 784 pixels for a tile of 64 at ten iterations, and builds a cone for the remainder', () => {
    const loop = smear([64, 64], 10);
    expect(layOut(loop.loop, { window: 8, depth: 4, tile: 8 }, resolveDevice()).plan.fetched).toEqual([28, 28]);
    const design = compile(loop, { depth: 4, instances: 2 });
    expect(design.parameters.levels).toEqual([4, 4, 2]);
    expect(
      design.verilog
        .match(/^ +smear_cone\d/gm)
        .map((name) => name.trim())
        .sort(),
    ).toEqual(['smear_cone2', 'smear_cone2', 'smear_cone4', 'smear_cone4']);
  });

  test('takes the number of iterations at run time', async () => {
    const design = compile(smear([9, 11], 4), { window: 2, depth: 2, tile: 4, runTimeIterations: true });
    const u = noise(99);
    for (const iterations of [0, 3, 4, 13]) {
      const { outputs, cycles } = await simulate(design, { u, iterations });
      const plain = iterations === 0 ? u : compile(smear([9, 11], iterations)).model({ u }).u_out;
      expect(outputs.u_out).toEqual(plain);
      expect(cycles).toBe(estimate(design, { u, iterations }).cycles);
    }
  });

  test('runs frame after frame, after a reset in mid-run, on a slow and narrow memory', async () => {
    const design = compile(smear([9, 11], 5), { window: 2, depth: 2, tile: 4, iterationsPerPass: 2 });
    const options = { resetAfter: 400, stall: 0.3, memory: { latency: 90, bandwidth: 0.5 } };
    expect((await simulate(design, { u: noise(3 * 99) }, options)).matchesModel).toBe(true);
  });

  test('reports a bus error', async () => {
    const run = simulate(compile(smear([9, 11], 2), { tile: 4 }), { u: noise(99) }, { memory: { faulty: 'u_out' } });
    await expect(run).rejects.toThrow(/error/);
  });

  test('iterates on floats', async () => {
    const half = float(5, 10);
    const update = kernel({ name: 'jacobi', shape: [6, 7], inputs: { u: half }, outputs: { u: half } }, ({ u }) => ({
      u: u.at(0, -1).add(u.at(1, 0)).mul(0.5),
    }));
    const design = compile(iterate(update, { iterations: 3 }), { tile: 4 });
    expect((await simulate(design, { u: noise(42).map((value) => value / 7) })).matchesModel).toBe(true);
  });
});

test("the command line runs a user's own loop, at the size of the image and with its options", async () => {
  const folder = scratchFolder();
  const [source, input, output] = ['dilate.ts', 'in.pgm', 'out.json'].map((file) => join(folder, file));
  writeFileSync(
    source,
    `import { iterate, kernel, uint } from 'millrace';
     const outline = { name: 'dilate', shape: [480, 640], inputs: { u: uint(8) }, outputs: { u: uint(8) } };
     export default iterate(kernel(outline, ({ u }) => ({ u: u.max(u.at(0, -1)) })), { iterations: 3 });`,
  );
  writeFileSync(input, 'P2 6 2 255 0 9 0 0 0 0 0 0 0 0 7 0');
  const { status, stderr } = await millrace(
    'run',
    source,
    '--in',
    input,
    '--out',
    output,
    '-p',
    'depth=2',
    '-p',
    'tile=4',
  );
  expect(status, stderr).toBe(0);
  expect(JSON.parse(readFileSync(output, 'utf8'))).toEqual([
    [0, 9, 9, 9, 9, 0],
    [0, 0, 0, 0, 7, 7],
  ]);
});

describe('mistakes', () => {
  const loop = smear([16, 16], 6);
  test.each([
    [{ window: 3, tile: 16 }, '3 x 3 cells that the instances give at once. The nearest is 15.'],
    [{ window: 2, instances: 3, tile: 8 }, 'The nearest is [8, 6].'],
    [{ window: [1, 2, 3] }, "one for each of the frame's 2 dimensions"],
    [{ window: 64 }, 'a word of RAM holds at most 2048 of these'],
    [{ depth: [4, 4] }, 'The sum of `depth` must be a whole number from 1 to 6, not 8.'],
    [{ depth: 0 }, '`depth` must be a whole number'],
    [{ busBits: 48 }, 'a power of two, such as 64'],
    [{ lanes: 4 }, 'For cones, set `instances` to 4.'],
    [{ architecture: 'chain', runTimeIterations: true }, "needs `architecture: 'cones'`"],
    [{ windw: 2 }, 'Did you mean `window`?'],
  ])('the options %j are refused', (options, message) => {
    expect(() => compile(loop, options as never)).toThrow(message);
  });

  test('a cone too large to build is refused before any work', () => {
    expect(() => compile(smear([16, 16], 500), { depth: 500 })).toThrow(/`depth` can be at most \d+/);
  });

  test('a loop that cannot be iterated is refused', () => {
    const outline = { name: 'step', shape: [8, 8], inputs: { u: byte } };
    const copy = kernel({ ...outline, outputs: { u: byte } }, ({ u }) => ({ u }));
    const wider = kernel({ ...outline, outputs: { u: uint(9) } }, ({ u }) => ({ u: u.add(1) }));
    const shifted = kernel({ ...outline, outputs: { u: byte } }, ({ u }) => ({ u: u.at(0, 1) }));
    const stranger = kernel({ ...outline, inputs: { v: byte }, outputs: { out: byte } }, ({ v }) => ({ out: v }));
    expect(() => iterate(wider, { iterations: 2 })).toThrow('`u` of `step` is uint(9), but the field `u` is uint(8)');
    expect(() => iterate(copy, { iterations: 0 })).toThrow('`iterations` must be a whole number');
    expect(() => iterate(copy, { iterations: 2, start: shifted })).toThrow('`start` sees one cell alone');
    expect(() => iterate(copy, { iterations: 2, finish: stranger })).toThrow(
      '`v` of `step` is not an input of the update',
    );
    expect(() => smear([4, 4, 4], 2)).toThrow('one or two dimensions');
    expect(() => smear([8, 8], 2, 'none')).toThrow('the frame would shrink');
  });
});
