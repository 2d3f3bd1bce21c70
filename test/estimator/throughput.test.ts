import { expect, test } from 'vitest';
import { cores } from '../../src/cores/index.js';
import { resolveDevice } from '../../src/devices/index.js';
import { estimate, workGroupThroughput } from '../../src/estimator/index.js';
import { compile } from '../../src/ir/index.js';

const simple = { items: 1000, depth: 3, clockMHz: 250 };

test("the estimates of the paper's Table 1 come out: 249K for C2, and 997K for C1", () => {
  expect(Math.round(workGroupThroughput(simple) / 1000)).toBe(249);
  expect(Math.round(workGroupThroughput({ ...simple, lanes: 4 }) / 1000)).toBe(997);
});

test('C3 to C6 follow from the general formula', () => {
  const group = { items: 990, depth: 10, clockMHz: 100, lanes: 2 };
  expect(workGroupThroughput({ items: 1000, clockMHz: 100, lanes: 2 })).toBeCloseTo(200_000);
  expect(workGroupThroughput({ ...group, instructions: 5, cyclesEach: 2 })).toBeCloseTo(20_000);
  expect(workGroupThroughput({ ...group, instructions: 5, vector: 4 })).toBeCloseTo(160_000);
  expect(workGroupThroughput({ ...group, configurations: 4, reconfigurationSeconds: 990e-6 })).toBeCloseTo(500);
});

test('a design runs as often as its clock allows, until memory cannot keep up', () => {
  const frame = { width: 100, height: 100, lanes: 2 };
  const free = estimate(compile(cores.sobel, frame));
  expect(free.ewgt).toBeCloseTo((free.fmaxMHz * 1e6) / (free.cycles ?? 0));
  expect(free.bandwidth).toBeCloseTo((free.ewgt ?? 0) * 20_000);

  const starved = estimate(compile(cores.sobel, { ...frame, device: { ...resolveDevice(), bandwidth: 2e6 } }));
  expect(starved).toMatchObject({ ewgt: 100, fits: true, wall: { resource: 'bandwidth', lanes: 0 } });
});

test('the wall is the resource that runs out first', () => {
  const wallOf = (limits: object) => estimate(compile(cores.sobel, { device: { ...resolveDevice(), ...limits } })).wall;
  const { luts, brams } = estimate(compile(cores.sobel));
  expect(wallOf({ luts: 3 * luts + 1 })).toEqual({ resource: 'luts', lanes: 3 });
  // Two lines of bytes fill the 16-bit port of one block for each lane, however long they are.
  expect(wallOf({ brams: brams + 2 })).toEqual({ resource: 'brams', lanes: brams + 2 });
});
