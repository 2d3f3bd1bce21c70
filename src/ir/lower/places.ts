// The coordinates and marks of the items in a transfer, from counters.
import { grainOf, Position, type Raster, Scan } from '../../blocks/index.js';
import { all, type Builder, constant, integer, itemsIn, type Range, type Signal, sourceNode } from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import type { Origin } from '../graph/dataflow.js';

/** A source that depends only on where its item is. */
export type PlaceOrigin = Extract<Origin, { kind: 'index' | 'mark' }>;

/** How a stream is cut into transfers. An endless one has no shape. */
export type Layout = Omit<Raster, 'shape'> & { readonly shape: readonly number[] | undefined };

function rasterOf(origin: PlaceOrigin, { shape, lanes, continuous }: Layout): Raster {
  const own = (origin.kind === 'index' && origin.shape) || shape;
  return { shape: own ?? [], lanes, continuous: continuous || !shape };
}

function answer(origin: PlaceOrigin, { shape, lanes }: Raster, lane: number, position: Position): Signal {
  if (origin.kind === 'index') return position.coordinate(origin.axis, lane);
  const { mark } = origin;
  if (mark === 'padding') return position.isPadding(lane);
  if (mark === 'first') return lane === 0 ? position.isFirst() : constant(0);
  if (mark === 'last') return lane === (itemsIn(shape) - 1) % lanes ? position.isLast() : constant(0);
  return all(mark.map((step, axis) => position[step < 0 ? 'nearStart' : 'nearEnd'](axis, lane, Math.abs(step)).eq(0)));
}

/** The values that such a source can have in one lane. Often there is only one. */
export function rangeInLane(origin: PlaceOrigin, layout: Layout, lane: number): Range {
  const raster = rasterOf(origin, layout);
  const stored = grainOf(raster).map((grain, axis) =>
    integer(sourceNode({ min: 0n, max: BigInt(raster.shape[axis] / grain - 1) })),
  );
  return answer(origin, raster, lane, new Position(raster, stored)).node;
}

/** Follows a stream, with one set of counters for each way in which its items are divided. */
export class Places {
  private readonly scans = new Map<string, Scan>();
  private readonly answers = new Map<string, Signal>();

  constructor(
    private readonly m: Builder,
    private readonly layout: Layout,
    /** Gives a signal that is 1 in each cycle in which a transfer passes. */
    private readonly advance: () => Signal,
  ) {}

  /** A register with the source's value for one lane of the current transfer. */
  at(origin: PlaceOrigin, lane: number): Signal {
    const raster = rasterOf(origin, this.layout);
    const name = origin.kind === 'index' && origin.shape ? 'phases' : 'index';
    const scan = remembered(this.scans, String(raster.shape), () => new Scan(this.m, name, raster, this.advance()));
    const label = `${origin.kind === 'index' ? origin.axis : typeof origin.mark === 'string' ? origin.mark : 'inside'}_lane${lane}`;
    const key = JSON.stringify([raster.shape, label, origin.kind === 'mark' && origin.mark]);
    return remembered(this.answers, key, () => scan.track(label, (position) => answer(origin, raster, lane, position)));
  }
}
