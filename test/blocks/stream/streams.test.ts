import {
  bool,
  compile,
  connect,
  counter,
  fifo,
  fork,
  input,
  inputStream,
  join,
  mapStream,
  module,
  output,
  outputStream,
  registerSlice,
  simulate,
  slidingWindow,
  testbench,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { Random, times } from '../../support/random.js';

const STALLS = [0, 0.5, { input: 0.8, output: 0.1 }, { input: 0.1, output: 0.8 }, 'alternate'] as const;
const items = new Random(3).bytes(600);

const passage = (body, type = uint(8)) =>
  module({ name: 'passage', ports: { in: inputStream(uint(8)), out: outputStream(type) } }, (m, io) =>
    connect(body(m, io.in), io.out),
  );

async function expectThrough(block, expected, latency) {
  const design = compile(block, { model: () => ({ out: expected }) });
  for (const [seed, stall] of STALLS.entries()) {
    const { outputs, cycles } = await simulate(design, { in: items }, { stall, seed, resetAfter: 20 });
    expect(outputs.out).toEqual(expected);
    if (stall === 0) expect(cycles).toBe(items.length + latency);
  }
  return design;
}

/** How many items a block takes while nothing leaves it. */
function capacityOf(block) {
  const bench = testbench(block).poke('in.valid', 1);
  return times(80, () => {
    const taken = bench.peek('in.ready');
    bench.step();
    return taken;
  }).reduce((a, b) => a + b);
}

describe('stream blocks', () => {
  it('a register slice keeps order and rate, and has no path from a port to a port', async () => {
    const block = passage((m, source) => registerSlice(m, 'slice', source));
    await expectThrough(block, items, 1);
    expect(capacityOf(block)).toBe(2);
    expect(block.netlist.feedthrough.flat()).toEqual([]);
  });

  it.each([2, 3, 4, 5, 16, 33])('a FIFO of depth %i keeps order and rate, and holds just that many', async (depth) => {
    const block = passage((m, source) => fifo(m, 'queue', source, { depth }));
    await expectThrough(block, items, depth === 2 ? 1 : 2);
    expect(capacityOf(block)).toBe(depth);
    expect(block.netlist.feedthrough.flat()).toEqual([]);
  });

  it('a fork and a join meet again, under Verilator too', async () => {
    const block = passage((m, source) => {
      const [a, b, c] = fork(m, 'copies', source, 3);
      const late = registerSlice(
        m,
        'second',
        registerSlice(
          m,
          'first',
          mapStream(a, (item) => item.mul(2)),
        ),
      );
      const joined = join(m, 'all', { late, b: fifo(m, 'b', b, { depth: 4 }), c: fifo(m, 'c', c, { depth: 3 }) });
      return mapStream(joined, (item) => item.field('late').add(item.field('b')).add(item.field('c')));
    }, uint(11));
    const design = await expectThrough(
      block,
      items.map((item) => 4 * item),
      2,
    );
    expect((await simulate(design, { in: items }, { simulator: 'verilator', stall: 0.3 })).matchesModel).toBe(true);
    expect(await lintVerilog(design)).toEqual([]);
  });

  it('a fork can be joined at once', async () => {
    const block = passage((m, source) => {
      const [a, b] = fork(m, 'copies', source, 2);
      return mapStream(join(m, 'both', { a, b }), (item) => item.field('a').and(item.field('b')));
    });
    await expectThrough(block, items, 0);
  });

  it('a stream with two consumers is refused', () => {
    expect(() =>
      passage((m, source) => {
        registerSlice(m, 'one', source);
        return registerSlice(m, 'two', source);
      }),
    ).toThrow(/streams\.test\.ts.*driven twice.*`fork`/);
  });

  it('a window gives neighbours across frames', async () => {
    const offsets = [
      [-1, 0],
      [0, 1],
      [1, -1],
    ];
    const block = passage(
      (m, source) => slidingWindow(m, 'window', source, { shape: [10, 20], offsets, border: 'replicate' }),
      vector(uint(8), 3),
    );
    const clamp = (value, size) => Math.max(0, Math.min(size - 1, value));
    const expected = items.flatMap((_, item) => {
      const [frame, y, x] = [item - (item % 200), Math.floor(item / 20) % 10, item % 20];
      return offsets.map(([dy, dx]) => items[frame + 20 * clamp(y + dy, 10) + clamp(x + dx, 20)]);
    });
    await expectThrough(block, expected, 22);
  });

  it.each([1, 2, 5, 8])('a counter of length %i wraps and flags', (length) => {
    const ports = { go: input(bool), state: output(vector(uint(3), 3)) };
    const bench = testbench(
      module({ name: 'counting', ports }, (m, io) => {
        const { value, last, at } = counter(m, 'count', { length, enable: io.go });
        io.state.set([value, last, at(0)]);
      }),
    );
    for (let step = 0; step < 20; step++) {
      expect(bench.peek('state')).toEqual([
        step % length,
        Number(step % length === length - 1),
        Number(step % length === 0),
      ]);
      bench.poke('go', 0).step().poke('go', 1).step();
    }
  });
});
