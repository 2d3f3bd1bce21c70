export { dibr } from './dibr.js';
export type { Scene } from './host/rig.js';
export { dibrParameters, dibrView, dibrWorkload } from './host/workload.js';
