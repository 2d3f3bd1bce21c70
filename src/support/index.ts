export * from './collections.js';
export * from './error.js';
export * from './options.js';
export { checkSeed, type Random, randomBits, seeded } from './random.js';
export * from './site.js';
export * from './suggest.js';
