import {
  compile,
  cores,
  dataflow,
  kernel,
  module,
  parseTir,
  printTir,
  simulate,
  sint,
  struct,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { framedInput, framedOutput } from '../../../src/blocks/index.js';
import { Random, times } from '../../support/random.js';
import { beatsOf, drive, framesOf } from '../../support/video.js';

const BORDERS = ['none', 'constant', 'replicate', 'reflect', 'reflect101'] as const;
const BYTES = { inputs: { pixel: uint(8) }, outputs: { out: uint(8) } };

/** Gives some neighbours of each pixel, and its place. */
function probe(shape, border, offsets) {
  const outputs = { out: vector(uint(8), offsets.length + 2) };
  return kernel({ name: 'probe', shape, border, inputs: BYTES.inputs, outputs }, ({ pixel }, { index }) => ({
    out: [...offsets.map((offset) => pixel.at(...offset)), ...index],
  }));
}

function randomWindow(seed: number) {
  const random = new Random(seed);
  const [lanes, reach] = [random.pick([1, 2, 3, 4, 5, 8]), random.pick([0, 1, 1, 2, 3])];
  const offsets = times(random.int(1, 3), () => [random.int(-reach, reach), random.int(-reach, reach)]);
  const least = [2 * reach + 1, Math.max(3 * lanes, lanes + 2 * reach)];
  const shape = [least[0] + random.int(0, 5), least[1] + random.int(0, 20)];
  return { random, lanes, offsets, least, shape, border: BORDERS[seed % 5] };
}

describe('a resizable design', () => {
  it.each(times(20, (seed) => seed))('follows changes of size with no reset, in random window %i', async (seed) => {
    const { random, lanes, offsets, least, shape, border } = randomWindow(seed);
    const options = { lanes, resizable: true, video: random.chance(0.5), interval: random.pick([1, 1, 2]) };
    const design = compile(probe(shape, border, offsets), options);
    const middle = shape.map((most, axis) => random.int(least[axis], most));
    const frames = [middle, middle, shape, least].map(([height, width]) => {
      const pixel = random.bytes(height * width);
      const expected = compile(probe([height, width], border, offsets)).model({ pixel }).out;
      return { pixel, expected, size: { frame_height: height, frame_width: width } };
    });
    const beats = frames.flatMap(({ pixel, size }) =>
      beatsOf(pixel, size.frame_width, lanes).map((beat, index) => (index === 0 ? { ...beat, before: size } : beat)),
    );
    const { given } = drive(design, beats, { gaps: 0.3 * (seed % 2), stalls: 0.3, seed, linger: 200 });
    const lengths = frames.map(({ expected }) => expected.length);
    expect(framesOf(given, lengths)).toEqual(frames.map(({ expected }) => expected));

    const [{ pixel, size }] = frames;
    const { cycles, ports } = await simulate(design, { pixel: [...pixel, ...pixel], ...size });
    const { first, last, transfers } = ports.inputs.pixel;
    expect(last - first).toBe((transfers - 1) * options.interval);
    expect(cycles).toBe(design.timing.cycles(size) + (transfers / 2) * options.interval);
  });

  it('finishes a frame at its own size if the ports change in the middle of it', () => {
    const design = compile(cores.sobel, { width: 20, height: 8, lanes: 2, resizable: true });
    const sizes = [
      { frame_width: 12, frame_height: 5 },
      { frame_width: 7, frame_height: 6 },
    ];
    const frames = sizes.map((size, seed) => ({
      ...size,
      pixel: new Random(seed).bytes(size.frame_width * size.frame_height),
    }));
    const beats = frames.flatMap(({ pixel, frame_width }) => beatsOf(pixel, frame_width, 2));
    [beats[0].before, beats[9].before] = sizes;
    expect(drive(design, beats).values).toEqual(frames.flatMap((frame) => Array.from(design.model(frame).out)));
  });

  it('refuses sizes and options that it cannot have', async () => {
    const build = (more) => compile(cores.sobel, { width: 40, height: 9, lanes: 4, resizable: true, ...more });
    const data = { pixel: new Array(44).fill(0), frame_height: 4, frame_width: 11 };
    await expect(simulate(build({}), data)).rejects.toThrow('`frame_width` must be from 12 to 40');
    expect(() => build({ buffer: 'swim' })).toThrow('The nearest that works is `buffer` = delay');
    expect(() => build({ width: 9 })).toThrow('The nearest that works is 9 x 12');
    expect(() => build({ continuous: true })).toThrow('Leave out `continuous`');
    const total = kernel({ name: 'total', shape: [9, 9], ...BYTES }, ({ pixel }, frame) => ({ out: frame.max(pixel) }));
    expect(() => compile(total, { resizable: true })).toThrow('The reduction `out` needs whole, padded frames');
  });
});

describe('continuous frames', () => {
  it.each(times(12, (seed) => seed))('start in the middle of a transfer, in random window %i', async (seed) => {
    const { random, lanes, offsets, shape, border } = randomWindow(100 + seed);
    const source = probe(shape, border, offsets);
    const design = compile(source, { lanes, continuous: true, buffer: random.pick(['swim', 'delay']) });
    const frames = times(lanes, () => random.bytes(shape[0] * shape[1]));
    const { values, taken } = drive(design, beatsOf(frames.flat(), shape[1], lanes), { linger: 100 });
    expect(values).toEqual(frames.flatMap((pixel) => design.model({ pixel }).out));
    expect(taken.at(-1)).toBe(shape[0] * shape[1]);
    expect((await simulate(design, { pixel: frames[0] }, { stall: 0.3 })).matchesModel).toBe(true);
  });
});

describe('video ports', () => {
  it.each(times(10, (seed) => seed))('mark frames and lines, in random window %i', async (seed) => {
    const { random, lanes, offsets, shape, border } = randomWindow(200 + seed);
    const design = compile(probe(shape, border, offsets), {
      lanes,
      video: true,
      schedule: random.pick(['pipe', 'seq']),
    });
    const pixel = random.bytes(2 * shape[0] * shape[1]);
    const { flags, matchesModel } = await simulate(design, { pixel }, { stall: 0.3, resetAfter: 5 + seed });
    expect([flags, matchesModel]).toEqual([{ frame_error: false }, true]);
  });

  it('have the names and the marks of AXI4-Stream video', () => {
    const design = compile(cores.sobel, { width: 4, height: 2, lanes: 2, video: true });
    for (const port of ['s_axis_pixel_tuser', 's_axis_pixel_tlast', 'm_axis_out_tuser', 'm_axis_out_tlast']) {
      expect(design.verilog).toContain(port);
    }
    const { given } = drive(design, beatsOf(new Array(8).fill(0), 4, 2));
    expect(given.map(({ user, last }) => `${user}${last}`)).toEqual(['10', '01', '00', '01']);
  });

  it('are checked by `simulate`', async () => {
    const ports = { pixel: framedInput(uint(8), true), out: framedOutput(uint(8), { video: true }) };
    const endless = module({ name: 'endless', ports }, (_, { pixel, out }) => {
      for (const pin of ['data', 'valid', 'user']) out[pin].set(pixel[pin]);
      out.last.set(0);
      pixel.ready.set(out.ready);
    });
    const design = compile(endless, { streams: { pixel: { shape: [2, 3] }, out: { shape: [2, 3] } } });
    await expect(simulate(design, { pixel: [1, 2, 3, 4, 5, 6] })).rejects.toThrow(
      "`tlast` of the output `out` is 0 in the transfer from item 2 of frame 0, which has a line's last item",
    );
  });

  const [WIDTH, HEIGHT] = [12, 5];
  const unmarked = (beat) => ({ ...beat, user: 0, last: 0 });
  /** Each takes a frame's transfers and those of a line, and gives what is sent and what it must count as. */
  const DAMAGE = {
    'a short line': (beats, line) => [
      [...beats.slice(0, line), { ...beats[line], last: 1 }, ...beats.slice(2 * line)],
      beats.map((beat, index) => (index > line && index < 2 * line ? undefined : beat)),
    ],
    'a long line': (beats, line) => [
      [...beats.slice(0, line - 1), unmarked(beats[line - 1]), unmarked(beats[0]), ...beats.slice(line - 1)],
      beats,
    ],
    'a long last line with no end': (beats) => [
      [...beats.slice(0, -1), unmarked(beats.at(-1)), unmarked(beats[0])],
      beats,
    ],
    'a short frame': (beats, line) => [
      beats.slice(0, line + 1),
      beats.map((beat, index) => (index > line ? undefined : beat)),
    ],
    'a long frame': (beats, line) => [[...beats, ...beats.slice(line)], beats],
    'a start in the middle of a frame': (beats) => [[...beats.slice(2), ...beats], beats],
  };
  const DESIGNS = [
    [cores.sobel, { lanes: 1 }],
    [cores.convolution, { lanes: 4, buffer: 'swim' }],
    [cores.sobel, { lanes: 3, resizable: true }],
    [cores.swim, { lanes: 2 }],
  ];

  it.each(Object.keys(DAMAGE))('recover from %s', (damage) => {
    for (const [core, parameters] of DESIGNS) {
      const { lanes, resizable } = parameters;
      const design = compile(core, { ...parameters, width: WIDTH, height: HEIGHT, video: true });
      const [first, second] = times(2, (seed) => new Random(seed).bytes(WIDTH * HEIGHT));
      const [sent, meant] = DAMAGE[damage](beatsOf(first, WIDTH, lanes), WIDTH / lanes);
      const repaired = meant.flatMap((beat) => beat?.data ?? new Array(lanes).fill(0));
      const beats = [...sent, ...beatsOf(second, WIDTH, lanes)];
      if (resizable) beats[0] = { ...beats[0], before: { frame_width: WIDTH, frame_height: HEIGHT } };
      for (const chance of [0, 0.4]) {
        const { values, bench } = drive(design, beats, { gaps: chance, stalls: chance, linger: 80 });
        expect(values).toEqual([repaired, second].flatMap((pixel) => Array.from(design.model({ pixel }).out)));
        expect(bench.peek('frame_error')).toBe(1);
      }
    }
  });

  it('find the next frame after any marks at all, where lines end inside transfers', () => {
    const design = compile(cores.sobel, { width: 11, height: 4, lanes: 3, video: true });
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const noise = times(random.int(1, 60), () => ({
        data: random.bytes(3),
        user: Number(random.chance(0.1)),
        last: Number(random.chance(0.3)),
      }));
      const pixel = random.bytes(44);
      const { given } = drive(design, [...noise, ...beatsOf(pixel, 11, 3)], {
        gaps: 0.2,
        stalls: 0.2,
        seed,
        linger: 60,
      });
      expect(given.length % 15).toBe(0);
      expect(framesOf(given.slice(-15), [44])).toEqual([Array.from(design.model({ pixel }).out)]);
    }
  });
});

