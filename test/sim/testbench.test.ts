import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testbench } from '../../sim/index.js';
import { bool, fixed, group, input, module, opaqueModule, output, sint, struct, uint } from '../../src/hdl/index.js';

const counter = module({ name: 'counter', ports: { up: input(bool), value: output(uint(4)) } }, (m, io) => {
  const count = m.register('count', uint(4), { reset: 3, enable: io.up });
  count.set(count.add(1), { overflow: 'wrap' });
  m.assert(count.ne(9), 'nine is forbidden');
  io.value.set(count);
});

const outer = module({ name: 'outer', ports: { in: group({ up: input(bool) }), twice: output(uint(5)) } }, (m, io) => {
  const inner = m.instance('inner', counter);
  inner.up.set(io.in.up);
  io.twice.set(inner.value.mul(2));
});

test('pokes, steps, peeks and resets', () => {
  const bench = testbench(outer);
  expect(bench.step(2).peek('twice')).toBe(6);
  expect(bench.poke('in.up', 1).step(2).peek('twice')).toBe(10);
  expect([bench.peek('inner.count'), bench.cycle]).toEqual([5, 4]);
  expect(bench.reset().peek('twice')).toBe(6);
});

test('takes and gives plain values, with no step through logic', () => {
  const pair = struct({ a: sint(70), b: fixed(4, 4) });
  const wire = module({ name: 'through', ports: { x: input(pair), y: output(pair) } }, (_, io) => io.y.set(io.x));
  expect(testbench(wire).poke('x', { a: -5n, b: -1.25 }).peek('y')).toEqual({ a: -5n, b: -1.25 });
});

test('explains wrong names, values and failed assertions', () => {
  const bench = testbench(outer);
  expect(() => bench.peek('twise')).toThrow('Did you mean `twice`?');
  expect(() => bench.poke('twice', 1)).toThrow('not an input');
  expect(() => bench.poke('in.up', 2)).toThrow('not a value of uint(1)');
  expect(() => bench.poke('in.up', 1).step(20)).toThrow(
    /testbench.test.ts:\d+.*cycle 7: nine is forbidden \(in inner\)/,
  );
});

test('refuses existing Verilog', () => {
  const box = opaqueModule({ name: 'box', ports: { y: output(bool) } });
  const top = module({ name: 'top', ports: { y: output(bool) } }, (m, io) => io.y.set(m.instance('ip', box).y));
  expect(() => testbench(top)).toThrow('`box` is existing Verilog, which the built-in simulator cannot run');
});

test('registers swap at an edge, and start from the seed', () => {
  const swap = module({ name: 'swap', ports: { x: output(uint(100)), y: output(uint(100)) } }, (m, io) => {
    const [a, b] = ['a', 'b'].map((name) => m.register(name, uint(100)));
    a.set(b);
    b.set(a);
    io.x.set(a);
    io.y.set(b);
  });
  const bench = testbench(swap, { seed: 4 });
  const [x, y] = [bench.peek('x'), bench.peek('y')];
  expect(x).not.toBe(y);
  expect([bench.step().peek('x'), bench.peek('y')]).toEqual([y, x]);
  expect(testbench(swap, { seed: 4 }).peek('x')).toBe(x);
  expect(testbench(swap, { seed: 5 }).peek('x')).not.toBe(x);
});

test.each([6, 16, 30, 48, 64, 150])('a RAM of %i bits obeys its mask, and reads old data', (width) => {
  const word = uint(width);
  const ports = { at: input(uint(2)), data: input(word), mask: input(uint(2)), now: output(word), later: output(word) };
  const ones = (1n << BigInt(width)) - 1n;
  const half = (1n << BigInt(width / 2)) - 1n;
  const bench = testbench(
    module({ name: 'store', ports }, (m, io) => {
      const ram = m.ram('ram', { type: word, depth: 3, initial: [0, ones, 5] });
      ram.write(io.at, io.data, { mask: io.mask });
      io.now.set(ram.readNow(io.at));
      io.later.set(ram.read(io.at));
    }),
  );
  const both = () => [bench.peek('now'), bench.peek('later')].map(BigInt);
  bench.poke('at', 1).poke('mask', 2).step();
  expect(both()).toEqual([half, ones]);
  bench.poke('at', 0).poke('data', ones).poke('mask', 1).step();
  expect(both()).toEqual([half, 0n]);
  expect(() => bench.poke('at', 3).step()).toThrow('past the 3 words');
});

test('writes a waveform when it is closed', () => {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-'));
  const vcd = join(folder, 'outer.vcd');
  testbench(outer, { vcd }).poke('in.up', 1).step(3).close();
  const text = readFileSync(vcd, 'utf8');
  const [, code] = /\$scope module inner \$end.*?\$var wire 4 (\S+) count /s.exec(text);
  expect(text).toContain(`b110 ${code}\n`);
  expect(readdirSync(folder)).toEqual(['outer.vcd']);
  rmSync(folder, { recursive: true });
});
