// What is known of the design that a sweep was given: how to build it, how to name it, and how to recognise it later.

import {
  catalogueNameOf,
  type DesignFunction,
  digestOf,
  type Source,
  type Subject,
  subjectFrom,
  subjectOf,
} from '../../loader/index.js';
import { MillraceError } from '../../support/index.js';
import type { Assignment } from '../execution/executor.js';
import { codeVersion, digestOfDesign, digestOfInputs } from '../identity.js';
import type { ExploreOptions } from '../options.js';
import type { Trial } from './evaluator.js';

/** A catalogue name, a path, anything that `compile` takes, or a function from parameters to one of those. */
export type Explorable = string | Source | DesignFunction;

export interface Origin {
  readonly subject: Subject;
  /** The DESIGN argument of the command line, if there is one. */
  readonly argument?: string;
  /** Present if other threads and machines can evaluate it. */
  readonly assignment?: Assignment;
  /** Equal fingerprints mean equal results. Absent if nothing can tell a change. */
  readonly fingerprint?: string;
  /** Whether it may depend on something that the fingerprint misses, such as a file that its code reads. */
  readonly isOpaque: boolean;
}

/** A kernel, a module or a graph is identified by its Verilog. A core or a function is code, and has no digest. */
function digestInMemory(design: Explorable, subject: Subject): string | undefined {
  if (typeof design === 'function' || subject.schema) return undefined;
  try {
    return digestOf(subject.build({ parameters: {}, target: {} }).design.verilog);
  } catch {
    return undefined;
  }
}

export async function originOf(design: Explorable, trial: Trial, options: ExploreOptions): Promise<Origin> {
  const { revision, out, pointSeconds = 300 } = options;
  const argument = typeof design === 'string' ? design : await catalogueNameOf(design);
  const { files, reference } = trial;
  const inputDigest = await digestOfInputs(files, reference);
  const subject = argument === undefined ? subjectFrom(design) : await subjectOf(argument);
  if (!subject) {
    throw new MillraceError(
      'not-a-design',
      '`explore` takes a name, a path, a kernel, a module, a core or a function.',
    );
  }
  const named = argument === undefined ? undefined : await digestOfDesign(argument);
  const digest = named ?? (out === undefined ? undefined : digestInMemory(design, subject));
  const judgedInMemory = Boolean(trial.workload ?? trial.quality);
  const known = out !== undefined && (revision !== undefined || (digest !== undefined && !judgedInMemory));
  return {
    subject,
    argument,
    ...(argument !== undefined &&
      named !== undefined &&
      !judgedInMemory && {
        assignment: { design: argument, files, reference, designDigest: named, inputDigest, pointSeconds },
      }),
    ...(known && { fingerprint: digestOf(await codeVersion(), digest ?? '', inputDigest, revision ?? '') }),
    isOpaque: named === undefined || named !== argument || judgedInMemory || files.length > 0,
  };
}
