import { dataflow, interpret, kernel, uint } from 'millrace';
import { describe, expect, it } from 'vitest';

const byte = uint(8);
const ports = { name: 'k', inputs: { x: byte }, outputs: { y: uint(16) } };
const run = (outline, body, x) =>
  interpret(
    kernel({ ...ports, ...outline }, (io, frame) => ({ y: body(io.x, frame) })),
    { x },
  ).y;

describe('the grid of a value', () => {
  it.each([{}, { shape: [3] }])('gives only an input itself the `borderValue`, with %o', (outline) => {
    const body = (x) => x.at(-1).add(x.to(uint(9)).at(-1).mul(100));
    expect(run({ ...outline, borderValue: 7 }, body, [1, 2, 3])).toEqual([7, 101, 202]);
  });

  it('stays when the value folds to a constant', () => {
    const halved = (x, frame) => frame.every([2], x);
    expect(run({ shape: [4] }, (x, frame) => halved(x, frame).mul(0), [1, 2, 3, 4])).toEqual([0, 0]);
    expect(run({ shape: [4] }, (x, frame) => frame.sum(halved(x, frame).ge(0)), [1, 2, 3, 4])).toEqual([2]);
    expect(run({ shape: [2] }, (x, frame) => frame.sum(x).add(x.mul(0)), [1, 2])).toEqual([3]);
  });

  it('reduces what a condition keeps of a reduction', () => {
    const body = (x, frame) => frame.sum(frame.where(frame.max(x).gt(2), frame.max(x)));
    expect(run({ shape: [2] }, body, [1, 2, 3, 4])).toEqual([0, 4]);
  });
});

it('takes a reduction as the scalar of a nested graph', () => {
  const outline = { shape: [3], inputs: { x: byte }, outputs: { y: byte } };
  const least = kernel({ ...outline, name: 'least' }, ({ x }, frame) => ({ y: frame.min(x) }));
  const shifting = { ...outline, scalars: { by: byte } };
  const lower = kernel({ ...shifting, name: 'lower' }, ({ x, by }) => ({
    y: x.sub(by).to(byte, { overflow: 'wrap' }),
  }));
  const inner = dataflow({ ...shifting, name: 'inner' }, (ports, graph) => graph.stage(lower, ports));
  const outer = dataflow({ ...outline, name: 'outer' }, ({ x }, graph) =>
    graph.stage(inner, { x, by: graph.stage(least, { x }).y }),
  );
  expect(interpret(outer, { x: [5, 3, 9, 1, 2, 3] }).y).toEqual([2, 0, 6, 0, 1, 2]);
});
