import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, estimate, type Feature, objectsIn, simulate, writeImage } from 'millrace';
import { describe, expect, it } from 'vitest';
import { checkAlgorithm, checkEveryImage, checkFlag, watch } from '../../scripts/labelling/checks.js';
import {
  nestedStale,
  pictureOf,
  placed,
  RECYCLING_TRAPS,
  SLANTED_DOTS,
  STAIRCASE,
  structured,
  tangled,
} from '../../scripts/labelling/images.js';
import { builtBits, correctedBits, totalOf } from '../../scripts/labelling/memory.js';
import { backToBack, draw, hardFrames, noise, PATTERNS } from '../../scripts/union-retire/images.js';
import { millrace, scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const build = (parameters) => compile(cores['label-recycling'], { bits: 1, ...parameters });
const geometry = (width, height, more = {}) => ({ width, height, connectivity: 8, labels: 'safe', ...more }) as const;
const lines = (records) => records.map((record) => Object.values(record).join()).sort();

describe('the algorithm', () => {
  it.each([8, 4])('equals flood fill on every image of 4 x 3, %i-connected', (connectivity) => {
    expect(checkEveryImage(geometry(4, 3, { connectivity }))).toBe(4096);
  });

  it('pushes 0.199 times a pixel on the staircase, and under 0.05 on noise', () => {
    expect(checkAlgorithm(draw(640, 480, STAIRCASE), geometry(640, 480)).pushes).toBe(61_120);
    const { pushes } = checkAlgorithm(noise(256, 128, { density: 0.4 }), geometry(256, 128));
    expect(pushes / (256 * 128)).toBeCloseTo(0.021, 2);
  });

  it("nests more stale labels than the paper's W / 10", () => {
    const { width, height, pixel } = nestedStale(6);
    expect([Math.ceil(width / 10), checkAlgorithm(pixel, geometry(width, height)).deepest.staleLabels]).toEqual([5, 6]);
  });
});

describe('the hardware', () => {
  const [width, height] = [27, 14];
  const design = build({ width, height });
  const traps = Object.values(RECYCLING_TRAPS).map((picture) => placed(picture, width, height));
  const frames = [
    ...traps,
    ...[STAIRCASE, SLANTED_DOTS, ...Object.values(PATTERNS)].map((pattern) => draw(width, height, pattern)),
    ...times(40, (seed) => structured(width, height, seed)),
    ...times(60, (seed) => noise(width, height, { seed, density: 0.3 + seed / 200 })),
  ];

  it('takes a cycle for each pixel and each push, and five for each row', async () => {
    const pushes = frames.reduce((total, frame) => total + checkAlgorithm(frame, geometry(width, height)).pushes, 0);
    const pixel = backToBack(frames);
    const { cycles, flags } = await simulate(design, { pixel });
    expect([cycles, flags]).toEqual([frames.length * (width + 5) * (height + 1) + pushes + 2, { label_error: false }]);
    expect((await simulate(design, { pixel }, { simulator: 'model' })).cycles).toBe(cycles);
  });

  it("gives Union-Retire's records, with stalls and after a reset in mid-frame", async () => {
    const pixel = backToBack(frames.slice(0, 40));
    const { outputs } = await simulate(design, { pixel }, { stall: { input: 0.3, output: 0.8 }, resetAfter: 1310 });
    const other = compile(cores['union-retire'], { width, height, bits: 1 });
    expect(design.outputs).toEqual(other.outputs);
    expect(objectsIn(design, outputs).map(lines)).toEqual(
      objectsIn(other, (await simulate(other, { pixel })).outputs).map(lines),
    );
  });

  it('has three stale labels on its stack at once', () => {
    const nested = placed(nestedStale(3), width, height);
    expect(watch(design, [nested, traps[0]], (peek) => peek('stale_labels_level') === 3)).toEqual([true, false]);
  });

  it.each([8, 4] as const)('is right on every way of meeting a stale label, %i-connected', async (connectivity) => {
    const subject = connectivity === 8 ? design : build({ width, height, connectivity });
    const tangles = [...traps, ...times(150, (seed) => tangled(width, height, connectivity, seed))];
    const ways = {
      'resolved in the register': (peek) => peek('resolves') && peek('climbed'),
      'resolved from the table': (peek) => peek('folds'),
      'resolved into a stale parent': (peek) => peek('resolves') && peek('is_stale'),
      'taken up again': (peek) => peek('absorbs') && !peek('is_root'),
      'winning a merger': (peek) => peek('merged') && peek('adopted') && !peek('is_root'),
      'losing a merger again': (peek) => peek('merged') && !peek('loses'),
    };
    const unseen = new Map(Object.entries(ways));
    for (const frame of tangles) {
      if (unseen.size === 0) break;
      watch(subject, [frame], (peek) => {
        for (const [way, happens] of unseen) if (happens(peek)) unseen.delete(way);
        return false;
      });
    }
    expect([...unseen.keys()]).toEqual([]);
    const pixel = backToBack(tangles);
    expect((await simulate(subject, { pixel })).cycles).toBe(
      (await simulate(subject, { pixel }, { simulator: 'model' })).cycles,
    );
  });

  it("leaves Figure 5's labels 2, 3 and 4 pointing at 1, with one lookup a pixel", () => {
    const [parents, counts] = [new Map(), { lookups: 0, pops: 0 }];
    watch(design, [placed(RECYCLING_TRAPS["Figure 5's chain"], width, height)], (peek) => {
      if (peek('c') && peek('row') === 5) parents.set(peek('stored'), peek('found') % 32);
      counts.lookups += peek('looks_up');
      counts.pops += peek('rewrites');
      return false;
    });
    expect(Object.fromEntries(parents)).toEqual({ 1: 1, 2: 1, 3: 1, 4: 1 });
    expect(counts).toEqual({ lookups: width * height, pops: 3 });
  });

  it('has one merger table and one data table, with a read port and a write port each', () => {
    const shapes = design.netlist.memories.map(({ name, reads, writes }) => `${name} ${reads.length} ${writes.length}`);
    expect(shapes.sort()).toEqual(
      ['chains', 'data_table', 'free_labels', 'mergers', 'row_buffer', 'stale_labels', 'tags'].map(
        (name) => `${name} 1 1`,
      ),
    );
  });

  it.each([
    [1, 1, 8],
    [2, 5, 4],
    [9, 1, 8],
    [48, 24, 4],
  ])('is right at %i x %i, %i-connected, to the cycle', async (width, height, connectivity) => {
    const sized = build({ width, height, connectivity });
    const more = times(40, (seed) => noise(width, height, { seed, density: 0.6 }));
    const pixel = backToBack([hardFrames(width, height), ...more]);
    expect((await simulate(sized, { pixel })).cycles).toBe(
      (await simulate(sized, { pixel }, { simulator: 'model' })).cycles,
    );
  });

  it('waits for a sweep that outlasts its row', async () => {
    const [slow, pixel] = [build({ width: 8, height: 40, labels: 100 }), draw(8, 40, PATTERNS.dots)];
    const { cycles } = await simulate(slow, { pixel }, { stall: 0 });
    expect(cycles).toBe(slow.timing.cycles({ pixel }));
    expect(cycles).toBeGreaterThan(slow.timing.cycles());
  });

  it("measures grey levels and the user's own features, of dark objects above a size, in video", async () => {
    const reach: Feature = {
      of: ({ x, y }) => x.add(y),
      combine: (a, b) => a.max(b),
      identity: 'lowest',
      model: (pixels) => Math.max(...pixels.map(({ x, y }) => x + y)),
    };
    const features = ['grey', 'centroid', { reach }];
    const rich = build({ width: 4, height: 2, bits: 8, polarity: 'dark', minArea: 2, video: true, features });
    const { outputs } = await simulate(rich, { pixel: [10, 200, 200, 5, 200, 30, 200, 200] }, { stall: 0.3 });
    expect(objectsIn(rich, outputs)).toEqual([
      [{ area: 2, vmin: 10, vmax: 30, vsum: 40, vvsum: 1000, xsum: 1, ysum: 1, reach: 2 }],
    ]);
  });
});

describe('too few labels', () => {
  it.each([
    ['paper', 8],
    [7, 8],
    ['paper', 4],
  ] as const)(
    'with %s, %i-connected, raise the flag on just the frames that the model refuses',
    async (labels, connectivity) => {
      const frames = [
        placed(RECYCLING_TRAPS['an early reissue'], 27, 6),
        ...times(150, (seed) => structured(27, 6, seed)),
      ];
      const flagged = await checkFlag(frames, geometry(27, 6, { labels, connectivity }));
      expect(flagged > 0 && flagged < frames.length).toBe(true);
    },
  );

  it('are an error in the model, which names the cause', async () => {
    const { pixel, ...size } = RECYCLING_TRAPS['an early reissue'];
    await expect(simulate(build({ ...size, labels: 'paper' }), { pixel }, { simulator: 'model' })).rejects.toThrow(
      'The next free label may still be in the row buffer at row 2, column 12. Raise `labels` above 16',
    );
    expect(() => checkAlgorithm(draw(640, 8, SLANTED_DOTS), geometry(640, 8, { labels: 'paper' }))).toThrow(
      'No label is free',
    );
  });

  it.each(['builtin', 'model'])('fail `run --sim %s`, and leave the last result alone', async (simulator) => {
    const [path, out] = [join(scratchFolder(), 'dots.pbm'), join(scratchFolder(), 'dots.csv')];
    const { pixel, ...size } = pictureOf('#.#.#');
    await writeImage(path, { ...size, channels: 1, bits: 1, data: pixel });
    const run = (labels) =>
      millrace('run', 'label-recycling', '--in', path, '--out', out, '--sim', simulator, '-p', `labels=${labels}`);
    expect((await run(3)).status).toBe(0);
    expect(await run(2)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('No label is free at row 0, column 4'),
    });
    expect(readFileSync(out, 'utf8')).toBe('xmin,xmax,ymin,ymax,area\n0,0,0,0,1\n2,2,0,0,1\n4,4,0,0,1\n');
  });
});

it('lists the bits of each table, as they are built', () => {
  expect([totalOf(correctedBits(640, 480)), totalOf(correctedBits(1920, 1080))]).toEqual([40_179, 135_637]);
  const design = build({});
  const { RB, M, S, LS, R, DT, V, E } = builtBits(geometry(640, 480));
  expect(Object.fromEntries(design.netlist.memories.map(({ name, width, depth }) => [name, width * depth]))).toEqual({
    row_buffer: RB,
    mergers: M,
    chains: S,
    stale_labels: LS,
    free_labels: R,
    data_table: DT + V,
    tags: E,
  });
  expect(estimate(design)).toMatchObject({ memoryBits: RB + M + S + LS + R + DT + V + E, fits: true });
});
