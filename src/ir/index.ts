export { type Compilable, compile, type ModuleOptions } from './compile.js';
export type { Frame } from './frame.js';
export { comb, seq } from './functions.js';
export type { StreamLayout } from './interface.js';
export { interpret } from './interpret.js';
export { type Item, type Kernel, type KernelOutline, kernel, withShape } from './kernel.js';
export { type CompileOptions, MOST_LANES, SCHEDULES, type Schedule, type TargetOptions } from './options.js';
export { type Call, type CallOptions, type PipelinedFunction, pipelined } from './pipelined.js';
