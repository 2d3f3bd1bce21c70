import { type Declaration, number, withDesign } from './common.js';

export const build: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('build'))
    .description('write the Verilog, and on request synthesise or route it')
    .requiredOption('--out <dir>', 'the folder to write to')
    .option('--synth', 'measure resources with Yosys')
    .option('--route', 'also place and route, and measure the clock (iCE40)')
    .option('--seed <n>', "the router's seed", number)
    .option('--picture', 'also write the scheduled dataflow graph, for Graphviz')
    .action(async (design, options) => finish((await import('../commands/build.js')).build(design, options, terminal)));
};
