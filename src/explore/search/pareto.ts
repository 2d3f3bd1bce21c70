/** One score for each objective. Lower is better. */
export type Scores = readonly number[];

/** Whether `a` is no worse than `b` in any score, and better in one. */
function dominates(a: Scores, b: Scores): boolean {
  let better = false;
  for (let index = 0; index < a.length; index++) {
    if (a[index] > b[index]) return false;
    better ||= a[index] < b[index];
  }
  return better;
}

function byScores(a: Scores, b: Scores): number {
  const index = a.findIndex((score, place) => score !== b[place]);
  return index < 0 ? 0 : a[index] - b[index];
}

/** The items that no other dominates, ties included, in the order of their scores. */
export function paretoFront<T>(items: readonly T[], scoresOf: (item: T) => Scores): T[] {
  const sorted = items.map((item) => ({ item, scores: scoresOf(item) })).sort((a, b) => byScores(a.scores, b.scores));
  const front: typeof sorted = [];
  for (const each of sorted) {
    // Only an earlier item can dominate it, and with two scores the latest does if any does.
    const rivals = each.scores.length <= 2 ? front.slice(-1) : front;
    if (!rivals.findLast(({ scores }) => dominates(scores, each.scores))) front.push(each);
  }
  return front.map(({ item }) => item);
}

/** Some points of a front: both ends, and evenly between them. */
export function spread<T>(items: readonly T[], count = items.length): readonly T[] {
  if (count >= items.length) return items;
  return Array.from({ length: count }, (_, step) => items[Math.round((step * (items.length - 1)) / (count - 1 || 1))]);
}
