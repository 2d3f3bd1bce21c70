// Launches of kernels with states, rates and tables, and of graphs, each with a plain loop that says what it gives.
import { itemsIn, uint, vector } from '../../../src/hdl/index.js';
import { dataflow, kernel } from '../../../src/ir/index.js';

export const wrap = { overflow: 'wrap' } as const;
export const byte = uint(8);
const range = (length: number) => [...Array(length).keys()];
const total = (values: number[]) => values.reduce((a, b) => a + b, 0);
const bytes = (...shape: number[]) => ({ type: byte, shape });

/** A kernel from bytes `x` to bytes `y`. */
export const onBytes = (shape, body, more = {}) =>
  kernel({ name: 'unit', shape, inputs: { x: byte }, outputs: { y: byte }, ...more }, (ports, frame) => ({
    y: body(ports.x, frame, ports).to(byte, wrap),
  }));

export const evens = (shape?: number[]) =>
  kernel({ name: 'evens', shape, inputs: { x: byte }, outputs: { y: byte } }, ({ x }, frame) => ({
    y: frame.where(x.bit(0).not(), x),
  }));

function keepEvens({ x, y = x }, start = 0) {
  const kept = x.filter((value) => value % 2 === 0);
  return [y.toSpliced(start, kept.length, ...kept), [kept.length]];
}

const blockSums = (x, rows, columns) =>
  range((rows * columns) / 4).map((block) => {
    const at = 2 * columns * Math.floor(block / (columns / 2)) + 2 * (block % (columns / 2));
    return total([x[at], x[at + 1], x[at + columns], x[at + columns + 1]]) % 256;
  });

const wide = uint(40);
const cube = [2, 2, 3, 2, 2, 4];

