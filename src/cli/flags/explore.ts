import { Option } from 'commander';
import { type Declaration, gather, number, toolsOption, withDesign } from './common.js';

export const explore: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('explore'))
    .description("estimate a design's variants, and find those that no other beats")
    .requiredOption('--sweep <key=values>', 'an axis: a,b,c or FROM..TO[:STEP] (repeatable)', gather)
    .requiredOption('--out <dir>', 'the folder for the results; a sweep resumes from what it holds')
    .option('--minimize <figures>', 'objectives, with commas between (default: luts)', gather)
    .option(
      '--maximize <figures>',
      'likewise (default: ewgt, or itemsPerSecond if endless); naming any objective drops both defaults',
      gather,
    )
    .option('--at-least <figure=value>', 'a constraint, such as ewgt=60 (repeatable)', gather)
    .option('--at-most <figure=value>', 'a constraint, such as share=50% (repeatable)', gather)
    .option('--no-fit', 'keep points that do not fit their device')
    .option('--budget <n>', 'search, evaluating no more than this many points', number)
    .option('--seed <n>', "the search's seed", number)
    .option('--in <[port=]file...>', 'data for quality figures, data-dependent cycles and --confirm')
    .option('--reference <[port=]file>', 'what the output should be; gives the figure psnr')
    .option('--confirm', 'synthesise, route and simulate the front')
    .option('--confirm-points <n>', 'confirm only this many, spread along the front', number)
    .addOption(new Option('--sim <simulator>', 'for --confirm (default: verilator)').choices(['builtin', 'verilator']))
    .addOption(toolsOption())
    .option('--workers <n>', 'threads (default: one for each processor)', number)
    .option('--queue <url>', 'send the points to `millrace worker` processes, through redis://HOST:PORT')
    .option('--point-seconds <s>', 'give up on a point after this long (default: 300)', number)
    .action(async (design, options) =>
      finish((await import('../commands/explore.js')).explore(design, options, terminal)),
    );
};
