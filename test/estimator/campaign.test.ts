import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { minimise } from '../../scripts/calibrate/fit.js';
import { circuit, deviceOf, structureKey } from '../../scripts/calibrate/sample.js';
import { Store } from '../../scripts/calibrate/store.js';
import { uint } from '../../src/hdl/index.js';

test('a store survives a torn line, and ignores other structures and other tools', () => {
  const folder = mkdtempSync(join(tmpdir(), 'millrace-store-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'measurements.jsonl');
  const first = { name: 'a', family: 'ecp5', key: '1', luts: 5, ffs: 0, brams: 0, dsps: 0 } as const;
  new Store(file, 'old').add(first);
  appendFileSync(file, '\n{"version":1,"name":"b","fam');
  new Store(file, 'old').add({ ...first, name: 'c' });

  const store = new Store(file, 'old');
  expect([store.get(first)?.luts, store.get({ ...first, name: 'c' })?.luts]).toEqual([5, 5]);
  expect(store.get({ ...first, key: '2' })).toBeUndefined();
  expect(new Store(file, 'new').get(first)).toBeUndefined();
  store.compact(new Set(['c']));
  expect(JSON.parse(readFileSync(file, 'utf8')).name).toBe('c');
});

test('the key of a netlist follows its structure and not its names', () => {
  const keyOf = (name: string, step: number) =>
    structureKey(circuit((m, fresh) => [m.delay(name, fresh(uint(8)).add(step))])(deviceOf('xc7')).netlist);
  expect(keyOf('one', 3)).toBe(keyOf('other', 3));
  expect(keyOf('one', 3)).not.toBe(keyOf('one', 5));
});

test('the fit finds a minimum, and leaves fixed figures alone', () => {
  const fitted = minimise({ a: 1, b: 1, c: 7 }, ['a', 'b'], ({ a, b }) => 1000 * ((a - 2) ** 2 + (b - 0.5) ** 2));
  expect(fitted).toEqual({ a: expect.closeTo(2, 1), b: expect.closeTo(0.5, 1), c: 7 });
});
