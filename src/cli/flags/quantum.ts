import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Declaration, gather, number } from './common.js';
import { simulate } from './quantum-simulate.js';

function whole(text: string): number {
  if (Number.isSafeInteger(number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

const choice = (flags: string, description: string, ...choices: string[]): Option =>
  new Option(flags, description).choices(choices);

/** The flags of every tool that makes a circuit. */
function writingCircuit(
  command: Command,
  version: string,
  seed = 'has no effect, since nothing here is random',
): Command {
  return command
    .option('--out <file>', 'write the circuit as .qasm, or draw it as .svg (repeatable)', gather)
    .addOption(choice('--qasm <version>', 'of the language', '2', '3').default(version))
    .option('--decompose', 'write only gates on one or two qubits')
    .option('--seed <n>', seed, whole);
}

const oracle: Declaration = (tools, terminal, finish): void => {
  const command = tools
    .command('oracle')
    .description('turn a Boolean function into a cheap oracle')
    .argument('<file>', 'an Espresso PLA file')
    .option('--output <name>', "which of the file's outputs to take, by its name or its place from 0")
    .addOption(new Option('--exact', 'find the cheapest moves, for up to 4 or 5 variables').conflicts('beam'))
    .option('--beam', 'search more widely than the default does')
    .addOption(
      new Option('--beam-width <paths>', 'the paths that it keeps (default: 8)')
        .argParser(whole)
        .implies({ beam: true }),
    );
  writingCircuit(command, '2').action(async (file, flags) =>
    finish((await import('../commands/quantum/oracle.js')).oracle(file, flags, terminal)),
  );
};

const adder: Declaration = (tools, terminal, finish): void => {
  const command = tools
    .command('adder')
    .description('build an adder in place, within limits')
    .requiredOption('--bits <n>', 'the width of each operand', whole)
    .option('--garbage <lines>', 'the most lines that may be left holding a carry', whole)
    .option('--depth <layers>', 'the most layers of gates', whole)
    .option('--qubits <n>', 'the most qubits', whole)
    .addOption(choice('--method <adder>', 'build this one or none', 'ripple', 'compact', 'vedral', 'cuccaro', 'draper'))
    .addOption(choice('--minimise <measure>', 'choose among all the adders', 'cost', 'gates', 'depth', 'qubits'))
    .option('--uncompute', 'copy the sum to new qubits, and undo the addition');
  writingCircuit(command, '2').action(async (flags) =>
    finish((await import('../commands/quantum/adder.js')).adder(flags, terminal)),
  );
};

const search: Declaration = (tools, terminal, finish): void => {
  const command = tools
    .command('search')
    .description('satisfy a formula or colour a graph, by quantum backtracking')
    .argument('<file>', 'a DIMACS formula (.cnf) or graph (.col)')
    .option('--colours <k>', "the number of colours (default: the file's, or 3)", whole)
    .addOption(
      choice('--ordering <rule>', 'of the variables (default: degree)', 'degree', 'cardinality', 'width', 'input'),
    )
    .addOption(choice('--predicate <kind>', 'how vertices are tested (default: counter)', 'counter', 'incremental'))
    .option('--detect', 'make the circuit a whole phase estimation, and not one step of the walk')
    .option('--reuse-phase-qubit', 'measure one phase qubit again and again')
    .option('--phase-bits <n>', 'the precision (default: enough for the largest tree)', whole)
    .option('--run', 'find a solution, on the sparse simulator')
    .option('--failure <p>', 'the chance that a run may miss a solution (default: 0.001)', number)
    .option('--max-amplitudes <n>', "the budget for a run's state (default: 1048576)", whole);
  writingCircuit(command, '3', "chooses the outcomes of a run's measurements").action(async (file, flags) =>
    finish((await import('../commands/quantum/search.js')).search(file, flags, terminal)),
  );
};

const TOOLS = [simulate, oracle, adder, search];

/** `millrace quantum`, and each of its tools. */
export const quantum: Declaration = (program, terminal, finish): void => {
  const tools = program
    .command('quantum')
    .description('build and simulate quantum circuits')
    // A command takes its own flags wherever they stand, so `--json` must be handed down.
    .hook('preSubcommand', (parent, tool) => void tool.setOptionValue('json', parent.opts().json));
  for (const declare of TOOLS) declare(tools, terminal, finish);
  for (const tool of tools.commands) tool.option('--json', 'print one JSON value');
};
