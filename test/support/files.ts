import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { runCommandLine } from '../../src/cli/program.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Other people's data, for the acceptance suite. */
export const sharedData = (...path: string[]) => join(ROOT, '..', 'shared', 'data', ...path);

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'millrace test '));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the command line in this process. */
export async function millrace(...args: string[]) {
  const [printed, noted] = [[], []];
  const status = await runCommandLine(args, { print: (text) => printed.push(text), note: (text) => noted.push(text) });
  const stdout = printed.join('\n');
  return {
    status,
    stdout,
    stderr: noted.join('\n'),
    json: args.includes('--json') && stdout ? JSON.parse(stdout) : undefined,
  };
}
