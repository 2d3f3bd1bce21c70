export type { Cost, ModuleCost, PathStep, Resources } from './cost.js';
export { estimate } from './estimate.js';
export { type MemoryCost, type MemoryOutline, memoryCost } from './memory-cost.js';
export { memoryDelay, type OperatorCost, operatorCost, operatorDelay, registerDelay } from './operators.js';
