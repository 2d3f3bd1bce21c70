/** Combines neighbours, then their results, and so on, so that the depth is logarithmic. */
export function reduceTree<T>(items: readonly T[], pair: (a: T, b: T) => T): T {
  let level = items;
  while (level.length > 1) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, index) =>
      2 * index + 1 < below.length ? pair(below[2 * index], below[2 * index + 1]) : below[2 * index],
    );
  }
  return level[0];
}
