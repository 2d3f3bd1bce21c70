import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'millrace';
import { expect, test } from 'vitest';
import { Extension, flatten } from '../../src/hdl/index.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { bridge, bridgeDesign, randomClocks, stormOfResets } from '../blocks/stream/crossing-designs.js';
import { scratchFolder } from '../support/files.js';
import { Random, times } from '../support/random.js';

const items = times(500, (index) => index * 131);

test.each([
  ['builtin', 60],
  ['verilator', 12],
])('the asynchronous FIFO loses nothing at random clock ratios, on %s', async (simulator, runs) => {
  for (let seed = 1; seed <= runs; seed++) {
    const random = new Random(seed);
    const metastability = simulator === 'builtin';
    const design = bridgeDesign(metastability ? bridge(random.pick([2, 4, 8, 64]), random.int(2, 3)) : bridge(8));
    const stall = { input: random.pick([0, 0.3, 0.8]), output: random.pick([0, 0.3, 0.8]) };
    const options = {
      simulator,
      clocks: randomClocks(random),
      metastability,
      stall,
      seed,
      resetAfter: random.int(1, 80),
    };
    expect((await simulate(design, { in: items }, options)).outputs.out).toEqual(items);
  }
});

test.each([
  [2, 2],
  [8, 2],
  [4, 3],
])('of depth %i with %i stages, it keeps its rule under any pattern of resets', (depth, stages) => {
  const subject = bridge(depth, stages);
  const arrived = times(30, (seed) => stormOfResets(subject, 1000 * depth + seed, { stages }).arrived);
  expect(arrived.reduce((a, b) => a + b)).toBeGreaterThan(1000);
});

test('that test fails a FIFO whose handshake is itself reset', () => {
  const subject = bridge(4);
  const flat = flatten(subject.netlist);
  const registers = flat.registers.map((each) =>
    /\.(flush|flushing)$/.test(each.node.name) ? { ...each, reset: 0n } : each,
  );
  const netlist = { ...new Extension(flat).finish({ registers }), portDomains: flat.portDomains };
  expect(() => times(40, (seed) => stormOfResets({ ...subject, netlist }, seed))).toThrow(/^Seed \d+/);
});

test('its Verilog is clean, and shows no unknown value after one reset of one side', async () => {
  const design = bridgeDesign(bridge(256));
  expect(await lintVerilog(design)).toEqual([]);
  const folder = scratchFolder();
  const bench = `module bench;
    reg clk = 0, far_clk = 0, rst = 1;
    reg [15:0] sent = 0, due = 0;
    wire ready, valid;
    wire [15:0] data;
    bridge dut (.clk(clk), .rst(rst), .far_clk(far_clk), .far_rst(1'b0), .s_axis_in_tdata(sent), .s_axis_in_tvalid(!rst),
      .s_axis_in_tready(ready), .m_axis_out_tdata(data), .m_axis_out_tvalid(valid), .m_axis_out_tready(1'b1));
    always #3 clk = !clk;
    always #7 far_clk = !far_clk;
    always @(posedge clk) {rst, sent} <= {1'b0, sent + ready};
    always @(posedge far_clk) if (valid !== 0) begin
      due <= due + 1;
      if (data !== due || due == 600) begin $display("%0d", data); $finish; end
    end
    initial #100000 $finish;
  endmodule`;
  writeFileSync(join(folder, 'all.v'), design.verilog + bench);
  execFileSync('iverilog', ['-g2005', '-o', 'run', 'all.v'], { cwd: folder });
  expect(execFileSync('vvp', ['-n', 'run'], { cwd: folder, encoding: 'utf8' }).split('\n')[0]).toBe('600');
});
