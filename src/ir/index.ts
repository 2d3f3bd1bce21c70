export { compileAligned } from './aligned.js';
export { type BlackBox, blackBox } from './black-box.js';
export { type Compilable, compile, type ModuleOptions } from './compile.js';
export { type DataflowGraph, dataflow } from './compose/dataflow.js';
export type { GraphBuilder } from './compose/graph.js';
export type { Channel } from './compose/network.js';
export type { DataflowOptions } from './compose/plan.js';
export { dependencies, type IterationReport } from './cones/analysis/report.js';
export { type AreaModel, twoSynthesisModel } from './cones/area-model.js';
export { type Cone, cone } from './cones/cone.js';
export { iterate, type StencilLoop } from './cones/iterate.js';
export type { LoopOptions } from './cones/options.js';
export { type LoopCost, loopPricer } from './cones/price.js';
export type { Frame } from './frame.js';
export { comb, seq } from './functions.js';
export { interfaceOf, type StreamLayout } from './interface.js';
export { interpret } from './interpret.js';
export { type Item, type Kernel, type KernelOutline, kernel, withShape } from './kernel.js';
export { laneType } from './lower/ports.js';
export type { MemoryDescription } from './manage/buses.js';
export type * from './manage/description.js';
export { type Launch, launch } from './manage/launch.js';
export {
  type CompileOptions,
  type Framing,
  type KernelOptions,
  MOST_LANES,
  SCHEDULES,
  type Schedule,
  STREAM_OPTION_NAMES,
  type TargetOptions,
} from './options.js';
export { picture } from './picture.js';
export { type Call, type CallOptions, type PipelinedFunction, pipelined } from './pipelined.js';
export { parseTir, type TirOptions, tirConstants } from './text/parse.js';
export { printTir } from './text/print.js';
