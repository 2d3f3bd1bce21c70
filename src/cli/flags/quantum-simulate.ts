import { Option } from 'commander';
import { type Declaration, gather, number } from './common.js';

/** `millrace quantum simulate`. */
export const simulate: Declaration = (tools, terminal, finish): void => {
  tools
    .command('simulate')
    .description('simulate a circuit on the host, with FlatDD')
    .argument('<file>', 'an OpenQASM 2 or 3 file')
    .option('--out <file>', 'write the results as .json, or draw the circuit as .svg (repeatable)', gather)
    .addOption(
      new Option('--method <method>', 'how the state is held').choices(['auto', 'diagram', 'array']).default('auto'),
    )
    .option('--shots <n>', 'the samples to count (default: 1024)', number)
    .option('--seed <n>', 'chooses the outcomes (default: 1)', number)
    .option('--switch-at <gate>', 'change to the array after so many gates', number)
    .option('--no-fuse', 'apply each gate to the array by itself')
    .option('--no-amplitudes', 'write only the counts')
    .option('--threads <n>', 'for the array (default: one for each processor, up to 16)', number)
    .option('--memory <MiB>', 'the budget for the diagram, and for the array (default: 2048)', number)
    .action(async (file, flags) =>
      finish((await import('../commands/quantum/simulate.js')).simulate(file, flags, terminal)),
    );
};
