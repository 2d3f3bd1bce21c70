import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  blackBox,
  bool,
  comb,
  compile,
  connect,
  estimate,
  fifo,
  input,
  interpret,
  kernel,
  module,
  output,
  printTir,
  simulate,
  sint,
  testbench,
  uint,
} from 'millrace';
import { afterAll, describe, expect, it } from 'vitest';
import { expected, mac, macOutline, mixed, reverse, totals, verilog, x, y } from './black-boxes.js';

const folder = mkdtempSync(join(tmpdir(), 'millrace-boxes-'));
afterAll(() => rmSync(folder, { recursive: true }));

const squareWith = (box, name = 'square') =>
  kernel({ name, shape: [2], inputs: { x: sint(8) }, outputs: { out: sint(17) } }, ({ x }) => ({
    out: box.call({ a: x, b: x }).sum,
  }));

describe('as an operator', () => {
  it('is interpreted by its model', () => {
    expect(interpret(mixed, { x, y })).toEqual(expected);
  });

  it.each([{}, { lanes: 4 }, { interval: 3 }, { schedule: 'seq' }, { device: 'xc7a100t', clockMHz: 60 }])(
    'keeps to its latency and to stalls with %j',
    async (options) => {
      const design = compile(mixed, options);
      const smooth = await simulate(design, { x, y });
      expect(smooth.outputs).toEqual(expected);
      expect(smooth.cycles).toBe(design.timing.cycles());
      for (const seed of [1, 2])
        expect((await simulate(design, { x, y }, { stall: 0.5, seed, resetAfter: 9 })).outputs).toEqual(expected);
    },
  );

  it('is shared by the calls of a sequencer', () => {
    const boxes = (options) => estimate(compile(mixed, options)).breakdown.filter(({ module }) => module === 'mac');
    expect([boxes({}).length, boxes({ schedule: 'seq' }).length]).toEqual([2, 1]);
  });

  it('adds its declared cost and delay', () => {
    const [free, priced] = [{ delayNs: 9 }, { luts: 200, ffs: 35, dsps: 1, brams: 2, delayNs: 9 }].map((cost) =>
      estimate(compile(squareWith(blackBox({ ...macOutline, cost })))),
    );
    expect([priced.luts - free.luts, priced.ffs - free.ffs, priced.dsps, priced.brams]).toEqual([200, 35, 1, 2]);
    expect(priced.fmaxMHz).toBeLessThan(1000 / 9);
    expect(priced.criticalPath[0].name).toContain('mac');
    expect(priced.validated.luts).toBe(false);
    expect(() => compile(squareWith(mac), { clockMHz: 150 })).toThrow(/out of reach.*`mac`/);
  });

  it('is refused where it cannot be', () => {
    expect(() => compile(squareWith(mac), { schedule: 'comb' })).toThrow('`mac` has a latency of 2');
    expect(() => squareWith(totals)).toThrow('give its `blackBox` a `latency`');
    expect(() => printTir(squareWith(mac))).toThrow('which TIR text cannot hold');
    const using = (body) => () =>
      kernel({ name: 'k', inputs: { v: uint(8) }, outputs: { out: uint(8) } }, ({ v }) => ({ out: body(v) }));
    expect(using((v) => mac.call({ a: v, b: 1 }))).toThrow('`a` of `mac`');
    expect(using(() => mac.call({ a: 1 }))).toThrow('The input `b` of `mac` is not given');
    expect(using(() => mac.call({ a: 1, b: 1, ce: 1 }))).toThrow('takes no `ce`');
    const logic = using(comb('turn', (v) => reverse.call({ x: v }).y))();
    expect(compile(logic).verilog).toContain('reverse reverse_unit');
    expect(() =>
      module({ name: 'm', ports: { y: output(uint(8)) } }, (_, io) => io.y.set(reverse.call({ x: 1 }).y)),
    ).toThrow('m.instance');
  });
});

describe('in a module', () => {
  it('is simulated by its model, and holds while its enable is 0', () => {
    const bench = testbench(mac).poke('a', -3).poke('b', 5).poke('ce', 1).step().poke('a', 0).step();
    expect([bench.peek('sum'), bench.peek('negative')]).toEqual([-12, 1]);
    expect(bench.poke('ce', 0).step(5).peek('sum')).toBe(-12);
    expect(bench.poke('ce', 1).step().peek('sum')).toBe(3);
  });

  it('may have state, with a module as its model, and keeps its name from generated modules', async () => {
    const design = compile(
      module({ name: 'summing', ports: totals.ports }, (m, io) => {
        const box = m.instance('box', totals);
        connect(fifo(m, 'before', io.in, { depth: 4 }), box.in);
        connect(box.out, io.out);
      }),
      { streams: { out: { shape: [4] } } },
    );
    expect(design.verilog).toContain('module fifo_2 ');
    expect(design.verilog).toContain('.reset_n(!rst)');
    expect((await simulate(design, { in: [1, 2, 3, 255] }, { stall: 0.5 })).outputs.out).toEqual([1, 3, 6, 5]);
  });

  it('is part of a combinational loop if it has no latency', () => {
    const looped = (m) => {
      const box = m.instance('box', reverse);
      box.x.set(box.y);
    };
    expect(() => module({ name: 'looped', ports: {} }, looped)).toThrow('depends on itself');
  });
});

