// Each project's files under whatever can read them here. Vivado, nextpnr-ecp5 and ecppack are stand-ins.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build, compile, cores, fixed, kernel, launch, sint, struct, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { outputText, runWasmTool } from '../../src/toolchain/index.js';
import { mixed } from '../ir/language/black-boxes.js';
import { scratchFolder } from '../support/files.js';
import { twoClocks } from './hand-off-designs.js';

const ODD = `a "b" $c [d] {e'; é`;
const size = { width: 6, height: 4 };

function oddFolder() {
  const out = join(realpathSync(scratchFolder()), ODD);
  mkdirSync(out);
  return out;
}

const VIVADO = `
foreach command {read_verilog read_xdc synth_design opt_design place_design route_design write_checkpoint
  report_utilization report_timing_summary create_clock set_max_delay} {
  proc $command args "puts \\[join \\[list $command {*}\\$args\\] |\\]"
}
proc read_verilog args { foreach path [lindex $args end] { puts "read_verilog|$path|[file exists $path]" } }
proc read_xdc args { source [lindex $args end] }
foreach command {get_ports get_clocks get_timing_paths} { proc $command args { return [lindex $args end] } }
proc get_property args { return $::env(SLACK) }
fconfigure stdout -encoding utf-8
source $env(SCRIPT)
`;

describe('the Vivado project', () => {
  async function underTcl(design) {
    const out = oddFolder();
    const { files } = await build(design, { out, projects: ['vivado'] });
    const standIns = join(scratchFolder(), 'vivado.tcl');
    writeFileSync(standIns, VIVADO);
    const SCRIPT = files.find((file) => file.endsWith('.tcl'));
    const run = (SLACK: string, ...args: string[]) =>
      spawnSync('tclsh', [standIns, ...args], {
        encoding: 'utf8',
        env: { ...process.env, LC_ALL: 'C.UTF-8', SCRIPT, SLACK },
      });
    return { run, files };
  }

  it('runs from any folder, and fails on a missed clock', async () => {
    const { run, files } = await underTcl(compile(cores.sobel, { ...size, device: 'xc7a100t', clockMHz: 125 }));
    const { status, stdout } = run('0.2');
    expect(status).toBe(0);
    expect(stdout).toMatch(/^read_verilog\|\.\/sobel\.v\|1\ncreate_clock\|-name\|clk\|-period\|8\.000\|clk\n/);
    expect(stdout).toMatch(/synth_design\|-top\|sobel\|-part\|xc7a100tcsg324-1\|[\s\S]*route_design/);
    expect(run('0.2', 'xc7a35tcpg236-1').stdout).toContain('-part|xc7a35tcpg236-1|');
    expect(run('-0.1')).toMatchObject({ status: 1, stderr: expect.stringContaining('misses its clock of 125 MHz') });
    expect(readFileSync(files[0], 'utf8')).toMatch(/X_INTERFACE_INFO = "xilinx\.com:interface:axis:1\.0 \w+ TDATA"/);
  });

  it('reads the files of black boxes, and bounds the paths between clocks', async () => {
    const design = compile(mixed, { device: 'xc7a100t' });
    const { stdout } = (await underTcl(design)).run('0');
    const read = [...stdout.matchAll(/^read_verilog\|\.\/(.*)\|1$/gm)].map(([, name]) => name);
    expect(read).toEqual([
      ...design.sources.map(({ name }) => name).filter((name) => /v$/.test(name)),
      `${design.top}.v`,
    ]);
    expect(read.length).toBeGreaterThan(1);
    const crossing = (await underTcl(twoClocks({ device: 'xc7a100t' }))).run('0').stdout;
    expect(crossing).toContain('create_clock|-name|far_clk|-period|10.000|far_clk');
    expect(crossing).toContain('set_max_delay|-datapath_only|-from|far_clk|-to|clk|10.000');
  });

  it("keeps a user's text as text", async () => {
    const device = { name: `${ODD}\n\\`, family: 'xc7', luts: 9999, ffs: 9999, brams: 9, dsps: 9 } as const;
    const { run } = await underTcl(compile(cores.sobel, { ...size, device }));
    expect(run('-1')).toMatchObject({ status: 0, stdout: expect.stringContaining(`-part|${device.name}|`) });
  });
});

it('the ECP5 script synthesises under Yosys, and passes the result on', async () => {
  const [out, tools] = [oddFolder(), scratchFolder()];
  await build(compile(cores.sobel, { ...size, device: 'ecp5-45f', clockMHz: 90 }), { out, projects: ['ecp5'] });
  for (const tool of ['yosys', 'nextpnr-ecp5', 'ecppack']) {
    writeFileSync(join(tools, tool), `#!/bin/sh\nprintf '%s\\t' "$PWD" ${tool} "$@"; echo`, { mode: 0o755 });
  }
  const env = { ...process.env, PATH: `${tools}:${process.env.PATH}` };
  const calls = (...args: string[]) =>
    execFileSync('sh', [join(out, 'sobel_ecp5.sh'), ...args], { cwd: tools, env, encoding: 'utf8' })
      .trim()
      .split('\n')
      .map((line) => line.trim().split('\t'));

  const [[folder, , ...args], alone] = calls();
  expect(folder).toBe(out);
  const sources = { 'sobel.v': readFileSync(join(out, 'sobel.v'), 'utf8') };
  const flat = args.map((arg) => arg.replace('sobel_ecp5/', ''));
  const { ports, cells } = JSON.parse(outputText(await runWasmTool('yosys', flat, sources), 'sobel.json')).modules
    .sobel;
  expect(Object.values(cells).map(({ type }) => type)).toContain('TRELLIS_FF');
  expect(ports).toHaveProperty('clk');
  expect(readFileSync(join(out, 'sobel.lpf'), 'utf8')).toContain('\nFREQUENCY PORT "clk" 90 MHZ;\n');
  expect(alone.join(' ')).toMatch(
    /--45k --package CABGA381 .*--json sobel_ecp5\/sobel\.json --lpf sobel\.lpf --out-of-context/,
  );

  const [, routed, packed] = calls('my pins.lpf');
  expect(routed.slice(-4)).toEqual(['--lpf', join(realpathSync(tools), 'my pins.lpf'), '--textcfg', packed[2]]);
  expect(packed.slice(1)).toEqual(['ecppack', 'sobel_ecp5/sobel.config', 'sobel_ecp5/sobel.bit']);
});

