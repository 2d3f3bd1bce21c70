export { busesOf, itemBytesOf, type MemoryDescription } from './compile/buses.js';
export { type Compilable, compile, type ModuleOptions, optionsFor } from './compile/compile.js';
export { interfaceOf, type StreamLayout } from './compile/interface.js';
export {
  type Buffering,
  type CompileOptions,
  checkCompileOptions,
  type Framing,
  type KernelOptions,
  MOST_LANES,
  SCHEDULES,
  type Schedule,
  STREAM_OPTION_NAMES,
  splitOptions,
  TARGET_RULES,
  type TargetOptions,
} from './compile/options.js';
export { type DataflowGraph, dataflow } from './compose/dataflow.js';
export type { GraphBuilder } from './compose/graph.js';
export { lanesIn } from './compose/hardware.js';
export type { Channel, Link } from './compose/network.js';
export { type DataflowOptions, entry, planNetwork, SLICE } from './compose/plan.js';
export {
  argumentNode,
  collect,
  type Dataflow,
  isWiring,
  originNode,
  originOf,
  rewrite,
  trim,
} from './graph/dataflow.js';
export { interpret } from './graph/interpret.js';
export { partsOf } from './graph/parts.js';
export { type BlackBox, blackBox } from './language/black-box.js';
export type { Frame } from './language/frame.js';
export { callNodes, comb, seq } from './language/functions.js';
export { borderValueOf, type Item, type Kernel, type KernelOutline, kernel, withShape } from './language/kernel.js';
export { buildLogic, buildPipeline, type Pipeline } from './lower/pipeline.js';
export { type Call, type CallOptions, type PipelinedFunction, pipelined } from './lower/pipelined.js';
export { flagPorts, laneType } from './lower/ports.js';
export type { Program } from './lower/program.js';
export { type LoweredKernel, lowerKernel } from './lower/top.js';
export { inlineCall } from './passes/calls.js';
export { balanceSums } from './passes/sums.js';
export { Target } from './schedule/target.js';
