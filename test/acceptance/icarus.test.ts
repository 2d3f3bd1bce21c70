// Icarus has unknown values, so it shows any result that depends on an uninitialised register or RAM.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, cores, type Design, simulate } from 'millrace';
import { expect, it } from 'vitest';
import { randomExpressions } from '../support/expressions.js';
import { scratchFolder } from '../support/files.js';
import { Random, times } from '../support/random.js';

/** One frame of integer streams through Icarus, with stalls. Data is unknown while it is not valid. */
function underIcarus(design: Design, data) {
  const folder = scratchFolder();
  const widthOf = ({ type, lanes }) => type.width * lanes;
  const transfersOf = ({ shape, lanes }) => Math.ceil(shape.reduce((a, b) => a * b) / lanes);
  const sources = design.inputs.map((port, index) => {
    const { data: bus, valid, ready } = port.signals;
    const words = times(transfersOf(port), (transfer) =>
      times(port.lanes, (lane) => data[port.name][transfer * port.lanes + lane])
        .map((item) =>
          item === undefined
            ? 'x'.repeat(port.type.width)
            : BigInt.asUintN(port.type.width, BigInt(item)).toString(2).padStart(port.type.width, '0'),
        )
        .reverse()
        .join(''),
    );
    writeFileSync(join(folder, `in${index}.txt`), words.join('\n'));
    return `
      reg [${widthOf(port) - 1}:0] words${index} [0:${words.length - 1}];
      initial $readmemb("in${index}.txt", words${index});
      integer sent${index} = 0;
      reg ${valid} = 0;
      wire ${ready};
      wire [${widthOf(port) - 1}:0] ${bus} = ${valid} ? words${index}[sent${index}] : {${widthOf(port)}{1'bx}};
      always @(posedge clk) if (!rst && (!${valid} || ${ready})) begin
        sent${index} <= sent${index} + ${valid};
        ${valid} <= sent${index} + ${valid} < ${words.length} && ($random & 3) != 0;
      end`;
  });
  const sinks = design.outputs.map(
    ({ signals: { data: bus, valid, ready }, ...port }, index) => `
      reg ${ready} = 0;
      wire ${valid};
      wire [${widthOf(port) - 1}:0] ${bus};
      always @(posedge clk) if (!rst) begin
        ${ready} <= ($random & 15) != 0;
        if (${valid} !== 0 && ${ready}) $display("${index} %b %b", ${valid}, ${bus});
      end`,
  );
  const pins = [...design.inputs, ...design.outputs]
    .flatMap(({ signals }) => Object.values(signals))
    .map((pin) => `.${pin}(${pin})`);
  const bench = `
    module bench;
      reg clk = 0, rst = 1;
      always #1 clk = !clk;
      initial begin #2 rst = 0; #${12 * design.timing.cycles() + 400} $finish; end
      ${[...sources, ...sinks].join('\n')}
      ${design.top} subject (.clk(clk), .rst(rst), ${pins.join(', ')});
    endmodule`;
  writeFileSync(join(folder, 'all.v'), design.verilog + bench);
  execFileSync('iverilog', ['-g2005', '-o', 'bench', 'all.v'], { cwd: folder });
  const lines = execFileSync('vvp', ['-n', 'bench'], { cwd: folder, encoding: 'utf8' }).trim().split('\n');
  return Object.fromEntries(
    design.outputs.map(({ name, type, lanes, shape }, index) => {
      const items = lines
        .map((line) => line.split(' '))
        .filter(([port]) => port === String(index))
        .flatMap(([, valid, bits]) =>
          times(lanes, (lane) => valid + bits.substr((lanes - 1 - lane) * type.width, type.width)),
        );
      expect(items).toHaveLength(lanes * transfersOf({ shape, lanes }));
      const decode = (bits: string) => {
        if (/[xz]/i.test(bits)) return bits;
        const value = (type.signed ? BigInt.asIntN : BigInt.asUintN)(type.width, BigInt(`0b${bits}`));
        return type.width > 53 ? value : Number(value);
      };
      return [
        name,
        items
          .slice(
            0,
            shape.reduce((a, b) => a * b),
          )
          .map(decode),
      ];
    }),
  );
}

it.each(times(24, (seed) => seed))('random expression graph %i agrees under Icarus', (seed) => {
  const { source, data, expected } = randomExpressions(seed, {
    widest: [9, 33, 130][seed % 3],
    operators: 30,
    items: 13,
  });
  const options = [
    { schedule: 'comb' },
    { clockMHz: 30 },
    { lanes: 2 },
    { interval: 3, clockMHz: 30 },
    { schedule: 'seq', clockMHz: 30 },
  ];
  expect(underIcarus(compile(source, options[seed % 5]), data)).toEqual(expected);
});

it.each([
  ['constant', 1],
  ['replicate', 1],
  ['reflect', 3],
  ['reflect101', 4],
])('Sobel with the %s border at %i lanes has no unknown pixel', async (border, lanes) => {
  const design = compile(cores.sobel, { width: 70, height: 5, border, lanes });
  const data = { pixel: new Random(lanes).bytes(350) };
  expect(design.verilog).toContain('RAM of');
  expect(underIcarus(design, data)).toEqual((await simulate(design, data, { simulator: 'model' })).outputs);
});
