// Mapping Verilog to a family's cells.
import { type FamilyName, SAFETY_FLAGS } from '../../devices/index.js';
import { type StepOptions, yosysStep } from '../tools/steps.js';
import { outputText } from '../tools/toolset.js';
import { checkBlackBoxes } from './black-boxes.js';
import type { CellCounts } from './resources.js';
import { readingOf, type VerilogSource } from './source.js';

export interface Mapped {
  readonly cells: CellCounts;
  /** The top module in Yosys's JSON, if it can be routed or is `faithful`; else empty. */
  readonly netlist: string;
  /** The same for the module that was kept `apart`. */
  readonly part: string;
}

export interface MappingOptions extends StepOptions {
  /** The netlist is wanted, and not just its counts, so the command gets the family's safety flags. */
  readonly faithful?: boolean;
  /** A module to synthesise within its own ports, so that its share of the netlist can be simulated alone. */
  readonly apart?: string;
}

export const SYNTHESIS_COMMANDS: Readonly<Record<FamilyName, string>> = {
  ice40hx: 'synth_ice40',
  ice40up: 'synth_ice40 -dsp',
  ecp5: 'synth_ecp5',
  xc7: 'synth_xilinx -flatten -noiopad -family xc7',
  xcup: 'synth_xilinx -flatten -noiopad -family xcup',
};

/** Synthesises a design, flattened. Devices of one family share the result. */
export async function mapDesign(
  source: VerilogSource,
  family: FamilyName,
  options: MappingOptions = {},
): Promise<Mapped> {
  const { top } = source;
  const { commands, files } = readingOf(source);
  const { faithful = false, apart } = options;
  const keepsNetlist = faithful || !family.startsWith('xc');
  await checkBlackBoxes(source, options);
  const script = [
    ...commands,
    ...(apart ? [`setattr -mod -set keep_hierarchy 1 ${apart}`] : []),
    [SYNTHESIS_COMMANDS[family], faithful && SAFETY_FLAGS[family], `-top ${top}`].filter(Boolean).join(' '),
    // Modules marked `keep_hierarchy` are still separate.
    'setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy',
    ...(apart ? [`flatten ${apart}; delete t:$scopeinfo; json -o part.json ${apart}`] : []),
    'flatten; delete t:$scopeinfo',
    `tee -q -o stat.json stat -json -top ${top}`,
    ...(keepsNetlist ? [`json -o netlist.json ${top}`] : []),
  ];
  return yosysStep({ kind: 'synthesis', script, files }, options, (run) => {
    const cells = JSON.parse(outputText(run, 'stat.json')).design.num_cells_by_type;
    const compact = (name: string): string =>
      name in run.files ? JSON.stringify(JSON.parse(outputText(run, name))) : '';
    return { cells, netlist: compact('netlist.json'), part: compact('part.json') };
  });
}
