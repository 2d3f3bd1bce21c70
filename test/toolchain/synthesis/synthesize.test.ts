import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { synthesize } from '../../../src/build/index.js';
import { resolveDevice } from '../../../src/devices/index.js';
import { countResources, runYosys } from '../../../src/toolchain/index.js';
import { routerWatch } from '../../../src/toolchain/synthesis/nextpnr.js';
import { privateCache } from '../scratch.js';

const device = resolveDevice('ice40-hx8k');

// No register of its own, and more port bits than the package has pins.
const adder = {
  top: 'adder',
  device,
  clockMHz: 200,
  verilog: `module adder(input clk, input [127:0] a, input [127:0] b, output [127:0] y);
  assign y = a + b;
endmodule`,
};

test('times port-to-port paths, counts the design alone, and synthesises once for all seeds', async () => {
  const cache = privateCache();
  const routed = await synthesize(adder, { route: true });
  expect(routed).toMatchObject({ luts: 128, ffs: 0, brams: 0, dsps: 0, fits: true, meetsTiming: false });
  expect(routed.cells).toEqual({ SB_LUT4: 128, SB_CARRY: 127 });
  expect(routed.logicCells).toBeLessThan(135);
  // 127 carries of 0.13 ns each come to 16 ns.
  expect(routed.fmaxMHz).toBeGreaterThan(30);
  expect(routed.fmaxMHz).toBeLessThan(62);
  expect(routed.criticalPath[0]).toMatch(/^[ab]\[\d\]$/);
  expect(routed.criticalPath.length).toBeGreaterThan(100);

  expect(await synthesize(adder, { route: true })).toEqual(routed);
  await synthesize(adder, { route: true, seed: 2 });
  await expect(synthesize(adder, { route: true, seed: 3, routingSeconds: 0.05 })).rejects.toMatchObject({
    code: 'routing-stuck',
    kind: 'failure',
  });
  const small = { ...adder, device: { ...device, name: 'small', luts: 100 } };
  expect(await synthesize(small)).toMatchObject({ luts: 128, fits: false });
  await expect(synthesize(small, { route: true })).rejects.toMatchObject({
    kind: 'failure',
    message: '`adder` does not fit the small: it needs 128 LUTs of 100.',
  });
  const kinds = readdirSync(join(cache, 'entries-1')).map((name) => name.split('-')[0]);
  expect(kinds.sort()).toEqual(['packing', 'pruned', 'routing', 'routing', 'synthesis']);
});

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

test('an abort stops a synthesis that would take hours', async () => {
  const cache = privateCache();
  const verilog = 'module big(input [2047:0] a, b, output [2047:0] y); assign y = a / b; endmodule';
  const run = synthesize({ top: 'big', verilog, device }, { signal: AbortSignal.timeout(2000) });
  await expect(run).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(readdirSync(join(cache, 'entries-1'))).toEqual([]);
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
