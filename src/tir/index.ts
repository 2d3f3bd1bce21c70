export { printTir } from './print/print.js';
export { parseTir, type TirOptions, tirConstants } from './read.js';