it("the FuseSoC core is YAML, and its sim target's files pass under Icarus", async () => {
  const [out, work] = [oddFolder(), scratchFolder()];
  await build(compile(cores.sobel, size), { out, projects: ['fusesoc'], testbench: true });
  const toJson = 'import json, sys, yaml; assert input() == "CAPI=2:"; print(json.dumps(yaml.safe_load(sys.stdin)))';
  const input = readFileSync(join(out, 'sobel.core'));
  const { name, filesets, targets } = JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', toJson], { input, encoding: 'utf8' }),
  );
  expect([name, targets.default]).toEqual(['millrace:generated:sobel:0', { filesets: ['rtl'], toplevel: 'sobel' }]);
  expect([targets.lint, targets.sim]).toMatchObject([
    { flow: 'lint', flow_options: { tool: 'verilator' } },
    { flow: 'sim', flow_options: { tool: 'icarus' } },
  ]);
  const sources = [];
  for (const [file, { file_type, copyto }] of targets.sim.filesets.flatMap((set) =>
    filesets[set].files.flatMap(Object.entries),
  )) {
    writeFileSync(join(work, copyto ?? `src_${file}`), readFileSync(join(out, file)));
    if (file_type === 'verilogSource') sources.push(`src_${file}`);
  }
  execFileSync('iverilog', ['-s', targets.sim.toplevel, ...sources], { cwd: work });
  expect(execFileSync('vvp', ['a.out'], { cwd: work, encoding: 'utf8' })).toMatch(/^PASS/);
});

it('the C header compiles as C89 and C++, whatever the names, and has the map', async () => {
  const scalars = {
    gain: fixed(4, 36),
    Gain: uint(2),
    '*/ ??/': uint(1),
    pair: struct({ low: uint(3), high: sint(5) }),
  };
  const scale = kernel(
    { name: 'scale', shape: [2, 5], inputs: { a: uint(9) }, scalars, outputs: { y: uint(9) } },
    ({ a }) => ({ y: a }),
  );
  const memory = { type: uint(9), shape: [2, 5] };
  const design = compile(launch({ kernel: scale, memories: { a: memory, y: { ...memory, location: 'external' } } }));
  const out = scratchFolder();
  const { files } = await build(design, { out });
  const offset = (name: string) => design.control.registers.find((register) => register.name === name).offset;
  const values = {
    CONTROL_START: 1,
    CONTROL_DONE: 2,
    GAIN_OFFSET: offset('gain'),
    GAIN_WORDS: 2,
    GAIN_FRACTION_BITS: 36,
    GAIN_OFFSET_2: offset('Gain'),
    PAIR_HIGH_SHIFT: 3,
    Y_ADDRESS_OFFSET: offset('y_address'),
    Y_BYTES: 20,
    Y_STRIDE_0: 10,
    A_OFFSET: design.memories.find(({ name }) => name === 'a').address,
  };
  const prints = Object.keys(values).map((macro) => `printf("%u ", SCALE_LAUNCH_${macro});`);
  const include = `#include "${basename(files[2])}"\n`;
  writeFileSync(
    join(out, 'main.c'),
    `#include <stdio.h>\n${include}${include}int main(void) { ${prints.join('\n')} return 0; }\n`,
  );
  for (const language of [['gcc', '-std=c89'], ['g++']]) {
    execFileSync(language[0], [...language.slice(1), '-Wall', '-Wextra', '-pedantic', '-Werror', 'main.c'], {
      cwd: out,
    });
    expect(execFileSync(join(out, 'a.out'), { encoding: 'utf8' }).trim()).toBe(Object.values(values).join(' '));
  }
});

it('make stays quiet after a build that changes nothing', async () => {
  const out = scratchFolder();
  writeFileSync(join(out, 'Makefile'), 'result: $(wildcard sobel*)\n\t@touch result\n');
  const rebuild = (options: object) => build(compile(cores.sobel, { ...size, ...options }), { out, testbench: true });
  const isCurrent = () => spawnSync('make', ['-q'], { cwd: out }).status === 0;
  await rebuild({});
  execFileSync('make', { cwd: out });
  await rebuild({});
  expect(isCurrent()).toBe(true);
  await rebuild({ lanes: 2 });
  expect(isCurrent()).toBe(false);
});
