// The bounded scheme in software: its lists, with no pipeline and no forwarding.
import type { Measure } from '../../src/cores/objects/model.js';

const NONE = -1;

export interface Scan {
  readonly width: number;
  readonly connectivity: 4 | 8;
}

/** Nodes are numbered without end, so that two are never confused, and stored in a ring of the hardware's size. */
export class Lists<T> {
  readonly ring: number;
  readonly next: number[] = [];
  readonly heads: { tail: number; features: T }[] = [];
  oldest = 0;
  newest = 0;

  constructor(
    private readonly scan: Scan,
    private readonly combine: Measure<T>['combine'],
  ) {
    this.ring = Math.ceil(scan.width / 2);
  }

  /** Scans a row, and gives the objects that it completes. `here` gives a pixel's features, unless it is background. */
  row(above: (x: number) => boolean, here: (x: number) => T | undefined, isLast: boolean): T[] {
    const { ring, next, heads, combine } = this;
    const { width, connectivity } = this.scan;
    const objects: T[] = [];
    let [head, tail] = [NONE, NONE];
    let features: T | undefined;
    const absorb = (part: T): void => {
      features = features === undefined ? part : combine(features, part);
    };
    for (let x = 0, a = false, c = false; x <= width; x++) {
      const pixel = x < width ? here(x) : undefined;
      const [b, d] = [x < width && above(x), pixel !== undefined];
      // The table is read before it is written: in a full ring, the two may be different nodes in one place.
      let stored = heads[this.oldest % ring];
      const touches = connectivity === 8 ? (a || c) && (b || d) : (a && b) || (c && d);
      if (features !== undefined && !touches) {
        if (head === NONE) objects.push(features);
        else heads[head % ring] = { tail, features };
        if (head === this.oldest) stored = { tail, features };
        [features, head] = [undefined, NONE];
      }
      if (b && !a) {
        const p = this.oldest++;
        if (head === p) head = tail === p ? NONE : next[p % ring];
        else {
          absorb(stored.features);
          if (stored.tail !== p && head === NONE) tail = stored.tail;
          else if (stored.tail !== p) next[stored.tail % ring] = head;
          if (stored.tail !== p) head = next[p % ring];
        }
      }
      if (d && !c && !isLast) {
        if (head === NONE) head = this.newest;
        else next[tail % ring] = this.newest;
        tail = this.newest++;
      }
      if (pixel !== undefined) absorb(pixel);
      a = b;
      c = d;
    }
    return objects;
  }
}

/** The features of each object, in the order in which they are completed. */
export function runLists<T>(image: Uint8Array, scan: Scan, { of, combine }: Measure<T>): T[] {
  const { width } = scan;
  const lists = new Lists(scan, combine);
  const objects: T[] = [];
  for (let row = 0; row < image.length; row += width) {
    const above = (x: number): boolean => row > 0 && image[row - width + x] === 1;
    objects.push(...lists.row(above, (x) => (image[row + x] ? of(row + x) : undefined), row + width === image.length));
  }
  return objects;
}
