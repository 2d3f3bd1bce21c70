// The golden model: a frame's registers and source images in, the picture and the cache's misses out.
import type { PortData, Workload } from '../../../hdl/index.js';
import { coefficientName, type DibrPlan, type Projection, type Side, TERMS } from '../plan.js';
import {
  blend,
  type Fetched,
  fetchColours,
  fillEmptyLines,
  fillFromBackground,
  medianOfNine,
  prepareDepth,
} from './high.js';
import { type Projector, projector } from './projection.js';
import { fuse, hybridMedian } from './standard.js';
import { missesOf, type Order, type Warped, warp } from './warp.js';

export interface TracedView {
  readonly warped: Warped;
  /** At high quality. */
  readonly fetched?: Fetched;
}

function register(frame: Workload, name: string): number {
  const value = frame[name];
  return Number(typeof value === 'object' ? value[0] : value);
}

function traceView(plan: DibrPlan, frame: Workload, side: Side): TracedView {
  const { width, height } = plan;
  const setting = (name: string): number => register(frame, `${side}_${name}`);
  const projectorOf = (projection: Projection): Projector =>
    projector(
      projection,
      projection.rows.map((row) => TERMS.map((term) => register(frame, coefficientName(side, projection, row, term)))),
    );
  const order: Order = {
    epipole: [setting('epipole_u'), setting('epipole_v')],
    inward: setting('inward') === 1,
    byRows: setting('by_rows') === 1,
  };
  const skipsZero = setting('skips_zero') === 1;
  const source = frame[side] as ArrayLike<number>;
  const warped = warp(
    plan,
    plan.high ? prepareDepth(source, width, skipsZero) : source,
    projectorOf(plan.warp),
    order,
    skipsZero,
  );
  if (!plan.high) return { warped };
  return {
    warped,
    fetched: fetchColours(plan, medianOfNine(warped.frame, width, height), source, projectorOf(plan.back)),
  };
}

/** What becomes of each source, up to where they are put together. */
export function traceViews(plan: DibrPlan, frame: Workload): TracedView[] {
  return plan.sides.map((side) => traceView(plan, frame, side));
}

export function render(plan: DibrPlan, frame: Workload): Record<string, PortData> {
  const { width, height, high, filter, cacheLines } = plan;
  const views = traceViews(plan, frame);
  const misses = [views.reduce((sum, { warped }) => sum + missesOf(warped.tiles, cacheLines), 0)];
  if (high) {
    const blended = blend(
      views.flatMap(({ fetched }) => fetched ?? []),
      views.length === 2 ? register(frame, 'right_weight') : 0,
    );
    return { out: filter ? fillEmptyLines(fillFromBackground(blended, width), width) : blended, misses };
  }
  const fused = views.map(({ warped }) => warped.frame).reduce(fuse);
  return { out: filter ? hybridMedian(fused, width, height) : fused, misses };
}
