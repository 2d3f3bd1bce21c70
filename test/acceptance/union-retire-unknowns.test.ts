// Icarus has unknown values, so it shows any record that depends on an uninitialised RAM or register.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, simulate } from 'millrace';
import { expect, it } from 'vitest';
import { backToBack, hardFrames, noise } from '../../scripts/union-retire/images.js';
import { scratchFolder } from '../support/files.js';

it.each(['bounded', 'paper'])('%s links give no unknown value, with unknown data in the gaps', async (links) => {
  const design = compile(cores['union-retire'], { width: 14, height: 9, bits: 1, links, features: ['area'] });
  const pixel = backToBack([noise(14, 9), hardFrames(14, 9)]);
  const folder = scratchFolder();
  writeFileSync(join(folder, 'in.txt'), pixel.join('\n'));
  writeFileSync(
    join(folder, 'all.v'),
    `${design.verilog}
    module bench;
      reg clk = 0, rst = 1, offered = 0, ready = 1;
      reg pixels [0:${pixel.length - 1}];
      integer sent = 0;
      wire taken, valid;
      wire [8:0] data;
      ${design.top} dut (.clk(clk), .rst(rst),
        .s_axis_pixel_tdata(offered ? pixels[sent] : 1'bx), .s_axis_pixel_tvalid(offered), .s_axis_pixel_tready(taken),
        .m_axis_objects_tdata(data), .m_axis_objects_tvalid(valid), .m_axis_objects_tready(ready));
      always #1 clk = !clk;
      initial begin $readmemb("in.txt", pixels); #${8 * pixel.length} $finish; end
      always @(posedge clk) begin
        rst <= 0;
        ready <= $random % 4 != 0;
        if (offered && taken) sent <= sent + 1;
        if (!offered || taken) offered <= sent + offered < ${pixel.length} && $random % 4 != 0;
        if (!rst && ready && valid !== 0) $display("record %0d,%0d,%0d", data[6:0], data[7], data[8]);
      end
    endmodule`,
  );
  execFileSync('iverilog', ['-o', 'run', 'all.v'], { cwd: folder });
  const printed = execFileSync('vvp', ['run'], { cwd: folder, encoding: 'utf8' });
  const { outputs } = await simulate(design, { pixel }, { simulator: 'model' });
  expect([...printed.matchAll(/record (.*)/g)].map(([, fields]) => fields).join()).toBe(outputs.objects.join());
});
