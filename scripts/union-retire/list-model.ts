// The bounded scheme in software: its lists, with no pipeline and no forwarding.
import type { Measure } from '../../src/cores/union-retire/paper/algorithm.js';

const NONE = -1;

/** The features of each object, in the order in which they are completed. */
export function runLists<T>(
  image: Uint8Array,
  { width, connectivity }: { width: number; connectivity: 4 | 8 },
  { of, combine }: Measure<T>,
): T[] {
  // Nodes are numbered without end, so that two are never confused, and stored in a ring of the hardware's size.
  const ring = Math.ceil(width / 2);
  const next: number[] = [];
  const heads: { tail: number; features: T }[] = [];
  const objects: T[] = [];
  let [oldest, newest, head, tail] = [0, 0, NONE, NONE];
  let features: T | undefined;
  const absorb = (part: T): void => {
    features = features === undefined ? part : combine(features, part);
  };
  for (let row = 0; row < image.length; row += width) {
    for (let x = 0, a = false, c = false; x <= width; x++) {
      const b = x < width && row > 0 && image[row - width + x] === 1;
      const d = x < width && image[row + x] === 1;
      let stored = heads[oldest % ring];
      const touches = connectivity === 8 ? (a || c) && (b || d) : (a && b) || (c && d);
      if (features !== undefined && !touches) {
        if (head === NONE) objects.push(features);
        else heads[head % ring] = { tail, features };
        if (head === oldest) stored = { tail, features };
        [features, head] = [undefined, NONE];
      }
      if (b && !a) {
        const p = oldest++;
        if (head === p) head = tail === p ? NONE : next[p % ring];
        else {
          absorb(stored.features);
          if (stored.tail !== p && head === NONE) tail = stored.tail;
          else if (stored.tail !== p) next[stored.tail % ring] = head;
          if (stored.tail !== p) head = next[p % ring];
        }
      }
      if (d && !c && row + width < image.length) {
        if (head === NONE) head = newest;
        else next[tail % ring] = newest;
        tail = newest++;
      }
      if (d) absorb(of(row + x));
      a = b;
      c = d;
    }
  }
  return objects;
}
