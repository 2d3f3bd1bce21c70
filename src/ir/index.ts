export { type ComputeUnit, unitOfKernel, unitOfNetwork } from './assemble/compute-unit.js';
export { graphOptions } from './assemble/design.js';
export { busesOf, itemBytesOf, type MemoryDescription } from './compile/buses.js';
export { type Compilable, compile, type ModuleOptions } from './compile/compile.js';
export { interfaceOf, type StreamLayout } from './compile/interface.js';
export {
  type Buffering,
  type CompileOptions,
  checkCompileOptions,
  type Framing,
  type KernelOptions,
  MOST_LANES,
  optionsFor,
  SCHEDULES,
  type Schedule,
  STREAM_OPTION_NAMES,
  splitOptions,
  TARGET_RULES,
  type TargetOptions,
} from './compile/options.js';
export { dataflow } from './compose/dataflow.js';
export type { DataflowGraph } from './compose/dataflow-graph.js';
export type { GraphBuilder } from './compose/graph.js';
export { interpret } from './compose/interpret.js';
export { networkOf } from './compose/kernel-network.js';
export { hasModel, type Model, NetworkModel, portsOfNetwork } from './compose/model.js';
export { type Channel, isDesign, isKernel, isStored, type Link, type Network } from './compose/network.js';
export {
  argumentNode,
  collect,
  type Dataflow,
  isCall,
  isWiring,
  type Origin,
  originNode,
  originOf,
  outputOffsets,
  type Recurrence,
  rewrite,
  type Store,
  storageOf,
  trim,
  withOrigin,
} from './graph/dataflow.js';
export { type Decimation, type Grid, gridOfShape } from './graph/grid.js';
export { partsOf } from './graph/parts.js';
export { type BlackBox, blackBox } from './language/black-box.js';
export type { Frame, ReductionOptions } from './language/frame.js';
export { callNodes, comb, seq } from './language/functions.js';
export { type Item, type Kernel, kernel, withShape } from './language/kernel.js';
export { lastOfBlocks, markOf, phaseAlong } from './language/lowered.js';
export { borderValueOf, type KernelOutline, MOST_WORDS } from './language/outline.js';
export type { State, StateOptions } from './language/state.js';
export { declaredTypeOf } from './language/state.js';
export type { Stored, StoredOptions } from './language/stored.js';
export type { HostTable, Table, TableWriteOptions } from './language/table.js';
export { buildLogic, buildPipeline, type Pipeline } from './lower/pipeline.js';
export { type Call, type CallOptions, type PipelinedFunction, pipelined } from './lower/pipelined.js';
export { flagPorts, laneType } from './lower/ports.js';
export type { Program } from './lower/program.js';
export { type LoweredKernel, lowerKernel } from './lower/top.js';
export { inlineCall } from './passes/calls.js';
export { balanceSums } from './passes/sums.js';
export { framesInRound } from './plan/lanes.js';
export { entryTimes } from './plan/pace.js';
export { type DataflowOptions, type Plan, SLICE } from './plan/plan.js';
export { planNetwork } from './plan/search.js';
export { Series } from './plan/series.js';
export { Target } from './schedule/target.js';
