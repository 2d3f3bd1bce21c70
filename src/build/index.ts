export { removeBitstream } from './board-record.js';
export { type Attempt, attemptBuild, type Build, build } from './build.js';
export type { BuildOptions } from './options.js';
export { type SynthesizeOptions, synthesize } from './synthesize.js';
