import {
  blackBox,
  bool,
  compile,
  input,
  module,
  mux,
  output,
  pack,
  sint,
  struct,
  testbench,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { lintVerilog } from '../../src/toolchain/index.js';
import { logic } from '../support/circuits.js';
import { times } from '../support/random.js';

const opsOf = ({ netlist }) =>
  netlist.nodes.filter(({ op }) => op !== 'const' && op !== 'source').map(({ op, width }) => `${op} ${width}`);

describe('registers and conditions', () => {
  it('load on enable, reset only if asked, and let the last assignment win', () => {
    const ports = {
      go: input(bool),
      clear: input(bool),
      x: input(uint(4)),
      count: output(uint(4)),
      seen: output(uint(4)),
    };
    const bench = testbench(
      module({ name: 'counter', ports }, (m, io) => {
        const count = m.register('count', uint(4), { reset: 14, enable: io.go });
        count.set(count.add(1), { overflow: 'wrap' });
        m.when(io.clear, () => m.when(io.x.ne(0), () => count.set(io.x)));
        io.count.set(count);
        io.seen.set(m.delay('seen', io.x, { enable: io.go }));
      }),
    );
    expect(bench.step(3).peek('count')).toBe(14);
    expect(bench.poke('go', 1).step(3).peek('count')).toBe(1);
    expect(bench.poke('clear', 1).step().peek('count')).toBe(2);
    expect(bench.poke('x', 9).step().peek('count')).toBe(9);
    bench.poke('go', 0).reset();
    expect([bench.peek('count'), bench.peek('seen')]).toEqual([14, 9]);
  });

  it('take the first branch that holds', () => {
    const bench = testbench(
      logic({ a: uint(3) }, uint(2), ({ a }, m) => {
        const first = m.wire('first', uint(2));
        first.set(3);
        m.when(a.bit(0), () => first.set(0))
          .elseWhen(a.bit(1), () => first.set(1))
          .elseWhen(a.bit(2), () => first.set(2));
        return first;
      }),
    );
    expect(times(8, (a) => bench.poke('a', a).peek('y'))).toEqual([3, 0, 1, 0, 2, 0, 1, 0]);
  });

  it('run a state machine', () => {
    const bench = testbench(
      logic({ bit: bool }, bool, ({ bit }, m) => {
        const found = m.wire('found', bool);
        const fsm = m.stateMachine('state', ['start', 'one', 'oneZero']);
        fsm.on({
          start: () => {
            found.set(0);
            m.when(bit, () => fsm.goto('one'));
          },
          one: () => {
            found.set(0);
            m.when(bit.not(), () => fsm.goto('oneZero'));
          },
          oneZero: () => {
            found.set(bit);
            m.when(bit, () => fsm.goto('one')).otherwise(() => fsm.goto('start'));
          },
        });
        return found;
      }),
    );
    const found = [1, 0, 1, 0, 1, 1, 0, 0, 1].map((bit) => {
      const seen = bench.poke('bit', bit).peek('y');
      bench.step();
      return seen;
    });
    expect(found).toEqual([0, 0, 1, 0, 1, 0, 0, 0, 0]);
  });

  it('check an assertion only in its branch', () => {
    const bench = testbench(
      logic({ a: uint(4), on: bool }, bool, ({ a, on }, m) => {
        m.when(on, () => m.assert(a.lt(10), 'A digit is at most 9'));
        return on;
      }),
    );
    bench.poke('a', 12).step();
    expect(() => bench.poke('on', 1).step()).toThrow(/modules\.test\.ts.*A digit is at most 9/);
  });
});

describe('structs and vectors', () => {
  it('nest, keep signs, and index by a signal', () => {
    const point = struct({ x: sint(4), y: uint(3) });
    const bench = testbench(
      logic(
        { points: vector(point, 3), which: uint(2) },
        struct({ picked: point, same: bool }),
        ({ points, which }) => {
          const picked = points.get(which);
          return {
            picked: { x: picked.field('x').shr(1), y: picked.field('y') },
            same: picked.eq(pack(point, { x: -8, y: 1 })),
          };
        },
      ),
    );
    bench.poke('points', [
      { x: -8, y: 1 },
      { x: 6, y: 7 },
      { x: -1, y: 0 },
    ]);
    expect(times(4, (which) => bench.poke('which', which).peek('y'))).toEqual([
      { picked: { x: -4, y: 1 }, same: 1 },
      { picked: { x: 3, y: 7 }, same: 0 },
      { picked: { x: -1, y: 0 }, same: 0 },
      { picked: { x: -1, y: 0 }, same: 0 },
    ]);
  });
});

describe('a true dual-port RAM', () => {
  it('reads and writes through both ports, and catches a clash and a bad address', () => {
    const port = struct({ address: uint(3), data: sint(8), write: bool });
    const dual = logic({ a: port, b: port }, vector(sint(8), 2), (io, m) => {
      const ram = m.ram('words', { type: sint(8), depth: 6, initial: [1, 2] });
      return [io.a, io.b].map((side) => {
        ram.write(side.field('address'), side.field('data'), { enable: side.field('write') });
        return ram.read(side.field('address'));
      });
    });
    const access = (bench, a, b) => {
      const [first, second] = [a, b].map(([address, data]) => ({
        address,
        data: data ?? 0,
        write: Number(data !== undefined),
      }));
      return bench.poke('a', first).poke('b', second).step().peek('y');
    };
    const bench = testbench(dual);
    expect(access(bench, [0, -5], [1, -6])).toEqual([1, 2]);
    expect(access(bench, [1], [0])).toEqual([-6, -5]);
    expect(() => access(bench, [2, 1], [2, 1])).toThrow('Two ports write the same word');
    expect(() => access(testbench(dual), [6], [0])).toThrow('past the 6 words');
  });
});

describe('passes', () => {
  const bytes = { a: uint(8), b: uint(8) };

  it('fold constants and identities', () => {
    expect(
      opsOf(
        logic(bytes, uint(9), ({ a, b }) =>
          mux(a.lt(256), a.mul(1).add(b.and(0)).xor(b.xor(b)), b)
            .not()
            .not(),
        ),
      ),
    ).toEqual([]);
  });

  it('trim an operator to the bits that are used', () => {
    expect(opsOf(logic(bytes, uint(3), ({ a, b }) => a.mul(b).add(a).bits(2, 0)))).toEqual(['mul 3', 'add 3']);
  });

  it('carry ranges forwards and demands backwards through registers', () => {
    const { netlist } = logic(bytes, uint(32), ({ a, b }, m) => {
      const [first, second, total] = ['first', 'second', 'total'].map((name) =>
        m.register(name, uint(32), { reset: 0 }),
      );
      first.set(a.add(b));
      second.set(first.shr(2));
      total.set(total.add(a), { overflow: 'wrap' });
      return second.xor(total.bits(4, 0));
    });
    expect(netlist.registers.map(({ node }) => `${node.name} ${node.width}`)).toEqual([
      'first 9',
      'second 7',
      'total 5',
    ]);
  });

  it('remove registers, memories and instances that reach no output', () => {
    const { netlist } = logic(bytes, uint(8), ({ a, b }, m) => {
      const ram = m.ram('unread', { type: uint(8), depth: 256 });
      ram.write(a, m.delay('late', b));
      m.instance(
        'idle',
        logic({ a: uint(8) }, uint(8), (io) => io.a),
      ).a.set(ram.read(b));
      return a;
    });
    expect([netlist.registers, netlist.memories, netlist.instances]).toEqual([[], [], []]);
  });
});

describe('hierarchy', () => {
  it('emits one copy of each distinct module', async () => {
    const adder = (step: number) => logic({ a: uint(8) }, uint(8), ({ a }) => a.add(step).bits(7, 0), 'adder');
    const chain = logic({ a: uint(8) }, uint(8), ({ a }, m) =>
      [1, 2, 1, 1].reduce((value, step) => {
        const child = m.instance('step', adder(step));
        child.a.set(value);
        return child.y;
      }, a),
    );
    const design = compile(chain);
    expect(design.verilog.match(/^module \w+/gm).sort()).toEqual([
      'module adder',
      'module adder_2',
      'module logic_block',
    ]);
    expect(testbench(chain).poke('a', 254).peek('y')).toBe(3);
    expect(await lintVerilog(design)).toEqual([]);
  });

  it('carries clock domains and black boxes to the Verilog', async () => {
    const stage = logic({ a: bool }, bool, ({ a }, m) => m.delay('held', a, { reset: 0 }), 'stage');
    const vendor = blackBox({
      name: 'VENDOR',
      ports: { I: input(bool), O: output(bool) },
      parameters: { MODE: 'a"b', N: 3 },
    });
    const design = compile(
      logic({ a: bool }, bool, ({ a }, m) => {
        const box = m.instance('box', vendor);
        const slow = m.instance('slow', stage, { domains: { main: 'pixel' } });
        box.I.set(a);
        slow.a.set(box.O);
        return slow.y;
      }),
    );
    expect(design.verilog).toContain('.clk(pixel_clk),\n    .rst(pixel_rst),');
    expect(design.verilog).toContain('VENDOR #(.MODE("a\\042b"), .N(3)) box (');
    const source =
      'module VENDOR #(parameter MODE = "", parameter N = 0) (input I, output O); assign O = I ^ (MODE == N); endmodule\n';
    const warnings = await lintVerilog({
      top: design.top,
      verilog: `${design.verilog}// verilator lint_off DECLFILENAME\n// verilator lint_off WIDTH\n${source}`,
    });
    expect(warnings).toEqual([]);
  });
});
