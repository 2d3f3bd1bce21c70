// What Yosys makes of our products, simulated cell by cell under Icarus.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, compile, kernel, sint, uint } from 'millrace';
import { expect, it } from 'vitest';
import { outputText, runYosys, SYNTHESIS_COMMANDS } from '../../src/toolchain/index.js';
import { ROOT, scratchFolder } from '../support/files.js';

const inputs = { a: uint(7), b: uint(15), c: uint(16), d: uint(19), e: uint(10), f: sint(8) };
const products = kernel(
  { name: 'products', shape: [64], inputs, outputs: { y: sint(36) } },
  ({ a, b, c, d, e, f }) => ({
    y: a.mul(b).add(c.mul(d)).add(e.mul(f).shl(7)).to(sint(36), { overflow: 'wrap' }),
  }),
);

it.each([
  ['ice40-up5k', 15, SYNTHESIS_COMMANDS.ice40up, 'ice40', 'SB_MAC16'],
  ['xc7a100t', 60, `${SYNTHESIS_COMMANDS.xc7} -nosrl`, 'xilinx', 'DSP48E1'],
])(
  'a sum of products on the DSPs of the %s gives the model’s values',
  async (device, clockMHz, command, library, dsp) => {
    const [design, out] = [compile(products, { device, clockMHz }), scratchFolder()];
    await build(design, { out, testbench: true });
    const script = `read_verilog products.v; ${command} -top products; write_verilog -noattr cells.v`;
    const cells = outputText(await runYosys(script, { 'products.v': design.verilog }), 'cells.v');
    expect(cells).toContain(dsp);
    writeFileSync(join(out, 'cells.v'), cells);
    const models = join(ROOT, 'node_modules/@yowasp/yosys/gen/share', library, 'cells_sim.v');
    const flags = ['-g2012', '-DNO_ICE40_DEFAULT_ASSIGNMENTS', '-s', 'products_tb', '-o', 'bench.vvp'];
    execFileSync('iverilog', [...flags, 'products_tb.v', 'cells.v', models], { cwd: out });
    expect(execFileSync('vvp', ['-n', 'bench.vvp'], { cwd: out, encoding: 'utf8' })).toMatch(/^PASS/);
  },
);
