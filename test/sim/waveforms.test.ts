import { join } from 'node:path';
import { expect, test } from 'vitest';
import { prove, simulate, testbench } from '../../sim/index.js';
import { outputStream } from '../../src/blocks/index.js';
import { bool, input, module, output, sint, uint } from '../../src/hdl/index.js';
import { compile, kernel } from '../../src/ir/index.js';
import { scratchFolder } from '../support/files.js';
import { readWaveform } from '../support/waveform.js';

function lastValues(subject, drive) {
  const vcd = join(scratchFolder(), 'run.vcd');
  drive(testbench(subject, { vcd })).close();
  const variables = [...readWaveform(vcd, subject.netlist.name)];
  return Object.fromEntries(variables.map(([name, { width, values }]) => [name, [width, values.at(-1)]]));
}

const counter = module({ name: 'counter', ports: { step: input(sint(8)), total: output(uint(12)) } }, (m, io) => {
  const total = m.register('total', uint(8), { reset: 0 });
  total.set(total.add(io.step), { overflow: 'wrap' });
  io.total.set(total);
});

/** Uses two bits of each counter, and gives both instances one name. */
const pair = module({ name: 'pair', ports: { y: output(uint(3)) } }, (m, io) => {
  const [a, b] = [100, -1].map((step) => {
    const each = m.instance('twin', counter);
    each.step.set(step);
    return each.total.bits(1, 0);
  });
  io.y.set(m.delay('begin', m.delay('a sum', a.add(b), { reset: 0 }), { reset: 0 }));
});

test('a port has its declared width, whatever drives it', () => {
  const ports = { a: input(sint(4)), y: output(sint(8)), five: output(uint(8)), low: output(sint(6)) };
  const top = module({ name: 't', ports }, (_, io) => {
    io.y.set(io.a);
    io.five.set(5);
    io.low.set(-1);
  });
  expect(lastValues(top, (bench) => bench.poke('a', -3).step())).toMatchObject({
    a: [4, 0b1101n],
    y: [8, 0b11111101n],
    five: [8, 5n],
    low: [6, 0b111111n],
  });
});

test('registers that ask for one name are told apart as in the Verilog', () => {
  const top = module({ name: 't', ports: { a: input(uint(4)), y: output(uint(4)) } }, (m, io) => {
    let value = io.a;
    for (let stage = 0; stage < 3; stage++) value = m.delay('tap', value, { reset: 0 });
    io.y.set(value.not());
  });
  const drive = (bench) => bench.poke('a', 5).step().poke('a', 6).step().poke('a', 7).step();
  const bench = drive(testbench(top));
  expect(['tap', 'tap_2', 'tap_3'].map((name) => bench.peek(name))).toEqual([7, 6, 5]);
  expect(lastValues(top, drive)).toMatchObject({ tap: [4, 7n], tap_2: [4, 6n], tap_3: [4, 5n] });
});

test('instances show their ports, and the bits of state that their parent ignores', () => {
  expect(lastValues(pair, (bench) => bench.step(2))).toMatchObject({
    'twin.step': [8, 100n],
    'twin.total_reg': [8, 200n],
    'twin.total': [12, 200n],
    'twin_2.step': [8, 255n],
    'twin_2.total_reg': [8, 254n],
    a_sum: [3, 3n],
    begin_: [3, 0n],
  });
  const bench = testbench(pair).step(2);
  const paths = ['twin.total_reg', 'twin_2.total', 'twin_2.step', 'a_sum', 'begin_', 'twin.rst'];
  expect(paths.map((path) => bench.peek(path))).toEqual([200, 254, -1, 3, 0, 0]);
  expect([bench.poke('rst', 1).peek('rst'), bench.peek('twin_2.rst')]).toEqual([1, 1]);
  expect(() => bench.peek('twin_2.total_rg')).toThrow('Did you mean `twin_2.total_reg`?');
});

test('peek also takes names as they were described', () => {
  const bench = testbench(pair).step(3);
  expect([bench.peek('a sum'), bench.peek('begin')]).toEqual([2, 3]);
});

test('a waveform does not change what a seed starts from', () => {
  const held = module({ name: 'held', ports: { load: input(bool), y: output(uint(40)) } }, (m, io) => {
    io.y.set(m.delay('value', io.load.mul(2 ** 39 + 1), { enable: io.load }));
  });
  const vcd = join(scratchFolder(), 'run.vcd');
  const traced = testbench(held, { seed: 7, vcd });
  expect(traced.peek('y')).toBe(testbench(held, { seed: 7 }).peek('y'));
  traced.close();
});

