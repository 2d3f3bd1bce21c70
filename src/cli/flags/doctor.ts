import type { Declaration } from './common.js';

export const doctor: Declaration = (program, _terminal, finish): void => {
  program
    .command('doctor')
    .description('which tools were found, and how to get the others')
    .action(async () => finish((await import('../commands/doctor.js')).doctor()));
};
