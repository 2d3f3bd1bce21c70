import { compile, input, interpret, kernel, module, simulate, sint, struct, uint, vector } from 'millrace';
import { describe, expect, it } from 'vitest';
import { Random, times } from '../../support/random.js';

const BORDERS = ['constant', 'replicate', 'reflect', 'reflect101'] as const;

/** Bounces off the edges one step at a time. */
function inside(border, coordinate, size) {
  let at = coordinate;
  while (at < 0 || at >= size) {
    if (border === 'constant') return undefined;
    if (border === 'replicate' || size === 1) return at < 0 ? 0 : size - 1;
    const skip = border === 'reflect101' ? 1 : 0;
    at = at < 0 ? -at - 1 + skip : 2 * size - 1 - at - skip;
  }
  return at;
}

function shifted(items, shape, offset, border, outside) {
  return items.map((_, item) => {
    let [rest, stride, target] = [item, 1, 0];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const at = inside(border, (rest % shape[axis]) + offset[axis], shape[axis]);
      if (at === undefined) return outside;
      target += at * stride;
      stride *= shape[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    return items[target];
  });
}

function randomStencil(seed: number) {
  const random = new Random(seed);
  const rank = random.pick([1, 2, 2, 2, 3]);
  const shape = times(rank, (axis) =>
    axis === rank - 1 && random.chance(0.5) ? random.int(12, 45) : random.int(1, 6),
  );
  const reach = random.pick([1, 2, 2, 4, 13]);
  const offsets = times(random.int(1, 4), () => shape.map(() => random.int(-reach, reach)));
  const border = random.pick(BORDERS);
  const outputs = {
    taps: vector(uint(8), offsets.length),
    other: uint(8),
    place: vector(uint(6), rank),
  };
  const source = kernel(
    { name: 'stencil', shape, border, borderValue: 77, inputs: { a: uint(8), b: uint(8) }, outputs },
    ({ a, b }, { index }) => ({ taps: offsets.map((offset) => a.at(...offset)), other: b, place: index }),
  );
  const count = shape.reduce((a, b) => a * b);
  const frames = times(3, () => random.bytes(count));
  const taps = frames.flatMap((frame) => {
    const planes = offsets.map((offset) => shifted(frame, shape, offset, border, 77));
    return frame.flatMap((_, item) => planes.map((plane) => plane[item]));
  });
  const options = { lanes: random.pick([1, 1, 2, 3, 4, 5, 8, 16]), interval: random.pick([1, 1, 1, 3]) };
  if (rank === 2 && random.chance(0.5)) options.buffer = 'swim';
  return { source, options, count, data: { a: frames.flat(), b: random.bytes(3 * count) }, taps };
}

describe('offsets', () => {
  it.each(times(60, (seed) => seed))('read the right neighbours, in random stencil %i', async (seed) => {
    const { source, options, count, data, taps } = randomStencil(seed);
    const design = compile(source, options);
    const steady = await simulate(design, data);
    expect(steady.outputs.taps).toEqual(taps);
    const { first, last, transfers } = steady.ports.inputs.a;
    expect([first, last]).toEqual([1, (transfers - 1) * options.interval + 1]);
    expect(steady.cycles).toBe(design.timing.cycles() + 2 * Math.ceil(count / options.lanes) * options.interval);
    const stall = [0.4, { input: 0.8 }, { output: 0.7 }, 'alternate'][seed % 4];
    const stalled = await simulate(design, data, { stall, seed, resetAfter: 1 + seed });
    expect(stalled.outputs).toEqual(steady.outputs);
  });

  it('give the same under Verilator', async () => {
    for (const seed of [3, 10, 17]) {
      const { source, options, data, taps } = randomStencil(seed);
      const { outputs } = await simulate(compile(source, options), data, { simulator: 'verilator', stall: 0.3 });
      expect(outputs.taps).toEqual(taps);
    }
  });

  it('take a constant for each input, of any type', async () => {
    const point = struct({ x: sint(4), y: uint(3) });
    const source = kernel(
      {
        name: 'previous',
        shape: [2],
        borderValue: { p: { x: -3, y: 5 }, n: -1 },
        inputs: { p: point, n: sint(3) },
        outputs: { p: point, n: sint(3) },
      },
      ({ p, n }) => ({ p: p.at(-1), n: n.at(1) }),
    );
    const data = { p: [-8, 7, 2, 2], n: [1, -4] };
    expect(interpret(source, data)).toEqual({ p: [-3, 5, -8, 7], n: [-4, -1] });
    expect((await simulate(compile(source), data)).matchesModel).toBe(true);
  });

  it('keep a long delay in RAM', async () => {
    const echo = kernel({ name: 'echo', shape: [3000], inputs: { x: uint(8) }, outputs: { y: uint(10) } }, ({ x }) => ({
      y: x.add(x.at(-1000)).add(x.at(500)),
    }));
    const design = compile(echo);
    expect(design.verilog).toContain('RAM of 1000 x 8 bits');
    expect((await simulate(design, { x: new Random(1).bytes(6000) }, { stall: 0.2 })).matchesModel).toBe(true);
  });

  it('must match the shape', () => {
    const outline = { name: 'k', inputs: { x: uint(8) }, outputs: { y: uint(8) } };
    expect(() => kernel({ ...outline, shape: [4, 4] }, ({ x }) => ({ y: x.at(1) }))).toThrow(
      /offsets\.test\.ts:\d+:\d+: A frame of 4 x 4 takes 2 whole offsets, not \(1\)/,
    );
    expect(() => kernel(outline, ({ x }) => ({ y: x.at(1) }))).toThrow('give the kernel a `shape`');
    expect(() => kernel({ ...outline, border: 'replicat' }, ({ x }) => ({ y: x }))).toThrow(
      'Did you mean `replicate`?',
    );
  });
});

describe('offsets of anything but an input', () => {
  const type = uint(8);
  const outline = { name: 'k', shape: [4], inputs: { x: type }, scalars: { s: type }, outputs: { y: type } };
  const ports = { a: input(type) };

  it('see the border, as those of a following kernel would', () => {
    const run = (body) => interpret(kernel(outline, body), { x: [2, 4, 6, 8], s: 7 }).y;
    expect(run(({ x }) => ({ y: x.not().at(1) }))).toEqual([251, 249, 247, 0]);
    expect(run(({ s }) => ({ y: s.at(-1) }))).toEqual([0, 7, 7, 7]);
  });

  it('are refused in a module, even one that is described inside a kernel', () => {
    const inner = () => module({ name: 'm', ports }, (_, io) => io.a.at(1));
    expect(inner).toThrow('only in the body of a kernel');
    expect(() => kernel(outline, inner)).toThrow('only in the body of a kernel');
  });
});
