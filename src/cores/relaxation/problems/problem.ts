// A labelling problem, whatever file it came from.

import { badData } from '../../../formats/index.js';
import { MillraceError } from '../../../support/index.js';

/** The most objects times labels. The table has the square of this many entries. */
export const MOST_PAIRS = 1024;
/** How far typed probabilities, such as three of 0.33, may be from adding up to 1. */
const SLACK = 0.02;

export type Label = string | number;

export interface LabelledObject {
  readonly name: string;
  readonly labels: readonly Label[];
}

export interface Problem {
  readonly probabilistic: boolean;
  readonly objects: readonly LabelledObject[];
  /** The most labels that an object has. One with fewer is padded with labels that are absent. */
  readonly labels: number;
  /** For each object and label: 1 or 0 for present or absent, or a probability. */
  readonly initial: Float64Array;
  /** How well "i has label t" goes with "j has label p": a line for each (i, t), and a column for each (j, p). */
  readonly compatibility: Float64Array;
  readonly iterationLimit?: number;
  readonly tolerance?: number;
  /** A sentence for each thing that was assumed. */
  readonly notes?: readonly string[];
}

/** Call it before anything of that size is made. */
export function checkSize(objects: number, labels: number): void {
  if (objects * labels <= MOST_PAIRS) return;
  throw new MillraceError(
    'too-large',
    `${objects} objects of ${labels} labels are too many: their product may be up to ${MOST_PAIRS}.`,
  );
}

/** Puts a place before the errors of `work`. It is only worked out if there is one, and may turn out to be none. */
export function prefixed<T>(place: (message: string) => string | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const prefix = error instanceof MillraceError && place(error.message);
    throw prefix ? new MillraceError(error.code, `${prefix}: ${error.message}`, { cause: error }) : error;
  }
}

/** The innermost line is the one that is named. */
export function atLine<T>(line: () => number, work: () => T): T {
  return prefixed((message) => (/^Line \d/.test(message) ? undefined : `Line ${line()}`), work);
}

/** Objects that are unrelated, and may have any of their labels. */
export function blankProblem(probabilistic: boolean, objects: readonly LabelledObject[]): Problem {
  const labels = objects.reduce((most, object) => Math.max(most, object.labels.length), 1);
  checkSize(objects.length, labels);
  const pairs = objects.length * labels;
  const initial = Float64Array.from({ length: pairs }, (_, at) => {
    const { length } = objects[Math.floor(at / labels)].labels;
    return at % labels < length ? 1 / (probabilistic ? length : 1) : 0;
  });
  const problem = { probabilistic, objects, labels, initial, compatibility: new Float64Array(pairs * pairs) };
  if (probabilistic) return problem;
  problem.compatibility.fill(1);
  // An object cannot have two labels at once.
  for (const object of objects.keys()) relate(problem, object, object, (t, p) => Number(t === p));
  return problem;
}

/** Adds to what holds between `first` and `second`. Constraints must all hold, and probabilistic supports add up. */
export function relate(
  { probabilistic, objects, labels, compatibility }: Problem,
  first: number,
  second: number,
  value: (label: number, other: number) => number,
  directed = false,
): void {
  const put = (line: number, column: number, given: number): void => {
    const at = line * objects.length * labels + column;
    compatibility[at] = probabilistic ? compatibility[at] + given : compatibility[at] * given;
  };
  for (const t of objects[first].labels.keys()) {
    for (const p of objects[second].labels.keys()) {
      const [line, column, given] = [first * labels + t, second * labels + p, value(t, p)];
      put(line, column, given);
      if (!directed && first !== second) put(column, line, given);
    }
  }
}

/** Sets one object's initial values. Probabilities are made to add up to 1. */
export function startWith(problem: Problem, object: number, values: readonly number[]): void {
  const { name } = problem.objects[object];
  const wrong = values.find((value) =>
    problem.probabilistic ? !(value >= 0 && value <= 1) : value !== 0 && value !== 1,
  );
  if (wrong !== undefined) {
    throw badData(
      `Object ${name} starts with ${wrong}, which is not ${problem.probabilistic ? 'from 0 to 1' : '0 or 1'}.`,
    );
  }
  const total = problem.probabilistic ? values.reduce((a, b) => a + b, 0) : 1;
  if (Math.abs(total - 1) > SLACK + Number.EPSILON) {
    throw badData(`The probabilities of object ${name} add up to ${Number(total.toPrecision(6))}, not to 1.`);
  }
  problem.initial.set(
    values.map((value) => value / total),
    object * problem.labels,
  );
}
