import { compile, kernel, simulate, testbench, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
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
