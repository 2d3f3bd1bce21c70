import { type Declaration, number } from './common.js';

export const worker: Declaration = (program, terminal, finish): void => {
  program
    .command('worker')
    .description('evaluate points for the sweeps on a queue, until it is interrupted')
    .argument('[files...]', 'the .tir, .ts and .js designs to serve, beside the catalogue')
    .requiredOption('--queue <url>', 'redis://HOST:PORT')
    .option('--workers <n>', 'threads (default: one for each processor)', number)
    .action(async (files, options) => finish((await import('../commands/worker.js')).worker(files, options, terminal)));
};
