export { type CacheKey, cached, cachedValue, cacheFolder, withScratch } from './cache.js';
export { type Finished, findProgram, type RunOptions, runProgram } from './process.js';
export type { VerilogSource } from './source.js';
export { buildVerilatorModel, type LintRequest, lintVerilog, type ModelRequest } from './verilator.js';
