import { bool, compile, input, module, output, testbench, uint } from 'millrace';

const ports = { start: input(bool), cycles: input(uint(8)), busy: output(bool) };
const timer = module({ name: 'timer', ports }, (m, io) => {
  const left = m.register('left', uint(8));
  const state = m.stateMachine('state', ['idle', 'counting']);
  state.on({
    idle: () => {
      left.set(io.cycles);
      m.when(io.start, () => state.goto('counting'));
    },
    counting: () => {
      left.set(left.sub(1), { overflow: 'wrap' });
      m.when(left.eq(1), () => state.goto('idle'));
    },
  });
  io.busy.set(state.is('counting'));
});

const bench = testbench(timer).poke('cycles', 3).poke('start', 1).step().poke('start', 0);
console.log(bench.step(2).peek('busy'), bench.step().peek('busy')); // 1 0
console.log(compile(timer).top); // timer

import { connect, fifo, inputStream, mapStream, outputStream, simulate } from 'millrace';

const streams = { x: inputStream(uint(8)), y: outputStream(uint(9)) };
const doubler = module({ name: 'doubler', ports: streams }, (m, io) => {
  const queued = fifo(m, 'queue', io.x, { depth: 16 });
  connect(mapStream(queued, (item) => item.mul(2)), io.y);
});

const design = compile(doubler, { streams: { y: { shape: [3] } } });
console.log((await simulate(design, { x: [1, 2, 3] }, { stall: 0.5 })).outputs.y.join()); // 2,4,6
