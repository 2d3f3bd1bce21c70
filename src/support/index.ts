export * from './error.js';
export * from './options.js';
export * from './site.js';
export * from './suggest.js';
