import { compile, interpret, kernel, simulate, sint, uint } from 'millrace';

const slope = kernel(
  {
    name: 'slope',
    shape: [2, 3],
    border: 'replicate',
    inputs: { x: uint(8) },
    scalars: { gain: uint(4) },
    outputs: { y: sint(13), peak: uint(8) },
  },
  ({ x, gain }, frame) => ({ y: x.at(0, 1).sub(x).mul(gain), peak: frame.max(x) }),
);

const data = { x: [1, 4, 9, 7, 7, 2], gain: 2 };
console.log(interpret(slope, data).y.join()); // 6,10,0,0,-10,0

const { outputs } = await simulate(compile(slope, { clockMHz: 100, lanes: 2 }), data);
console.log(outputs.peak.join()); // 9

import { bool, input, module, output, pipelined, testbench } from 'millrace';

const word = uint(16);
const divide = pipelined(
  kernel({ name: 'divide', inputs: { a: word, b: word }, outputs: { q: word } }, ({ a, b }) => ({ q: a.div(b) })),
  { clockMHz: 100 },
);

const ports = { total: input(word), count: input(word), go: input(bool), mean: output(word), done: output(bool) };
const averager = module({ name: 'averager', ports }, (m, io) => {
  const { outputs, valid } = divide.call(m, 'divider', { a: io.total, b: io.count }, { valid: io.go });
  io.mean.set(outputs.q);
  io.done.set(valid);
});

const bench = testbench(averager).poke('total', 1000).poke('count', 7).poke('go', 1).step(divide.latency);
console.log(bench.peek('done'), bench.peek('mean')); // 1 142
