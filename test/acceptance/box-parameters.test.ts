// What Icarus, Verilator and Yosys make of a black box's parameters.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  blackBox,
  compile,
  concat,
  constant,
  input,
  kernel,
  module,
  output,
  simulate,
  sint,
  uint,
  vector,
} from 'millrace';
import { afterAll, expect, it } from 'vitest';
import { checkBlackBoxes } from '../../src/toolchain/index.js';

const folder = mkdtempSync(join(tmpdir(), 'millrace-parameters-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** What a design's output `y` shows. `-gstrict-expr-width` gives the standard's widths, as Verilator and Yosys have. */
function icarus(design) {
  const bench = file('bench.v', 'module bench; t d(); initial #1 $display("%0d", d.y); endmodule');
  const files = [bench, file('t.v', design.verilog), ...design.sources.map(({ path }) => path)];
  const built = spawnSync('iverilog', ['-g2005', '-gstrict-expr-width', '-o', join(folder, 'a.vvp'), ...files]);
  expect(built.status, String(built.stderr)).toBe(0);
  return Number(spawnSync('vvp', ['-n', join(folder, 'a.vvp')]).stdout);
}

const placed = (...boxes) =>
  compile(
    module({ name: 't', ports: { y: output(uint(32)) } }, (m, io) =>
      io.y.set(concat(...boxes.map((box) => m.instance('b', box).y))),
    ),
  );

it.each([
  ['P * P', 8, 64],
  ['P * P', 8n, 64],
  ['P * P', -7n, 49],
  ['P * P', constant(8), 64],
  ['P - 9 < 0', 8n, 1],
  ['P < 0', -(2 ** 31), 1],
  ['P - 5 * (P / 4) < 0', 2 ** 32, 1],
  ['P / -4', -(2n ** 33n), 2 ** 31],
  ['P[63:32]', 0x0000123400005678n, 4660],
  ['P[63:32]', constant(0x0000123400005678n, uint(64)), 4660],
  ['P[63:32]', 2n ** 64n - 1n, 2 ** 32 - 1],
  ['{P, P}', constant(5, uint(4)), 0x55],
  ['P < 0', constant(-1, sint(4)), 1],
  ['{P, P}', constant([1, 2], vector(uint(4), 2)), 0x2121],
  ['$rtoi(100 * (1 / P))', { real: 2 }, 50],
  ['$rtoi(100 * (1 / P))', 0.5, 200],
  ['$rtoi(P / 1e20)', { real: 1e21 }, 10],
])('%s, with %s, is %d', (expression, P, expected) => {
  const text = `module p #(parameter P = 1) (output [31:0] y); localparam Y = ${expression}; assign y = Y; endmodule`;
  const box = blackBox({ name: 'p', source: file('p.v', text), parameters: { P }, ports: { y: output(uint(32)) } });
  expect(icarus(placed(box))).toBe(expected);
});

it('Yosys and Verilator see the same', async () => {
  const source = file(
    'offset.v',
    `module offset #(parameter N = 1, parameter G = 1.5, parameter [31:0] K = 0, parameter T = 64'd0)
       (input [N*N-1:0] a, output [$rtoi(64 * (1 / G))-1:0] y);
       assign y = (a[31:0] ^ a[63:32] ^ K) + T[63:32];
     endmodule`,
  );
  const parameters = { N: 8n, G: { real: 2 }, K: 0xedb88320, T: constant(2n ** 32n, uint(64)) };
  const box = blackBox({
    name: 'offset',
    source,
    parameters,
    latency: 0,
    ports: { a: input(uint(64)), y: output(uint(32)) },
  });
  const design = compile(
    kernel({ name: 'k', inputs: { a: uint(64) }, outputs: { y: uint(32) } }, (io) => box.call(io)),
  );
  await checkBlackBoxes(design);
  expect((await simulate(design, { a: [0] }, { simulator: 'verilator' })).outputs.y).toEqual([0xedb88321]);
});

it('one source under two names, and a helper behind a guard, are each declared once', () => {
  const boxOf = (name, source) => blackBox({ name, source, ports: { y: output(uint(4)) } });
  const one = 'module one(output [3:0] y); assign y = 1; endmodule\n';
  expect(icarus(placed(boxOf('one', file('a.v', one)), boxOf('one', file('b.v', one))))).toBe(0x11);
  const users = ['c', 'd'].map((name) =>
    boxOf(
      name,
      file(
        `${name}.v`,
        `\`ifndef ONE\n\`define ONE\n${one}\`endif\nmodule ${name}(output [3:0] y); one o(y); endmodule`,
      ),
    ),
  );
  expect(icarus(placed(...users))).toBe(0x11);
});
