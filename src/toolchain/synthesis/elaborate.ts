// A design before or after synthesis as one flat module of Yosys's word-level cells, which a simulator can import.
import type { FamilyName } from '../../devices/index.js';
import { cachedValue } from '../tools/cache.js';
import { locateWasmTool, outputText, runYosys, type ToolFiles } from '../tools/yowasp.js';
import { readSourceCommands, sourceFileName, sourceFilesOf, type VerilogSource } from './source.js';
import type { StepOptions } from './yosys.js';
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

function elaborate(top: string, read: string[], files: ToolFiles, options: Elaboration): Promise<YosysModule> {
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
  ].join('\n');
  const run = async (): Promise<YosysModule> =>
    JSON.parse(outputText(await runYosys(script, files, options), 'flat.json')).modules[top];
  if (options.cache === false) return run();
  return cachedValue({ kind: 'elaboration', inputs: [locateWasmTool('yosys').version, script, text] }, run);
}

/** The Verilog, with its black boxes. */
export function elaborateSource(source: VerilogSource, options: Elaboration): Promise<YosysModule> {
  const file = sourceFileName(source);
  const read = [...readSourceCommands(source), `read_verilog ${file}`];
  return elaborate(source.top, read, { ...sourceFilesOf(source), [file]: source.verilog }, options);
}

/** A netlist in Yosys's JSON, with each cell replaced by its model. */
export function elaborateNetlist(top: string, netlist: string, options: Elaboration): Promise<YosysModule> {
  return elaborate(top, ['read_json mapped.json'], { 'mapped.json': netlist }, options);
}
