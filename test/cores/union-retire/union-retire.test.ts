import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  compile,
  cores,
  estimate,
  type Feature,
  objectsIn,
  readImage,
  simulate,
  testbench,
  writeImage,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import {
  backToBack,
  draw,
  everyImage,
  hardFrames,
  noise,
  PATTERNS,
  TILE,
  tiled,
} from '../../../scripts/union-retire/images.js';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { millrace, scratchFolder } from '../../support/files.js';
import { Random } from '../../support/random.js';
import { beatsOf, drive } from '../../support/video.js';

const build = (parameters) => compile(cores['union-retire'], { bits: 1, ...parameters });
const VARIANTS = ['bounded', 'paper'].flatMap((links) => [8, 4].map((connectivity) => ({ links, connectivity })));

async function objectsOf(text: string, parameters = {}) {
  const [width, height] = [text.split('/')[0].length, text.split('/').length];
  const design = build({ width, height, ...parameters });
  const { outputs } = await simulate(design, { pixel: draw(width, height, tiled(text)) });
  return objectsIn(design, outputs)[0].map(Object.values);
}

describe.each(VARIANTS)('$links links, $connectivity-connected', (variant) => {
  it.each([
    [1, 1],
    [1, 7],
    [2, 4],
    [3, 3],
    [4, 2],
    [9, 1],
    [16, 9],
    [21, 12],
  ])('equals flood fill at %i x %i, also with gaps, stalls and a reset in mid-frame', async (width, height) => {
    const design = build({ width, height, ...variant });
    const pixel = width * height < 10 ? everyImage(width * height) : hardFrames(width, height);
    const { ports, matchesModel } = await simulate(design, { pixel });
    expect(matchesModel).toBe(true);
    if (variant.links === 'bounded') expect(ports.inputs.pixel.last).toBe(pixel.length);
    await simulate(design, { pixel }, { stall: { input: 0.4, output: 0.8 }, seed: width, resetAfter: 17 + 9 * width });
  });

  it('takes the cycles that it predicts for a lone frame', async () => {
    const design = build({ width: 40, height: 20, ...variant });
    for (const pixel of [
      noise(40, 20),
      noise(40, 20, { density: 0.6 }),
      draw(40, 20, TILE),
      draw(40, 20, PATTERNS.empty),
    ]) {
      expect((await simulate(design, { pixel })).cycles).toBe(design.timing.cycles({ pixel }));
    }
  });
});

