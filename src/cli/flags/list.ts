import { type Declaration, withDesign } from './common.js';

export const list: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('list'), '[design]')
    .description("the catalogue, or one design's parameters and ports")
    .action(async (design, options) => finish((await import('../commands/list.js')).list(design, options, terminal)));
};
