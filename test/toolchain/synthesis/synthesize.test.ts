import { expect, test } from 'vitest';
import { synthesize } from '../../../src/build/index.js';
import { resolveDevice } from '../../../src/devices/index.js';
import { countResources, runYosys } from '../../../src/toolchain/index.js';
import { routerWatch } from '../../../src/toolchain/synthesis/nextpnr.js';

const device = resolveDevice('ice40-hx8k');

const adder = { top: 'adder', device, verilog: 'module adder; endmodule' };

test("quotes Yosys's error", async () => {
  await expect(runYosys('read_verilog m.v', { 'm.v': 'module m;\nassign = ;\nendmodule' })).rejects.toMatchObject({
    kind: 'failure',
    message: expect.stringMatching(/^yosys failed:\n {2}m\.v:2: ERROR: syntax error[^\n]*$/),
  });
});

test('refuses what it cannot do before it starts', async () => {
  const xilinx = { ...adder, device: resolveDevice('xc7a100t') };
  await expect(synthesize(xilinx, { route: true })).rejects.toThrow(
    /`xc7a100t` can be synthesised here but not routed/,
  );
  await expect(synthesize({ ...adder, top: 'a; shell' })).rejects.toMatchObject({ code: 'bad-top-name' });
  await expect(synthesize(adder, { seed: 0.5 })).rejects.toMatchObject({ code: 'bad-seed' });
});

test('counts carry cells, LUT RAM, shift registers and half blocks', () => {
  expect(countResources('ecp5', { LUT4: 1, CCU2C: 10, TRELLIS_DPR16X4: 100, PFUMX: 7, TRELLIS_FF: 2 })).toEqual({
    luts: 621,
    ffs: 2,
    brams: 0,
    dsps: 0,
  });
  const cells = { LUT2: 1, SRLC32E: 2, RAM64M: 10, RAM32M16: 100, CARRY4: 9, FDSE: 3, RAMB18E1: 1, RAMB36E1: 2 };
  expect(countResources('xc7', cells)).toEqual({ luts: 843, ffs: 3, brams: 2.5, dsps: 0 });
});

test("tells a router that circles from one that is slow, by nextpnr's log", () => {
  const givesUp = (settled, remaining) => {
    let gaveUp = false;
    const watch = routerWatch(() => {
      gaveUp = true;
    });
    for (let line = 1; line <= 100; line++) {
      watch(`Info: ${line}000 |     1607       1214 | 1000     ${settled} |     ${remaining(line)}|   0.53   3.22|\n`);
    }
    return gaveUp;
  };
  expect(givesUp(0, () => 1)).toBe(true);
  expect(givesUp(2, () => 1)).toBe(false);
  expect(givesUp(0, (line) => 200 - line)).toBe(false);
});
