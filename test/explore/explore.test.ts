import { appendFileSync, existsSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, estimate, explore, kernel, uint, writeImage } from 'millrace';
import { describe, expect, test } from 'vitest';
import { exploreWith } from '../../src/explore/index.js';
import { simulate } from '../../src/index.js';
import { ROOT, scratchFolder } from '../support/files.js';
import { fakeTools } from '../toolchain/fake-tools.js';
import { privateCache } from '../toolchain/scratch.js';
import { adder, adderSource, resultsIn, storedPoints, storeFiles, written } from './support.js';

const sweep = { bits: [4, 8, 12], lanes: [1, 2, 4] };
const paramsOf = (points) => points.map(({ params }) => params);

describe('a sweep', () => {
  test('gives each point the cost that `estimate` gives', async () => {
    const axes = { lanes: [1, 3], device: ['ice40-hx8k', 'xc7a100t'] };
    const { points } = await explore(cores.sobel, { sweep: axes, params: { width: 20, clockMHz: 80 }, workers: 0 });
    expect(points).toHaveLength(4);
    for (const { params, cost } of points) {
      const { criticalPath: _, ...expected } = estimate(compile(cores.sobel, params));
      expect(cost).toEqual(expected);
    }
  });

  test('trades LUTs for throughput unless told otherwise', async () => {
    const { front, evaluated } = await explore(adder, { sweep });
    expect(evaluated).toBe(9);
    expect(paramsOf(front)).toEqual([1, 2, 4].map((lanes) => ({ bits: 4, lanes })));
  });

  test('takes constraints, and parameters as objectives', async () => {
    const { points } = await explore(adder, { sweep });
    const { cost } = points.find(({ params }) => params.bits === 8 && params.lanes === 2);
    const limits = { atLeast: { ewgt: 0.7 * cost.ewgt }, atMost: { luts: cost.luts } };
    const { front } = await explore(adder, { sweep, maximize: ['bits'], ...limits });
    expect(paramsOf(front)).toEqual([{ bits: 8, lanes: 2 }]);
  });

  test('leaves out what does not fit, unless told not to', async () => {
    const device = { name: 'tiny', family: 'ice40hx', luts: 80, ffs: 80, brams: 0, dsps: 0 };
    const options = { sweep: { lanes: [1, 16] }, params: { device }, maximize: ['ewgt'] };
    expect((await explore(adder({}), options)).front[0].params.lanes).toBe(1);
    expect((await explore(adder({}), { ...options, mustFit: false })).front[0].params.lanes).toBe(16);
  });

  test("records each invalid point with its reason and the user's line, and goes on", async () => {
    const moody = ({ bits }) => {
      if (bits === 3) throw new RangeError('not three');
      return kernel({ name: 'copy', shape: [4], inputs: { a: uint(bits) }, outputs: { b: uint(4) } }, ({ a }) => ({
        b: a.to(uint(4)),
      }));
    };
    const { points, invalid } = await explore(moody, { sweep: { bits: [3, 4, 5], device: ['ice40-hx8k', 'nope'] } });
    expect(points.map(({ id }) => id)).toEqual([2]);
    expect(invalid[0]).toEqual({
      id: 0,
      params: { bits: 3, device: 'ice40-hx8k' },
      code: 'exception',
      reason: 'not three',
    });
    expect(invalid[2].code).toBe('unknown-device');
    expect(invalid[3].reason).toMatch(/explore\.test\.ts:\d+/);
  });

  test('searches a space that is too large to list', async () => {
    const axes = { bits: { from: 1, to: 30 }, lanes: [1, 2], clockMHz: { from: 1, to: 100, step: 0.01 } };
    await expect(explore(adder, { sweep: axes })).rejects.toThrow('search it with a budget');
    expect(await explore(adder, { sweep: axes, budget: 30 })).toMatchObject({ size: 594_060, evaluated: 30 });
  });

  test('reports its progress and the time left', async () => {
    const seen = [];
    await explore(adder, { sweep, onProgress: (progress) => seen.push(progress) });
    expect(seen[0]).toEqual({ stage: 'estimating', done: 0, total: 9 });
    expect(seen.at(-1)).toEqual({ stage: 'estimating', done: 9, total: 9, secondsLeft: 0 });
  });

  test.each([
    [adder, { sweep: { bist: [4, 5] } }, 'Did you mean `bits`?'],
    [() => compile(adder({})), { sweep: { clockMHz: [50, 60] } }, 'no parameter `clockMHz`'],
    ['sobel', { sweep: { lane: [1] } }, 'Did you mean `lanes`?'],
    [adder, { sweep, minimize: ['lut'] }, 'Did you mean `luts`?'],
    [adder, { sweep, maximize: ['psnr'] }, 'needs input data'],
    [adder, { sweep, minimize: ['luts'], maximize: ['luts'] }, 'both minimised and maximised'],
    [adder, { sweep, budgets: 3 }, 'Did you mean `budget`?'],
    [adder, { sweep, confirm: { point: 1 } }, 'Did you mean `points`?'],
    [adder, { sweep, files: [{ path: 'a.png', prot: 'x' }] }, 'Did you mean `port`?'],
    [adder, { sweep: { bits: { from: 4, to: 8, stp: 2 } } }, 'Did you mean `step`?'],
    [adder, {}, 'needs the option `sweep`'],
    [adder, { sweep, budget: 0.5 }, '`budget`'],
    [adder, { sweep, params: { device: 'ice40' } }, 'There is no device'],
    [adder, { sweep, queue: 'never read' }, 'A queue carries no code'],
    ['sobel', { sweep, queue: 'not a URL' }, 'redis://HOST:PORT'],
    ['sobel', { sweep, files: ['absent.png'] }, 'no such file'],
    [7, { sweep }, '`explore` takes'],
  ])('refuses mistake %#', async (design, options, message) => {
    await expect(explore(design, options)).rejects.toThrow(message);
  });
});

