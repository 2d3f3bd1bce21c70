import { bool, compile, sint, struct, synthesize, uint, vector } from 'millrace';
import { describe, expect, it } from 'vitest';
import { ONE_LINERS } from '../../scripts/bench/support/one-liners.js';
import { logic } from '../support/circuits.js';
import { millrace, scratchFolder } from '../support/files.js';

it('`build sobel --route` routes on the HX8K', async () => {
  const { status, json } = await millrace('build', 'sobel', '--out', scratchFolder(), '--route', '--json');
  expect(status).toBe(0);
  expect(json.measured.fmaxMHz).toBeGreaterThan(74.25);
  expect(json.measured.brams).toBe(json.estimate.brams);
});

describe.each(ONE_LINERS)('$name', (source) => {
  it('routes at 100 MHz when asked to, and uses fewer registers when asked for 25', async () => {
    const fast = await synthesize(compile(source, { clockMHz: 100 }), { route: true });
    const slow = await synthesize(compile(source, { clockMHz: 25 }), { route: true });
    expect(fast.fmaxMHz).toBeGreaterThanOrEqual(100);
    expect(slow.fmaxMHz).toBeGreaterThanOrEqual(25);
    expect(slow.ffs).toBeLessThan(fast.ffs);
  });
});

it.each(['ecp5-25f', 'xc7a100t'])('a true dual-port RAM becomes one block on the %s', async (device) => {
  const port = struct({ address: uint(10), data: sint(16), write: bool });
  const dual = logic({ a: port, b: port }, vector(sint(16), 2), (io, m) => {
    const ram = m.ram('words', { type: sint(16), depth: 1024, readDuringWrite: 'never' });
    return [io.a, io.b].map((side) => {
      ram.write(side.field('address'), side.field('data'), { enable: side.field('write') });
      return ram.read(side.field('address'), { enable: side.field('write').not() });
    });
  });
  const { brams, ffs } = await synthesize(compile(dual, { device }));
  expect([Math.ceil(brams), ffs]).toEqual([1, 0]);
});
