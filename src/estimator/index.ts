export { LUT_KINDS, type Mapped, mapNetlist, tally } from './area.js';
export type { Cost, ModuleCost, PathStep, Resources, Throughput, Wall } from './cost.js';
export { estimate, estimateClock, netlistCost } from './estimate.js';
export { type MemoryCost, type MemoryOutline, memoryCost, memoryDelay, writeWidthOf } from './memory-cost.js';
export { type OperatorCost, operatorCost, operatorDelay, registerDelay } from './operators.js';
export { bytesMoved, type WorkGroup, workGroupThroughput } from './throughput.js';
export { Timer } from './timing.js';
