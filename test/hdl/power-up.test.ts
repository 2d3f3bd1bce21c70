import {
  axiLiteSlave,
  bool,
  compile,
  input,
  inputStream,
  module,
  output,
  outputStream,
  registerFile,
  registerMap,
  simulate,
  testbench,
  uint,
} from 'millrace';
import { describe, expect, it } from 'vitest';

const SEEDS = Array.from({ length: 16 }, (_, seed) => seed);

describe("a RAM's first contents survive power-up and the first reset", () => {
  it('behind a register file', () => {
    const map = registerMap({ windows: { table: 4 } });
    const hosted = module({ name: 'h', ports: { c: axiLiteSlave(map), q: output(uint(32)) } }, (m, io) => {
      const { windows, finish } = registerFile(m, io.c, map);
      const ram = m.ram('ram', { type: uint(32), depth: 1, initial: [42] });
      ram.write(0, windows.table.data, { enable: windows.table.write });
      windows.table.result.set(ram.read(0));
      finish.set(1);
      io.q.set(ram.readNow(0));
    });
    expect(SEEDS.map((seed) => testbench(hosted, { seed }).peek('q'))).toEqual(SEEDS.map(() => 42));
  });

  it.each([{ simulator: 'builtin' }, { simulator: 'verilator' }, { clocks: { main: 10 } }])(
    'with %o',
    async (options) => {
      const top = module({ name: 't', ports: { x: inputStream(uint(8)), y: outputStream(uint(8)) } }, (m, io) => {
        const ram = m.ram('ram', { type: uint(8), depth: 1, initial: [42] });
        // Any state but that after reset asks for a write.
        const state = m.register('state', uint(16), { reset: 1 });
        state.set(state.shr(io.x.data.bit(7)));
        ram.write(0, 7, { enable: state.gt(1) });
        io.y.data.set(ram.readNow(0));
        io.y.valid.set(io.x.valid);
        io.x.ready.set(io.y.ready);
      });
      expect((await simulate(compile(top), { x: [0, 0] }, options)).outputs.y).toEqual([42, 42]);
    },
  );
});

it('a RAM with no first contents still takes a write during reset', () => {
  const top = module({ name: 't', ports: { go: input(bool), q: output(uint(8)) } }, (m, io) => {
    const ram = m.ram('ram', { type: uint(8), depth: 1 });
    ram.write(0, 7, { enable: io.go });
    io.q.set(ram.readNow(0));
  });
  expect(testbench(top).poke('go', 1).reset().peek('q')).toBe(7);
});

it("a register's first value is not in its declaration, of which Verilator 5.038 warns", () => {
  const top = module({ name: 't', ports: { a: input(bool), q: output(bool) } }, (m, io) =>
    io.q.set(m.delay('held', io.a, { initial: 1 })),
  );
  expect(compile(top).verilog).toContain("  reg held;\n  initial held = 1'b1;\n");
});

it("a Xilinx design's header names the flag that Yosys needs", () => {
  const top = module({ name: 't', ports: { a: input(bool), q: output(bool) } }, (_, io) => io.q.set(io.a));
  expect(['xc7a100t', 'xcu55c', 'ecp5-25f'].map((device) => /-nosrl/.test(compile(top, { device }).verilog))).toEqual([
    true,
    true,
    false,
  ]);
});
