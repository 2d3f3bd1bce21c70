import {
  bool,
  comb,
  compile,
  float,
  inputStream,
  kernel,
  module,
  mux,
  outputStream,
  pipelined,
  select,
  seq,
  simulate,
  sint,
  struct,
  uint,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { flatten } from '../../../src/hdl/index.js';
import { lintVerilog } from '../../../src/toolchain/index.js';
import { randomExpressions } from '../../support/expressions.js';
import { Random, times } from '../../support/random.js';

const word = uint(18);
const multipliersOf = ({ netlist }) => flatten(netlist).nodes.filter(({ op }) => op === 'mul').length;

describe("the paper's simple kernel", () => {
  const simple = kernel(
    {
      name: 'simple',
      shape: [1000],
      inputs: { a: word, b: word, c: word },
      scalars: { k: word },
      outputs: { y: word },
    },
    ({ a, b, c, k }) => ({ y: k.add(a.add(b).mul(c.add(c))).to(word, { overflow: 'wrap' }) }),
  );
  const random = new Random(1);
  const [a, b, c] = times(3, () => times(1000, () => random.int(0, 2 ** 18 - 1)));
  const y = a.map((_, n) => (77 + (a[n] + b[n]) * (c[n] + c[n])) % 2 ** 18);

  it.each([
    ['C1', { lanes: 4, clockMHz: 50 }, 258],
    ['C2', { clockMHz: 50 }, 1008],
    ['C3', { lanes: 4, schedule: 'comb' }, 251],
    ['C4', { schedule: 'seq' }, 20_000],
    ['C5', { lanes: 4, schedule: 'seq' }, 5000],
  ])('equals a plain loop under Verilator as %s', async (_, options, mostCycles) => {
    const design = compile(simple, options);
    const { outputs, cycles } = await simulate(design, { a, b, c, k: 77 }, { simulator: 'verilator' });
    expect(outputs.y).toEqual(y);
    expect(cycles).toBe(design.timing.cycles());
    expect(cycles).toBeLessThanOrEqual(mostCycles);
    expect((await simulate(design, { a, b, c, k: 77 }, { simulator: 'verilator', stall: 0.3 })).outputs.y).toEqual(y);
    expect(await lintVerilog(design)).toEqual([]);
  });
});

describe('sharing', () => {
  const inputs = Object.fromEntries(times(6, (index) => [`x${index}`, sint(12)]));
  const products = kernel({ name: 'products', inputs, outputs: { y: sint(28) } }, (signals) => {
    const x = Object.values(signals);
    return { y: x.map((each, index) => each.mul(x[(index + 1) % 6])).reduce((total, each) => total.add(each)) };
  });
  const random = new Random(2);
  const data = Object.fromEntries(Object.keys(inputs).map((name) => [name, times(40, () => random.int(-2048, 2047))]));

  it.each([
    [{}, 6],
    [{ interval: 2 }, 3],
    [{ interval: 4 }, 2],
    [{ interval: 9 }, 1],
    [{ schedule: 'seq' }, 1],
    [{ schedule: 'seq', lanes: 4 }, 4],
  ])('%j builds %i multipliers of six', async (options, multipliers) => {
    const design = compile(products, { device: 'ecp5-25f', clockMHz: 60, ...options });
    expect(multipliersOf(design)).toBe(multipliers);
    expect(design.timing.interval).toBe(options.interval ?? (options.schedule ? design.timing.latency : 1));
    expect((await simulate(design, data)).cycles).toBe(design.timing.cycles(data));
  });

  it('a sequencer has one instruction store for all its lanes', () => {
    const { memories } = flatten(compile(products, { schedule: 'seq', lanes: 4 }).netlist);
    expect(memories.map(({ name }) => name)).toEqual(['datapath.instructions']);
  });

  it('an interval shares dividers and float units', async () => {
    const half = float(5, 10);
    const source = kernel(
      { name: 'ratios', inputs: { a: uint(9), b: uint(9), f: half }, outputs: { q: uint(11), g: half } },
      ({ a, b, f }) => ({ q: a.div(b).add(b.div(a)).add(a.not().div(b)), g: f.mul(f).add(f).mul(0.3).add(1).mul(f) }),
    );
    const [full, shared] = [1, 3].map((interval) => compile(source, { interval }));
    expect(flatten(shared.netlist).nodes.length).toBeLessThan(0.6 * flatten(full.netlist).nodes.length);
    const items = { a: random.bytes(50), b: random.bytes(50), f: times(50, () => 9 * random.next() - 4) };
    expect((await simulate(shared, items, { stall: 0.3 })).outputs).toEqual((await simulate(full, items)).outputs);
  });
});

describe('random kernels', () => {
  const randomCase = (seed: number) => {
    const random = new Random(seed);
    const schedule = random.pick(['pipe', 'pipe', 'pipe', 'seq', 'comb']);
    const options = {
      device: random.pick(['ice40-hx8k', 'ecp5-25f', 'xc7a100t']),
      lanes: random.pick([1, 1, 2, 5]),
      schedule,
      interval: schedule === 'pipe' ? random.pick([1, 1, 2, 5]) : undefined,
      clockMHz: schedule === 'comb' ? undefined : random.pick([undefined, 20, 75, 110]),
    };
    return { options, ...randomExpressions(seed, { widest: random.pick([5, 12, 40]), operators: 25, items: 23 }) };
  };

  it.each(times(50, (seed) => seed))('agree in any configuration: %i', async (seed) => {
    const { source, options, data, expected } = randomCase(seed);
    const design = compile(source, options);
    const { outputs, cycles } = await simulate(design, data);
    expect(outputs).toEqual(expected);
    expect(cycles).toBe(design.timing.cycles());
    expect((await simulate(design, data, { stall: 0.4, seed, resetAfter: 9 })).outputs).toEqual(expected);
  });

  it.each([100, 101, 102, 103, 104])('agree under Verilator: %i', async (seed) => {
    const { source, options, data, expected } = randomCase(seed);
    const design = compile(source, options);
    expect((await simulate(design, data, { simulator: 'verilator', stall: 0.3 })).outputs).toEqual(expected);
    expect(await lintVerilog(design)).toEqual([]);
  });
});

describe('nested functions', () => {
  const order = comb('order', (a, b) => [a.min(b), a.max(b)]);
  const cube = seq('cube', (x) => x.mul(x).mul(x));
  const nested = kernel(
    { name: 'nested', inputs: { a: sint(6), b: sint(6) }, outputs: { y: sint(20) } },
    ({ a, b }) => {
      const [low, high] = order(a, b);
      return { y: cube(high.sub(1)).sub(low) };
    },
  );
  const random = new Random(6);
  const [a, b] = times(2, () => times(60, () => random.int(-32, 31)));
  const y = a.map((_, n) => (Math.max(a[n], b[n]) - 1) ** 3 - Math.min(a[n], b[n]));

  it.each([{}, { lanes: 3, interval: 30 }, { schedule: 'seq' }, { schedule: 'comb' }])(
    'give the same with %j',
    async (options) => {
      const design = compile(nested, options);
      expect((await simulate(design, { a, b }, { stall: 0.3 })).outputs.y).toEqual(y);
      expect((await simulate(design, { a, b })).cycles).toBe(design.timing.cycles({ a, b }));
    },
  );

  it('keep their kind inside a pipeline', () => {
    const design = compile(nested, { device: 'ecp5-25f' });
    expect(design.verilog.match(/module order \([\s\S]*?endmodule/)[0]).not.toContain('posedge');
    expect(multipliersOf(design)).toBe(1);
    expect(design.timing.interval).toBeGreaterThan(2);
  });
});

describe('a pipelined function', () => {
  const divide = kernel(
    { name: 'divide', inputs: { a: sint(10), b: uint(4) }, outputs: { q: sint(10), odd: bool } },
    ({ a, b }) => ({
      q: a.div(b),
      odd: a.mod(b).bit(0),
    }),
  );

  it.each([{ clockMHz: 120 }, { interval: 3 }, { schedule: 'seq' }])(
    'runs inside a module with %j',
    async (options) => {
      const ports = { in: inputStream(struct(divide.inputs)), out: outputStream(sint(10)) };
      const user = module({ name: 'user', ports }, (m, io) => {
        const enable = m.wire('enable', bool);
        const args = { a: io.in.data.field('a'), b: io.in.data.field('b') };
        const { outputs, valid, ready } = pipelined(divide, options).call(m, 'divider', args, {
          enable,
          valid: io.in.valid,
        });
        io.in.ready.set(ready);
        enable.set(io.out.ready.or(valid.not()));
        io.out.valid.set(valid);
        io.out.data.set(outputs.q);
      });
      const random = new Random(8);
      const pairs = times(80, () => [random.int(-512, 511), random.int(1, 15)]);
      const { outputs } = await simulate(compile(user), { in: pairs.flat() }, { stall: 0.3, watchdog: 500 });
      expect(outputs.out).toEqual(pairs.map(([a, b]) => Math.trunc(a / b) + 0));
    },
  );

  it('cannot have offsets', () => {
    const smooth = kernel({ name: 'smooth', shape: [9], inputs: { x: bool }, outputs: { y: bool } }, ({ x }) => ({
      y: x.at(1),
    }));
    expect(() => pipelined(smooth)).toThrow('looks beyond one item');
  });
});

describe('a lookup table', () => {
  it.each([5, 100, 256])('of %i entries gives the last one past its end', async (length) => {
    const table = times(length, (index) => ((index * 7919) % 4001) - 2000);
    const source = kernel({ name: 'lookup', inputs: { x: uint(9) }, outputs: { y: sint(12) } }, ({ x }) => ({
      y: mux(x.eq(3), 0, select(x, table)),
    }));
    const x = times(512, (index) => index);
    for (const schedule of ['pipe', 'seq', 'comb']) {
      const { outputs } = await simulate(compile(source, { schedule }), { x }, { stall: 0.2 });
      expect(outputs.y).toEqual(x.map((index) => (index === 3 ? 0 : table[Math.min(index, length - 1)])));
    }
  });
});