describe('quality', () => {
  const keep = ({ bits }) =>
    kernel({ name: 'keep', shape: [1, 1], inputs: { pixel: uint(8) }, outputs: { out: uint(bits) } }, ({ pixel }) => ({
      out: pixel.shr(8 - bits),
    }));

  test('is the PSNR against a reference, at any depth', async () => {
    const image = join(scratchFolder(), 'in.png');
    await writeImage(image, {
      width: 3,
      height: 2,
      channels: 1,
      bits: 8,
      data: Uint8Array.of(0, 255, 10, 245, 0, 255),
    });
    const options = { sweep: { bits: [1, 8] }, files: [image], reference: image, out: scratchFolder(), revision: '1' };
    const goal = { minimize: ['ffs'], maximize: ['psnr'] };
    const { front } = await explore(keep, { ...options, ...goal });
    expect(front[0].quality.psnr).toBeCloseTo(10 * Math.log10((255 ** 2 * 6) / 200));
    expect(front[1]).toMatchObject({ params: { bits: 8, shape: [2, 3] }, quality: { psnr: Infinity } });
    expect(await explore(keep, { ...options, ...goal })).toMatchObject({ reused: 2, front });

    const other = written(scratchFolder(), 'short.csv', '1\n2\n');
    expect((await explore(keep, { ...options, reference: other })).invalid[0].reason).toContain('gives 6 values');
  });

  test("is what the user's function makes of the model's outputs", async () => {
    const quality = ({ out }) => ({ level: out[0] });
    const options = { sweep: { bits: [2, 4] }, workload: { pixel: [255] }, quality };
    expect((await explore(keep, { ...options, maximize: ['level'] })).front[0].quality).toEqual({ level: 15 });
    await expect(explore(keep, { ...options, maximize: ['levl'] })).rejects.toThrow('Did you mean `level`?');
    expect((await explore(keep, { ...options, quality: () => ({ level: NaN }) })).invalid).toHaveLength(2);
  });
});

