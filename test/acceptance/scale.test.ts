import { compile, concat, estimate, input, kernel, module, output, simulate, testbench, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { circuit, deviceOf } from '../../scripts/calibrate/sample.js';
import { withoutSites } from '../../src/support/index.js';
import { logic } from '../support/circuits.js';

const PAIRS = 50_000;

function chain(start, step) {
  let value = start;
  for (let index = 0; index < PAIRS; index++) value = step(value, index);
  return value;
}

const inHardware = (x) =>
  chain(x, (value, index) =>
    value
      .add(index + 1)
      .to(uint(16), { overflow: 'wrap' })
      .xor(x),
  );
const inSoftware = (x) => chain(x, (value, index) => ((value + index + 1) & 0xffff) ^ x);

describe('a chain of 100,000 operators', () => {
  it('builds, simulates and emits as a module', () => {
    const design = compile(logic({ x: uint(16) }, uint(16), ({ x }) => inHardware(x)));
    expect(design.verilog.match(/ [+^] /g)).toHaveLength(2 * PAIRS);
    expect(testbench(design).poke('x', 12_345).peek('y')).toBe(inSoftware(12_345));
  });

  it('builds, simulates and emits as a pipelined kernel', async () => {
    const source = kernel({ name: 'chain', inputs: { x: uint(16) }, outputs: { y: uint(16) } }, ({ x }) => ({
      y: inHardware(x),
    }));
    const design = compile(source, { clockMHz: 0.5 });
    expect(design.timing.latency).toBeGreaterThan(20);
    expect(design.verilog.match(/ [+^] /g)).toHaveLength(2 * PAIRS);
    expect((await simulate(design, { x: [1, 54_321] })).outputs.y).toEqual([1, 54_321].map(inSoftware));
  });
});

describe('a design past a limit', () => {
  const ports = { x: input(uint(8)), y: output(uint(8)) };
  /** Each level has two of the one below. */
  function doubled(levels) {
    const inner = levels > 0 && doubled(levels - 1);
    return module({ name: `level${levels}`, ports }, (m, io) => {
      const through = (name, value) => {
        const part = m.instance(name, inner);
        part.x.set(value);
        return m.delay(`${name}_held`, part.y);
      };
      io.y.set(inner ? through('second', through('first', io.x)) : io.x.not());
    });
  }

  it('is refused if a loop never ends, and leaves the next design alone', () => {
    const endless = ({ x }) => {
      for (;;) x.not();
    };
    expect(() => withoutSites(() => logic({ x: uint(8) }, uint(8), endless))).toThrow('more than 1000000 operators');
    expect(compile(doubled(3)).top).toBe('level3');
  });

  it('is refused if a recursion never ends', () => {
    const endless = () => module({ name: 'again', ports }, (m) => void m.instance('inner', endless()));
    expect(endless).toThrow('`again` is described inside 200 others');
  });

  it('is refused before its hierarchy is flattened', () => {
    expect(() => compile(doubled(40))).toThrow(/`level\d+` has \d+ operators with all its instances/);
  });
});

it('a chain of 100,000 operators is estimated with no recursion', () => {
  const long = circuit((_, fresh) => {
    const other = fresh(uint(4));
    let value = fresh(uint(4));
    for (let step = 0; step < 50_000; step++)
      value = concat(value.add(other).to(uint(4), { overflow: 'wrap' })).xor(step % 16);
    return [value];
  });
  expect(estimate(long(deviceOf('ice40hx'))).luts).toBeGreaterThan(100_000);
});
