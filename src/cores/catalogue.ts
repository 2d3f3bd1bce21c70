import { convolution } from './convolution/convolution.js';
import { sobel } from './sobel/sobel.js';

/** The cores that come with Millrace, by the names that the command line takes. */
export const cores = {
  convolution,
  sobel,
} as const;