describe('a source that cannot wait', () => {
  const parameters = { width: 11, height: 4, lanes: 2, overflow: true };
  const pixel = new Random(1).bytes(88);

  it.each([cores.sobel, cores.swim])('sees `overflow` only if it was held up, in $name', async (core) => {
    const flagWith = async (stall) => (await simulate(compile(core, parameters), { pixel }, { stall })).flags.overflow;
    expect([await flagWith({ input: 0.5 }), await flagWith({ output: 0.5 })]).toEqual([false, true]);
  });

  it('loses data then, until a reset clears the flag', () => {
    const { bench, taken } = drive(compile(cores.sobel, parameters), beatsOf(pixel, 11, 2), {
      stalls: 0.5,
      patient: false,
    });
    expect(taken.length).toBeLessThan(44);
    expect([bench.peek('overflow'), bench.reset().peek('overflow')]).toEqual([1, 0]);
  });

  it.each([cores.sobel, cores.swim])('is never held up without back-pressure, in $name', async (core) => {
    const design = compile(core, { ...parameters, backPressure: false });
    expect(design.verilog).not.toContain('m_axis_out_tready');
    const { flags, matchesModel } = await simulate(design, { pixel }, { stall: 0.5 });
    expect([flags, matchesModel]).toEqual([{ overflow: false }, true]);
  });
});

