import { compile, dataflow, kernel, simulate } from 'millrace';
import { expect, it } from 'vitest';
import { times } from '../../support/random.js';
import { byte, wrapped } from './support.js';

const ports = { name: 'k', inputs: { x: byte }, outputs: { y: byte } };
const framed = (shape, body) => kernel({ ...ports, shape }, ({ x }, frame) => ({ y: body(x, frame) }));

it('gives the stage after a `where` none of the lanes that pad a frame', async () => {
  const small = framed([3], (x, frame) => frame.where(x.ne(2), x));
  const next = kernel(ports, ({ x }) => ({ y: wrapped(x.add(1)) }));
  const graph = dataflow({ ...ports, shape: [3] }, ({ x }, g) => g.stage(next, { x: g.stage(small, { x }).y }));
  const { outputs } = await simulate(compile(graph, { lanes: 2 }), { x: [1, 2, 3, 4, 5, 6] });
  expect(outputs.y).toEqual([2, 4, 5, 6, 7]);
});

it.each([3, 5, 17])('adds one period for each frame of %i items, while a larger table is swept', async (items) => {
  const histogram = framed([items], (x, frame) => {
    const bins = frame.table('bins', byte, 20);
    bins.set(x, wrapped(bins.get(x).add(1)));
    return bins.contents;
  });
  const design = compile(histogram);
  for (const frames of [1, 2, 5]) {
    const { cycles } = await simulate(design, { x: times(frames * items, (index) => index % 7) });
    expect(cycles).toBe(design.timing.cycles() + (frames - 1) * design.timing.period);
  }
});
