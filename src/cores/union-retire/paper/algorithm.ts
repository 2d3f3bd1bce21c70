// Algorithm 1 of the paper, in software, with its blank column after each row and a blank row at the end.
import type { Measure } from '../../objects/model.js';

/** One call of Link. */
export interface Walk {
  /** The nodes that it visits. Each but the last passes the link on. */
  readonly nodes: readonly number[];
  readonly to: number;
  /** Whether the last node lacked the link. */
  readonly adds: boolean;
}

/** What one window did. */
export interface ScanStep {
  readonly x: number;
  readonly seesAbove: boolean;
  readonly startsAbove: boolean;
  readonly starts: boolean;
  readonly ends: boolean;
  readonly unites: boolean;
  readonly retires: boolean;
  /** P's newest link, or 0. */
  readonly heir: number;
  readonly walks: readonly Walk[];
}

/** Indices run from 1 to this. One fewer is not enough. */
export const nodesFor = (width: number): number => Math.floor(width / 2) + 2;

class LinkTable {
  readonly first: number[];
  readonly second: number[];
  p = 0;
  c = 0;

  constructor(readonly nodes: number) {
    this.first = new Array<number>(nodes + 1).fill(0);
    this.second = this.first.slice();
  }

  lists(node: number, other: number): boolean {
    return this.first[node] === other || this.second[node] === other;
  }

  link(from: number, to: number): Walk {
    const { first, second } = this;
    const nodes = [from];
    let node = from;
    while (!this.lists(node, to) && second[node] !== 0) {
      node = second[node];
      nodes.push(node);
    }
    const adds = !this.lists(node, to);
    if (adds && this.age(first[node] || node) >= this.age(to))
      throw new Error(`Link ${node} to ${to} is out of order.`);
    if (adds) (first[node] === 0 ? first : second)[node] = to;
    return { nodes, to, adds };
  }

  private age(node: number): number {
    return (node - this.p + this.nodes) % this.nodes;
  }
}

/** The features of each object, in the order in which they are completed. */
export function runAlgorithm<T>(
  image: Uint8Array,
  { width, connectivity }: { width: number; connectivity: 4 | 8 },
  { of, combine }: Measure<T>,
  onStep?: (step: ScanStep) => void,
): T[] {
  const table = new LinkTable(nodesFor(width));
  const { first, second, nodes } = table;
  const data: T[] = [];
  const objects: T[] = [];
  for (let row = 0; row <= image.length; row += width) {
    for (let x = 0, a = false, c = false; x <= width; x++) {
      const b = x < width && row > 0 && image[row - width + x] === 1;
      const d = x < width && row < image.length && image[row + x] === 1;
      const [startsAbove, starts, retires, ends] = [b && !a, d && !c, a && !b, c && !d];
      if (startsAbove) table.p = (table.p % nodes) + 1;
      if (starts) {
        table.c = (table.c % nodes) + 1;
        first[table.c] = second[table.c] = 0;
      }
      const { p, c: current } = table;
      if (d) data[current] = starts ? of(row + x) : combine(data[current], of(row + x));

      const atCorner = connectivity === 8 && ((retires && starts) || (startsAbove && ends));
      const unites = (a && c && (retires || ends)) || atCorner;
      const newest = second[p] || first[p];
      const replaces = unites && !table.lists(p, current);
      if (replaces) (second[p] === 0 ? first : second)[p] = current;
      const heir = second[p] || first[p];
      // The retirement's link goes before the union's, as in the hardware (rule 8).
      const walks: Walk[] = [];
      if (retires && second[p] !== 0) walks.push(table.link(first[p], second[p]));
      if (replaces && newest !== 0) walks.push(table.link(newest, current));
      if (retires && heir === 0) objects.push(data[p]);
      else if (retires) data[heir] = combine(data[heir], data[p]);
      onStep?.({ x, seesAbove: a || b, startsAbove, starts, ends, unites, retires, heir, walks });
      a = b;
      c = d;
    }
  }
  return objects;
}
