// Runs the scripts that are its arguments in this one process, each in an empty folder, and prints their output as JSON.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { format } from 'node:util';

const home = process.cwd();
const printed = {};
for (const program of process.argv.splice(2)) {
  printed[program] = '';
  console.log = (...parts) => {
    printed[program] += `${format(...parts)}\n`;
  };
  process.chdir(mkdtempSync(join(home, 'run-')));
  await import(pathToFileURL(join(home, program)).href);
}
process.stdout.write(JSON.stringify(printed));
