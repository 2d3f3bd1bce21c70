// Proves the bounded scheme's software right at one width, for images of every height, by induction over rows.
//
// Between rows, the tables must hold each unfinished object as a sorted list of its runs, with its features at the
// head. From every such state that can be reached, every possible row must complete the right objects and lead to
// another. An object is a mask of its pixels, which also serves as its features: the row above is in the low bits.
import { Lists, type Scan } from './list-model.js';

/** The numbers of the runs in `object`, counting all those in `row` from `first`. */
function runsOf(object: number, row: number, first: number): number[] {
  const runs: number[] = [];
  for (let starts = row & ~(row << 1), run = first; starts !== 0; starts &= starts - 1, run++) {
    if (object & starts & -starts) runs.push(run);
  }
  return runs;
}

function grow(objects: readonly number[], row: number, { width, connectivity }: Scan): number[] {
  let grown = [...objects];
  for (let x = 0; x < width; x++) {
    if (!((row >> x) & 1)) continue;
    const above = connectivity === 8 ? ((7 << x) >> 1) & ((1 << width) - 1) : 1 << x;
    const neighbours = above | (((1 << x) >> 1) << width);
    const united = grown.reduce((mask, object) => (object & neighbours ? mask | object : mask), 1 << (width + x));
    grown = [...grown.filter((object) => !(object & neighbours)), united];
  }
  return grown;
}

/** Nothing but the lists is in the tables, so a read of any other entry fails. */
function listsOf(objects: readonly number[], above: number, scan: Scan): Lists<number> {
  const lists = new Lists<number>(scan, (a, b) => a + b);
  for (const object of objects) {
    const runs = runsOf(object, above, 0);
    lists.heads[runs[0]] = { tail: runs[runs.length - 1], features: object };
    for (let place = 1; place < runs.length; place++) lists.next[runs[place - 1]] = runs[place];
    lists.newest += runs.length;
  }
  return lists;
}

function holds({ heads, next, ring }: Lists<number>, object: number, runs: readonly number[]): boolean {
  const { tail, features } = heads[runs[0] % ring];
  return (
    features === object && tail === runs.at(-1) && runs.slice(1).every((run, place) => next[runs[place] % ring] === run)
  );
}

/** The number of states reached. Throws at the first row that goes wrong. */
export function proveLists(scan: Scan, built: Scan = scan): number {
  const { width } = scan;
  const reached = new Map<string, number[]>([['', []]]);
  for (const objects of reached.values()) {
    const above = objects.reduce((row, object) => row | object, 0);
    for (let row = 0; row < 2 ** width; row++) {
      const grown = grow(objects, row, scan);
      for (const isLast of [false, true]) {
        const lists = listsOf(objects, above, built);
        const pixelAt = (x: number): number | undefined => ((row >> x) & 1 ? 1 << (width + x) : undefined);
        const given = lists.row((x) => ((above >> x) & 1) === 1, pixelAt, isLast);
        const open = isLast ? [] : grown.filter((object) => object >> width);
        const complete = grown.filter((object) => !open.includes(object));
        const isRight =
          given.length === complete.length &&
          complete.every((object) => given.includes(object)) &&
          open.every((object) => holds(lists, object, runsOf(object >> width, row, lists.oldest)));
        if (!isRight) throw new Error(`${JSON.stringify(scan)} is refuted by the row ${row} under [${objects}].`);
        const state = open.map((object) => object >> width).sort((a, b) => a - b);
        reached.set(state.join(), state);
      }
    }
  }
  return reached.size;
}
