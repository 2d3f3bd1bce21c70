// Rewrites that hold only under a condition, each just outside it.
import { compile, concat, input, kernel, module, output, simulate, sint, testbench, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { expectEverywhere } from '../../support/circuits.js';

const BYTES = [0, 1, 0x5a, 0x80, 0xa7, 0xff];

describe('folding', () => {
  it('does not join slices across the padding of a narrow one', async () => {
    await expectEverywhere(
      { inputs: { a: uint(8) }, outputs: { y: uint(8) } },
      ({ a }) => ({ y: concat(a.bits(7, 4), a.bits(1, 0).to(uint(4))) }),
      { a: BYTES },
      { y: BYTES.map((a) => a & 0xf3) },
    );
  });

  it('keeps a register wide enough for its reset, whatever is loaded later', () => {
    const top = module({ name: 'held', ports: { a: input(uint(2)), y: output(uint(8)) } }, (m, io) => {
      const held = m.register('held', uint(8), { reset: 200 });
      held.set(io.a);
      io.y.set(held);
    });
    const bench = testbench(top);
    expect(bench.peek('y')).toBe(200);
    expect(bench.poke('a', 3).step().peek('y')).toBe(3);
  });
});

describe('balancing sums', () => {
  it('leaves a part that wraps sooner than the whole', async () => {
    const top = kernel(
      { name: 'wrapped', inputs: { a: uint(8), b: sint(8) }, outputs: { y: sint(12) } },
      ({ a, b }) => ({
        y: a.add(b).to(uint(8), { overflow: 'wrap' }).mul(3).add(a).add(1),
      }),
    );
    const b = [-1, -128, 127, 127, 100, 1];
    const { outputs } = await simulate(compile(top), { a: BYTES, b }, { check: 'skip' });
    expect(outputs.y).toEqual(BYTES.map((a, index) => 3 * ((a + b[index]) & 255) + a + 1));
  });
});
