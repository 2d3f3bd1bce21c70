export const BORDERS = ['constant', 'replicate', 'reflect', 'reflect101'] as const;

/** What lies beyond the edge of a frame, as in OpenCV. */
export type Border = (typeof BORDERS)[number];

/** The coordinate inside `size` that stands in for `coordinate`; nothing where the constant does. */
export function borderCoordinate(border: Border, coordinate: number, size: number): number | undefined {
  if (coordinate >= 0 && coordinate < size) return coordinate;
  if (border === 'constant') return undefined;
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
