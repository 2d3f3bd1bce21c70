import { asyncFifo, compile, connect, inputStream, module, outputStream, registerSlice, simulate, uint } from 'millrace';

const ports = { x: inputStream(uint(8)), y: outputStream(uint(8)) };
const bridge = module({ name: 'bridge', ports }, (m, io) => {
  const crossed = asyncFifo(m, 'crossing', io.x, { depth: 16, to: 'pixel' });
  m.inDomain('pixel', () => connect(registerSlice(m, 'slice', crossed), io.y));
});

const design = compile(bridge, { streams: { y: { shape: [4] } } });
const { outputs } = await simulate(design, { x: [1, 2, 3, 4] }, { clocks: { main: 10, pixel: 39.7 }, stall: 0.3 });
console.log(outputs.y.join()); // 1,2,3,4

import { testbench } from 'millrace';

const bench = testbench(bridge, { clocks: { pixel: 25 } }).step(50);
bench.poke('x.data', 7).poke('x.valid', 1).step().poke('x.valid', 0);
console.log(bench.step(5, 'pixel').peek('y.data')); // 7
console.log(bench.reset(1, 'pixel').step(50).peek('y.valid')); // 0
