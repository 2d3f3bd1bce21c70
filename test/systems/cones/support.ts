import { iterate, kernel, mux, sint, sum, uint } from '../../../src/index.js';
import { Random } from '../../support/random.js';

export const BORDERS = ['constant', 'replicate', 'reflect', 'reflect101'] as const;

export function noise(count: number, seed = 1, low = 0, high = 255) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => random.int(low, high));
}

/** A lopsided loop of one to three fields, on a small frame or a line, with options and data for it. */
export function randomLoop(seed: number) {
  const random = new Random(seed);
  const roll = (low: number, high: number) => random.int(low, high);
  const pick = <T>(items: readonly T[]) => random.pick(items);
  const shape =
    roll(0, 5) === 0 ? [roll(1, 40)] : [pick([1, 2, 3, roll(4, 14)]), pick([1, 2, 3, roll(4, 30), roll(4, 30)])];
  const types = Object.entries({ a: uint(pick([3, 8])), b: sint(pick([5, 12])), c: uint(4) }).slice(0, roll(1, 3));
  const fields = Object.fromEntries(types);
  const state = types.slice(0, roll(1, types.length));
  const scalars = roll(0, 2) === 0 ? { bias: sint(4) } : {};
  const outline = (name: string) => ({ name, shape, border: pick(BORDERS), borderValue: roll(0, 7), scalars });
  const [low, high] = [-roll(0, 2), roll(0, 2)];
  const mix = (inputs, frame, type) => {
    const taps = Array.from({ length: roll(1, 4) }, () =>
      inputs[pick(types)[0]].at(...shape.map(() => roll(low, high))).mul(pick([1, 1, 2, -1, 3])),
    );
    const axis = roll(0, shape.length - 1);
    const place = pick([0, 0, frame.index[axis], mux(frame.index[axis].eq(roll(0, shape[axis] - 1)), 5, 0)]);
    return sum([...taps, place, inputs.bias ?? 1]).to(type, { overflow: 'wrap' });
  };
  const update = kernel({ ...outline('update'), inputs: fields, outputs: Object.fromEntries(state) }, (inputs, frame) =>
    Object.fromEntries(state.map(([name, type]) => [name, mix(inputs, frame, type)])),
  );
  const [started, startType] = pick(types);
  const start =
    roll(0, 2) === 0
      ? kernel({ name: 'start', shape, inputs: { raw: uint(6) }, outputs: { [started]: startType } }, ({ raw }) => ({
          [started]: raw.add(1).to(startType, { overflow: 'wrap' }),
        }))
      : undefined;
  const finish =
    roll(0, 2) === 0
      ? kernel({ ...outline('finish'), inputs: fields, outputs: { out: uint(9) } }, (inputs, frame) => ({
          out: mix(inputs, frame, uint(9)),
        }))
      : undefined;

  const iterations = roll(1, 7);
  const window = shape.map(() => roll(1, 3));
  const instances = pick([1, 1, 2, 3]);
  const runTimeIterations = roll(0, 4) === 0;
  const options = {
    window,
    instances,
    tile: window.map((side, axis) => side * roll(1, 4) * (axis === shape.length - 1 ? instances : 1)),
    runTimeIterations,
    busBits: pick([undefined, undefined, 32, 128]),
    ...pick([{ depth: roll(1, 3) }, { depth: roll(1, 2), iterationsPerPass: roll(1, iterations) }]),
    ...(iterations >= 4 && roll(0, 3) === 0 && { depth: [1, 2, 1], iterationsPerPass: undefined }),
  };
  const cells = shape.reduce((count, size) => count * size);
  const data = {
    ...Object.fromEntries(
      types
        .filter(([name]) => !start || name !== started)
        .map(([name], index) => [name, noise(cells, seed + index, 0, 7)]),
    ),
    ...(start && { raw: noise(cells, seed, 0, 63) }),
    ...(scalars.bias && { bias: roll(-8, 7) }),
  };
  const count = runTimeIterations ? { iterations: roll(0, 9) } : {};
  return { loop: iterate(update, { iterations, start, finish }), options, data, count };
}

/** What a run moved over all its masters. */
export function trafficOf({ memory }) {
  const total = (key: string) => Object.values(memory).reduce((bytes: number, port) => bytes + port[key], 0);
  return { bytesRead: total('bytesRead'), bytesWritten: total('bytesWritten') };
}
