import { compile, kernel, simulate, uint } from 'millrace';

const outline = { name: 'double', shape: [4], inputs: { x: uint(8) }, outputs: { y: uint(9) } };
const design = compile(kernel(outline, ({ x }) => ({ y: x.mul(2) })));
const { outputs, matchesModel } = await simulate(design, { x: [1, 2, 3, 200] }, { stall: 0.3, seed: 1 });
console.log(outputs.y.join(), matchesModel); // 2,4,6,400 true

import { testbench } from 'millrace';

const bench = testbench(design);
bench.poke('x.data', 21).poke('x.valid', 1).step(design.timing?.latency);
console.log(bench.peek('y.valid'), bench.peek('y.data')); // 1 42
