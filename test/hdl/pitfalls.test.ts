// Faults that users of other hardware generators report.

import {
  bool,
  compile,
  concat,
  connect,
  constant,
  cores,
  fifo,
  input,
  inputStream,
  kernel,
  mapStream,
  module,
  mux,
  output,
  outputStream,
  select,
  simulate,
  sint,
  struct,
  testbench,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { RESERVED_WORDS } from '../../src/hdl/verilog/keywords.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { atLine, expectEverywhere, logic } from '../support/circuits.js';
import { Random, times } from '../support/random.js';
import { store } from './ram-store.js';

const column = (rows: number[][], index: number) => rows.map((row) => row[index]);

describe('signs', () => {
  it('survive inlining beside unsigned operands', async () => {
    const rows = [
      [-128, 255, 7],
      [-1, 0, 1],
      [127, 200, 0],
      [-77, 13, 3],
    ];
    await expectEverywhere(
      {
        inputs: { s: sint(8), u: uint(8), n: uint(3) },
        outputs: { shifted: sint(12), product: sint(20), below: bool, picked: sint(12) },
      },
      ({ s, u, n }) => ({
        shifted: s.shr(n).add(u),
        product: s.mul(u).xor(u),
        below: s.add(1).lt(u),
        picked: mux(n.bit(0), s.shr(n), u),
      }),
      { s: column(rows, 0), u: column(rows, 1), n: column(rows, 2) },
      {
        shifted: rows.map(([s, u, n]) => (s >> n) + u),
        product: rows.map(([s, u]) => (s * u) ^ u),
        below: rows.map(([s, u]) => Number(s + 1 < u)),
        picked: rows.map(([s, u, n]) => (n & 1 ? s >> n : u)),
      },
      { schedule: 'comb' },
    );
  });

  it('extend rightly through casts and from negative constants', async () => {
    await expectEverywhere(
      {
        inputs: { u: uint(4), s: sint(4), one: sint(1) },
        outputs: {
          signed: sint(40),
          unsigned: sint(40),
          plus: sint(40),
          masked: sint(40),
          bit: sint(40),
          fixed: sint(70),
        },
      },
      ({ u, s, one }) => ({
        signed: u.asSigned(),
        unsigned: s.asUnsigned(),
        plus: u.add(-9),
        masked: s.and(-3).or(-16),
        bit: one.mul(s),
        fixed: -5,
      }),
      { u: [15, 7], s: [-8, 7], one: [-1, 0] },
      { signed: [-1, 7], unsigned: [8, 7], plus: [6, -2], masked: [-8, -11], bit: [8, 0], fixed: [-5n, -5n] },
      { schedule: 'comb' },
    );
  });
});

describe('shifts', () => {
  it('by the width or more, constant or variable, leave zeros or the sign', async () => {
    const n = [7n, 8n, 9n, 32n, 64n, 2n ** 32n, 2n ** 64n + 1n];
    const byte = { overflow: 'wrap' } as const;
    await expectEverywhere(
      {
        inputs: { u: uint(8), s: sint(8), n: uint(70) },
        outputs: { left: uint(8), right: uint(8), signed: sint(8), far: sint(8), gone: uint(8), wide: uint(48) },
      },
      ({ u, s, n }) => ({
        left: u.shl(n).to(uint(8), byte),
        right: u.shr(n),
        signed: s.shr(n),
        far: s.shr(1000),
        gone: u.shl(8).to(uint(8), byte).or(u.shr(8)),
        wide: u.shl(40),
      }),
      { u: n.map(() => 255), s: n.map(() => -128), n },
      {
        left: [128, 0, 0, 0, 0, 0, 0],
        right: [1, 0, 0, 0, 0, 0, 0],
        signed: n.map(() => -1),
        far: n.map(() => -1),
        gone: n.map(() => 0),
        wide: n.map(() => 255 * 2 ** 40),
      },
    );
  });

  it('by a wide amount do not explode', () => {
    const narrow = logic({ x: uint(8), n: uint(32) }, uint(16), ({ x, n }) =>
      x.shl(n).add(1).to(uint(16), { overflow: 'wrap' }),
    );
    expect(Math.max(...narrow.netlist.nodes.map(({ width }) => width))).toBe(32);
    expect(testbench(narrow).poke('x', 3).poke('n', 15).peek('y')).toBe(32769);
    for (const misuse of [(wide) => wide, (wide) => wide.gt(5), (wide) => wide.shr(20_000), (wide) => wide.div(3)]) {
      expect(() => logic({ x: uint(8), n: uint(32) }, uint(8), ({ x, n }) => misuse(x.shl(n)))).toThrow(
        atLine('pitfalls', 'Bound the amount of a left shift'),
      );
    }
  });
});

describe('extreme sizes', () => {
  it('allow values of no bits', async () => {
    await expectEverywhere(
      {
        shape: [2],
        inputs: { nothing: uint(0), pair: struct({ gap: uint(0), x: uint(3) }) },
        outputs: { sum: uint(4), none: vector(uint(8), 0), zero: sint(0) },
      },
      ({ nothing, pair }) => ({
        sum: concat(nothing, pair.at(1).field('x'), nothing.not()).add(nothing),
        none: [],
        zero: nothing,
      }),
      { nothing: [0, 0], pair: [0, 1, 0, 6] },
      { sum: [6, 0], none: [], zero: [0, 0] },
    );
  });

  it('allow a memory of one word, or of words of no bits', async () => {
    const ports = { in: inputStream(uint(8)), out: outputStream(uint(8)) };
    const previous = module({ name: 'previous', ports }, (m, io) => {
      const word = m.ram('word', { type: uint(8), depth: 1, initial: [42] });
      const empty = m.ram('empty', { type: uint(0), depth: 4 });
      word.write(0, io.in.data, { enable: io.in.valid.and(io.out.ready) });
      empty.write(io.in.data.bits(1, 0), 0);
      connect(
        mapStream(io.in, (item) => word.readNow(0).or(empty.read(item.bits(1, 0)))),
        io.out,
      );
    });
    const design = compile(previous, { streams: { out: { shape: [3] } } });
    for (const simulator of ['builtin', 'verilator'] as const) {
      expect((await simulate(design, { in: [1, 2, 3] }, { simulator })).outputs.out).toEqual([42, 1, 2]);
    }
    expect(await lintVerilog(design)).toEqual([]);
  });

  it('keep constants wider than a JavaScript number exact', async () => {
    const big = 2n ** 129n + 2n ** 64n + 2n ** 53n + 1n;
    await expectEverywhere(
      { inputs: { x: uint(2) }, outputs: { sum: uint(131), negative: sint(134), same: bool } },
      ({ x }) => ({ sum: x.add(big), negative: x.mul(-big), same: x.add(big - 1n).eq(big) }),
      { x: [1, 3] },
      { sum: [big + 1n, big + 3n], negative: [-big, -3n * big], same: [1, 0] },
    );
  });
});

describe('names', () => {
  it('that are keywords, collide or are hostile still give clean Verilog', async () => {
    const awkward = [
      'clk',
      'rst',
      'a b',
      'a_b',
      'a__b',
      '9lives',
      '',
      'größe',
      '*/ endmodule',
      'x\ny',
      'unused',
      'x'.repeat(500),
    ];
    const names = [...RESERVED_WORDS, ...awkward, ...awkward];
    const inner = (name: string, step: number) =>
      module(
        {
          name,
          ports: { reg: input(uint(8)), class: output(uint(8)) },
          description: 'verilator lint_off \\\nsynopsys translate_off',
        },
        (m, io) => {
          m.assert(io.reg.ne(200).or(io.reg.gt(99)), '100% "bad" \\ `define %d\n');
          io.class.set(io.reg.add(step).named('inner'), { overflow: 'wrap' });
        },
      );
    const top = module(
      { name: 'module', ports: { wire: inputStream(uint(8)), new: outputStream(uint(8)) } },
      (m, io) => {
        let value = io.wire.data;
        for (const [index, name] of ['inner', 'inner', 'module', 'module_'].entries()) {
          const child = m.instance(name, inner(name, index + 1));
          child.reg.set(value);
          value = child.class;
        }
        for (const name of names) value = value.add(1).to(uint(8), { overflow: 'wrap' }).named(name);
        connect({ ...io.wire, data: value }, io.new);
      },
    );
    const design = compile(top, { streams: { new: { shape: [1] } } });
    expect(await lintVerilog(design)).toEqual([]);
    const { outputs } = await simulate(design, { wire: [0] }, { simulator: 'verilator' });
    expect(outputs.new).toEqual([(10 + names.length) % 256]);
  });

  it('of ports may be keywords, or the name of their module', async () => {
    const names = ['sum', 'this', 'clk', ...RESERVED_WORDS];
    const ports = { ...Object.fromEntries(names.map((name) => [name, input(bool)])), y: output(bool) };
    const design = compile(
      module({ name: 'sum', ports }, (_, io) => io.y.set(names.map((name) => io[name]).reduce((a, b) => a.xor(b)))),
    );
    expect(await lintVerilog(design)).toEqual([]);
    expect(design.verilog).toMatch(
      /module sum_module \(\n {2}input {2}wire clk,\n.*rst,\n.*wire sum,\n.*wire this_,\n.*wire clk_2,/,
    );
  });
});

describe('the Verilog', () => {
  it('has a shared expression once, even if it was written twice', () => {
    const { verilog } = compile(
      logic({ a: uint(8), b: uint(8) }, uint(17), ({ a, b }) => a.mul(b).xor(b.mul(a).shr(3)).add(a.mul(b))),
    );
    expect(verilog.match(/ \* /g)).toHaveLength(1);
    const doubling = logic({ a: uint(8) }, uint(8), ({ a }) =>
      times(60, () => 0).reduce((x) => x.xor(x.shr(1)).add(x).to(uint(8), { overflow: 'wrap' }), a),
    );
    expect(compile(doubling).verilog.length).toBeLessThan(10_000);
  });

  it('does not depend on what was built before', () => {
    const first = compile(cores.sobel, { lanes: 2 }).verilog;
    expect(compile(cores.convolution, { lanes: 3 }).verilog).not.toBe(first);
    expect(() => logic({}, bool, (_, m) => m.when(1, () => m.wire('lost', bool).bits(-1, 3)))).toThrow();
    expect(compile(cores.sobel, { lanes: 2 }).verilog).toBe(first);
  });
});

describe('RAM', () => {
  it.each(['old', 'new'])('gives the %s data during a write, in both simulators and under stalls', async (rule) => {
    const random = new Random(4);
    const requests = times(400, () => [random.int(0, 2), random.int(0, 65535), random.int(0, 3), random.int(0, 2)]);
    const words = [0, 0, 0];
    const expected = requests.map(([write, data, mask, read]) => {
      const before = words[read];
      const bits = (mask & 1) * 0xff + (mask >> 1) * 0xff00;
      words[write] = (words[write] & ~bits) | (data & bits);
      return rule === 'old' ? before : words[read];
    });
    const design = compile(store(rule), { streams: { out: { shape: [400] } } });
    for (const simulator of ['builtin', 'verilator'] as const) {
      expect((await simulate(design, { in: requests.flat() }, { simulator, stall: 0.4 })).outputs.out).toEqual(
        expected,
      );
    }
    expect(await lintVerilog(design)).toEqual([]);
  });

  it('catches a broken promise that a read and a write never meet', async () => {
    const design = compile(store('never'), { streams: { out: { shape: [1] } } });
    await expect(simulate(design, { in: [3, 9, 1, 3] })).rejects.toThrow('is read while it is written');
    expect((await simulate(design, { in: [3, 9, 1, 2] })).outputs.out).toEqual([0]);
  });

  it('loses nothing when a stall meets a read in flight', async () => {
    const table = times(256, (index) => (index * index * 7919) % 4093);
    const lookup = kernel({ name: 'lookup', inputs: { x: uint(8) }, outputs: { y: uint(13) } }, ({ x }) => ({
      y: select(x, table).add(x),
    }));
    const queue = module({ name: 'queue', ports: { x: inputStream(uint(8)), y: outputStream(uint(8)) } }, (m, io) =>
      connect(fifo(m, 'items', io.x, { depth: 5 }), io.y),
    );
    const x = new Random(9).bytes(500);
    expect(compile(lookup).verilog).toContain('ROM of 256 x 12 bits');
    for (const stall of [0.5, { output: 0.8 }, 'alternate'] as const) {
      expect((await simulate(compile(lookup), { x }, { stall })).outputs.y).toEqual(
        x.map((item) => table[item] + item),
      );
      expect((await simulate(compile(queue), { x }, { stall, watchdog: 500 })).outputs.y).toEqual(x);
    }
  });
});

describe("JavaScript's own operators", () => {
  it.each([
    ['+', (a, b) => a + b],
    ['*', (a) => a * 2],
    ['<', (a, b) => mux(a < b, a, b)],
    ['<<', (a) => a << 1],
    ['unary -', (a) => -a],
    ['Math.max', (a, b) => Math.max(a, b)],
  ])('are refused on a signal: %s', (_, misuse) => {
    expect(() => logic({ a: uint(8), b: uint(8) }, uint(9), ({ a, b }) => misuse(a, b))).toThrow(
      atLine('pitfalls', 'do not work on signals. Use `.add\\(\\)`'),
    );
  });

  it('are refused when they give a boolean', () => {
    expect(() => logic({ a: uint(8) }, uint(8), ({ a }) => mux(a === constant(3), a, 0))).toThrow(
      atLine('pitfalls', 'use `.eq'),
    );
  });
});

describe('a RAM', () => {
  it.each(['old', 'never'])('lets synthesis ignore collisions only if they are ruled out: %s', (readDuringWrite) => {
    const top = module(
      { name: 'store', ports: { a: input(uint(4)), b: input(uint(4)), y: output(uint(4)) } },
      (m, io) => {
        const words = m.ram('words', { type: uint(4), depth: 16, readDuringWrite });
        words.write(io.a, io.b);
        io.y.set(words.read(io.b));
      },
    );
    expect(compile(top).verilog.includes('no_rw_check')).toBe(readDuringWrite === 'never');
  });
});
