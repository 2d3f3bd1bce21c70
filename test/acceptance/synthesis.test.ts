import { compile } from 'millrace';
import { expect, test } from 'vitest';
import { synthesize } from '../../src/build/index.js';
import { resolveDevice } from '../../src/devices/index.js';
import { mapDesign, routeNetlist, runWasmTool } from '../../src/toolchain/index.js';
import { store } from '../hdl/ram-store.js';

const design = (top, verilog, device = 'ice40-hx8k') => ({ top, verilog, device: resolveDevice(device) });
const afresh = { cache: false };
const routing = { cache: false, route: true };

// An 18 kbit RAM, a multiplier, and in a submodule eight registers behind four-input gates.
const MIXED = `
(* keep_hierarchy *) module gates(input clk, input [7:0] a, b, c, d, output reg [7:0] q);
  always @(posedge clk) q <= (a & b) ^ (c | d);
endmodule
module mixed(input clk, we, input [9:0] address, input [15:0] data, x, y, input [7:0] a, b, c, d,
             output reg [15:0] word, output [31:0] product, output [7:0] q);
  (* no_rw_check *) reg [15:0] memory [0:1023];
  always @(posedge clk) begin
    if (we) memory[address] <= data;
    word <= memory[address];
  end
  assign product = x * y;
  gates gates(clk, a, b, c, d, q);
endmodule`;

test.each([
  ['ice40-hx8k', 4, 0],
  ['ice40-up5k', 4, 1],
  ['ecp5-25f', 1, 1],
  ['xc7a100t', 0.5, 1],
  ['xcu55c', 0.5, 1],
])('%s: counts RAM blocks, DSPs, LUTs and flip-flops', async (device, brams, dsps) => {
  const measured = await synthesize(design('mixed', MIXED, device), afresh);
  expect(measured).toMatchObject({ brams, dsps, ffs: 8, fits: true });
  if (dsps > 0) expect(measured.luts).toBe(8);
  else expect(measured.luts).toBeGreaterThan(500);
});

test.each([
  ['ecp5-25f', { TRELLIS_DPR16X4: 1 }, 6],
  ['xc7a100t', { RAM32M: 1 }, 4],
])('%s: LUTs that serve as RAM count', async (device, cells, luts) => {
  const verilog = `module store(input clk, we, input [3:0] w, r, d, output [3:0] q);
    reg [3:0] memory [0:15];
    always @(posedge clk) if (we) memory[w] <= d;
    assign q = memory[r];
  endmodule`;
  expect(await synthesize(design('store', verilog, device), afresh)).toMatchObject({ cells, luts, brams: 0 });
});

test('a port is timed in the clock domain that it talks to', async () => {
  const verilog = `module two(input clk, slow_clk, d, input [63:0] a, b, output reg q, output reg [63:0] sum);
    always @(posedge clk) q <= d;
    always @(posedge slow_clk) sum <= a + b;
  endmodule`;
  const { clocks, fmaxMHz, ffs } = await synthesize(design('two', verilog), routing);
  expect(ffs).toBe(65);
  expect(clocks.clk).toBeGreaterThan(300);
  expect(clocks.slow_clk).toBeLessThan(120);
  expect(fmaxMHz).toBe(clocks.slow_clk);
});

test('paths around an unclocked DSP are timed, and a note says what is not', async () => {
  const verilog = `module mac(input [63:0] a, b, input [15:0] c, output [31:0] y);
    wire [63:0] sum = a + b;
    assign y = sum[63:48] * c;
  endmodule`;
  const { dsps, fmaxMHz, clocks, notes } = await synthesize(design('mac', verilog, 'ice40-up5k'), routing);
  expect(dsps).toBe(1);
  expect(Object.keys(clocks)).toEqual(['clk']);
  expect(fmaxMHz).toBeLessThan(50);
  expect(notes).toEqual([expect.stringContaining('DSP')]);
});

test('wires and constants route, and too many port bits get a clear error', async () => {
  const wires = (bits) =>
    design('wires', `module wires(input [${bits - 1}:0] a, output [${bits}:0] y); assign y = {1'b1, a}; endmodule`);
  const measured = await synthesize(wires(4), routing);
  expect(measured).toMatchObject({ luts: 0, ffs: 0, meetsTiming: true });
  expect(measured.fmaxMHz).toBeGreaterThan(300);
  await expect(synthesize(wires(4000), routing)).rejects.toThrow(/800\d logic cells of 7680 with a flip-flop on each/);
});

test('the lower steps reach a bitstream, and quote nextpnr when it fails', async () => {
  const blink = design(
    'blink',
    'module blink(input clk, output reg led); always @(posedge clk) led <= ~led; endmodule',
  );
  const { netlist } = await mapDesign(blink, 'ice40hx', afresh);
  const { asc } = await routeNetlist(netlist, blink.device, { pcf: 'set_io clk J3\nset_io led B5\n' });
  const { files } = await runWasmTool('icepack', ['in.asc', 'out.bin'], { 'in.asc': asc });
  expect(Buffer.from(files['out.bin']).includes(Buffer.from('7eaa997e', 'hex'))).toBe(true);
  await expect(routeNetlist(netlist, blink.device, { pcf: 'set_io clk Z99\n' })).rejects.toThrow(/ERROR: .*Z99/);
});

test('a RAM with a mask, an enable and new data during a write is inferred', async () => {
  const { brams, ffs } = await synthesize(compile(store('new', 256)));
  expect(brams).toBe(1);
  expect(ffs).toBeLessThan(32);
});
