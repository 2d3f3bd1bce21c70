export { checkBlackBoxes, requireSources } from './black-boxes.js';
export * from './board/bitstream.js';
export { describePath } from './board/critical-path.js';
export { resolveBoard } from './board/pins.js';
export { type CacheKey, cached, cachedValue, withScratch } from './cache.js';
export { cacheFolder } from './cache-folder.js';
export { elaborateNetlist, elaborateSource } from './elaborate.js';
export { inspectTools, type ToolStatus } from './inspect.js';
export { packNetlist, type Routed, type RouteOptions, routeNetlist, type Timing } from './nextpnr.js';
export { type Finished, findProgram, type RunOptions, runProgram } from './process.js';
export { cHeaderOf } from './projects/c-header.js';
export { generatorName, jsonText, manifestOf } from './projects/manifest.js';
export { hdlFilesOf, type ProjectInputs } from './projects/project.js';
export { PROJECTS, type Project } from './projects/projects.js';
export { type CellCounts, countResources, type Resources } from './resources.js';
export { type Answer, type Question, solve } from './sat.js';
export type { VerilogSource } from './source.js';
export {
  type Measured,
  type NetlistCheck,
  type SynthesisOptions,
  type Synthesizable,
  synthesize,
} from './synthesize.js';
export { buildVerilatorModel, type LintRequest, lintVerilog, type ModelRequest } from './verilator.js';
export { type Mapped, mapDesign, type StepOptions, SYNTHESIS_COMMANDS } from './yosys.js';
export type { Bit, Cell, YosysModule } from './yosys-json.js';
export { locateWasmTool, outputText, runWasmTool, runYosys, type ToolFiles, type ToolRun } from './yowasp.js';
