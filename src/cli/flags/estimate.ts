import { type Declaration, withDesign } from './common.js';

export const estimate: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('estimate'))
    .description('predict resources, clock and throughput, without synthesis')
    .option('--in <[port=]file...>', 'a workload, for designs whose cycles depend on the data')
    .action(async (design, options) =>
      finish((await import('../commands/estimate.js')).estimate(design, options, terminal)),
    );
};
