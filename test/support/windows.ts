export interface Windows {
  width: number;
  windowWidth: number;
  windowHeight: number;
  border?: string;
}

/** Pads as `numpy.pad` does in its modes `constant`, `edge`, `symmetric` and `reflect`. */
function padded<T>(items: T[], before: number, after: number, border: string, blank: T): T[] {
  const back = items.toReversed();
  const period = {
    reflect: [...items, ...back],
    reflect101: items.length > 1 ? [...items, ...back.slice(1, -1)] : items,
  }[border];
  return Array.from({ length: before + items.length + after }, (_, index) => {
    const at = index - before;
    if (period) return period[((at % period.length) + period.length) % period.length];
    return items[at] ?? (border === 'constant' ? blank : items[at < 0 ? 0 : items.length - 1]);
  });
}

/** Every window of a grey frame, row by row: the frame is padded, and then sliced. */
export function windowsOf(
  pixels: ArrayLike<number>,
  { width, windowWidth, windowHeight, border = 'none' }: Windows,
): number[] {
  const sides = (size: number): [number, number] => (border === 'none' ? [0, 0] : [size >> 1, (size - 1) >> 1]);
  const all = Array.from(pixels);
  const lines = Array.from({ length: all.length / width }, (_, y) =>
    padded(all.slice(y * width, (y + 1) * width), ...sides(windowWidth), border, 0),
  );
  const frame = padded(lines, ...sides(windowHeight), border, new Array(lines[0].length).fill(0));
  const values: number[] = [];
  for (let y = 0; y + windowHeight <= frame.length; y++) {
    for (let x = 0; x + windowWidth <= frame[0].length; x++) {
      for (const line of frame.slice(y, y + windowHeight)) values.push(...line.slice(x, x + windowWidth));
    }
  }
  return values;
}
