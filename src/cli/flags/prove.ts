import { type Declaration, number, toolsOption, withDesign } from './common.js';

export const prove: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('prove'))
    .description("check a design's assertions for every input, with Yosys")
    .option('--depth <cycles>', 'the cycles to search, and the longest induction (default: 20)', number)
    .option('--no-induction', 'only search, up to the depth')
    .option('--monitor <file>', 'a .ts or .js module whose default export adds properties')
    .option('--no-handshakes', "neither assume nor assert the streams' rules")
    .option('--reset-anytime', 'let each reset come again, in any cycle')
    .option('--vcd <file>', 'write a counterexample as a waveform')
    .addOption(toolsOption())
    .action(async (design, options) => finish((await import('../commands/prove.js')).prove(design, options, terminal)));
};
