import {
  asyncFifo,
  bool,
  input,
  inputStream,
  module,
  output,
  simulate,
  struct,
  synchronize,
  testbench,
  uint,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { Random, times } from '../../support/random.js';
import { bridge, bridgeDesign, randomClocks, stormOfResets } from './crossing-designs.js';

const items = times(200, (index) => index * 257);

describe('asyncFifo', () => {
  it.each([2, 4, 16])('of depth %i loses nothing at random clock ratios', async (depth) => {
    const design = bridgeDesign(bridge(depth));
    for (let seed = 1; seed <= 8; seed++) {
      const random = new Random(100 * depth + seed);
      const stall = { input: random.pick([0, 0.6]), output: random.pick([0, 0.6]) };
      const options = { clocks: randomClocks(random), metastability: true, stall, seed, resetAfter: random.int(1, 60) };
      expect((await simulate(design, { in: items }, options)).outputs.out).toEqual(items);
    }
  });

  it.each([
    [{ main: 10, far: 7 }, 'inputs', 'in'],
    [{ main: 10, far: 10.1 }, 'outputs', 'out'],
  ])('of depth 16 moves an item in every cycle of the slower clock of %j', async (clocks, side, name) => {
    const { first, last, transfers } = (await simulate(bridgeDesign(bridge(16)), { in: items }, { clocks })).ports[
      side
    ][name];
    expect([last - first + 1, transfers]).toEqual([200, 200]);
  });

  it('holds one more than its depth, and is emptied by a reset of either side', () => {
    for (const domain of ['main', 'far']) {
      const bench = testbench(bridge(4), { clocks: { far: 23 } }).poke('in.valid', 1);
      let taken = 0;
      for (let cycle = 0; cycle < 80; cycle++) {
        taken += bench.poke('in.data', taken).peek('in.ready');
        bench.step();
      }
      expect(taken).toBe(5);
      bench.poke('in.valid', 0).reset(1, domain).step(80);
      // An offer is withdrawn only by its own side's reset.
      expect(bench.peek('out.valid')).toBe(Number(domain === 'main'));
      bench.poke('out.ready', 1).step(1, 'far').poke('out.ready', 0).step(40);
      expect([bench.peek('out.valid'), bench.peek('in.ready')]).toEqual([0, 1]);
      bench.poke('in.valid', 1).poke('in.data', 99).step().poke('in.valid', 0).step(5, 'far');
      expect([bench.peek('out.valid'), bench.peek('out.data')]).toEqual([1, 99]);
    }
  });

  it('keeps its rule under any pattern of resets', () => {
    const subject = bridge(4);
    const tallies = times(12, (seed) => stormOfResets(subject, seed));
    for (const kind of ['arrived', 'dropped'])
      expect(tallies.reduce((total, each) => total + each[kind], 0)).toBeGreaterThan(50);
  });

  it('needs a depth that is a power of two', () => {
    const build = () =>
      module({ name: 'm', ports: { in: inputStream(bool) } }, (m, io) => asyncFifo(m, 'q', io.in, { depth: 6 }));
    expect(build).toThrow('The depth of `q`');
  });
});

describe('synchronize', () => {
  it('delays a bit by its stages, from its reset value', () => {
    const ports = { pin: input(bool), seen: output(bool) };
    const bench = testbench(
      module({ name: 'm', ports }, (m, io) => io.seen.set(synchronize(m, 'level', io.pin, { stages: 3, reset: 1 }))),
    );
    expect(times(5, (cycle) => bench.step(Math.min(cycle, 1)).peek('seen'))).toEqual([1, 1, 1, 0, 0]);
  });

  /** A count beside its complement, so that a mixture of two values shows. */
  const PAIR = struct({ count: uint(12), inverse: uint(12) });
  const watching = (cross) =>
    module({ name: 'watching', ports: { seen: output(uint(12)) } }, (m, io) => {
      const pair = m.register('pair', PAIR, { reset: { count: 0, inverse: 4095 } });
      const count = pair.field('count').add(1).to(uint(12), { overflow: 'saturate' });
      pair.set({ count, inverse: count.not() });
      m.inDomain('far', () => {
        const seen = cross(m, pair);
        m.assert(seen.field('count').eq(seen.field('inverse').not()), 'It is a value that the source had');
        io.seen.set(seen.field('count'));
      });
    });
  const reset = { count: 0, inverse: 4095 };

  it('shows only values that a word really had, and keeps up', () => {
    const subject = watching((m, pair) => synchronize(m, 'word', pair, { from: 'main', reset }));
    for (let seed = 1; seed <= 10; seed++) {
      const clocks = randomClocks(new Random(seed));
      const bench = testbench(subject, { seed, clocks, metastability: true }).step(600);
      const lag = 12 + (12 * clocks.far.period) / clocks.main.period;
      expect(bench.peek('seen')).toBeGreaterThan(600 - lag);
    }
  });

  it('is needed: with metastability, a word through plain flip-flops is torn', () => {
    const subject = watching((m, pair) => m.delay('torn', pair, { crossing: 'synchronizer', reset }));
    const run = (metastability) => testbench(subject, { clocks: { far: 13 }, metastability }).step(100);
    expect(run(false).peek('seen')).toBeGreaterThan(95);
    expect(() => run(true)).toThrow(/cycle \d+ of `far`: It is a value/);
  });
});
