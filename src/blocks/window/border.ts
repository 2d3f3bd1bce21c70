import { designError } from '../../support/index.js';

export const BORDERS = ['constant', 'replicate', 'reflect', 'reflect101'] as const;

export const BORDER_CHOICES = [...BORDERS, 'none'] as const;

/** What lies beyond the edge of a frame, as in OpenCV. With `none`, an item whose window passes the edge has no result. */
export type Border = (typeof BORDER_CHOICES)[number];

/** How far a window reaches on either side of its item, along one axis. */
export interface Margin {
  readonly before: number;
  readonly after: number;
}

export function marginsOf(offsets: readonly (readonly number[])[], rank: number): Margin[] {
  return Array.from({ length: rank }, (_, axis) => ({
    before: offsets.reduce((most, offset) => Math.max(most, -offset[axis]), 0),
    after: offsets.reduce((most, offset) => Math.max(most, offset[axis]), 0),
  }));
}

/** The items of a frame whose windows lie inside it. */
export function croppedShape(shape: readonly number[], margins: readonly Margin[] | undefined): readonly number[] {
  if (!margins) return shape;
  const sides = margins.map(({ before, after }) => before + after + 1);
  if (shape.every((size, axis) => size >= sides[axis])) return shape.map((size, axis) => size - sides[axis] + 1);
  throw designError(
    'frame-too-small',
    `With the border \`none\`, no window of ${sides.join(' x ')} lies inside a frame of ${shape.join(' x ')}. The ` +
      `nearest frame that works is ${shape.map((size, axis) => Math.max(size, sides[axis])).join(' x ')}.`,
  );
}

/** The coordinate inside `size` that stands in for `coordinate`; nothing where the constant does. */
export function borderCoordinate(border: Border, coordinate: number, size: number): number | undefined {
  if (coordinate >= 0 && coordinate < size) return coordinate;
  if (border === 'constant' || border === 'none') return undefined;
  if (border === 'replicate' || size === 1) return coordinate < 0 ? 0 : size - 1;
  const period = border === 'reflect' ? 2 * size : 2 * size - 2;
  const phase = ((coordinate % period) + period) % period;
  if (phase < size) return phase;
  return border === 'reflect' ? period - 1 - phase : period - phase;
}

/** Up to the coordinate `last`, an offset really reads this far away, or reads the constant. */
export interface Span {
  readonly last: number;
  readonly displacement: number | undefined;
}

/** What an offset reads along a whole axis, in order. */
export function spansOf(border: Border, offset: number, size: number): Span[] {
  const spans: Span[] = [];
  for (let coordinate = 0; coordinate < size; coordinate++) {
    const target = borderCoordinate(border, coordinate + offset, size);
    const displacement = target === undefined ? undefined : target - coordinate;
    if (target === coordinate + offset) coordinate = size - 1 - Math.max(0, offset);
    if (spans.length > 0 && spans[spans.length - 1].displacement === displacement) spans.pop();
    spans.push({ last: coordinate, displacement });
  }
  return spans;
}
