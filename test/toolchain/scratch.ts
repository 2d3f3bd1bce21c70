import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';

/** A folder for one test, with an awkward name. Settings that the test stubs end with it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), `mill race's "$x `));
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

export function privateCache() {
  const folder = scratchFolder();
  vi.stubEnv('MILLRACE_CACHE', folder);
  return folder;
}
