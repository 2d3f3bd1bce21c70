export { printTir } from './print/print.js';
export { parseTir, tirConstants } from './read.js';