describe('without a good model', () => {
  it('is refused by whatever needs one', async () => {
    const square = squareWith(blackBox({ ...macOutline, model: undefined }));
    expect(() => interpret(square, { x: [1, 2] })).toThrow(/black-box.test.ts:\d+.*a function as its `model`/);
    await expect(simulate(compile(square), { x: [1, 2] })).rejects.toThrow("`simulator: 'verilator'`");
    const primitive = compile(squareWith(blackBox({ ...macOutline, source: undefined })));
    expect((await simulate(primitive, { x: [1, 2] })).outputs.out).toEqual([4, 7]);
    await expect(simulate(primitive, { x: [1, 2] }, { simulator: 'verilator' })).rejects.toThrow(
      'needs the Verilog of `mac`',
    );
  });

  it.each([
    [() => ({ sum: 1 }), 'fails for a = 1, b = 1. It gives no `negative`.'],
    [() => ({ sum: 2 ** 20, negative: 0 }), '1048576 is not a value of sint(17)'],
  ])('says what is wrong with it', (model, message) => {
    expect(() => interpret(squareWith(blackBox({ ...macOutline, model })), { x: [1, 2] })).toThrow(message);
  });
});

describe('its declaration', () => {
  it.each([
    [{ source: 'absent.v' }, 'absent.v, a source of `mac`: there is no such file'],
    [{ name: 'mack' }, 'Did you mean `mac`?'],
    [{ source: verilog('mac.vh') }, 'ends in .v or .sv'],
    [{ clock: undefined }, 'needs the name of its clock'],
    [{ clock: 'a' }, 'has the port `a` twice'],
    [{ enable: 'a' }, 'must be in its `ports` as `input(bool)`'],
    [{ latency: undefined }, 'needs a `latency`'],
    [{ latency: 1.5 }, 'The latency of `mac`'],
    [{ cost: { lut: 1 } }, 'Did you mean `luts`?'],
    [{ cost: { luts: -1 } }, 'cannot cost -1'],
    [{ sources: [] }, 'Did you mean `source`?'],
    [{ parameters: { 'W);': 1 } }, 'not a name that Verilog allows'],
    [{ parameters: { WIDTH: [8] } }, 'for its parameter `WIDTH`'],
    [{ parameters: { WIDTH: { value: 8, width: 4 } } }, '`constant(value, type)` or `{ real: value }`'],
    [{ parameters: { WIDTH: 2 ** 60 } }, 'Write it as a bigint'],
    [{ domains: { fast: { clock: 'c', ports: ['z'] } } }, '`mac` has no port `z`'],
    [
      { model: module({ name: 'm', ports: { ce: input(bool) } }, () => {}) },
      'nothing where the box has input a: sint(8)',
    ],
  ])('is refused: $1', (change, message) => {
    expect(() => blackBox({ ...macOutline, ...change })).toThrow(message);
  });

  it('cannot share a name with the design, nor its file with another', () => {
    expect(() => compile(squareWith(mac, 'mac'))).toThrow('has the name of');
    writeFileSync(join(folder, 'parts.v'), 'module mac; endmodule');
    const other = blackBox({ ...macOutline, source: join(folder, 'parts.v') });
    const both = kernel({ name: 'both', inputs: { v: uint(8) }, outputs: { out: bool } }, ({ v }) => ({
      out: other.call({ a: reverse.call({ x: v }).y.asSigned(), b: 1 }).negative,
    }));
    expect(() => compile(both)).toThrow('differ, but have one name');
  });

  it('cannot have two sources for one module, even where calls would share an instance', () => {
    const ports = { a: input(bool), y: output(uint(4)) };
    const [one, two] = [1, 2].map((n) => {
      writeFileSync(join(folder, `x${n}.v`), `module x(input a, output [3:0] y); assign y = ${n}; endmodule`);
      return blackBox({ name: 'x', source: join(folder, `x${n}.v`), latency: 0, ports });
    });
    const both = kernel({ name: 'both', inputs: { a: bool }, outputs: { y: uint(5) } }, (io) => ({
      y: one.call(io).y.add(two.call(io).y),
    }));
    for (const schedule of ['pipe', 'seq'] as const)
      expect(() => compile(both, { schedule })).toThrow(/x\d.v and .*x\d.v both declare the module `x`/);
  });

  it('reads the same source however it was saved', () => {
    const text = readFileSync(verilog('mac.v'), 'utf8');
    const marked = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const bytes of [Buffer.from(marked), Buffer.from(marked, 'utf16le')]) {
      writeFileSync(join(folder, '-my mac.v'), bytes);
      const { sources } = compile(squareWith(blackBox({ ...macOutline, source: join(folder, '-my mac.v') })));
      expect(sources).toMatchObject([{ name: '_my_mac.v', text }]);
    }
  });
});
