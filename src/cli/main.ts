#!/usr/bin/env node
import nodeModule from 'node:module';

// From Node 22 on, compiled code is kept between runs. That holds only for what is loaded after this call.
(nodeModule as { enableCompileCache?(): unknown }).enableCompileCache?.();
const { runCommandLine } = await import('./program.js');

const interrupted = new AbortController();
// The first Ctrl-C stops the tools and lets files be finished or removed; a second ends the process at once.
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => interrupted.abort());
// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

process.exitCode = await runCommandLine(process.argv.slice(2), {
  print: (text) => process.stdout.write(`${text}\n`),
  note: (text) => process.stderr.write(`${text}\n`),
  ...(process.stderr.isTTY && {
    status: (line: string) => process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`),
  }),
  signal: interrupted.signal,
});
