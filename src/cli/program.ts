import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { sparingFiles } from '../formats/index.js';
import { MillraceError, onUsersBehalf } from '../support/index.js';
import { withDesignFirst, withFlagNames } from './arguments.js';
import { build } from './flags/build.js';
import { doctor } from './flags/doctor.js';
import { estimate } from './flags/estimate.js';
import { explore } from './flags/explore.js';
import { list } from './flags/list.js';
import { prove } from './flags/prove.js';
import { quantum } from './flags/quantum.js';
import { run } from './flags/run.js';
import { worker } from './flags/worker.js';
import type { Report, Terminal } from './terminal.js';

const EXIT = { success: 0, failure: 1, input: 2, interrupted: 130 } as const;

const COMMANDS = [list, estimate, build, run, prove, explore, worker, quantum, doctor];

function version(): string {
  return JSON.parse(readFileSync(createRequire(import.meta.url).resolve('millrace/package.json'), 'utf8')).version;
}

function statusOf(error: unknown, terminal: Terminal, command: Command | undefined): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.input;
  if (terminal.signal?.aborted) return EXIT.interrupted;
  if (!(error instanceof MillraceError)) throw error;
  terminal.note(`error: ${withFlagNames(error, command)}`);
  return EXIT[error.kind];
}

/** Runs one command, and gives its exit status. Only a fault in Millrace itself is thrown. */
export async function runCommandLine(args: readonly string[], terminal: Terminal): Promise<number> {
  let status: number = EXIT.success;
  let chosen: Command | undefined;
  const program = new Command('millrace')
    .description('Dataflow cores in TypeScript, to verified Verilog.')
    .version(version())
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.print(text.trimEnd()),
      writeErr: (text) => terminal.note(text.trimEnd()),
    })
    .hook('preAction', async (_, command) => {
      chosen = command;
      const flags = command.opts();
      if (flags.out === undefined && flags.vcd === undefined) return;
      await (await import('./originals.js')).spareOriginals(command.args[0] ?? '', flags);
    });
  const finish = async (work: Promise<Report>): Promise<void> => {
    const { json, text, failure } = await work;
    const plain = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
    terminal.print(chosen?.opts().json ? JSON.stringify(json, plain, 2) : text);
    if (failure === undefined) return;
    terminal.note(`error: ${failure}`);
    status = EXIT.failure;
  };
  for (const declare of COMMANDS) declare(program, terminal, finish);
  for (const command of program.commands) command.option('--json', 'print one JSON value');
  try {
    await onUsersBehalf(() => sparingFiles(() => program.parseAsync(withDesignFirst(program, args), { from: 'user' })));
    return status;
  } catch (error) {
    return statusOf(error, terminal, chosen);
  }
}
