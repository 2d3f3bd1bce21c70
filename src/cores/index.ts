export { cores } from './catalogue.js';
export { type Core, type CoreDefinition, core } from './core.js';
export { dibrParameters, dibrView, dibrWorkload, type Scene } from './dibr/index.js';
export { assignPorts, type FileAdapter, type OpenFiles, type PortFile, rasterFiles } from './files.js';
export * from './state-vector/index.js';
export type { Feature } from './union-retire/features.js';
export { objectsIn } from './union-retire/records.js';
