import { readFileSync } from 'node:fs';
import {
  asyncFifo,
  blackBox,
  bool,
  compile,
  connect,
  fifo,
  input,
  inputStream,
  module,
  output,
  outputStream,
  synchronize,
  uint,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { domainsOfPorts, withVivadoAttributes } from '../../src/hdl/index.js';

const BYTE = uint(8);
const FAST = { domain: 'fast' };
const top = (body) =>
  module({ name: 'top', ports: { x: input(BYTE), z: input(BYTE), y: output(BYTE) } }, (m, io) => io.y.set(body(m, io)));
const stage = module({ name: 'stage', ports: { d: input(BYTE), q: output(BYTE) } }, (m, io) =>
  io.q.set(m.delay('held', io.d)),
);
const wires = module({ name: 'wires', ports: { d: input(BYTE), q: output(BYTE) } }, (_, io) => io.q.set(io.d.not()));
const through = (m, name, inner, value, domains = {}) => {
  const pins = m.instance(name, inner, { domains });
  pins.d.set(value);
  return pins.q;
};

/** The error, and the text of the line that it points at. */
function refusal(build) {
  try {
    build();
  } catch ({ code, message, location }) {
    expect(code, message).toBe('clock-crossing');
    return { message, line: readFileSync(import.meta.filename, 'utf8').split('\n')[location.split(':')[1] - 1] };
  }
  throw new Error('It was accepted.');
}

describe('an unsynchronised crossing is refused at its line', () => {
  const cases = {
    'into a register': [
      /`slow` \(clock domain `main`, \S+\) reaches `taker` \(clock domain `fast`/,
      (m, { x }) => {
        const slow = m.delay('slow', x);
        return m.delay('taker', slow.not(), FAST); // here
      },
    ],
    'back into the main domain': [
      /`quick` \(clock domain `fast`.* reaches `taker` \(clock domain `main`/,
      (m, { x }) => {
        const quick = m.inDomain('fast', () => m.delay('quick', x));
        return m.delay('taker', quick); // here
      },
    ],
    'into the enable of a stable register': [
      /`slow`.* reaches `taker`/,
      (m, { x, z }) => {
        const enable = m.delay('slow', x).bit(0);
        return m.delay('taker', z, { ...FAST, enable, crossing: 'stable' }); // here
      },
    ],
    'through instances': [
      /`first.held` \(clock domain `main`.* reaches `last.held` \(clock domain `fast`/,
      (m, { x }) => {
        const passed = through(m, 'between', wires, through(m, 'first', stage, x));
        const last = m.instance('last', stage, { domains: { main: 'fast' } }); // here
        last.d.set(passed);
        return last.q;
      },
    ],
    'through a RAM': [
      /`table` is written in the clock domain `main`, and read in `fast`/,
      (m, { x, z }) => {
        const table = m.ram('table', { type: BYTE, depth: 256 });
        table.write(x, x);
        return table.read(z, FAST); // here
      },
    ],
    "through a RAM's unclocked read": [
      /`table` \(clock domain `main`.* reaches `taker`/,
      (m, { x }) => {
        const table = m.ram('table', { type: BYTE, depth: 256 });
        table.write(x, x);
        return m.delay('taker', table.readNow(3), FAST); // here
      },
    ],
    "into a RAM's address": [
      /`slow`.* reaches `table` \(clock domain `fast`/,
      (m, { x, z }) => {
        const table = m.ram('table', { type: BYTE, depth: 256, crossing: true });
        table.write(z, z);
        return table.read(m.delay('slow', x), FAST); // here
      },
    ],
    'by an input that two domains read': [
      /The port `x` joins `slow`.* and `quick`/,
      (m, { x }) => {
        const slow = synchronize(m, 'seen', m.delay('slow', x).bit(0), { to: 'fast' });
        return m.delay('quick', x, { ...FAST, enable: slow }); // here
      },
    ],
    'by an output that mixes two': [
      /The port `y` joins `slow`.* and `quick`/,
      (m, { x, z }) => {
        const slow = m.delay('slow', x);
        return slow.xor(m.delay('quick', z, FAST)); // here
      },
    ],
    'through logic into a synchroniser': [
      /`slow`.* through logic, whose glitches/,
      (m, { x }) => {
        const seven = m.delay('slow', x).eq(7);
        return synchronize(m, 'seen', seven, { to: 'fast' }); // here
      },
    ],
    'into a word synchroniser from the wrong domain': [
      /`quick` \(clock domain `fast`.* reaches `seen.word` \(clock domain `main`/,
      (m, { x }) => {
        const quick = m.delay('quick', x, FAST);
        return synchronize(m, 'seen', quick); // here
      },
    ],
    'into a black box': [
      /`slow`.* reaches `box.d` \(clock domain `fast`/,
      (m, { x }) => {
        const domains = { read: { clock: 'rclk', ports: ['d', 'q'] } };
        const vendor = blackBox({ name: 'vendor', clock: 'wclk', ports: stage.ports, domains });
        const box = m.instance('box', vendor, { domains: { read: 'fast' } }); // here
        box.d.set(m.delay('slow', x));
        return box.q;
      },
    ],
  };
  it.each(Object.keys(cases))('%s', (name) => {
    const [pattern, body] = cases[name];
    const { message, line } = refusal(() => top(body));
    expect(message).toMatch(pattern);
    expect(line).toMatch(/\/\/ here$/);
  });

  it('between the ports of one stream', () => {
    const torn = (m, { out }) => {
      out.valid.set(m.delay('valid', out.ready));
      out.data.set(m.register('data', BYTE, { ...FAST, reset: 1, initial: 0 }));
    };
    const { message } = refusal(() => module({ name: 'torn', ports: { out: outputStream(BYTE) } }, torn));
    expect(message).toContain('which belong together');
  });
});

describe('what is no crossing', () => {
  it('includes constants, tables, assertions, and two names for one clock', () => {
    const inner = top((m, { x }) => {
      const table = m.rom('table', BYTE, [1, 2, 3, 4]);
      const slow = m.delay('slow', table.read(x.bits(1, 0)));
      const seen = synchronize(m, 'seen', slow, { to: 'fast' });
      m.assert(seen.le(slow.add(4)), 'It may look at both');
      return table.read(seen.bits(1, 0), FAST);
    });
    const outer = top((m, { x }) => {
      const pins = m.instance('inner', inner, { domains: { fast: 'main' } });
      for (const pin of [pins.x, pins.z]) pin.set(x);
      return m.delay('after', pins.y);
    });
    expect([inner.netlist.domains.toSorted(), outer.netlist.domains]).toEqual([['fast', 'main'], ['main']]);
  });
});

describe("a port's domain", () => {
  const ports = { in: inputStream(BYTE), out: outputStream(BYTE), idle: input(bool) };
  const design = compile(
    module({ name: 'bridge', ports }, (m, io) => {
      const crossed = asyncFifo(m, 'crossing', io.in, { depth: 4, to: 'fast' });
      m.inDomain('fast', () => connect(fifo(m, 'after', crossed, { depth: 3 }), io.out));
    }),
  );

  it('is that of the logic behind it', () => {
    expect([...domainsOfPorts(design.netlist).values()]).toEqual([
      'main',
      'main',
      'main',
      'fast',
      'fast',
      'fast',
      'main',
    ]);
  });

  it('shows in the Verilog', () => {
    expect(design.verilog).toMatch(/Clock +clk: in, idle\n\/\/ Clock +fast_clk: out\n/);
    expect(design.verilog).toContain(`(* ASYNC_REG = "TRUE" *) reg [2:0] tail_seen_sync1;`);
    expect(withVivadoAttributes(design).verilog).toContain(
      'fast_clk, ASSOCIATED_BUSIF m_axis_out, ASSOCIATED_RESET fast_rst',
    );
  });
});

it('refuses a domain that an instance does not have', () => {
  expect(() => top((m, { x }) => through(m, 'inner', stage, x, { mian: 'fast' }))).toThrow('Did you mean `main`?');
});
