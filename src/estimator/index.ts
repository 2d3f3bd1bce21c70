export { LUT_KINDS, type Mapped, mapNetlist, tally } from './area.js';
export type { Cost, PathStep, Resources, Wall } from './cost.js';
export { estimate, estimateClock } from './estimate.js';
export { type MemoryOutline, memoryCost, memoryDelay, writeWidthOf } from './memory-cost.js';
export { operatorCost, operatorDelay, registerDelay } from './operators.js';
export { bytesMoved, workGroupThroughput } from './throughput.js';
export { Timer } from './timing.js';