/** `loop()` starts at reset, and gives a function from the data of each run to its results. */
export const CASES = {
  'a matrix product': {
    kernel: kernel(
      { name: 'product', shape: [3, 4, 12], inputs: { a: byte, b: byte }, outputs: { c: uint(20) } },
      ({ a, b }, frame) => ({ c: frame.sum(a.mul(b), { axis: 2 }) }),
    ),
    memories: { a: bytes(3, 12), b: bytes(12, 4), c: { type: uint(20), shape: [3, 4] } },
    streams: { a: { memory: 'a', strides: [12, 0, 1] }, b: { memory: 'b', strides: [0, 1, 4] } },
    loop:
      () =>
      ({ a, b }) => ({
        c: range(12).map((at) => total(range(12).map((k) => a[12 * (at >> 2) + k] * b[4 * k + (at % 4)]))),
      }),
  },
  'six dimensions': {
    kernel: onBytes(cube, (x, frame) => frame.sum(x, { axis: 5 })),
    memories: { x: bytes(2, 3, 2, 4), y: bytes(48) },
    streams: { x: { memory: 'x', strides: [0, 24, 8, 0, 4, 1] } },
    loop:
      () =>
      ({ x }) => ({
        y: range(48).map((at) => total(range(4).map((k) => x[8 * ((at >> 2) % 6) + 4 * (at % 2) + k])) % 256),
      }),
  },
  'a downscale in place': {
    kernel: onBytes([6, 12], (x, frame) => frame.sum(x, { block: [2, 2] })),
    memories: { x: bytes(6, 12) },
    streams: { y: 'x' },
    loop:
      () =>
      ({ x }) => ({ x: [...blockSums(x, 6, 12), ...x.slice(18)] }),
  },
  'an upscale into a part of a memory': {
    kernel: onBytes([3, 6], (x, frame) => frame.spread([2, 2], [x])),
    memories: { x: bytes(3, 6), y: bytes(6, 24) },
    streams: { y: { memory: 'y', start: 12, strides: [24, 1] } },
    loop:
      () =>
      ({ x, y }) => ({ y: y.map((old, at) => (at % 24 < 12 ? old : x[6 * Math.floor(at / 48) + ((at % 12) >> 1)])) }),
  },
  'a transpose in place': {
    kernel: onBytes([5, 5], (x, frame) => frame.stored(x).get(frame.index[1], frame.index[0])),
    memories: { x: bytes(5, 5) },
    streams: { y: { memory: 'x', start: 24, strides: [-5, -1] } },
    loop:
      () =>
      ({ x }) => ({
        x: range(25)
          .map((at) => x[5 * (at % 5) + Math.floor(at / 5)])
          .reverse(),
      }),
  },
  'an endless decimator over passes': {
    kernel: onBytes(
      undefined,
      (x, frame, { k }) => {
        const sum = frame.state('sum', byte);
        const slow = frame.every([8], sum.set(sum.last.add(x.mul(k).to(byte, wrap)), wrap));
        return slow.mul(slow.at(-1)).add(slow.mul(k));
      },
      { scalars: { k: byte } },
    ),
    memories: { x: bytes(48), y: bytes(6) },
    repeat: { count: 3 },
    loop: () => {
      let [sum, before] = [0, 0];
      return ({ x, k }) => {
        const y = [];
        for (const at of range(3 * 48)) {
          sum = (sum + x[at % 48] * k[0]) % 256;
          if (at % 8 !== 0) continue;
          y[(at % 48) / 8] = (sum * before + sum * k[0]) % 256;
          before = sum;
        }
        return { y };
      };
    },
  },
  'a kept state, with swapped memories': {
    kernel: onBytes([2, 7], (x, frame) => {
      const sum = frame.state('sum', byte, { keep: true, initial: 5 });
      return sum.set(sum.last.add(x), wrap);
    }),
    memories: { x: bytes(2, 7), y: bytes(2, 7) },
    repeat: { count: 3, swap: { x: 'y' } },
    loop: () => {
      let sum = 5;
      const add = (value) => {
        sum = (sum + value) % 256;
        return sum;
      };
      return ({ x }) => ({ y: x.map(add).map(add).map(add) });
    },
  },
  // The curve is worked out after the frame's last output, with that run's scalar.
  'a histogram of the run before': {
    kernel: onBytes(
      [10],
      (x, frame, { k }) => {
        const bins = frame.table('bins', byte, 64);
        bins.set(x.shr(2), bins.get(x.shr(2)).add(1), wrap);
        const below = frame.state('below', byte);
        const curve = below.set(below.last.add(bins.contents), wrap).add(k).to(byte, wrap);
        return frame.stored(curve, { previous: true }).get(x.shr(2));
      },
      { scalars: { k: byte } },
    ),
    memories: { x: bytes(10), y: bytes(10) },
    loop: () => {
      let curve = (_) => 0;
      return ({ x, k }) => {
        const y = x.map(curve);
        curve = (value) => (x.filter((each) => each >> 2 <= value >> 2).length + k[0]) % 256;
        return { y };
      };
    },
  },
  'a table that is cleared between passes': {
    kernel: onBytes([9], (x, frame) => {
      const seen = frame.table('seen', byte, 128);
      const before = seen.get(x.shr(6));
      seen.set(x.shr(6), before.add(1), wrap);
      return before;
    }),
    memories: { x: bytes(9), y: bytes(9) },
    repeat: { count: 4 },
    loop:
      () =>
      ({ x }) => ({ y: x.map((value, at) => x.slice(0, at).filter((each) => each >> 6 === value >> 6).length) }),
  },
  'host tables': {
    kernel: kernel(
      { name: 'look', inputs: { x: byte }, tables: { t: vector(wide, 5), u: vector(byte, 1) }, outputs: { y: wide } },
      ({ x, t, u }) => ({
        y: t
          .get(x.shr(5))
          .add(u.get(x.bit(0)))
          .to(wide, wrap),
      }),
    ),
    memories: { x: bytes(13), y: { type: wide, shape: [13] } },
    loop:
      () =>
      ({ x, t, u }) => ({ y: x.map((value) => (t[Math.min(4, value >> 5)] + u[0]) % 2 ** 40) }),
  },
  'kept items': {
    kernel: evens([5, 7]),
    memories: { x: bytes(5, 7), y: bytes(40) },
    streams: { y: { memory: 'y', start: 3 } },
    repeat: { count: 2 },
    loop: () => (data) => {
      const [y, count] = keepEvens(data, 3);
      return { y, y_count: count };
    },
  },
  'kept items of an endless kernel, in place': {
    kernel: evens(),
    memories: { x: bytes(29) },
    streams: { y: 'x' },
    loop: () => (data) => {
      const [x, count] = keepEvens(data);
      return { x, y_count: count };
    },
  },
  'the border none': {
    kernel: onBytes([4, 6], (x) => x.at(-1, 0).add(x.at(0, 1)), { border: 'none' }),
    memories: { x: bytes(4, 6), y: bytes(3, 5) },
    loop:
      () =>
      ({ x }) => ({ y: range(15).map((at) => (x[at + Math.floor(at / 5)] + x[at + Math.floor(at / 5) + 7]) % 256) }),
  },
  'a graph': {
    kernel: dataflow({ name: 'graph', shape: [4, 12], inputs: { x: byte } }, ({ x }, graph) => {
      const { y: below } = graph.stage(
        onBytes([4, 12], (x) => x.at(1, 0)),
        { x },
      );
      const add = kernel({ name: 'add', inputs: { a: byte, b: byte }, outputs: { y: byte } }, ({ a, b }) => ({
        y: a.add(b).to(byte, wrap),
      }));
      const { y } = graph.stage(add, { a: x, b: below });
      const { y: small } = graph.stage(
        onBytes([4, 12], (x, frame) => frame.sum(x, { block: [2, 2] })),
        { x: y },
      );
      return {
        y,
        small,
        most: graph.stage(
          onBytes([4, 12], (x, frame) => frame.max(x)),
          { x: y },
        ).y,
      };
    }),
    memories: { x: bytes(4, 12), y: bytes(4, 12), small: bytes(2, 6) },
    repeat: { count: 2 },
    loop:
      () =>
      ({ x }) => {
        const y = x.map((value, at) => (value + (x[at + 12] ?? 0)) % 256);
        return { y, small: blockSums(y, 4, 12), most: [Math.max(...y)] };
      },
  },
};

/** A case's outline, with all its memories in one place. */
export function outlineOf({ loop: _, memories, ...outline }, location: string) {
  const placed = Object.entries(memories).map(([name, memory]) => [name, { ...memory, location }]);
  return { ...outline, memories: Object.fromEntries(placed) };
}

/** Random data for some runs, and what the loop gives for it. */
export function runsOf({ loop, kernel: source }, design, count: number, random: () => number) {
  const filled = design.memories.filter(({ direction }) => direction === 'input' || direction === 'inout');
  const scalars = Object.entries(source.scalars ?? {}).map(([name, type]) => ({ name, type, shape: [] }));
  const value = ({ width }) => (width > 32 ? 256 * random() : random() >>> 8) % 2 ** width;
  const runs = range(count).map(() =>
    Object.fromEntries(
      [...filled, ...scalars].map(({ name, type, shape }) => [name, range(itemsIn(shape)).map(() => value(type))]),
    ),
  );
  const joined = (parts) =>
    Object.fromEntries(Object.keys(parts[0]).map((name) => [name, parts.flatMap((part) => part[name])]));
  return { data: joined(runs), expected: joined(runs.map(loop())) };
}
