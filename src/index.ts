// Whatever is exported here is promised for good.

export { type SimulateOptions, type Simulation, simulate, type Testbench, testbench } from '../sim/index.js';
export {
  type Border,
  connect,
  counter,
  fifo,
  fork,
  inputStream,
  join,
  mapStream,
  moves,
  outputStream,
  registerSlice,
  type Sink,
  type Stream,
  slidingWindow,
} from './blocks/index.js';
export { type Core, core, cores } from './cores/index.js';
export { type Device, MillraceError } from './devices/index.js';
export { type Cost, estimate } from './estimator/index.js';
export { type Image, readImage, writeImage } from './formats/index.js';
export {
  all,
  any,
  type Builder,
  bool,
  concat,
  constant,
  type Design,
  type FloatType,
  fixed,
  float,
  group,
  input,
  type Module,
  module,
  mux,
  type Narrowing,
  type NumberType,
  type Operand,
  opaqueModule,
  output,
  pack,
  type Ram,
  type Rom,
  type Signal,
  type StructType,
  select,
  sint,
  struct,
  sum,
  type Type,
  ufixed,
  uint,
  type VectorType,
  vector,
  type Wire,
  type Workload,
} from './hdl/index.js';
export {
  type CompileOptions,
  comb,
  compile,
  type Frame,
  type Item,
  interpret,
  type Kernel,
  kernel,
  pipelined,
  seq,
} from './ir/index.js';
export { type Measured, synthesize } from './toolchain/index.js';
