import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { MillraceError } from '../devices/index.js';
import type { Report, Terminal } from './terminal.js';

const EXIT = { success: 0, failure: 1, input: 2, interrupted: 130 } as const;

const gather = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

function number(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number.');
}

function version(): string {
  return JSON.parse(readFileSync(createRequire(import.meta.url).resolve('millrace/package.json'), 'utf8')).version;
}

function withDesign(command: Command, argument = '<design>'): Command {
  return command
    .argument(argument, 'a catalogue name, a .tir file, or a .ts or .js module')
    .option('-p, --param <key=value>', 'set a parameter to a JSON value, or else a string (repeatable)', gather)
    .option('--params <file>', 'read parameters from a JSON file')
    .option('--device <name>', 'a device, or a JSON file that describes one (default: ice40-hx8k)')
    .option('--clock <MHz>', 'the clock to pipeline for', number);
}

/** Each command is loaded only when it runs. */
function commands(program: Command, terminal: Terminal, finish: (work: Promise<Report>) => Promise<void>): void {
  withDesign(program.command('list'), '[design]')
    .description("the catalogue, or one design's parameters and ports")
    .action(async (design, options) => finish((await import('./commands/list.js')).list(design, options)));
  withDesign(program.command('estimate'))
    .description('predict resources, clock and throughput, without synthesis')
    .option('--in <[port=]file...>', 'a workload, for designs whose cycles depend on the data')
    .action(async (design, options) =>
      finish((await import('./commands/estimate.js')).estimate(design, options, terminal)),
    );
  withDesign(program.command('build'))
    .description('write the Verilog, and on request synthesise or route it')
    .requiredOption('--out <dir>', 'the folder to write to')
    .option('--synth', 'measure resources with Yosys')
    .option('--route', 'also place and route, and measure the clock (iCE40)')
    .option('--seed <n>', "the router's seed", number)
    .option('--picture', 'also write the scheduled dataflow graph, for Graphviz')
    .action(async (design, options) => finish((await import('./commands/build.js')).build(design, options, terminal)));
  withDesign(program.command('run'))
    .description('simulate on files, and check the result against the model')
    .option('--in <[port=]file...>', 'input data: PNG, JPEG, Netpbm, .npy, CSV or JSON')
    .option('--out <[port=]file...>', 'where outputs go; the extension chooses the format')
    .addOption(
      new Option('--sim <simulator>', 'what to run').choices(['builtin', 'verilator', 'model']).default('builtin'),
    )
    .option('--stall <p>', 'the chance that each port holds back in a cycle', number)
    .option('--seed <n>', 'chooses the stalls and the initial state', number)
    .option('--vcd <file>', 'write a waveform')
    .action(async (design, options) => finish((await import('./commands/run.js')).run(design, options, terminal)));
  program
    .command('doctor')
    .description('which tools were found, and how to get the others')
    .action(async () => finish((await import('./commands/doctor.js')).doctor()));
  for (const command of program.commands) command.option('--json', 'print one JSON value');
}

function statusOf(error: unknown, terminal: Terminal): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.input;
  if (terminal.signal?.aborted) return EXIT.interrupted;
  if (!(error instanceof MillraceError)) throw error;
  terminal.note(`error: ${error.message}`);
  return EXIT[error.kind];
}

/** Runs one command, and gives its exit status. Only a fault in Millrace itself is thrown. */
export async function runCommandLine(args: readonly string[], terminal: Terminal): Promise<number> {
  let status: number = EXIT.success;
  let wantsJson = false;
  const program = new Command('millrace')
    .description('Dataflow cores in TypeScript, to verified Verilog.')
    .version(version())
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.print(text.trimEnd()),
      writeErr: (text) => terminal.note(text.trimEnd()),
    })
    .hook('preAction', (_, command) => {
      wantsJson = command.opts().json === true;
    });
  commands(program, terminal, async (work) => {
    const { json, text, failure } = await work;
    const plain = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
    terminal.print(wantsJson ? JSON.stringify(json, plain, 2) : text);
    if (failure === undefined) return;
    terminal.note(`error: ${failure}`);
    status = EXIT.failure;
  });
  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    return statusOf(error, terminal);
  }
}
