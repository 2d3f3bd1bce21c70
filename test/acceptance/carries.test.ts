import { bool, compile, concat, uint } from 'millrace';
import { expect, it } from 'vitest';
import { mapDesign } from '../../src/toolchain/index.js';
import { removeTiedCarries } from '../../src/toolchain/synthesis/out-of-context.js';
import { logic } from '../support/circuits.js';

it('a carry cell with one net on both inputs gives way to that net before routing', async () => {
  const design = compile(
    logic({ a: uint(8), b: uint(8), s: bool }, uint(18), ({ a, b, s }) => concat(a, s, b).add(concat(b, s, a))),
  );
  const module = JSON.parse((await mapDesign(design, 'ice40hx', {})).netlist).modules[design.top];
  const [shared] = module.ports.s.bits;
  const carriesWith = (pin: string) =>
    Object.values(module.cells).filter(
      ({ type, connections }) => type === 'SB_CARRY' && connections[pin][0] === shared,
    );
  expect(['I0', 'I1', 'CI'].map((pin) => carriesWith(pin).length)).toEqual([1, 1, 0]);
  removeTiedCarries(module);
  expect(['I0', 'I1', 'CI'].map((pin) => carriesWith(pin).length)).toEqual([0, 0, 1]);
});