describe.each(['bounded', 'paper'])('%s links', (links) => {
  it("gives the paper's examples", async () => {
    const figure4 = '#.#.#.#.#.#/.#.#.#.#.#./#.#.#.#.#.#';
    expect(await objectsOf(figure4, { links })).toEqual([[0, 10, 0, 2, 17]]);
    expect(await objectsOf(figure4, { links, connectivity: 4 })).toHaveLength(17);
    expect(await objectsOf('.....######/###.##.##.#/#..#.#.#..#/#..#...#..#', { links })).toEqual([[0, 10, 0, 3, 23]]);
    const stress = '#####...#.##./#...##.###.#./.##.#.#.#.##./#..#########.';
    expect(await objectsOf(stress, { links })).toEqual([[0, 11, 0, 3, 32]]);
  });

  it('keeps apart what only meets across a border or a frame, and counts the densest frames', async () => {
    const design = build({ width: 7, height: 5, links });
    const counts = { corners: 4, sides: 2, 'top and bottom': 2, full: 1, empty: 0, dots: 12, spiral: 1 };
    const frames = Object.keys(counts).map((name) => draw(7, 5, PATTERNS[name]));
    const found = objectsIn(design, (await simulate(design, { pixel: backToBack(frames) })).outputs);
    expect(found.map(({ length }) => length)).toEqual(Object.values(counts));
    expect(found[0].at(-1)).toEqual({ xmin: 6, xmax: 6, ymin: 4, ymax: 4, area: 1 });
    expect(found[3]).toEqual([{ xmin: 0, xmax: 6, ymin: 0, ymax: 4, area: 35 }]);
  });

  it('gives a record a fixed time after the pixel that passes its object, and marks the end with tlast', () => {
    const pixels = [...draw(6, 4, tiled('.##.../..#..#/....../......'))];
    const { taken, given } = drive(
      build({ width: 6, height: 4, bits: 8, threshold: 1, links }),
      beatsOf(pixels, 6, 1),
      {
        gaps: 0.5,
        linger: 40,
      },
    );
    const delay = links === 'bounded' ? 4 : 6;
    // The second object reaches the border, so the end of the row below passes it.
    expect(given.slice(0, 2).map(({ cycle }) => cycle)).toEqual([taken[15] + delay, taken[17] + 1 + delay]);
    expect(given.map(({ last, items: [item] }) => [last, item.last, item.found])).toEqual([
      [0, 0, 1],
      [0, 0, 1],
      [1, 1, 0],
    ]);
  });

  it('flags a long row, and is right again in the next frame', async () => {
    const design = build({ width: 5, height: 3, links, video: true });
    const pixels = [...draw(5, 3, tiled('##..#/....#/#....'))];
    expect((await simulate(design, { pixel: [...pixels, ...pixels] }, { stall: 0.3 })).flags).toEqual({
      frame_error: false,
    });
    const good = beatsOf(pixels, 5, 1);
    const long = [...good.slice(0, 4), { ...good[4], last: 0 }, { data: [1], user: 0, last: 1 }, ...good.slice(5)];
    const bench = testbench(design).poke('objects.ready', 1);
    const areas = [];
    for (const beat of [...long, ...good, ...new Array(20)]) {
      bench.poke('pixel.valid', beat !== undefined);
      if (beat) bench.poke('pixel.data', beat.data[0]).poke('pixel.user', beat.user).poke('pixel.last', beat.last);
      for (let waits = true; waits; bench.step()) {
        waits = beat && !bench.peek('pixel.ready');
        if (bench.peek('objects.valid')) areas.push(bench.peek('objects.data').area);
      }
    }
    expect(bench.peek('m_axis_objects_tvalid')).toBe(0);
    expect([bench.peek('frame_error'), areas.filter(Boolean).sort().join('')]).toEqual([1, '112222']);
  });

  it('measures every ready-made feature, and filters by area', async () => {
    const features = ['box', 'moments', 'grey'];
    const design = build({ width: 12, height: 9, bits: 8, threshold: 100, links, features, minArea: 3 });
    const pixel = new Array(108).fill(0);
    Object.assign(pixel, { 0: 255, 14: 100, 15: 200, 27: 150, 28: 99 });
    expect(objectsIn(design, (await simulate(design, { pixel })).outputs)).toEqual([
      [
        {
          xmin: 2,
          xmax: 3,
          ymin: 1,
          ymax: 2,
          area: 3,
          xsum: 8,
          ysum: 4,
          xxsum: 22,
          xysum: 11,
          yysum: 6,
          vmin: 100,
          vmax: 200,
          vsum: 450,
          vvsum: 72_500,
        },
      ],
    ]);
    const frames = [...new Array(108).fill(255), ...new Random(1).bytes(108 * 20)];
    expect((await simulate(design, { pixel: frames }, { stall: 0.2 })).matchesModel).toBe(true);
    expect(await lintVerilog(design)).toEqual([]);
  });
});

describe('features', () => {
  const widths = (design) => Object.values(design.outputs[0].type.fields).map(({ width }) => width);

  const cubes: Feature = {
    of: ({ value }) => value.mul(value).mul(value),
    combine: (a, b) => a.add(b),
    identity: 0,
    model: (pixels) => pixels.reduce((total, { value }) => total + BigInt(value) ** 3n, 0n),
  };

  it("take the user's own, with derived widths and signs", async () => {
    const slant: Feature = {
      of: ({ x, y }) => x.sub(y),
      combine: (a, b) => a.max(b),
      identity: 'lowest',
      model: (pixels) => Math.max(...pixels.map(({ x, y }) => x - y)),
    };
    const columns: Feature = {
      of: ({ x }) => x.ge(0).shl(x),
      combine: (a, b) => a.or(b),
      identity: 0,
      model: (pixels) => pixels.reduce((bits, { x }) => bits | (1 << x), 0),
    };
    const features = [{ slant, columns }];
    expect(widths(build({ width: 10, height: 20, features }))).toEqual([6, 10, 1, 1]);
    expect(await objectsOf('..../..../#.../.#.#', { features })).toEqual([
      [-2, 0b11],
      [0, 0b1000],
    ]);
  });

  it('are exact beyond 53 bits', async () => {
    const design = build({ width: 65_536, height: 1, bits: 16, features: ['grey', { cubes }] });
    const [[object]] = objectsIn(
      design,
      (await simulate(design, { pixel: new Uint16Array(65_536).fill(65_535) })).outputs,
    );
    expect([object.area, object.vvsum, object.cubes]).toEqual([65_536, 65_535 ** 2 * 65_536, 65_535n ** 3n * 65_536n]);
  });

  it.each([
    [{ features: ['bocks'] }, /Expected one of box, area, centroid/],
    [{ features: [{ odd: { of: () => 1 } }] }, /`combine`/],
    [{ features: [{}] }, /nothing to measure/],
    [
      { features: ['area', { area: { of: () => 1, combine: (a) => a, identity: 0, model: () => 1 } }] },
      /already has a field `area`/,
    ],
    [
      { features: [{ half: { of: ({ x }) => x.mul(0.5), combine: (a, b) => a.add(b), identity: 0, model: () => 1 } }] },
      /`half` must be an integer/,
    ],
    [{ features: ['box'], minArea: 2 }, /`minArea` needs "area"/],
    [{ bits: 4, threshold: 128 }, /Set `threshold` below 16/],
  ])('refuses %j', (parameters, message) => {
    expect(() => build(parameters)).toThrow(message);
  });
});