describe('the border `none`', () => {
  const difference = (shape) =>
    kernel({ name: 'difference', shape, border: 'none', ...BYTES }, ({ pixel }) => ({
      out: pixel.at(1, 0).xor(pixel.at(0, -1)).add(pixel.at(0, 1).mul(0)),
    }));

  it.each([1, 2, 3])('gives only the windows inside the frame, as they were written, at %i lanes', async (lanes) => {
    const design = compile(difference([3, 4]), { lanes });
    const { outputs, ports } = await simulate(design, { pixel: [1, 2, 3, 4, 16, 32, 48, 64, 5, 6, 7, 8] });
    expect(design.outputs[0].shape).toEqual([2, 2]);
    expect(outputs.out).toEqual([33, 50, 22, 39]);
    expect(ports.outputs.out.first - 1).toBe(design.timing.latency);
  });

  it('passes through TIR, unless an unused offset sets the shape', () => {
    const source = kernel({ name: 'below', shape: [3, 4], border: 'none', ...BYTES }, ({ pixel }) => ({
      out: pixel.at(1, -1),
    }));
    expect(compile(parseTir(printTir(source))).outputs[0].shape).toEqual([2, 3]);
    expect(() => printTir(difference([3, 4]))).toThrow('Remove that offset');
  });

  it('is refused for a frame with no such window, and gives its smaller frames in a graph too', () => {
    expect(() => compile(difference([3, 2]))).toThrow('The nearest frame that works is 3 x 3');
    const chain = (stage) =>
      compile(
        dataflow({ name: 'chain', shape: [3, 4], ...BYTES }, ({ pixel }, graph) => graph.stage(stage, { pixel })),
      );
    expect(chain(difference([3, 4])).outputs[0].shape).toEqual(compile(difference([3, 4])).outputs[0].shape);
    expect(() => chain(compile(cores.sobel, { width: 4, height: 3, video: true }))).toThrow(
      'A graph joins plain streams',
    );
  });
});

