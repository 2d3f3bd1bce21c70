export * from './board/bitstream.js';
export { describePath } from './board/critical-path.js';
export { resolveBoard } from './board/pins.js';
export { cHeaderOf } from './projects/c-header.js';
export { generatorName, jsonText, manifestOf } from './projects/manifest.js';
export { hdlFilesOf, type ProjectInputs } from './projects/project.js';
export { PROJECTS, type Project } from './projects/projects.js';
export { checkBlackBoxes, requireSources } from './synthesis/black-boxes.js';
export { elaborateNetlist, elaborateSource } from './synthesis/elaborate.js';
export {
  type Measured,
  measureDesign,
  type NetlistCheck,
  type SynthesisOptions,
  type Synthesizable,
} from './synthesis/measure.js';
export { routeNetlist, routerFor } from './synthesis/nextpnr.js';
export { type CellCounts, countResources, type Resources } from './synthesis/resources.js';
export { type Answer, type Question, solve } from './synthesis/sat.js';
export type { VerilogSource } from './synthesis/source.js';
export { mapDesign, SYNTHESIS_COMMANDS } from './synthesis/yosys.js';
export type { Bit, Cell, YosysModule } from './synthesis/yosys-json.js';
export { cached, cachedValue, cacheFolder } from './tools/cache.js';
export { inspectTools, type ToolStatus } from './tools/inspect.js';
export { type Finished, findProgram, type RunOptions, runProgram } from './tools/process.js';
export { runYosys, type StepOptions, TOOLS, TOOLSETS, type ToolOptions } from './tools/steps.js';
export { outputText, type ToolRun, type Toolset } from './tools/toolset.js';
export { locateWasmTool, runWasmTool } from './tools/yowasp.js';
export { buildVerilatorModel, type LintRequest, lintVerilog, type ModelRequest } from './verilator/verilator.js';
