// A bitstream is decoded by IceStorm and run under Icarus, with nothing but its pins to go by.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, compile, cores, decodeUart, encodeUart, readImage, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { outputText, runYosys } from '../../src/toolchain/index.js';
import { millrace, scratchFolder, sharedData } from '../support/files.js';
import { times } from '../support/random.js';

const BAUD = 12_000_000;

/** Pins as the boards' makers publish them, and not as the build says. */
const BOARDS = {
  icebreaker: { device: 'ice40-up5k', package: 'sg48', pins: { clk: 35, rx: 6, tx: 9, button: 10 } },
  'hx8k-breakout': { device: 'ice40-hx8k', package: 'ct256', pins: { clk: 'J3', rx: 'B10', tx: 'B12' } },
};

/** Its output follows from the dividers in the bitstream, so wrong ones give the wrong baud rate. */
const pll = (name: string, port: string, reference = port) => `
module ${name} #(parameter FEEDBACK_PATH = "", DELAY_ADJUSTMENT_MODE_FEEDBACK = "", DELAY_ADJUSTMENT_MODE_RELATIVE = "",
  PLLOUT_SELECT = "", SHIFTREG_DIV_MODE = 0, FDA_FEEDBACK = 0, FDA_RELATIVE = 0, DIVR = 0, DIVF = 0, DIVQ = 0,
  FILTER_RANGE = 0, ENABLE_ICEGATE = 0, TEST_MODE = 0
) (input ${port}, EXTFEEDBACK, BYPASS, RESETB, LATCHINPUTVALUE, SDI, SCLK, input [7:0] DYNAMICDELAY,
  output PLLOUTCORE, PLLOUTGLOBAL, SDO, output reg LOCK = 0);
  reg clock = 0;
  real first, half;
  assign {PLLOUTCORE, PLLOUTGLOBAL} = {2{clock}};
  initial begin
    repeat (2) @(posedge ${reference}) first = $realtime;
    @(posedge ${reference}) half = ($realtime - first) * (DIVR + 1.0) * 2.0 ** DIVQ / (DIVF + 1.0) / 2;
    LOCK <= #300 1;
    if (RESETB && !BYPASS && FEEDBACK_PATH == "SIMPLE") forever #half clock = !clock;
  end
endmodule`;

const host = (pins: string[], bytes: number) => `
module host;
  localparam real BIT = 1e9 / ${BAUD};
  reg clk = 0, rx = 1, button = 1;
  wire tx;
  chip chip (${pins.map((pin) => `.${pin}(${pin})`).join(', ')});
  always #41.667 clk = !clk;
  reg [7:0] sent [0:${bytes - 1}], heard;
  integer index, place, quiet = 0;
  initial begin
    $readmemh("sent.hex", sent);
    #1000;
    for (index = 0; index < ${10 * bytes}; index = index + 1) begin
      rx = {1'b1, sent[index / 10], 1'b0} >> index % 10;
      #BIT;
    end
    for (quiet = 0; quiet < 400; quiet = quiet + 1) #BIT;
    $finish;
  end
  always @(negedge tx) if ($realtime > 0) begin
    #(BIT / 2);
    for (place = 0; place < 8; place = place + 1) #BIT heard[place] = tx;
    #BIT $display("%h", tx ? heard : 8'hx);
    quiet = 0;
  end
endmodule`;

