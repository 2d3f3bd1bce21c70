// Small kernels with tables, states and rates, which the tests of every tool share.
import { kernel, sint, uint, vector } from '../../src/index.js';

const byte = uint(8);
const wrap = { overflow: 'wrap' } as const;

/** Looks each pixel up in a table of the host's, whose depth is no power of two. */
export const lookUp = kernel(
  {
    name: 'look_up',
    shape: [3, 4],
    inputs: { x: uint(3) },
    tables: { curve: vector(sint(40), 5) },
    outputs: { y: sint(40) },
  },
  ({ x, curve }) => ({ y: curve.get(x) }),
);

/** Keeps the items from 128 up. */
export const bright = (shape?: number[]) =>
  kernel({ name: 'bright', shape, inputs: { x: byte }, outputs: { y: byte } }, ({ x }, frame) => ({
    y: frame.where(x.ge(128), x),
  }));

/** A sum that runs on from frame to frame. */
export const running = kernel(
  { name: 'running', shape: [5], inputs: { x: byte }, outputs: { y: byte } },
  ({ x }, frame) => {
    const total = frame.state('total', byte, { keep: true });
    return { y: total.set(total.last.add(x), wrap) };
  },
);

/** One item in `step` of an endless stream. */
export const decimator = (step: number) =>
  kernel({ name: 'decimator', inputs: { x: sint(16) }, outputs: { y: sint(16) } }, ({ x }, frame) => ({
    y: frame.every([step], x),
  }));

/** The mean of each block of 2 x 2. */
export const halve = (shape: number[]) =>
  kernel({ name: 'halve', shape, inputs: { x: byte }, outputs: { y: byte } }, ({ x }, frame) => ({
    y: frame
      .sum(x, { block: [2, 2] })
      .shr(2)
      .to(byte, wrap),
  }));

/** Counts for ever, with no input. */
export const ramp = kernel({ name: 'ramp', inputs: {}, outputs: { y: byte } }, (_, frame) => {
  const count = frame.state('count', byte);
  return { y: count.set(count.last.add(1), wrap) };
});

/** Ranks each pixel by the histogram of the frame before. Its table takes longer to sweep than a frame to pass. */
export const equaliser = kernel(
  { name: 'equaliser', shape: [2, 2], inputs: { x: uint(3) }, outputs: { y: byte } },
  ({ x }, frame) => {
    const bins = frame.table('bins', byte, 8);
    bins.set(x, bins.get(x).add(1), wrap);
    const below = frame.state('below', byte);
    return { y: frame.stored(below.set(below.last.add(bins.contents), wrap), { previous: true }).get(x) };
  },
);
