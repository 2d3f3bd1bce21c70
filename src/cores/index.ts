export { cores } from './catalogue.js';
export { type Core, type CoreDefinition, core } from './core.js';
export { type Camera, readCameras } from './dibr/cameras/index.js';
export { dibrParameters, dibrView, dibrWorkload, type Scene } from './dibr/index.js';
export { assignPorts, type FileAdapter, type OpenFiles, type PortFile, rasterFiles } from './files.js';
export type { Feature } from './objects/features.js';
export { objectsIn } from './objects/records.js';
export * from './state-vector/index.js';
