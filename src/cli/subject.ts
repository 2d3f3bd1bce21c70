export { type Built, type Subject, subjectOf } from '../loader/index.js';
