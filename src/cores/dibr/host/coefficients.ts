// From a mapping in float64 to the integers in the registers.
import { projector } from '../model/projection.js';
import { type DibrPlan, type Projection, TERMS, WEIGHT_BITS } from '../plan.js';
import { type Mapping, plusMultiple, type Row, valueAt } from './geometry.js';

type Size = Pick<DibrPlan, 'width' | 'height'>;

/** The steps across the frame at which the error is looked at. */
const GRID = 16;

/** The least and greatest of a row over the frame and the levels. */
function extremes(row: Row, { width, height }: Size, levels: number): number[] {
  const spans = [row[0] * (width - 1), row[1] * (height - 1), row[3] * (levels - 1)];
  return [Math.min, Math.max].map((pick) => spans.reduce((sum, span) => sum + pick(0, span), row[2]));
}

/** Whether `w` is so nearly constant that leaving it out moves no pixel by more than 1/1000. */
export function isAffine({ w }: Mapping, size: Size): boolean {
  const [least, most] = extremes(w, size, 256);
  return least > 0 && (most - least) * Math.max(size.width, size.height) < 1e-3 * least;
}

/** The rows that give the quotients, in their units, with the rounding added: the hardware only truncates. */
function quotientRows(mapping: Mapping, { direction, quotients }: Projection, { rounding }: DibrPlan): Row[] {
  return quotients.map(({ name }) => {
    if (direction === 'warp')
      return plusMultiple(mapping[name], name === 'level' || rounding === 'nearest' ? 0.5 : 0, mapping.w);
    // Counted from the first pixel's edge, so that the whole frame is above 0.
    const fine = mapping[name].map((value) => value * 2 ** WEIGHT_BITS);
    return plusMultiple(fine, (2 ** WEIGHT_BITS + 1) / 2, mapping.w);
  });
}

/** The thesis's coefficients (table 4.1): each row over its factor of d, which gives way to the ratio. */
export function paperRows(u: Row, v: Row, w: Row): Row[] {
  return [u, v, w].map((row) => [...row.slice(0, 3).map((value) => value / row[3]), row[3] / Math.abs(w[3])]);
}

/** One row of integers for each of the projection's. They may not fit: see `overflowOf`. */
export function coefficientsOf(mapping: Mapping, projection: Projection, plan: DibrPlan): Row[] {
  const { kind, quotients, unitBits, levelBits } = projection;
  const rows = quotientRows(mapping, projection, plan);
  if (kind === 'paper') {
    return paperRows(rows[0], rows[1], mapping.w).map((row) =>
      row.map((value) => Math.round(value * 2 ** unitBits) + 0),
    );
  }
  const middle = [plan.width / 2, plan.height / 2, 2 ** (levelBits - 1)] as const;
  const unit = 2 ** unitBits / (kind === 'affine' ? valueAt(mapping.w, ...middle) : 1);
  return projection.rows.map((_, index) => {
    const exact = (rows[index] ?? mapping.w).map((value) => (value * unit) / 2 ** (quotients[index]?.bits ?? 0));
    const [column, row, , level] = exact.map((value) => Math.round(value) + 0);
    // The offset takes up the others' error in the middle of the frame, which halves the worst.
    // A tie goes down: the hardware truncates, so a position that is exact then stays so.
    const offset = Math.round(valueAt(exact, ...middle) - valueAt([column, row, 0, level], ...middle) - 0.01) + 0;
    return [column, row, offset, level];
  });
}

/** The coefficient or sum that lacks the most bits, if any does. */
export function overflowOf(
  rows: readonly Row[],
  projection: Projection,
  size: Size,
): { what: string; lacks: number } | undefined {
  const { kind, termBits, sumBits, unitBits, levelBits } = projection;
  const lack = (value: number, bits: number): number =>
    Number.isFinite(value) ? Math.ceil(Math.log2(value < 0 ? -value : value + 1)) + 1 - bits : Number.POSITIVE_INFINITY;
  const needs = rows.flatMap((row, index) => {
    const name = projection.rows[index];
    const summed = kind === 'paper' ? [...row.slice(0, 3), 2 ** unitBits] : row;
    return [
      ...TERMS.map((term, at) => ({
        what: `the coefficient \`${name}_${term}\``,
        lacks: lack(row[at], termBits[term]),
      })),
      ...extremes(summed, size, 2 ** levelBits).map((sum) => ({
        what: `the sum for \`${name}\``,
        lacks: lack(sum, sumBits),
      })),
    ];
  });
  const worst = needs.reduce((a, b) => (b.lacks > a.lacks ? b : a));
  return worst.lacks > 0 ? worst : undefined;
}

/**
 * The farthest, in pixels, that a position before rounding lies from float64's, among those on a grid that land in the
 * frame. A source's depth level counts as a quarter of a pixel.
 */
export function positionError(mapping: Mapping, rows: readonly Row[], projection: Projection, plan: DibrPlan): number {
  const exact = quotientRows(mapping, projection, plan);
  const { quotients, direction, levelBits } = projection;
  const project = projector(projection, rows);
  const found = new Float64Array(quotients.length);
  const along = (count: number, step: number): number => Math.round(((count - 1) * step) / GRID);
  let worst = 0;
  for (let point = 0; point < (GRID + 1) ** 2; point++) {
    const [u, v] = [along(plan.width, point % (GRID + 1)), along(plan.height, Math.floor(point / (GRID + 1)))];
    for (let step = 0; step <= GRID; step += 4) {
      const level = along(2 ** levelBits, step);
      const w = valueAt(mapping.w, u, v, level);
      const wanted = exact.map((row) => valueAt(row, u, v, level) / w);
      if (w <= 0 || wanted.some((value, index) => value < 0 || value >= quotients[index].limit)) continue;
      project(u, v, level, found);
      for (const [index, { name }] of quotients.entries()) {
        const perPixel = direction === 'back' || name === 'level' ? 2 ** WEIGHT_BITS : 1;
        const error = Math.abs(found[index] - wanted[index]) / perPixel;
        worst = Math.max(worst, Number.isNaN(error) ? Number.POSITIVE_INFINITY : error);
      }
    }
  }
  return worst;
}
