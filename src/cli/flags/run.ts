import { Option } from 'commander';
import { chance, type Declaration, gather, number, withDesign } from './common.js';

export const run: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('run'))
    .description('simulate on files, and check the result against the model')
    .option('--in <[port=]file...>', 'an image, WAV, .npy, CSV or JSON; FILE#a,b chooses columns or channels')
    .option('--out <[port=]file...>', 'where outputs go; the extension chooses the format')
    .addOption(
      new Option('--sim <simulator>', 'what to run').choices(['builtin', 'verilator', 'model']).default('builtin'),
    )
    .option('--stall <p>', 'the chance that each port holds back in a cycle', chance)
    .option('--seed <n>', 'chooses the stalls and the initial state', number)
    .option('--frames <n>', 'the frames, or the items if it has none, to take from a design with no input', number)
    .option('--period <domain=ns>', 'give a clock domain a period of its own (repeatable)', gather)
    .option('--vcd <file>', 'write a waveform')
    .action(async (design, options) => finish((await import('../commands/run.js')).run(design, options, terminal)));
};
