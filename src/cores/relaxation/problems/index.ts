export type { Label, Problem } from './problem.js';
export { readProblem } from './read.js';
