import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { prove } from '../../sim/index.js';
import {
  blackBox,
  bool,
  compile,
  connect,
  input,
  kernel,
  module,
  output,
  simulate,
  sint,
  synthesize,
  uint,
} from '../../src/index.js';
import { checkBlackBoxes, lintVerilog } from '../../src/toolchain/index.js';
import { expected, macOutline, mixed, totals, verilog, x, y } from '../ir/language/black-boxes.js';

const folder = mkdtempSync(join(tmpdir(), 'millrace-boxes-'));
afterAll(() => rmSync(folder, { recursive: true }));

const squareWith = (changes) => {
  const box = blackBox({ ...macOutline, ...changes });
  const outline = { name: 'square', shape: [3], inputs: { x: sint(8) }, outputs: { out: sint(17) } };
  return compile(
    kernel(outline, ({ x }) => ({ out: box.call({ a: x, b: x }).sum })),
    { device: 'ice40-up5k' },
  );
};

test('every tool reads the source, and notices a change in a file that it includes', async () => {
  const header = join(folder, 'mac.vh');
  const withBias = (bias) => {
    writeFileSync(header, `\`define BIAS ${bias}\n`);
    return squareWith({ source: [verilog('mac.v'), header] });
  };
  const [right, wrong] = [withBias(3), withBias(0)];
  expect(wrong.verilog).toBe(right.verilog);
  expect(await lintVerilog(right)).toEqual([]);
  const run = (design) => simulate(design, { x: [1, -2, 3] }, { simulator: 'verilator', check: 'report' });
  expect(await run(right)).toMatchObject({ outputs: { out: [4, 7, 12] }, matchesModel: true });
  expect(await run(wrong)).toMatchObject({ outputs: { out: [1, 4, 9] }, matchesModel: false });
  const unmodelled = await run(squareWith({ source: [verilog('mac.v'), header], model: undefined }));
  expect([unmodelled.outputs.out, unmodelled.matchesModel]).toEqual([[1, 4, 9], undefined]);
  const [adding, plain] = [await synthesize(right), await synthesize(wrong)];
  expect(plain.dsps).toBe(1);
  expect(adding.cells).not.toEqual(plain.cells);
});

test('every tool refuses ports and parameters that the source does not have', async () => {
  const narrow = squareWith({ parameters: {} });
  const message = '`a` is an input of 4 bits, but is declared as an input of 8 bits.';
  await expect(lintVerilog(narrow)).rejects.toThrow(message);
  await expect(synthesize(narrow)).rejects.toThrow(message);
  await expect(simulate(narrow, { x: [1, 2, 3] }, { simulator: 'verilator' })).rejects.toThrow(message);
  await expect(lintVerilog(squareWith({ parameters: { BITS: 8 } }))).rejects.toThrow('It has no parameter `BITS`.');
});

test('Verilator checks the widths of a source that Yosys cannot read', async () => {
  const source = join(folder, 'fancy.sv');
  writeFileSync(
    source,
    'class helper; endclass\nmodule fancy (input logic [3:0] x, output logic [3:0] y); assign y = ~x; endmodule\n',
  );
  const design = (bits) => {
    const ports = { x: input(uint(bits)), y: output(uint(4)) };
    const box = blackBox({ name: 'fancy', source, ports });
    return compile(
      module({ name: 'top', ports }, (m, io) => {
        const pins = m.instance('box', box);
        pins.x.set(io.x);
        io.y.set(pins.y);
      }),
    );
  };
  await expect(lintVerilog(design(4))).resolves.toBeInstanceOf(Array);
  await expect(lintVerilog(design(5))).rejects.toThrow(/ports differ from its source.*'x' expects 4 bits/);
});

test('a box with state and a low reset is co-simulated, and proved from its source', async () => {
  const around = (box) =>
    module({ name: 'summing', ports: totals.ports }, (m, io) => {
      const pins = m.instance('box', box);
      connect(io.in, pins.in);
      connect(pins.out, io.out);
    });
  const design = compile(around(totals), { streams: { out: { shape: [4] } } });
  const { outputs } = await simulate(
    design,
    { in: [1, 2, 3, 255] },
    { simulator: 'verilator', stall: 0.5, resetAfter: 4 },
  );
  expect(outputs.out).toEqual([1, 3, 6, 5]);
  expect((await prove(design, { depth: 4 })).verdict).toBe('proved');

  const source = join(folder, 'hasty.v');
  writeFileSync(source, readFileSync(verilog('parts.v'), 'utf8').replace('else if (s_axis_in_tready)', 'else'));
  const hasty = blackBox({ name: 'fifo', source, clock: 'clock', resetLow: 'reset_n', ports: totals.ports });
  await expect(prove(around(hasty), { depth: 4 })).rejects.toThrow(/cycle 3:\n.*output `out` keeps valid/);
});

test('every kind of operator runs as its real source under Verilator, in the same cycles', async () => {
  const design = compile(mixed);
  const real = await simulate(design, { x, y }, { simulator: 'verilator', stall: 0.5 });
  expect(real).toEqual(await simulate(design, { x, y }, { stall: 0.5 }));
  expect(real.outputs).toEqual(expected);
});

test('every difference from the ports of the source is listed', async () => {
  const ports = { enable: input(bool), a: input(sint(9)), b: output(sint(8)), sum: output(sint(17)) };
  const wrong = blackBox({ ...macOutline, ports, enable: 'enable', model: undefined });
  const top = module({ name: 'top', ports: {} }, (m) => {
    const { enable, a } = m.instance('box', wrong);
    for (const pin of [enable, a]) pin.set(0);
  });
  const { message, code } = await checkBlackBoxes(compile(top)).catch((error) => error);
  expect(code).toBe('port-mismatch');
  expect(message.split('\n  ')).toEqual([
    expect.stringMatching(/black-boxes.test.ts:\d+:\d+: The black box `mac` does not match its source:/),
    'It has no port `enable`. Choose from: ce, negative.',
    '`a` is an input of 8 bits, but is declared as an input of 9 bits.',
    '`b` is an input of 8 bits, but is declared as an output of 8 bits.',
    '`ce` is an input of 1 bit, but is not declared.',
  ]);
});
