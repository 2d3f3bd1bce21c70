import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test, vi } from 'vitest';
import { buildVerilatorModel, cacheFolder, lintVerilog } from '../../../src/toolchain/index.js';
import { compileCpp, findCompiler } from '../../../src/toolchain/verilator/compiler.js';
import { findVerilator, provideVerilator } from '../../../src/toolchain/verilator/install.js';
import { millrace } from '../../support/files.js';
import { privateCache, scratchFolder } from '../scratch.js';

const counter = {
  top: 'counter',
  verilog: `module counter(input wire clk, input wire rst, output wire [31:0] q);
  reg [31:0] count;
  always @(posedge clk) count <= rst ? 32'd0 : count + 32'd3;
  assign q = count;
endmodule
`,
  harness: `#include "Vtop.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif
int main(int, char** argv) {
  VerilatedContext context;
  context.randReset(2);
  context.randSeed(atoi(argv[1]));
  context.traceEverOn(VM_TRACE);
  Vtop top{&context};
#if VM_TRACE
  VerilatedVcdC vcd;
  top.trace(&vcd, 9);
  vcd.open(argv[2]);
#endif
  top.clk = 0; top.eval();
  printf("%u ", top.q);
  for (int cycle = 0; cycle < 6; cycle++) {
    top.rst = cycle == 0;
    top.clk = 0; top.eval();
    top.clk = 1; top.eval();
#if VM_TRACE
    vcd.dump(cycle);
#endif
  }
  printf("%u", top.q);
}`,
};

const run = (model, ...args) => execFileSync(model, args, { encoding: 'utf8' }).split(' ');

test('builds once, under a path with spaces and quotes; the initial state follows the seed', async () => {
  const { root } = await provideVerilator();
  const shared = cacheFolder();
  const cache = privateCache();
  // A copy, so that the tests need no network after their first run.
  if (root.startsWith(shared)) cpSync(root, join(cache, relative(shared, root)), { recursive: true });
  const model = await buildVerilatorModel(counter);
  expect(model.startsWith(cache)).toBe(true);
  expect(run(model, '1')[1]).toBe('15');
  expect(run(model, '1')[0]).toBe(run(model, '1')[0]);
  expect(run(model, '1')[0]).not.toBe(run(model, '2')[0]);
  const { ino } = statSync(model);
  expect(statSync(await buildVerilatorModel(counter)).ino).toBe(ino);
  expect(readdirSync(join(cache, 'entries-1')).filter((name) => name.startsWith('scratch'))).toEqual([]);
});

test('traces, and reads a configuration file', async () => {
  const vcd = join(scratchFolder(), 'waves.vcd');
  const config = '`verilator_config\npublic_flat_rd -module "counter" -var "count"';
  const harness = `#include "Vtop___024root.h"\n${counter.harness.replace('"%u", top.q', '"%u", top.rootp->counter__DOT__count')}`;
  const model = await buildVerilatorModel({ ...counter, harness, config, trace: true });
  expect(run(model, '1', vcd)[1]).toBe('15');
  expect(readFileSync(vcd, 'utf8')).toMatch(/\$var wire +32 \S+ count[\s\S]*b0*1111 /);
});

test('lint returns each warning, and none for clean Verilog', async () => {
  expect(await lintVerilog(counter)).toEqual([]);
  const verilog = 'module m(input wire [3:0] a, input wire spare, output wire [2:0] y);\nassign y = a;\nendmodule\n';
  expect(await lintVerilog({ top: 'm', verilog })).toEqual([
    expect.stringMatching(/^%Warning-WIDTH\w*: m\.v:2:/),
    expect.stringMatching(/^%Warning-UNUSED\w*: m\.v:1:.*'a'\[3\]/),
    expect.stringMatching(/^%Warning-UNUSED\w*: m\.v:1:.*spare/),
  ]);
});

test('errors quote the tool', async () => {
  await expect(lintVerilog({ top: 'm', verilog: 'module m;\nassign = ;\nendmodule\n' })).rejects.toThrow(
    /Verilator rejected `m`:\n {2}%Error: m\.v:2:.*syntax error/,
  );
  await expect(buildVerilatorModel({ ...counter, harness: 'int main() { return oops; }' })).rejects.toThrow(
    /simulation of `counter`:\n {2}\S*harness\.cpp:1:.*oops/,
  );
  await expect(lintVerilog({ top: '../m', verilog: '' })).rejects.toMatchObject({ code: 'bad-top-name' });
});

test('takes the setting before PATH, and PATH before the cache', async () => {
  const real = await provideVerilator();
  const folder = scratchFolder();
  const script = '#!/bin/sh\n[ -z "$REAL_ROOT" ] || export VERILATOR_ROOT="$REAL_ROOT"\nexec "$REAL" "$@"\n';
  for (const name of ['verilator', 'chosen']) writeFileSync(join(folder, name), script, { mode: 0o755 });
  vi.stubEnv('REAL', real.path);
  vi.stubEnv('REAL_ROOT', real.relocated ? real.root : '');
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  vi.stubEnv('MILLRACE_VERILATOR', '');
  expect(await findVerilator()).toMatchObject({ path: join(folder, 'verilator'), root: real.root });
  expect(await lintVerilog(counter)).toEqual([]);
  vi.stubEnv('MILLRACE_VERILATOR', 'chosen');
  expect(await findVerilator()).toMatchObject({ path: join(folder, 'chosen') });
  vi.stubEnv('MILLRACE_VERILATOR', join(folder, 'absent'));
  await expect(findVerilator()).rejects.toThrow(/MILLRACE_VERILATOR names .*absent`, which is not a program/);
});

test('says what to install where it cannot fetch', async () => {
  vi.stubEnv('PATH', privateCache());
  vi.stubEnv('MILLRACE_VERILATOR', '');
  vi.stubEnv('MILLRACE_CXX', '');
  await expect(lintVerilog(counter)).rejects.toMatchObject({
    kind: 'failure',
    message: expect.stringContaining('brew install verilator'),
  });
  await expect(buildVerilatorModel(counter)).rejects.toThrow(/Install g\+\+/);
});

test.each(['4.038', '4.204'])('says that Verilator %s is too old, and which is needed', async (version) => {
  const path = join(scratchFolder(), 'verilator');
  writeFileSync(path, `#!/bin/sh\necho Verilator ${version} 2020-07-11\n`, { mode: 0o755 });
  vi.stubEnv('MILLRACE_VERILATOR', path);
  const message = expect.stringContaining(`is Verilator ${version}, and Millrace needs 4.210 or later`);
  await expect(buildVerilatorModel(counter)).rejects.toMatchObject({ code: 'missing-tool', message });
  const { stdout } = await millrace('doctor');
  expect(stdout).toEqual(message);
  expect(stdout).toContain(`${version} 2020-07-11 (too old)`);
});

test.each([
  ['-labsent', /cannot find -labsent|library .*absent/],
  ['main.cpp', /multiple definition|duplicate symbol/],
])('a link error keeps its cause (%s)', async (argument, cause) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'main.cpp'), 'int main() {}');
  await expect(compileCpp(await findCompiler(), 'it', ['main.cpp', argument], { cwd })).rejects.toThrow(cause);
});
