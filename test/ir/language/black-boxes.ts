import {
  blackBox,
  bool,
  input,
  inputStream,
  kernel,
  module,
  output,
  outputStream,
  sint,
  uint,
} from '../../../src/index.js';

export const verilog = (name) => new URL(`verilog/${name}`, import.meta.url);

export const macOutline = {
  name: 'mac',
  source: [verilog('mac.v'), verilog('mac.vh')],
  parameters: { WIDTH: 8 },
  clock: 'aclk',
  ports: { ce: input(bool), a: input(sint(8)), b: input(sint(8)), sum: output(sint(17)), negative: output(bool) },
  enable: 'ce',
  latency: 2,
  cost: { luts: 200, ffs: 35, delayNs: 9 },
  model: ({ a, b }) => ({ sum: a * b + 3, negative: a * b < 0 }),
} as const;
export const mac = blackBox(macOutline);

const parts = [verilog('parts.v'), verilog('squares.hex')];

const squares = blackBox({
  name: 'squares',
  source: parts,
  clock: 'clock',
  ports: { index: input(uint(3)), square: output(uint(8)) },
  latency: 3,
  model: ({ index }) => ({ square: index * index }),
});

export const reverse = blackBox({
  name: 'reverse',
  source: parts,
  ports: { x: input(uint(8)), y: output(uint(8)) },
  latency: 0,
  cost: { delayNs: 0 },
  model: ({ x }) => ({ y: Number.parseInt([...x.toString(2).padStart(8, '0')].reverse().join(''), 2) }),
});

const streams = { in: inputStream(uint(8)), out: outputStream(uint(8)) };
export const totals = blackBox({
  name: 'fifo',
  source: parts,
  clock: 'clock',
  resetLow: 'reset_n',
  ports: streams,
  model: module({ name: 'totals', ports: streams }, (m, io) => {
    const valid = m.register('valid', bool, { reset: 0 });
    const total = m.register('total', uint(8), { reset: 0 });
    const ready = valid.not().or(io.out.ready);
    m.when(ready, () => valid.set(io.in.valid));
    m.when(ready.and(io.in.valid), () => total.set(total.add(io.in.data), { overflow: 'wrap' }));
    io.in.ready.set(ready);
    io.out.valid.set(valid);
    io.out.data.set(total);
  }),
});

/** Every kind of operator, in series and side by side, with a value that passes them by. */
export const mixed = kernel(
  { name: 'mixed', shape: [40], inputs: { x: sint(8), y: uint(8) }, outputs: { out: sint(20), most: uint(8) } },
  ({ x, y }, frame) => {
    const turned = reverse.call({ x: y }).y;
    const { square } = squares.call({ index: turned.bits(2, 0) });
    const first = mac.call({ a: x, b: square.asSigned() });
    const second = mac.call({ a: x, b: -5 });
    return {
      out: first.sum.add(second.sum).add(first.negative).add(y),
      most: reverse.call({ x: frame.max(square) }).y,
    };
  },
);

export const x = Array.from({ length: 40 }, (_, index) => ((index * 37) % 256) - 128);
export const y = Array.from({ length: 40 }, (_, index) => (index * 101) % 256);
export const expected = {
  out: x.map((a, index) => {
    const square = (((y[index] >> 7) & 1) | ((y[index] >> 5) & 2) | ((y[index] >> 3) & 4)) ** 2;
    return a * square + 3 + (a * -5 + 3) + Number(a * square < 0) + y[index];
  }),
  most: [0b10001100],
};
