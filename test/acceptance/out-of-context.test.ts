import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { synthesize } from 'millrace';
import { expect, test } from 'vitest';
import { resolveDevice } from '../../src/devices/index.js';
import { privateCache } from '../toolchain/scratch.js';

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

test('an abort stops a synthesis that would take hours', async () => {
  const cache = privateCache();
  const verilog = 'module big(input [2047:0] a, b, output [2047:0] y); assign y = a / b; endmodule';
  const run = synthesize({ top: 'big', verilog, device }, { signal: AbortSignal.timeout(2000) });
  await expect(run).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(readdirSync(join(cache, 'entries-1'))).toEqual([]);
});
