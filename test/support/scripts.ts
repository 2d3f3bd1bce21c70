import { format } from 'node:util';
import { vi } from 'vitest';
import { scratchFolder } from './files.js';

let runs = 0;

/** Runs a script in an empty folder, and gives what it printed and that folder. */
export async function printedBy(path: string, ...args: string[]) {
  const [folder, { argv }, before, lines] = [scratchFolder(), process, process.cwd(), []];
  const log = vi.spyOn(console, 'log').mockImplementation((...parts) => lines.push(format(...parts)));
  process.argv = [...argv.slice(0, 2), ...args];
  process.chdir(folder);
  try {
    // A module runs only once under each name.
    await import(`${path}?run=${runs++}`);
  } finally {
    process.chdir(before);
    process.argv = argv;
    log.mockRestore();
  }
  return { text: lines.join('\n'), folder };
}