describe('the store', () => {
  const stoppedAfter = (count: number) => {
    const stop = new AbortController();
    return { signal: stop.signal, onProgress: ({ done }) => done >= count && stop.abort() };
  };

  test.each([{}, { budget: 24, seed: 3 }])('resumes %j to the bytes of an undisturbed sweep', async (how) => {
    const [calm, out] = [scratchFolder(), scratchFolder()];
    const options = { sweep: { bits: { from: 0, to: 11 }, lanes: [1, 2, 3] }, revision: '1', ...how };
    const { evaluated } = await explore(adder, { ...options, out: calm });
    await expect(explore(adder, { ...options, out, ...stoppedAfter(10) })).rejects.toThrow('aborted');
    const kept = storedPoints(out).length;
    expect(kept).toBeGreaterThanOrEqual(10);
    expect(kept).toBeLessThan(evaluated);
    expect(existsSync(join(out, 'points.csv'))).toBe(false);
    expect((await explore(adder, { ...options, out })).reused).toBe(kept);
    expect(resultsIn(out)).toEqual(resultsIn(calm));
    expect(storedPoints(out).sort()).toEqual(storedPoints(calm).sort());
  });

  test('survives a torn last record and a damaged one, and serves a wider sweep', async () => {
    const [out, design] = [scratchFolder(), adder({})];
    const first = await explore(design, { sweep: { lanes: [1, 2, 3, 4] }, out });
    const [path] = storeFiles(out);
    writeFileSync(path, readFileSync(path, 'utf8').replace('"cost":{"luts"', '"cost":{"lots"'));
    truncateSync(path, statSync(path).size - 40);
    const second = await explore(design, { sweep: { lanes: [1, 2, 3, 4, 5] }, out });
    expect(second.reused).toBe(2);
    expect(second.points.slice(0, 4)).toEqual(first.points);
  });

  test('refuses a later version, and a folder that is a file', async () => {
    const options = { sweep: { lanes: [1] }, out: scratchFolder() };
    await explore(adder({}), options);
    appendFileSync(storeFiles(options.out)[0], '{"format":"millrace-points","version":2}\n');
    await expect(explore(adder({}), options)).rejects.toThrow('a later version');
    await expect(explore(adder({}), { ...options, out: join(options.out, 'points.csv') })).rejects.toThrow(
      'Cannot keep',
    );
  });

  test('is not reused for another kernel, another revision, or a function without one', async () => {
    const options = { sweep: { lanes: [1, 2] }, out: scratchFolder() };
    const reused = async (design, more = {}) => (await explore(design, { ...options, ...more })).reused;
    expect([await reused(adder({})), await reused(adder({ bits: 9 })), await reused(adder({}))]).toEqual([0, 0, 2]);
    expect([await reused(adder), await reused(adder)]).toEqual([0, 0]);
    for (const [revision, count] of [
      ['a', 0],
      ['b', 0],
      ['a', 2],
    ])
      expect(await reused(adder, { revision })).toBe(count);
  });

  test("notices a change in a user's imports, and in a file that its code reads", async () => {
    const folder = scratchFolder();
    const imports = "import { readFileSync } from 'node:fs'; import { more } from './more.js';";
    const hidden = JSON.stringify(written(folder, 'hidden.txt', '0'));
    const source = adderSource(`bits += more + (bits === 12 ? Number(readFileSync(${hidden}, 'utf8')) : 0);`, imports);
    written(folder, 'more.ts', 'export const more = 0;');
    const run = () => explore(written(folder, 'adder.ts', source), { sweep, out: folder, workers: 0 });
    const before = await run();
    expect((await run()).reused).toBe(9);
    written(folder, 'hidden.txt', '5');
    const after = await run();
    expect(after.reused).toBe(0);
    expect(after.points[8].cost.luts).toBeGreaterThan(before.points[8].cost.luts);
    expect(storeFiles(folder).filter((path) => path.endsWith('.stale'))).toHaveLength(1);
    written(folder, 'more.ts', 'export const more = 0; // The same, but it cannot know.');
    expect((await run()).reused).toBe(0);
  });

  test('takes two sweeps at once', async () => {
    const out = scratchFolder();
    const run = (bits) => explore(adder, { sweep: { bits, lanes: [1, 2] }, out, revision: '1' });
    await Promise.all([run([4, 5, 6]), run([6, 7])]);
    const [json, csv] = resultsIn(out);
    expect(csv.split('\n').length - 2).toBe(JSON.parse(json).evaluated);
    expect(readdirSync(out).sort()).toEqual(['points.csv', 'points.json', 'report.html', 'store']);
    expect((await run([4, 5, 6, 7])).reused).toBe(8);
  });
});

test("a thread gives what the caller's own does", async () => {
  const design = join(ROOT, 'examples/tir/simple_c2.tir');
  const options = { sweep: { lanes: [0, 1], NTOT: [16] } };
  const { points, invalid } = await explore(design, { ...options, workers: 0 });
  const threaded = await explore(design, { ...options, workers: 1 });
  expect(threaded.points).toEqual(points);
  expect(threaded.invalid.map(({ code }) => code)).toEqual([invalid[0].code]);
});

test('confirming marks a mismatch and a failed tool on their points, spread along the front', async () => {
  privateCache();
  const tools = fakeTools((tool, _, files) => {
    if (tool === 'yosys' && files['adder.v'].includes(fourLanes)) throw new Error('Yosys fell over.');
  });
  const fourLanes = compile(adder({}), { lanes: 4 }).verilog;
  const wrong = (design) => Object.assign(Object.create(design), { model: () => ({ sum: new Array(64).fill(0) }) });
  const simulator =
    async () =>
    (design, ...rest) =>
      simulate(design.parameters.lanes === 4 ? wrong(design) : design, ...rest);
  const confirm = { points: 2, simulator: 'builtin' };
  const { front } = await exploreWith({ simulator }, adder({}), { sweep: { lanes: [1, 2, 4] }, confirm, tools });
  const { cycles } = front[0].cost;
  expect(front[0].measured).toMatchObject({ luts: 11, fmaxMHz: 100, cycles, matchesModel: true });
  expect(front[0].measured.tools).toBe('yosys 1.0, nextpnr-ice40 1.0 (fake)');
  expect(front[0].measured.ewgt).toBeCloseTo(1e8 / cycles);
  expect(front[1].measured).toBeUndefined();
  expect(front[2].measured).toMatchObject({
    matchesModel: false,
    failure: expect.stringMatching(/^Yosys fell over\. .*sum/),
  });
});
