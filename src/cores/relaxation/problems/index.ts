export { type Label, MOST_PAIRS, type Problem } from './problem.js';
export { readProblem } from './read.js';
