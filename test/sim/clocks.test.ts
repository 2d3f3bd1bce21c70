import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  asyncFifo,
  bool,
  compile,
  connect,
  input,
  inputStream,
  module,
  moves,
  output,
  outputStream,
  simulate,
  testbench,
  uint,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/files.js';
import { times } from '../support/random.js';

const counting = (m, name) => {
  const count = m.register(name, uint(16), { reset: 0 });
  count.set(count.add(1), { overflow: 'wrap' });
  return count;
};

/** The times at which a one-bit signal of the waveform rises. */
function risesOf(path, name) {
  const text = readFileSync(path, 'utf8');
  const [, code] = new RegExp(`\\$var wire +1 (\\S+) ${name} \\$end`).exec(text);
  return text.split('\n#').flatMap((part) => (part.split('\n').includes(`1${code}`) ? Number.parseInt(part, 10) : []));
}

describe('testbench', () => {
  const counters = module({ name: 'counters', ports: { slow: output(uint(16)), quick: output(uint(16)) } }, (m, io) => {
    io.slow.set(counting(m, 'a'));
    io.quick.set(m.inDomain('fast', () => counting(m, 'b')));
  });
  const counts = (bench) => [bench.peek('slow'), bench.peek('quick')];

  it('gives each clock its period and phase', () => {
    const bench = testbench(counters, { clocks: { fast: { period: 4, phase: 1 } } });
    expect(times(4, () => `${bench.advance()} ${bench.time}`)).toEqual(['fast 10', 'fast 14', 'main 15', 'fast 18']);
    expect(counts(bench.step(9))).toEqual([10, 24]);
    expect(counts(bench.step(6, 'fast'))).toEqual([12, 30]);
    expect(testbench(counters).advance()).toEqual(['main', 'fast']);
  });

  it('resets each domain alone, or all', () => {
    const bench = testbench(counters, { clocks: { main: 3, fast: 1 } }).step(10);
    expect(counts(bench.reset(6, 'fast'))).toEqual([12, 0]);
    expect(counts(bench.poke('rst', 1).step(2))).toEqual([0, 6]);
    expect(counts(bench.poke('rst', 0).step(2))).toEqual([2, 12]);
    expect([...counts(bench.reset()), bench.cycle]).toEqual([0, 0, 0]);
  });

  it('starts a register at its initial value, which a reset leaves alone', () => {
    const once = module({ name: 'once', ports: { up: input(bool), y: output(uint(8)) } }, (m, io) => {
      const held = m.register('held', uint(8), { initial: 200 });
      m.when(io.up, () => held.set(1));
      io.y.set(held);
    });
    const bench = testbench(once);
    expect([bench.peek('y'), bench.poke('up', 1).step().poke('up', 0).reset().peek('y')]).toEqual([200, 1]);
  });

  it.each([
    [{ fsat: 1 }, 'Did you mean `fast`?'],
    [{ fast: 0 }, 'must be a period from 0.01'],
    [{ fast: { period: 1, resetCycles: 0 } }, '{ period, phase, resetCycles }'],
    [{ fast: { period: 1, phaze: 0 } }, 'phaze'],
  ])('refuses the clocks %j', (clocks, message) => {
    expect(() => testbench(counters, { clocks })).toThrow(message);
  });
});

describe('simulate', () => {
  const ports = { in: inputStream(uint(8)), out: outputStream(uint(8)), limit: input(uint(16)), blocked: input(bool) };
  const design = compile(
    module({ name: 'bridge', ports }, (m, io) => {
      const crossed = asyncFifo(m, 'crossing', io.in, { depth: 8, to: 'far' });
      m.inDomain('far', () => {
        connect({ ...crossed, valid: crossed.valid.and(io.blocked.not()) }, io.out);
        m.assert(moves(io.out).not().or(counting(m, 'age').lt(io.limit)), 'It is too late');
      });
    }),
    { model: (frame) => ({ out: frame.in }) },
  );
  const data = { in: times(60, (index) => index), limit: 60_000, blocked: 0 };
  const clocks = { main: { period: 10, resetCycles: 3 }, far: { period: 27, phase: 4, resetCycles: 9 } };
  const failure = (changes, options) =>
    simulate(design, { ...data, ...changes }, { clocks, ...options }).catch(({ message }) => message);

  it("counts each port's cycles in its own clock, and the run's in the main one", async () => {
    const { cycles, ports } = await simulate(design, data, { clocks });
    const { first, last } = ports.outputs.out;
    expect(last - first).toBe(59);
    expect(cycles).toBe(Math.ceil((4 + 27 * (last + 8)) / 10) - 2);
    expect(await failure({ limit: 40 })).toContain('cycle 41 of `far`: It is too late');
    expect(await failure({ blocked: 1 }, { watchdog: 100 })).toMatch(/nothing moved in the 2\d\d cycles/);
  });

  it('runs the same cycles under Verilator, with the same clocks in its waveform', async () => {
    const folder = scratchFolder();
    const options = (simulator) => ({
      simulator,
      clocks,
      stall: 0.4,
      resetAfter: 50,
      vcd: join(folder, `${simulator}.vcd`),
    });
    const [builtin, verilator] = ['builtin', 'verilator'].map(options);
    expect(await simulate(design, data, verilator)).toEqual(await simulate(design, data, builtin));
    for (const name of ['clk', 'far_clk', 'm_axis_out_tready']) {
      // Before the first edge, each has junk of its own.
      const [theirs, ours] = [verilator, builtin].map(({ vcd }) => risesOf(vcd, name).filter((time) => time > 0));
      expect(theirs).toEqual(ours);
    }
    expect(risesOf(builtin.vcd, 'far_clk').slice(0, 3)).toEqual([5000, 36_000, 63_000]);
    expect(await failure({ limit: 60 }, verilator)).toBe(await failure({ limit: 60 }, builtin));
    expect(await failure({}, { ...verilator, metastability: true })).toContain('needs the built-in simulator');
  });
});
