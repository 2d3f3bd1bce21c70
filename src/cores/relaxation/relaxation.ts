// Discrete and probabilistic relaxation labelling on a systolic array, after Lin and Chen, "A Flexible Parallel
// Architecture for Relaxation Labeling Algorithms".
import type { Design } from '../../hdl/index.js';
import { compile, type TargetOptions } from '../../ir/index.js';
import { MillraceError } from '../../support/index.js';
import { core } from '../core.js';
import { relaxationArray } from './array.js';
import { problemFiles } from './files.js';
import { loadedFrom, relax } from './model.js';
import { type Parameters, parameters, sizesOf } from './parameters.js';
import { sampleOf } from './sample.js';
import { timingOf } from './timing.js';
import { STATUSES } from './words.js';

const AT_LIMIT =
  'The estimates were still changing at the iteration limit. Raise `iterationLimit` or `tolerance`, or take them as ' +
  'they are with `atLimit` set to report.';

function hardware(given: Parameters, target: TargetOptions): Design {
  const sizes = sizesOf(given);
  const { objects, labels, pairs, hasProbabilistic } = sizes;
  const lanes = hasProbabilistic ? 1 : labels;
  const single = { shape: [1] };
  const estimates = { shape: [objects, labels], lanes };
  const compatibility = { shape: [pairs, pairs], lanes };
  return compile(relaxationArray(sizes), {
    ...target,
    streams: { settings: single, compatibility, initial: estimates, estimates, summary: single },
    timing: timingOf(sizes),
  });
}

export const relaxation = core({
  name: 'relaxation',
  summary: 'Relaxation labelling on a systolic array: prunes or reweighs the labels of objects until they agree.',
  parameters,
  files: problemFiles,
  hardware,
  faults: ({ atLimit }): Record<string, string> => (atLimit === 'error' ? { iteration_limit: AT_LIMIT } : {}),
  sample: (given, random) => sampleOf(sizesOf(given), random),

  model: (given) => (frame) => {
    const sizes = sizesOf(given);
    const { estimates, iterations, status } = relax(sizes, loadedFrom(sizes, frame));
    if (status === 'iteration-limit' && given.atLimit === 'error') {
      throw new MillraceError('fault', `\`iteration_limit\` is raised. ${AT_LIMIT}`, { kind: 'failure' });
    }
    return { estimates, summary: [STATUSES.indexOf(status), iterations] };
  },
});
