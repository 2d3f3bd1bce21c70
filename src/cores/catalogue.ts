import { chambolle } from './chambolle/chambolle.js';
import { convolution } from './convolution/convolution.js';
import { dibr } from './dibr/index.js';
import { gaussianCones } from './gaussian-cones/gaussian-cones.js';
import { labelRecycling } from './label-recycling/label-recycling.js';
import { linearArray } from './linear-array/linear-array.js';
import { relaxation } from './relaxation/relaxation.js';
import { sobel } from './sobel/sobel.js';
import { stateVector } from './state-vector/state-vector.js';
import { superResolution } from './super-resolution/super-resolution.js';
import { swim } from './swim/swim.js';
import { unionRetire } from './union-retire/union-retire.js';
import { watershed } from './watershed/watershed.js';

/** The cores that come with Millrace, by the names that the command line takes. */
export const cores = {
  convolution,
  sobel,
  swim,
  'super-resolution': superResolution,
  'gaussian-cones': gaussianCones,
  chambolle,
  'union-retire': unionRetire,
  'label-recycling': labelRecycling,
  'linear-array': linearArray,
  watershed,
  relaxation,
  dibr,
  'state-vector': stateVector,
} as const;
