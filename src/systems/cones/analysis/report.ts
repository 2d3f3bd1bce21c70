// The dependency report: how well each iteration of a loop suits cones, in the scores of Rana et al.
import { checkCount, type Fields } from '../../../hdl/index.js';
import type { Kernel } from '../../../ir/index.js';
import { anyValues, checkNoSurplus, checkOptions } from '../../../support/index.js';
import type { CellClass, Partition } from './classes.js';
import { partitionKernel } from './kernel-classes.js';
import { type ProgramBody, type ProgramOutline, partitionProgram } from './program.js';

const MOST_REPORTED = 4096;

/** The scores run from 0 to 100. */
export interface IterationReport {
  /** The largest first. */
  readonly classes: readonly CellClass[];
  /** The paper's DN: 100 less the mean percentage of the frame that a cell reads. */
  readonly narrowness: number;
  /** The paper's UD: the percentage of cells in the largest class. */
  readonly uniformity: number;
  /** The paper's UIID: 50 for each neighbouring iteration that computes the same. */
  readonly steadiness: number;
  /** The product of the three. */
  readonly index: number;
}

function scored(partitions: readonly Partition[]): IterationReport[] {
  return partitions.map(({ classes, signature }, iteration) => {
    const frame = classes.reduce((total, { cells }) => total + cells, 0);
    const cellsRead = classes.reduce(
      (total, { cells, reads }) => total + cells * new Set(reads.map(({ offset }) => String(offset))).size,
      0,
    );
    const narrowness = 100 - (100 * cellsRead) / frame / frame;
    const uniformity = (100 * classes[0].cells) / frame;
    const steadiness = 50 * [-1, 1].filter((step) => partitions[iteration + step]?.signature === signature).length;
    return { classes, narrowness, uniformity, steadiness, index: (narrowness * uniformity * steadiness) / 10_000 };
  });
}

/**
 * Reports, for each iteration of an update kernel, which cells each cell depends on, and how well that suits cones.
 *
 * @param update - One iteration, as a kernel with a `shape`.
 * @param options - The number of `iterations`.
 */
export function dependencies(update: Kernel, options: { readonly iterations: number }): IterationReport[];
/**
 * The same report for a loop program, which reads and writes whole arrays.
 *
 * @param outline - The arrays' `shape`, the `iterations`, the `fields` that last, and any `temporaries`.
 * @param body - One iteration, as ordinary loops over the arrays.
 */
export function dependencies<const F extends Fields, const T extends string = never>(
  outline: ProgramOutline<F, T>,
  body: ProgramBody<F, T>,
): IterationReport[];
export function dependencies(
  source: Kernel | ProgramOutline,
  rest: { readonly iterations: number } | ProgramBody<Fields, string>,
  ...surplus: []
): IterationReport[] {
  checkNoSurplus('`dependencies`', surplus, 'dependencies(kernel, { iterations })');
  if (typeof rest === 'function') return scored(partitionProgram(source as ProgramOutline, rest));
  checkOptions('`dependencies`', rest, anyValues('iterations'));
  const iterations = checkCount('`iterations`', rest.iterations, 1, MOST_REPORTED);
  return scored(new Array(iterations).fill(partitionKernel(source as Kernel)));
}
