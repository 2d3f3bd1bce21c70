export type { MemoryActivity } from './axi/external-memory.js';
export type { PortActivity, Stall } from './bench/stream-parts.js';
export type { Mismatch, OutputData } from './data/outputs.js';
export { type DataPort, dataPortsOf } from './data/ports.js';
export { sampleWorkload } from './data/sample.js';
export { type MemoryOptions, SIMULATORS, type SimulateOptions, type Simulator } from './options.js';
export { type Random, seeded } from './random.js';
export { type Simulation, simulate } from './simulate.js';
export { type Testbench, type TestbenchOptions, testbench } from './testbench.js';
