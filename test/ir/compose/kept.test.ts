import { compile, dataflow, kernel, simulate, uint, vector } from 'millrace';
import { expect, it } from 'vitest';
import { Random } from '../../support/random.js';
import { byte, mixer } from './support.js';

const split = kernel(
  { name: 'split', shape: [10], inputs: { x: byte }, outputs: { a: byte, b: byte, c: byte } },
  ({ x }, frame) => ({
    a: frame.where(x.gt(99), x),
    b: frame.where(x.gt(99), x.shr(1)),
    c: frame.where(x.bit(0), x),
  }),
);
const joining = (other: 'b' | 'c') =>
  dataflow({ name: 'joined', shape: [10], inputs: { x: byte } }, ({ x }, graph) => {
    const lists = graph.stage(split, { x });
    return graph.stage(mixer('add', undefined, { inputs: ['a', 'b'] }), { a: lists.a, b: lists[other] });
  });

it('lists that one condition keeps can be joined, and no others', async () => {
  const x = [...new Random(1).bytes(30)];
  const { outputs } = await simulate(compile(joining('b'), { lanes: 3 }), { x }, { stall: 0.3 });
  expect(outputs.y).toEqual(x.filter((value) => value > 99).map((value) => (value + (value >> 1)) % 256));
  expect(() => joining('c')).toThrow('Keep both by one `where`');
});

it("a host's table that the device cannot hold is refused", () => {
  const outline = { name: 'k', inputs: { x: uint(16) }, tables: { g: vector(byte, 65536) }, outputs: { y: byte } };
  expect(() => compile(kernel(outline, ({ x, g }) => ({ y: g.get(x) })))).toThrow(/`g`.*128 block RAMs/);
});
