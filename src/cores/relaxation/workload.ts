// From a problem in real numbers to what the ports carry.
import type { Workload } from '../../hdl/index.js';
import type { Sizes } from './parameters.js';

/** A problem of any size up to the design's. */
export interface Posed {
  readonly probabilistic: boolean;
  readonly objects: number;
  readonly labels: number;
  /** A line for each object and label, and a column for each too. */
  readonly compatibility: ArrayLike<number>;
  readonly initial: ArrayLike<number>;
  readonly iterationLimit: number;
  readonly tolerance: number;
}

/** To the nearest of `steps` in 1, and away from zero in a tie, so that rounding favours neither sign. */
const rounded = (value: number, steps: number): number =>
  (Math.sign(value) * Math.round(Math.abs(value) * steps)) / steps + 0;

/** The largest scale at which every coefficient still fits. */
function scaleFor({ coefficientBits, mostScale }: Sizes, table: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 0; at < table.length; at++) largest = Math.max(largest, Math.abs(table[at]));
  let scale = mostScale;
  while (scale > 0 && rounded(largest * 2 ** scale, 2 ** (coefficientBits - 2)) >= 2) scale--;
  return scale;
}

/**
 * Pads and rounds a problem. A spare label is absent. A spare object holds its first label for good, and is unrelated
 * to the others: that is a compatibility of 1 in a discrete problem, and of 0 in a probabilistic one.
 */
export function workloadOf(sizes: Sizes, problem: Posed): Workload {
  const { labels, pairs, bits, coefficientBits, mode, hasProbabilistic } = sizes;
  const { probabilistic, iterationLimit } = problem;
  const one = 2 ** (bits - 1);
  const given = problem.objects * problem.labels;
  const source = Array.from({ length: pairs }, (_, at) => {
    const [object, label] = [Math.floor(at / labels), at % labels];
    return object < problem.objects && label < problem.labels ? object * problem.labels + label : -1;
  });
  const scale = probabilistic ? scaleFor(sizes, problem.compatibility) : 0;
  const compatibility = Float64Array.from({ length: pairs * pairs }, (_, at) => {
    const [line, column] = [source[Math.floor(at / pairs)], source[at % pairs]];
    if (line < 0 || column < 0) return probabilistic ? 0 : 1;
    return rounded(problem.compatibility[line * given + column] * 2 ** scale, 2 ** (coefficientBits - 2));
  });
  const initial = source.map((from, at) =>
    from >= 0 ? rounded(problem.initial[from], one) : Number(at >= problem.objects * labels && at % labels === 0),
  );
  const settings = [
    iterationLimit,
    ...(hasProbabilistic ? [Math.floor(problem.tolerance * one) / one, scale] : []),
    ...(mode === 'switchable' ? [Number(probabilistic)] : []),
  ];
  return { settings, compatibility, initial };
}
