// A design before or after synthesis as one flat module of Yosys's word-level cells, which a simulator can import.
// The bundled Yosys does this whichever one made the netlist, since the simulator knows the cells of that version.
import type { FamilyName } from '../../devices/index.js';
import { type StepOptions, yosysStep } from '../tools/steps.js';
import { outputText } from '../tools/toolset.js';
import { readingOf, type VerilogSource } from './source.js';
import type { YosysModule } from './yosys-json.js';

/** The folder of Yosys's models of a family's cells. */
const LIBRARIES: Readonly<Record<FamilyName, string>> = {
  ice40hx: 'ice40',
  ice40up: 'ice40',
  ecp5: 'ecp5',
  xc7: 'xilinx',
  xcup: 'xilinx',
};

/** No pass here may settle an unknown value, or be one that synthesis could get wrong in the same way. */
const LOWERING = [
  'setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy',
  'proc -norom; delete t:$print t:$check; opt_reduce -fine; opt_clean',
  'flatten -wb -noscopeinfo',
  'memory_collect; async2sync; dffunmap; pmuxtree; opt_clean -purge',
];

/** What to elaborate, and which of the family's cells the caller has models of its own for. */
export interface Elaboration extends StepOptions {
  readonly family: FamilyName;
  readonly ownModels: readonly string[];
}

function elaborate(
  top: string,
  read: string[],
  files: Record<string, string>,
  options: Elaboration,
): Promise<YosysModule> {
  const text = Object.values(files).join('\n');
  const isUsed = (cell: string): boolean => text.includes(cell);
  const script = [
    ...read,
    `read_verilog -defer +/${LIBRARIES[options.family]}/cells_sim.v`,
    // With no module of its name, a cell keeps its type and its parameters.
    ...options.ownModels.filter(isUsed).map((cell) => `delete =$abstract\\${cell}`),
    `hierarchy -top ${top}`,
    ...LOWERING,
    `json -o flat.json ${top}`,
  ];
  const step = { kind: 'elaboration', script, files };
  return yosysStep(
    step,
    { ...options, tools: 'bundled' },
    (run) => JSON.parse(outputText(run, 'flat.json')).modules[top],
  );
}

/** The Verilog, with its black boxes. */
export function elaborateSource(source: VerilogSource, options: Elaboration): Promise<YosysModule> {
  const { commands, files } = readingOf(source);
  return elaborate(source.top, commands, files, options);
}

/** A netlist in Yosys's JSON, with each cell replaced by its model. */
export function elaborateNetlist(top: string, netlist: string, options: Elaboration): Promise<YosysModule> {
  return elaborate(top, ['read_json mapped.json'], { 'mapped.json': netlist }, options);
}