it("has the paper's table bits, and no more with bounded links", () => {
  const bits = (width, height, links) => estimate(build({ width, height, links })).memoryBits;
  expect([bits(1920, 1080, 'paper'), bits(640, 480, 'paper'), bits(1920, 1080, 'bounded')]).toEqual([
    83_775, 24_865, 83_520,
  ]);
});

describe('the command line', () => {
  async function run(content: string, outputs: string[], ...args: string[]) {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'in'), content);
    const paths = outputs.map((name) => join(folder, name));
    const result = await millrace(
      'run',
      'union-retire',
      '--in',
      join(folder, 'in'),
      ...paths.flatMap((path) => ['--out', path]),
      ...args,
    );
    return { ...result, paths, text: (index = 0) => readFileSync(paths[index], 'utf8') };
  }
  const PGM = 'P2 5 4 255  128 0 0 0 127  0 255 0 0 0  0 0 200 0 0  0 0 0 0 255';

  it('writes CSV, JSON and boxes in one run', async () => {
    const { text, paths } = await run(PGM, ['a.csv', 'a.json', 'a.png', 'a.pgm']);
    expect(text()).toBe('xmin,xmax,ymin,ymax,area\n0,2,0,2,3\n4,4,3,3,1\n');
    expect(JSON.parse(text(1))[1]).toEqual({ xmin: 4, xmax: 4, ymin: 3, ymax: 3, area: 1 });
    const { data } = await readImage(paths[2]);
    const at = (x, y) => [0, 1, 2].map((channel) => data[(y * 5 + x) * 3 + channel]).join();
    expect([at(2, 0), at(0, 1), at(1, 1), at(4, 0), at(4, 3)]).toEqual([
      '255,0,0',
      '255,0,0',
      '255,255,255',
      '127,127,127',
      '255,0,0',
    ]);
    expect(Array.from((await readImage(paths[3])).data).slice(0, 5)).toEqual([0, 255, 255, 0, 127]);
  });

  it('finds white in a PBM, or black with dark polarity', async () => {
    expect((await run('P1 3 1 1 0 1', ['a.csv'])).text()).toMatch(/area\n1,1,0,0,1\n$/);
    expect((await run('P1 3 1 1 0 1', ['a.csv'], '-p', 'polarity=dark')).text()).toMatch(
      /area\n0,0,0,0,1\n2,2,0,0,1\n$/,
    );
  });

  it('gives the same objects for a 16-bit colour PNG', async () => {
    const [png, csv] = ['in.png', 'out.csv'].map((name) => join(scratchFolder(), name));
    const data = [128, 127, 255].flatMap((grey) => new Array(3).fill(grey * 257));
    await writeImage(png, { width: 3, height: 1, channels: 3, bits: 16, data });
    await millrace('run', 'union-retire', '--in', png, '--out', csv);
    expect(readFileSync(csv, 'utf8')).toMatch(/area\n0,0,0,0,1\n2,2,0,0,1\n$/);
  });

  it('writes empty tables for an empty frame, and numbers several frames', async () => {
    const empty = await run('P2 2 1 255 0 0', ['a.csv', 'a.json']);
    expect([empty.text(), JSON.parse(empty.text(1))]).toEqual(['xmin,xmax,ymin,ymax,area\n', []]);
    const several = await run('255,0\n0,0\n0,255\n', ['a.csv'], '-p', 'height=1');
    expect(several.text()).toBe('frame,xmin,xmax,ymin,ymax,area\n0,0,0,0,0,1\n2,1,1,0,0,1\n');
  });

  it('refuses to draw boxes that it does not measure', async () => {
    const { status, stderr } = await run(PGM, ['a.png'], '-p', 'features=["area"]');
    expect([status, stderr]).toEqual([2, expect.stringMatching(/"box" must be among/)]);
  });
});