test.each([
  [() => testbench(pair, { vdc: 'a.vcd' }), 'no option `vdc`. Did you mean `vcd`?'],
  [() => testbench(pair, 'a.vcd'), 'takes an object here'],
  [() => testbench(pair, {}, { seed: 2 }), 'has no place for { seed: 2 }'],
  [() => testbench(pair, { metastability: 'no' }), 'must be true or false'],
  [() => testbench(counter).poke('step', 1, 3), 'poke(path, value).step(cycles)'],
  [() => testbench(pair).peek('y', { signed: true }), 'Write `peek(path)`'],
  [() => testbench(pair).advance(3), 'Write `step(cycles)`'],
  [() => testbench(pair).close('a.vcd'), 'testbench(design, { vcd })'],
])('a test bench refuses what it would ignore: %#', (call, message) => {
  expect(call).toThrow(message);
});

test("a simulation's waveform has Verilator's names and widths", async () => {
  const outline = { name: 'edge_of', shape: [4, 6], inputs: { p: sint(6) }, outputs: { y: sint(16), z: uint(2) } };
  const design = compile(
    kernel(outline, ({ p }) => ({ y: p.at(-1, 0).mul(p.at(0, 1)).sub(p), z: p.shr(p.bits(1, 0)).bits(1, 0) })),
  );
  const p = Array.from({ length: 24 }, (_, index) => 31 - ((index * 11) % 64));
  const waves = [];
  for (const simulator of ['builtin', 'verilator']) {
    const vcd = join(scratchFolder(), 'run.vcd');
    await simulate(design, { p }, { simulator, vcd });
    // Only Verilator shows the words of small memories, and the wire that gathers unused bits.
    waves.push(
      new Map(
        [...readWaveform(vcd, simulator === 'builtin' ? design.top : 'dut')].filter(
          ([name]) => !/\[|\bunused$/.test(name),
        ),
      ),
    );
  }
  const [ours, theirs] = waves.map((wave) => Object.fromEntries([...wave].map(([name, { width }]) => [name, width])));
  expect(Object.keys(ours).length).toBeGreaterThan(40);
  expect(ours).toEqual(theirs);
});

test("a simulation's waveform does not change what a seed starts from", async () => {
  const junk = module(
    { name: 'junk', ports: { load: input(bool), a: output(uint(40)), b: output(uint(40)) } },
    (m, io) => {
      for (const port of [io.a, io.b]) {
        const value = m.register('value', uint(40), { enable: io.load });
        value.set(value.not());
        port.set(value);
      }
    },
  );
  const top = module({ name: 'top', ports: { load: input(bool), y: outputStream(uint(8)) } }, (m, { load, y }) => {
    const inner = m.instance('inner', junk);
    inner.load.set(load);
    const ram = m.ram('ram', { type: uint(8), depth: 8 });
    ram.write(inner.b.bits(2, 0), 1, { enable: load });
    y.data.set(ram.read(inner.b.bits(5, 3)).xor(inner.b.bits(7, 0)));
    y.valid.set(1);
  });
  const design = compile(top, { streams: { y: { shape: [1] } } });
  const run = async (options) => (await simulate(design, { load: 0 }, options)).outputs.y[0];
  const vcd = join(scratchFolder(), 'run.vcd');
  const plain = [await run({ seed: 1 }), await run({ seed: 2 })];
  expect(plain[0]).not.toBe(plain[1]);
  expect([await run({ seed: 1, vcd }), await run({ seed: 2, vcd })]).toEqual(plain);
});

test("a monitor and a counterexample have the Verilog's names and widths", async () => {
  const vcd = join(scratchFolder(), 'why.vcd');
  const monitor = (m, { signal }) => m.assert(signal('twin_2.total_reg').ne(254), 'not two below');
  const { counterexample } = await prove(pair, { monitor, check: 'report', vcd });
  const last = (name) => counterexample[name].at(-1);
  expect(['twin.total', 'twin_2.step', 'a_sum', 'a sum'].map(last)).toEqual([200n, -1n, 3n, 3n]);
  const wave = readWaveform(vcd, 'pair');
  expect(['twin.total', 'twin_2.step', 'twin.clk'].map((name) => wave.get(name).width)).toEqual([12, 8, 1]);
});