let cells: Promise<string>;
async function ramModel() {
  cells ??= runYosys('write_file cells.v /share/ice40/cells_sim.v', {}).then((run) => outputText(run, 'cells.v'));
  return /^module SB_RAM40_4K \([\s\S]*?^endmodule/m.exec(await cells)[0].replace(/`ICE40_DEFAULT\w+(\(.*?\))?/g, '');
}

async function throughPins(folder: string, bitstream: string, board, bytes: Uint8Array) {
  const run = (tool: string, ...args: string[]) =>
    execFileSync(tool, args, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 26 });
  const placements = Object.entries(board.pins).map(([name, pin]) => `set_io ${name} ${pin}\n`);
  writeFileSync(join(folder, 'published.pcf'), placements.join(''));
  writeFileSync(join(folder, 'sent.hex'), [...bytes].map((byte) => byte.toString(16)).join('\n'));
  run('iceunpack', bitstream, 'chip.asc');
  const chip = run('icebox_vlog', '-s', '-d', board.package, '-p', 'published.pcf', 'chip.asc');
  expect(chip).toMatch(/^SB_PLL40/m);
  // The UP5K's PLL is wired to pin 35 in the silicon, so IceStorm leaves that port open.
  const models = [
    pll('SB_PLL40_PAD', 'PACKAGEPIN', 'host.clk'),
    pll('SB_PLL40_CORE', 'REFERENCECLK'),
    await ramModel(),
  ];
  const all = ['`timescale 1ns / 1ps', host(Object.keys(board.pins), bytes.length), chip, ...models];
  writeFileSync(join(folder, 'all.v'), all.join('\n'));
  run('iverilog', '-s', 'host', '-o', 'all.vvp', 'all.v');
  const lines = run('vvp', '-n', 'all.vvp').trim().split('\n');
  expect(lines.filter((line) => !/^[0-9a-f]{2}$/.test(line))).toEqual([]);
  return Uint8Array.from(lines, (line) => Number.parseInt(line, 16));
}

async function thumbnail(file: string, width: number, height: number) {
  const image = await readImage(sharedData('images', file));
  const at = (index: number, size: number, whole: number) => Math.floor(((index + 0.5) * whole) / size);
  return times(height, (y) =>
    times(width, (x) => image.data[at(y, height, image.height) * image.width + at(x, width, image.width)]),
  ).flat();
}

describe('a decoded bitstream gives the golden model’s answer', () => {
  it.each([
    ['sobel', 'icebreaker', 48, 'camera.png', { width: 40, height: 14 }],
    ['union-retire', 'hx8k-breakout', 60, 'coins.png', { width: 24, height: 16 }],
  ])('for %s on the %s at %s MHz', async (name, boardName, clockMHz, file, size) => {
    const [folder, board] = [scratchFolder(), BOARDS[boardName]];
    const flags = ['-p', `width=${size.width}`, '-p', `height=${size.height}`, '--clock', `${clockMHz}`];
    const onBoard = ['--bitstream', '--board', boardName, '--baud', `${BAUD}`];
    const { status, json } = await millrace('build', name, ...flags, ...onBoard, '--out', folder, '--json');
    expect(status).toBe(0);
    expect(json.measured).toMatchObject({ meetsTiming: true, dsps: 0 });
    expect(json.files).toContain(join(folder, `${json.top}.bin`));

    const design = compile(cores[name], { ...size, device: board.device, clockMHz });
    await build(design, { out: folder });
    const data = { pixel: await thumbnail(file, size.width, size.height) };
    const answer = await throughPins(folder, `${json.top}.bin`, board, encodeUart(design, data));
    const { outputs } = await simulate(design, data, { simulator: 'model' });
    expect(Object.values(outputs)[0].length).toBeGreaterThan(50);
    expect(decodeUart(design, data, answer).outputs).toEqual(outputs);
  });
});

const SLOW_DESIGN = `import { inputStream, module, outputStream, uint } from 'millrace';
export default module({ name: 'slow', ports: { x: inputStream(uint(6)), y: outputStream(uint(6)) } }, (m, io) => {
  const held = m.register('held', uint(6));
  const result = m.register('result', uint(6));
  held.set(io.x.data);
  result.set(held.mul(held).add(7).sqrt(), { overflow: 'wrap' });
  io.y.data.set(result);
  io.y.valid.set(io.x.valid);
  io.x.ready.set(io.y.ready);
});`;

it("names the critical path of a missed clock on a user's own board, and leaves no bitstream", async () => {
  const folder = scratchFolder();
  const device = { name: 'hx1k', family: 'ice40hx', luts: 1280, ffs: 1280, brams: 16, dsps: 0 };
  const files = {
    'slow.ts': SLOW_DESIGN,
    'device.json': JSON.stringify({ ...device, nextpnr: { part: 'hx1k', package: 'tq144' } }),
    "it's mine.pcf": 'set_io clk 21\nset_io rx 9\nset_io tx 8\nset_frequency clk 12\n',
    'slow.bin': 'from an earlier build',
  };
  const [design, part, pins, stale] = Object.entries(files).map(([name, text]) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  });
  const flags = ['--device', part, '--board', pins, '--clock', '150', '--seeds', '2', '--out', folder, '--json'];
  const { status, stderr, json } = await millrace('build', design, '--bitstream', ...flags);
  expect([status, json.files, json.measured.meetsTiming, existsSync(stale)]).toEqual([1, [], false, false]);
  expect(stderr).toMatch(/the seed 1[\s\S]*the seed 2[\s\S]*misses its clock of 150 MHz: the best of 2 seeds/);
  expect(stderr).toMatch(/The critical path:\n {2}held +.*slow\.ts:3:\d+\n[\s\S]* result +.*slow\.ts:4:\d+\nLower/);
  expect(readFileSync(pins, 'utf8')).toBe(files["it's mine.pcf"]);
});
