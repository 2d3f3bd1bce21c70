import { dataflow, kernel, testbench, uint } from 'millrace';
import { Random, times } from '../../support/random.js';

export const byte = uint(8);
export const wrapped = (signal) => signal.to(byte, { overflow: 'wrap' });

/** Mixes its inputs at some offsets. `depth` lengthens its pipeline. */
export function mixer(name, shape, { inputs = ['a'], offsets = [], depth = 0, extra = '' } = {}) {
  const outputs = { y: byte, ...(extra && { [extra]: byte }) };
  return kernel(
    { name, shape, border: 'replicate', inputs: Object.fromEntries(inputs.map((port) => [port, byte])), outputs },
    (items, frame) => {
      const [first, ...others] = inputs.map((port) => items[port]);
      let value = [...others, ...offsets.map((offset) => first.at(...offset))].reduce(
        (a, b) => wrapped(a.add(b)),
        first,
      );
      for (let step = 0; step < depth; step++) value = wrapped(value.mul(value.xor(step + 3)).add(value));
      return { y: value, ...(extra && { [extra]: extra === 'total' ? wrapped(frame.sum(value)) : value.not() }) };
    },
  );
}

const either = kernel({ name: 'either', inputs: { a: byte, b: byte }, outputs: { y: byte } }, ({ a, b }) => ({
  y: a.xor(b),
}));

export function randomGraph(seed: number) {
  const random = new Random(seed);
  const shape = random.pick([[6, 9], [12, 14], [3, 20], [2, 2], [40], [5], [3, 4, 5]]);
  const slow = random.chance(0.25);
  const inputs = random.chance(0.3) ? { p: byte, q: byte } : { p: byte };
  const source = dataflow({ name: 'graph', shape, inputs }, (streams, graph) => {
    const pool = Object.values(streams);
    const totals = [];
    const pick = () => random.pick(random.chance(0.5) ? pool.slice(-3) : pool);
    for (let index = random.int(2, 7); index > 0; index--) {
      const ports = ['a', 'b', 'c'].slice(0, random.pick([1, 1, 2, 2, 3]));
      const offsets = times(random.pick([0, 1, 2]), () => shape.map(() => random.int(-1, shape.length > 1 ? 2 : 9)));
      const extra = random.pick(['', '', '', 'z', 'total']);
      const made = graph.stage(
        mixer(`k${index}`, shape, { inputs: ports, offsets, depth: random.pick([0, 0, 1, 4]), extra }),
        Object.fromEntries(ports.map((port) => [port, pick()])),
        slow ? random.pick([{}, {}, { schedule: 'seq' }, { interval: 2 }, { interval: 3 }]) : {},
      );
      pool.push(...(made.z ? [made.z] : []), made.y);
      if (made.total) totals.push(made.total);
    }
    const join = (a, b) => graph.stage(either, { a, b }).y;
    return {
      out: join(pool.at(-1), pick()),
      ...(random.chance(0.4) && { side: pick() }),
      ...(totals.length > 0 && { total: totals.reduce(join) }),
    };
  });
  const count = shape.reduce((a, b) => a * b);
  const frames = count < 10 ? 12 : 4;
  const data = Object.fromEntries(Object.keys(inputs).map((port) => [port, random.bytes(frames * count)]));
  return { source, options: { lanes: random.pick([1, 1, 1, 2, 3]) }, data, frames, count };
}

/**
 * Drives a design whose ports stall in bursts, with pauses of every length at and just after the ends of frames.
 * Gives the outputs, or nothing if the design hangs.
 */
export function runInBursts(design, data, seed: number) {
  const random = new Random(seed);
  const bench = testbench(design, { seed });
  const count = design.inputs[0].shape.reduce((a, b) => a * b);
  const frames = data[design.inputs[0].name].length / count;
  const reach = design.timing.cycles();
  const pause = () => random.int(0, random.pick([2, 8, 30, reach]));
  const ports = [...design.inputs, ...design.outputs].map((port, index) => {
    const items = port.shape.reduce((a, b) => a * b);
    const each = Math.ceil(items / port.lanes);
    const pace = random.pick([0, 0, 0.03, 0.3, 0.8]);
    return { ...port, isInput: index < design.inputs.length, items, each, pace, moved: 0, rest: 0, values: [] };
  });
  for (let idle = 0; ports.some((port) => port.moved < frames * port.each); idle++) {
    if (idle > 3 * reach + 100) return undefined;
    for (const { name, isInput, lanes, items, each, moved, rest } of ports) {
      bench.poke(`${name}.${isInput ? 'valid' : 'ready'}`, rest === 0 && moved < frames * each);
      if (!isInput) continue;
      const start = Math.floor(moved / each) * items + (moved % each) * lanes;
      const word = times(lanes, (lane) => data[name][start + lane] ?? 0);
      bench.poke(`${name}.data`, lanes === 1 ? word[0] : word);
    }
    for (const port of ports) {
      const { name, lanes, items, each } = port;
      if (port.rest > 0) port.rest--;
      if (!bench.peek(`${name}.valid`) || !bench.peek(`${name}.ready`)) continue;
      port.values.push(...[bench.peek(`${name}.data`)].flat().slice(0, items - (port.moved % each) * lanes));
      port.moved++;
      const nearEnd = port.isInput ? port.moved % each < 2 : each - (port.moved % each) < 20;
      if (nearEnd && random.chance(port.isInput ? 0.6 : 0.1)) port.rest = pause();
      else if (random.chance(port.pace)) port.rest = random.int(1, random.pick([1, 3, 12]));
      idle = 0;
    }
    bench.step();
  }
  return Object.fromEntries(ports.filter(({ isInput }) => !isInput).map(({ name, values }) => [name, values]));
}

/** A graph that can hang if each of its windows drains whenever it likes. */
export const drifting = dataflow({ name: 'drifting', shape: [24], inputs: { p: byte } }, ({ p }, graph) => {
  const stage = (name, lead, inputs, depth = 0) =>
    graph.stage(mixer(name, [24], { inputs: Object.keys(inputs), offsets: lead ? [[lead]] : [], depth }), inputs).y;
  const deep = stage('deep', 4, { a: p }, 5);
  const far = stage('second', 20, { a: stage('first', 22, { a: p, b: p }) });
  return { o: stage('join', 0, { a: stage('third', 20, { a: p, b: deep }), b: far }) };
});
