import { runCommandLine } from './program.js';

const interrupted = new AbortController();
// The first Ctrl-C stops the tools and lets files be finished or removed; a second ends the process at once.
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => interrupted.abort());
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// A failure, should the work never settle. This file is also built as a script, which cannot await.
process.exitCode = 1;
void runCommandLine(process.argv.slice(2), {
  print: (text) => process.stdout.write(`${text}\n`),
  note: (text) => process.stderr.write(`${text}\n`),
  ...(process.stderr.isTTY && {
    status: (line: string) => process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`),
  }),
  signal: interrupted.signal,
}).then((status) => {
  process.exitCode = status;
});
