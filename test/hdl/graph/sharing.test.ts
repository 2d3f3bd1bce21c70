import { expect, it } from 'vitest';
import { Graph, unsignedRange } from '../../../src/hdl/index.js';

// The products that take turns at one multiplier are all read from one register, each with a range of its own.
it('equal operators are shared only if the range that is known covers both', () => {
  const graph = new Graph();
  const operands = [graph.source(unsignedRange(8)), graph.constant(1n)];
  const [narrow, wide, between] = [129n, 255n, 200n].map((max) => graph.apply('add', operands, [], { min: 1n, max }));
  expect([narrow.max, wide.max]).toEqual([129n, 255n]);
  expect(between).toBe(wide);
});
