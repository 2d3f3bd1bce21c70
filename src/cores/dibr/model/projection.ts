// The projection of one pixel, in the hardware's integers. All of them are exact in a double.
import type { Projection } from '../plan.js';

/** Puts the quotients, not yet truncated, into `found`, and tells whether the pixel lands in the frame. */
export type Projector = (u: number, v: number, level: number, found: Float64Array) => boolean;

export function projector(projection: Projection, rows: readonly (readonly number[])[]): Projector {
  const { kind, quotients, sumBits, unitBits, droppedBits } = projection;
  const half = 2 ** (sumBits - 1);
  const unit = 2 ** unitBits;
  const coarse = 2 ** -droppedBits;
  const terms = Float64Array.from(rows.flat());
  const scales = Float64Array.from(quotients, ({ bits }) => 2 ** bits);
  const limits = Float64Array.from(quotients, ({ limit }) => limit);
  const count = quotients.length;
  const paper = kind === 'paper';
  const affine = kind === 'affine';

  const sum = (row: number, u: number, v: number, level: number): number => {
    const total =
      terms[4 * row] * u + terms[4 * row + 1] * v + terms[4 * row + 2] + (paper ? unit : terms[4 * row + 3]) * level;
    const wrapped = total >= -half && total < half ? total : total - 2 * half * Math.floor((total + half) / (2 * half));
    return Math.floor(wrapped * coarse);
  };
  return (u, v, level, found) => {
    const w = affine ? unit : sum(count, u, v, level) * (paper && terms[4 * count + 3] < 0 ? -1 : 1);
    let lands = w > 0;
    for (let row = 0; row < count; row++) {
      const total = sum(row, u, v, level);
      const quotient = (paper ? Math.floor((total * terms[4 * row + 3]) / unit) : total * scales[row]) / w;
      found[row] = quotient;
      lands &&= quotient >= 0 && quotient < limits[row];
    }
    return lands;
  };
}
