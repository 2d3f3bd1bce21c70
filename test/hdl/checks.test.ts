import { blackBox, bool, compile, fixed, input, kernel, module, mux, output, sint, struct, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { atLine, logic } from '../support/circuits.js';

const here = (text: string) => atLine('checks', text);
const byte = { a: uint(8) };

describe('undriven', () => {
  it('names an output, a wire, a register, an instance input and a RAM', () => {
    expect(() => module({ name: 'm', ports: { y: output(bool) } }, () => {})).toThrow(
      here('The output `y` is never driven'),
    );
    expect(() => logic({}, bool, (_, m) => m.wire('w', bool))).toThrow(here('The wire `w` is never driven'));
    expect(() => logic({}, bool, (_, m) => m.register('r', bool))).toThrow(here('The register `r` is never driven'));
    const child = logic(byte, uint(8), ({ a }) => a);
    expect(() => logic({}, uint(8), (_, m) => m.instance('c', child).y)).toThrow(
      here('The instance input `c.a` is never'),
    );
    expect(() => logic({}, bool, (_, m) => m.ram('r', { type: bool, depth: 2 }).read(0))).toThrow(
      here('`r` is read but never written'),
    );
  });

  it('refuses a latch', () => {
    const latch = (covered: boolean) =>
      logic(byte, bool, ({ a }, m) => {
        const w = m.wire('w', bool);
        const chain = m.when(a.bit(0), () => w.set(1)).elseWhen(a.bit(1), () => w.set(0));
        if (covered) chain.otherwise(() => w.set(a.bit(2)));
        return w;
      });
    expect(() => latch(false)).toThrow(here('`w` is not driven on every path'));
    expect(latch(true).netlist.registers).toEqual([]);
  });

  it("names a kernel's missing and stray outputs", () => {
    const outline = { name: 'k', inputs: byte, outputs: { out: uint(8) } };
    expect(() => kernel(outline, () => ({}))).toThrow(here('The output `out` is never driven'));
    expect(() => kernel(outline, ({ a }) => ({ ouy: a }))).toThrow(here('Did you mean `out`'));
    expect(() => kernel(outline, ({ a }) => a)).toThrow(here('must return its outputs by name'));
  });
});

describe('driven twice', () => {
  it('gives both lines', () => {
    const build = () =>
      logic(byte, bool, ({ a }, m) => {
        const w = m.wire('w', bool);
        m.when(a.bit(0), () => w.set(1));
        w.set(0);
        return w;
      });
    const lines = () => {
      try {
        build();
      } catch (error) {
        return [...error.message.matchAll(/checks\.test\.ts:(\d+)/g)].map((match) => Number(match[1]));
      }
    };
    expect(build).toThrow(here('`w` is driven twice'));
    expect(lines()[0] - lines()[1]).toBe(1);
  });
});

describe('a combinational loop', () => {
  it('is reported with its path', () => {
    expect(() =>
      logic(byte, uint(8), ({ a }, m) => {
        const first = m.wire('first', uint(8));
        const second = first.xor(a).named('second');
        first.set(mux(a.bit(0), second, a));
        return first;
      }),
    ).toThrow(
      here('depends on itself[^]*`(first|second)`.*checks[^]*(xor|mux) .*checks[^]*`(first|second)`[^]*(xor|mux)'),
    );
  });

  it('is found through instances and unclocked reads, but not through registers', () => {
    const through = (body) =>
      logic({}, uint(2), (_, m) => {
        const child = m.instance('child', logic({ a: uint(2) }, uint(2), body));
        child.a.set(child.y);
        return child.y;
      });
    expect(() => through(({ a }) => a.not())).toThrow(/depends on itself.*`child\.y`/s);
    expect(() => through(({ a }, m) => m.rom('t', uint(2), [1, 2, 3, 0]).readNow(a))).toThrow('depends on itself');
    expect(through(({ a }, m) => m.delay('r', a.not(), { reset: 0 })).netlist.instances).toHaveLength(1);
  });
});

describe('lossy narrowing', () => {
  it('computes the remedy', () => {
    expect(() =>
      kernel({ name: 'k', inputs: byte, outputs: { out: uint(8) } }, ({ a }) => ({ out: a.add(a) })),
    ).toThrow(
      here("runs from 0 to 510, so it needs 9 bits, and `out` has 8: widen it, or pass `overflow: 'saturate'`"),
    );
    expect(() => logic(byte, uint(8), ({ a }) => a.sub(1))).toThrow(
      here('needs 9 bits with a sign, and `y` is unsigned'),
    );
    expect(() => logic(byte, sint(8), ({ a }) => a)).toThrow(here('needs 9 bits, and `y` has 8'));
    expect(() => logic({}, uint(8), () => 256)).toThrow(here('The value 256 needs 9 bits'));
    expect(() => logic({ f: fixed(4, 4) }, fixed(8, 1), ({ f }) => f)).toThrow(
      here('has 4 fraction bits, and `y` has 1'),
    );
    expect(() => logic(byte, struct({ low: uint(4) }), ({ a }) => ({ low: a }))).toThrow(
      here('member `low` of `y` has 4'),
    );
    expect(() => logic(byte, bool, ({ a }, m) => m.rom('t', bool, [0, 1, 1]).read(a))).toThrow(
      here('reaches 255, but `t` has 3'),
    );
  });

  it("points at the line that made a kernel's result", () => {
    const doubled = ({ a }) => ({ out: a.add(a) });
    const line = Number(/checks\.test\.ts:(\d+)/.exec(new Error().stack)[1]) - 1;
    expect(() => kernel({ name: 'k', inputs: byte, outputs: { out: uint(8) } }, doubled)).toThrow(
      `checks.test.ts:${line}:`,
    );
  });

  it('is not reported where the range proves it safe', () => {
    const widthOf = (body) => logic(byte, uint(8), body).netlist.ports[1].node.width;
    expect(widthOf(({ a }) => a.add(a.mul(3)).shr(2))).toBe(8);
    expect(widthOf(({ a }) => a.sub(100).abs())).toBe(8);
    expect(widthOf(({ a }) => a.mul(a).min(15))).toBe(4);
    expect(widthOf(({ a }) => a.mod(10))).toBe(4);
  });
});

describe('other mistakes', () => {
  it('refuses a signal of another module', () => {
    let leaked: unknown;
    logic(byte, uint(8), ({ a }) => {
      leaked = a;
      return a;
    });
    expect(() => logic({}, uint(8), () => leaked)).toThrow(here('`a` is used in `logic_block`, but belongs elsewhere'));
    expect(() => kernel({ name: 'k', inputs: {}, outputs: byte }, () => ({ a: leaked }))).toThrow(
      here('belongs elsewhere'),
    );
  });

  it('refuses bad conditions, types, fields and options', () => {
    expect(() => logic(byte, bool, ({ a }) => mux(a, 1, 0))).toThrow(here('A condition must be 0 or 1'));
    expect(() => uint(2.5)).toThrow(here('A width must be a whole number'));
    expect(() => input(uint)).toThrow(here('must be a type, such as `uint\\(8\\)`, not a function'));
    expect(() => module({ name: 'm', ports: { a: bool } }, () => {})).toThrow(here('`a` needs a direction'));
    expect(() => logic({ p: struct({ left: bool }) }, bool, ({ p }) => p.field('lfet'))).toThrow(
      'Did you mean `left`?',
    );
    expect(() => logic(byte, bool, ({ a }) => a.to(bool, { overflow: 'saturated' }))).toThrow(
      'Did you mean `saturate`?',
    );
    const copy = kernel({ name: 'k', inputs: byte, outputs: byte }, (inputs) => inputs);
    expect(() => compile(copy, { clockMhz: 10 })).toThrow('Did you mean `clockMHz`?');
    expect(() => compile(copy, { device: 'ice40-hx8' })).toThrow('Did you mean `ice40-hx8k`?');
    expect(() => logic({ io_clk: bool }, bool, (io, m) => m.delay('r', io.io_clk, { domain: 'io' }))).toThrow(
      "a clock domain's pin",
    );
    expect(() => blackBox({ name: 'a b', ports: {} })).toThrow('not a name that Verilog allows');
  });

  it('refuses a second write port where the device has none', () => {
    const twoWriters = logic(byte, uint(8), ({ a }, m) => {
      const ram = m.ram('shared', { type: uint(8), depth: 256 });
      ram.write(a, 1);
      ram.write(a.not(), 2);
      return ram.read(a);
    });
    expect(() => compile(twoWriters)).toThrow(here('`shared` has 2 write ports, but a RAM of the ice40-hx8k has 1'));
    expect(compile(twoWriters, { device: 'ecp5-25f' }).verilog.match(/shared\[.*\] <=/g)).toHaveLength(2);
  });
});
