import { writeFileSync } from 'node:fs';
import { blackBox, bool, compile, estimate, input, kernel, output, simulate, uint } from 'millrace';

writeFileSync(
  'product.v',
  `module product #(parameter W = 4) (input clk, ce, input [W-1:0] a, b, output reg [2*W-1:0] p);
    reg [2*W-1:0] first;
    always @(posedge clk) if (ce) begin first <= a * b; p <= first; end
  endmodule`,
);

const product = blackBox({
  name: 'product',
  source: 'product.v',
  parameters: { W: 8 },
  clock: 'clk',
  ports: { ce: input(bool), a: input(uint(8)), b: input(uint(8)), p: output(uint(16)) },
  enable: 'ce',
  latency: 2,
  cost: { dsps: 1, delayNs: 8 },
  model: ({ a, b }) => ({ p: Number(a) * Number(b) }),
});

const outline = { name: 'triangle', shape: [3], inputs: { x: uint(8) }, outputs: { y: uint(17) } };
const triangle = kernel(outline, ({ x }) => ({ y: product.call({ a: x, b: x }).p.add(x).shr(1) }));
const design = compile(triangle, { device: 'ice40-up5k' });

const { outputs } = await simulate(design, { x: [3, 4, 100] }, { stall: 0.5 });
console.log(outputs.y.join(), estimate(design).dsps); // 6,10,5050 1
