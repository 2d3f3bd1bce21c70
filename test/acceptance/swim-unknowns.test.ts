// Icarus has unknown values, so it shows any window that depends on an uninitialised RAM or register.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores } from 'millrace';
import { expect, it } from 'vitest';
import { lintVerilog } from '../../src/toolchain/index.js';
import { scratchFolder } from '../support/files.js';
import { Random, times } from '../support/random.js';
import { beatsOf } from '../support/video.js';

const [WIDTH, HEIGHT] = [43, 7];

/** The bytes in the marked lanes of each transfer, as hexadecimal. Data and marks are unknown while they are not valid. */
function underIcarus(design, frames: number[][]): string[][] {
  const [[pixel], [out]] = [design.inputs, design.outputs];
  const beats = frames.flatMap((frame) => beatsOf(frame, WIDTH, pixel.lanes));
  const [bits, outBits] = [8 * pixel.lanes, out.type.width * out.lanes];
  const hex = (bytes) => Buffer.from(bytes).reverse().toString('hex');
  const pins = {
    ...{
      [pixel.signals.data]: `word[${bits - 1}:0]`,
      [pixel.signals.valid]: 'offered',
      [pixel.signals.ready]: 'taken',
    },
    ...{ [pixel.signals.user]: `word[${bits}]`, [pixel.signals.last]: `word[${bits + 1}]` },
    ...{
      [out.signals.data]: 'data',
      [out.signals.valid]: 'valid',
      [out.signals.ready]: 'ready',
      [out.signals.mask]: 'mask',
    },
    ...(design.resized && { frame_width: WIDTH, frame_height: HEIGHT }),
  };
  const connections = Object.entries(pins).filter(([pin]) => pin !== 'undefined');
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'in.txt'),
    beats.map(({ data, user, last }) => `${user + 2 * last}${hex(data)}`).join('\n'),
  );
  writeFileSync(
    join(folder, 'all.v'),
    `${design.verilog}
    module bench;
      reg clk = 0, rst = 1, offered = 0, ready = 1;
      reg [${bits + 3}:0] words [0:${beats.length - 1}];
      integer sent = 0;
      wire taken, valid;
      wire [${outBits - 1}:0] data;
      wire [${out.lanes - 1}:0] mask ${out.signals.mask ? '' : '= -1'};
      wire [${bits + 3}:0] word = offered ? words[sent] : 'bx;
      always #1 clk = !clk;
      initial begin $readmemh("in.txt", words); #2 rst = 0; #${8 * beats.length + 400} $finish; end
      always @(posedge clk) if (!rst) begin
        if (!offered || taken) begin
          sent <= sent + offered;
          offered <= sent + offered < ${beats.length} && ($random & 3) != 0;
        end
        ready <= ${out.signals.ready ? '($random & 3) != 0' : 1};
        if (valid !== 0 && ready) $display("%b %b %h", valid, mask, data);
      end
      ${design.top} subject (.clk(clk), .rst(rst), ${connections.map(([pin, net]) => `.${pin}(${net})`).join(', ')});
    endmodule`,
  );
  execFileSync('iverilog', ['-g2005', '-o', 'bench', 'all.v'], { cwd: folder, stdio: 'pipe' });
  const lines = execFileSync('vvp', ['-n', 'bench'], { cwd: folder, encoding: 'utf8' }).trim().split('\n');
  return lines.map((line) => {
    expect(line).toMatch(/^1 [01]+ /);
    const [, mask, data] = line.split(' ');
    const marked = (_, byte) => mask.at(-1 - Math.floor((8 * byte) / out.type.width)) === '1';
    return data.match(/../g).reverse().filter(marked);
  });
}

it.each([
  ['swim', { lanes: 8, passes: 2 }],
  ['swim', { lanes: 16, video: true }],
  ['swim', { lanes: 4, border: 'reflect' }],
  ['super-resolution', { lanes: 3 }],
  ['sobel', { border: 'none', backPressure: false }],
  ['sobel', { border: 'none', lanes: 3, buffer: 'swim', video: true }],
  ['sobel', { lanes: 3, resizable: true, video: true, width: 64, height: 9 }],
])('%s with %j has no unknown result, and no warning from the linter', async (name, parameters) => {
  const design = compile(cores[name], { width: WIDTH, height: HEIGHT, ...parameters });
  const frames = times(2, (seed) => new Random(seed).bytes(WIDTH * HEIGHT));
  const transfers = underIcarus(design, frames);
  for (const pixel of frames) {
    const expected = Buffer.from(design.model({ pixel, frame_width: WIDTH, frame_height: HEIGHT }).out).toString('hex');
    let actual = '';
    while (actual.length < expected.length && transfers.length > 0) actual += transfers.shift().join('');
    expect(actual.slice(0, expected.length)).toBe(expected);
  }
  expect(transfers).toEqual([]);
  expect(await lintVerilog(design)).toEqual([]);
});
