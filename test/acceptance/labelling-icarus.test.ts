// Icarus has unknown values, and starts at once: it also runs the Verilog with one mechanism cut out.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, scalarsOf, simulate } from 'millrace';
import { describe, expect, it } from 'vitest';
import { ARRAY_TRAPS, pictureOf, placed, RECYCLING_TRAPS, speckle } from '../../scripts/labelling/images.js';
import { backToBack, hardFrames, noise } from '../../scripts/union-retire/images.js';
import { lintVerilog } from '../../src/toolchain/index.js';
import { scratchFolder } from '../support/files.js';

/** Whether the design gives its model's output, with stalls, unknown data in the gaps, and each of `cuts` made. */
async function isRight(design, pixel, cuts: [RegExp, string][] = []) {
  const [[source], [sink]] = [design.inputs, design.outputs];
  const { outputs, cycles } = await simulate(design, { pixel }, { simulator: 'model' });
  const verilog = cuts.reduce((text, [pattern, replacement]) => {
    expect(text).toMatch(pattern);
    return text.replace(pattern, replacement);
  }, design.verilog);
  let low = 0;
  const fields = scalarsOf(sink.type).map(({ type }) => {
    low += type.width;
    return `data[${low - 1}:${low - type.width}]`;
  });
  const folder = scratchFolder();
  writeFileSync(join(folder, 'in.txt'), Array.from(pixel, (value: number) => value.toString(16)).join('\n'));
  writeFileSync(
    join(folder, 'all.v'),
    `${verilog}
    module bench;
      reg clk = 0, rst = 1, offered = 0, ready = 1;
      reg [${source.type.width - 1}:0] pixels [0:${pixel.length - 1}];
      integer sent = 0;
      wire taken, valid;
      wire [${sink.type.width - 1}:0] data;
      ${design.top} dut (.clk(clk), .rst(rst),
        .${source.signals.data}(offered ? pixels[sent] : ${source.type.width}'bx),
        .${source.signals.valid}(offered), .${source.signals.ready}(taken),
        .${sink.signals.data}(data), .${sink.signals.valid}(valid), .${sink.signals.ready}(ready));
      always #1 clk = !clk;
      initial begin $readmemh("in.txt", pixels); #${3 * cycles + 60} $finish; end
      always @(posedge clk) begin
        rst <= 0;
        ready <= $random % 4 != 0;
        if (offered && taken) sent <= sent + 1;
        if (!offered || taken) offered <= sent + offered < ${pixel.length} && $random % 4 != 0;
        if (!rst && ready && valid !== 0) $display("item ${fields.map(() => '%0d')}", ${fields});
        ${design.flags?.length ? `if (!rst && dut.${design.flags[0].signal} !== 0) $display("item flagged");` : ''}
      end
    endmodule`,
  );
  execFileSync('iverilog', ['-g2005', '-o', 'run', 'all.v'], { cwd: folder });
  const printed = execFileSync('vvp', ['run'], { cwd: folder, encoding: 'utf8' });
  return [...printed.matchAll(/item (.*)/g)].map(([, values]) => values).join() === outputs[sink.name].join();
}

describe('label recycling', () => {
  const build = (given) => compile(cores['label-recycling'], { bits: 1, ...given });

  it.each([8, 4])('gives no unknown value, %i-connected', async (connectivity) => {
    const traps = Object.values(RECYCLING_TRAPS).map((picture) => placed(picture, 27, 14));
    const pixel = backToBack([...traps, noise(27, 14), new Uint8Array(27 * 14)]);
    expect(await isRight(build({ width: 27, height: 14, connectivity }), pixel)).toBe(true);
  });

  const noValidFlag = [/wire is_root = .*;/, "wire is_root = 1'b1;"];
  const noPatching = [/wire starts = .*;/, 'wire starts = c;'];
  it.each([
    ['a label that goes stale within a run', [noValidFlag, noPatching]],
    ['a stale label in a run of its own', [noValidFlag]],
    ['a stale label that another displaces', [[/wire folds = .*;/, "wire folds = 1'b0;"]]],
  ])('without its handling, fails on %s', async (name, cuts) => {
    const { pixel, ...size } = RECYCLING_TRAPS[name];
    const design = build(size);
    expect([await isRight(design, pixel), await isRight(design, pixel, cuts)]).toEqual([true, false]);
  });
});

describe('the linear array', () => {
  const build = (given) => compile(cores['linear-array'], { bits: 2, ...given });

  it.each([
    { width: 7, height: 7 },
    { width: 2, height: 4, connectivity: 4, background: 1 },
  ])('gives no unknown value at %o', async (given) => {
    const { width, height } = given;
    const pixel = backToBack([
      speckle(width, 5 * height, 3, 1),
      hardFrames(width, height).subarray(0, 12 * width * height),
    ]);
    expect(await isRight(build(given), pixel)).toBe(true);
  });

  const noForwarding = [/(wire \[(\d+):0\] received = )(.*);/, "$1($3) & {$2{1'b1}};"];
  const noRecording = [/(wire own_holds = )(.*);/g, '$1($2) & ~links[0];'];
  // The receiver resolves a pair through its earlier equivalences, and its new label through that of the same cycle.
  const noEarlier = [/(wire \[\d+:0\] received = ).*;/, '$1previous_update;'];
  const noLatest = [/adjacent_c <= .*;/, 'adjacent_c <= received[7:4];'];
  it.each([
    ['forwarding', ARRAY_TRAPS.forwarding, [noForwarding]],
    ['recording in pass 3', ARRAY_TRAPS.recording, [noRecording]],
    ['resolution by the receiver', ARRAY_TRAPS.resolution, [noEarlier, noLatest]],
    ['resolution through earlier equivalences', [pictureOf('020000/001220')], [noEarlier]],
  ])('fails its trap images without %s', async (_, traps, cuts) => {
    for (const { pixel, ...size } of traps) {
      const design = build(size);
      expect([await isRight(design, pixel), await isRight(design, pixel, cuts)], pixel.join('')).toEqual([true, false]);
    }
  });
});

it.each([
  ['label-recycling', {}],
  ['label-recycling', { width: 1, height: 1, connectivity: 4, video: true }],
  ['linear-array', {}],
  ['linear-array', { width: 1, height: 1, connectivity: 4, background: 0 }],
])('%s passes the lint at %o', async (name, given) => {
  expect(await lintVerilog(compile(cores[name], given))).toEqual([]);
});
