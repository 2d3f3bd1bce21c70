// The bits of label recycling's tables, with box and area: as the paper prints them, as it should, and as built.
import { type Geometry, labelsOf } from '../../src/cores/label-recycling/parameters.js';
import { tablesOf } from '../../src/cores/label-recycling/tables.js';
import { combinerOf, READY_MADE } from '../../src/cores/objects/features.js';

export type Bits = Record<'RB' | 'M' | 'S' | 'LS' | 'R' | 'DT' | 'V' | 'E', number>;

/** Table VII. Its totals leave out V. */
export const PRINTED: Readonly<Record<string, Bits & { total: number }>> = {
  '640 x 480': { RB: 5760, M: 5760, S: 2880, LS: 576, R: 2907, DT: 18_243, V: 323, E: 646, total: 36_772 },
  '1920 x 1080': { RB: 19_200, M: 20_160, S: 9600, LS: 1920, R: 9630, DT: 61_443, V: 963, E: 1926, total: 123_879 },
};

const bitsFor = (count: number): number => Math.ceil(Math.log2(count));
const featuresOf = (width: number, height: number): ReturnType<typeof combinerOf>['type'] =>
  combinerOf({ ...READY_MADE.box, ...READY_MADE.area }, { width, height, bits: 8 }).type;

export const totalOf = (bits: Bits): number => Object.values(bits).reduce((a, b) => a + b);

/** The paper's own tables, each at its full size. */
export function correctedBits(width: number, height: number): Bits {
  const count = labelsOf({ width, height, connectivity: 8, labels: 'paper' });
  const label = bitsFor(count);
  return {
    RB: width * label,
    M: count * (label + bitsFor(height)),
    S: 2 * label * Math.floor((width - 1) / 2),
    LS: Math.ceil(width / 10) * label,
    R: count * label,
    DT: count * featuresOf(width, height).width,
    V: count,
    E: 2 * count,
  };
}

export function builtBits(given: Geometry): Bits {
  const { rowBuffer, mergers, chains, staleLabels, freeLabels, data, tags } = tablesOf(
    given,
    featuresOf(given.width, given.height),
  );
  const [RB, M, S, LS, R, both, E] = [rowBuffer, mergers, chains, staleLabels, freeLabels, data, tags].map(
    ({ type, depth }) => type.width * depth,
  );
  return { RB, M, S, LS, R, DT: both - data.depth, V: data.depth, E };
}
