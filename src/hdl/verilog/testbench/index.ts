export type { ObjectPlan, StreamPlan, TestbenchPlan, VectorFile } from './plan.js';
export { emitTestbench } from './top.js';