describe('the options for streams', () => {
  it.each([
    { video: true, interval: 2 },
    { video: true, backPressure: false, buffer: 'swim' },
    { buffer: 'swim', schedule: 'seq' },
  ])('serve several inputs of any type, and a reduction: %j', async (options) => {
    const point = struct({ x: sint(3), y: uint(2) });
    const outline = { inputs: { p: point, n: sint(5) }, outputs: { q: vector(point, 2), m: sint(5), most: sint(5) } };
    const source = kernel({ name: 'mixed', shape: [4, 11], border: 'reflect', ...outline }, ({ p, n }, frame) => ({
      q: [p.at(-1, 1), p.at(2, 0)],
      m: n.at(0, -1),
      most: frame.max(n),
    }));
    const random = new Random(5);
    const data = {
      p: times(88, () => [random.int(-4, 3), random.int(0, 3)]).flat(),
      n: times(88, () => random.int(-16, 15)),
    };
    expect((await simulate(compile(source, { ...options, lanes: 3 }), data, { stall: 0.3 })).matchesModel).toBe(true);
  });

  const copy = (shape) =>
    kernel({ name: 'copy', shape, ...BYTES }, ({ pixel }) => ({
      out: shape ? pixel.at(...shape.map(() => 1)) : pixel,
    }));

  it.each([
    [[4, 4], { bufer: 'swim' }, 'Did you mean `buffer`?'],
    [[4, 4], { buffer: 'swin' }, 'Did you mean `swim`?'],
    [[4, 4], { passes: 2 }, 'set `buffer` = swim'],
    [[4, 4], { video: 'yes' }, '`video` must be true or false'],
    [[4, 4, 4], { buffer: 'swim' }, 'The nearest that works is `buffer` = delay'],
    [[40], { resizable: true }, 'two dimensions, not 1'],
    [undefined, { video: true }, 'give `copy` a `shape`'],
  ])('refuse, for the shape %j, %j', (shape, options, message) => {
    expect(() => compile(copy(shape), options)).toThrow(message);
  });
});
