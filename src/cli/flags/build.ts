import { Option } from 'commander';
import { type Declaration, number, toolsOption, withDesign } from './common.js';

export const build: Declaration = (program, terminal, finish): void => {
  withDesign(program.command('build'))
    .description('write the Verilog, and on request a testbench, projects or a bitstream')
    .requiredOption('--out <dir>', 'the folder to write to')
    .option('--synth', 'measure resources with Yosys')
    .option('--route', 'also place and route, and measure the clock (iCE40, or ECP5 with native tools)')
    .option('--check-netlist', "synthesise, and simulate Yosys's netlist against the Verilog")
    .addOption(toolsOption())
    .option('--bitstream', 'make a bitstream for --board, with a UART bridge around the design')
    .option('--board <name>', 'icebreaker, hx8k-breakout or your own .pcf file; it supplies the device and the clock')
    .option('--baud <rate>', "the bridge's rate (default: 1000000 on those boards, else 115200)", number)
    .option('--seed <n>', "the router's seed", number)
    .option('--seeds <n>', 'how many seeds a bitstream may try for its clock (default: 4)', number)
    .addOption(new Option('--project <tool...>', 'also write a project').choices(['vivado', 'ecp5', 'fusesoc']))
    .option('--testbench', 'also write a self-checking Verilog testbench and its vectors')
    .option('--in <[port=]file...>', 'files that give the design its size, and the testbench its inputs')
    .option('--prefix <text>', 'put this before the name of every module and file')
    .option('--picture', 'also write the scheduled dataflow graph, for Graphviz')
    .action(async (design, options) => finish((await import('../commands/build.js')).build(design, options, terminal)));
};
