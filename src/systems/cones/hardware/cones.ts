// The datapaths of an accelerator: one scheduled cone of each kind, and the logic of `start`.
import { type Builder, constant, type Signal } from '../../../hdl/index.js';
import type { Target } from '../../../ir/index.js';
import { buildLogic, buildPipeline } from '../../../ir/index.js';
import type { Field, Pair } from '../loop.js';
import type { ConeKind, TilePlan } from '../plan.js';
import type { Planes } from '../planes.js';
import type { Placing } from '../position.js';
import { type ConeInput, type ConeOutline, unrollCone } from '../unroll.js';

/** The bits of one field in one cell. */
export type Cells = (field: Field, cell: Pair) => Signal;

export interface BuiltCone {
  readonly latency: number;
  /** Places one instance for each of `feeds`, and gives their windows. */
  place(m: Builder, feeds: readonly ((input: ConeInput) => Signal)[]): Cells[];
}

function build(name: string, plan: TilePlan, outline: ConeOutline, target: Target, pipelined: boolean): BuiltCone {
  const { flow, inputs, outputNames } = unrollCone(outline);
  const request = { name: `${plan.loop.name}_${name}`, flow, target, outputNames };
  const datapath = pipelined ? buildPipeline(request) : buildLogic({ ...request, open: true });
  const [rows, columns] = outline.window;
  return {
    latency: datapath.latency,
    place(m, feeds): Cells[] {
      const lanes = feeds.map((feed) => inputs.map(feed));
      return datapath.place(m, feeds.length > 1 ? `${name}_` : name, constant(1), lanes).map(
        (results): Cells =>
          (field, [row, column]) =>
            results[(outline.outputs.indexOf(field) * rows + row) * columns + column].bits(field.type.width - 1, 0),
      );
    },
  };
}

/** The first and last coordinate at which any cone's window begins. */
export function extentOf({ levels, tiles, tile, block, window }: TilePlan, axis: number): Pair {
  const furthest = Math.max(...levels.map(({ origin, blocks }) => origin[axis] + blocks[axis] * block[axis]));
  return [levels[0].origin[axis], (tiles[axis] - 1) * tile[axis] + furthest - window[axis]];
}

/**
 * Windows lie on a grid, and one that is wholly outside the frame is never read. So the frame's edge can cross a cone
 * in only a few places that matter.
 */
function placingsOf(plan: TilePlan, kind: ConeKind): Placing[] {
  const own = plan.levels.filter((level) => level.kind === kind);
  return plan.window.map((side, axis) => {
    const [min, max] = extentOf(plan, axis);
    return {
      range: { min: BigInt(min), max: BigInt(max) },
      canBeginAt: (coordinate) =>
        coordinate > -side &&
        coordinate < plan.frame[axis] &&
        own.some(({ origin }) => (coordinate - origin[axis]) % side === 0),
    };
  });
}

export function buildCones(plan: TilePlan, planes: Planes, target: Target): Map<ConeKind, BuiltCone> {
  const { levels, loop, window } = plan;
  const stored = planes.writes.flatMap(({ fields }) => fields);
  const coneOf = (kind: ConeKind): BuiltCone => {
    const feedsAnother = levels.slice(0, -1).some((level) => level.kind === kind);
    const outline = {
      steps: kind.steps,
      window,
      outputs: feedsAnother ? loop.fields : [...new Set(stored)],
      placings: placingsOf(plan, kind),
      skippable: plan.skippable && kind.steps[0] === loop.update,
    };
    return build(kind.name, plan, outline, target, true);
  };
  return new Map(plan.kinds.map((kind) => [kind, coneOf(kind)]));
}

/** The first values of a whole block, as logic between the input buffer and the window. */
export function buildStart(plan: TilePlan, target: Target): BuiltCone | undefined {
  const { start } = plan.loop;
  return start && build('start', plan, { steps: [start], window: plan.block, outputs: start.writes }, target, false);
}
