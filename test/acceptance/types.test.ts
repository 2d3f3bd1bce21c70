import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';

it('refuses each mistake in test/types, and accepts the rest', () => {
  const { status, stdout } = spawnSync('npx', ['tsc', '-p', 'test/types'], { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
}, 300_000);
