// How close one front comes to another. Lower is better in every score.
import { paretoFront, type Scores } from '../../src/explore/search/pareto.js';

/** Of the part of the box up to `corner` that the points dominate. It is quick if the last scores take few values. */
export function hypervolume(points: readonly Scores[], corner: Scores): number {
  const inside = points.filter((point) => point.every((score, index) => score < corner[index]));
  const last = corner.length - 1;
  if (last === 0) return inside.reduce((most, [score]) => Math.max(most, corner[0] - score), 0);
  const levels = [...new Set(inside.map((point) => point[last]))].sort((a, b) => a - b);
  let slice: Scores[] = [];
  return levels.reduce((volume, level, index) => {
    const joining = inside.filter((point) => point[last] === level).map((point) => point.slice(0, last));
    slice = paretoFront([...slice, ...joining], (point) => point);
    return volume + ((levels[index + 1] ?? corner[last]) - level) * hypervolume(slice, corner.slice(0, last));
  }, 0);
}

/** The corner lies a tenth of the true front's own extent beyond its worst scores, so no poor point inflates the volume. */
export function hypervolumeShare(found: readonly Scores[], truth: readonly Scores[]): number {
  const corner = truth[0].map((_, index) => {
    const scores = truth.map((point) => point[index]);
    const [best, worst] = [Math.min(...scores), Math.max(...scores)];
    return worst + ((worst - best) / 10 || 1);
  });
  return hypervolume(found, corner) / hypervolume(truth, corner);
}

/** The average distance from the reference set: by what share the nearest found point falls short of each true one, in its worst score. */
export function averageDistance(found: readonly Scores[], truth: readonly Scores[]): number {
  const shortfall = (point: Scores, ideal: Scores): number =>
    Math.max(0, ...ideal.map((score, index) => (point[index] - score) / Math.abs(score)));
  const distances = truth.map((ideal) => Math.min(...found.map((point) => shortfall(point, ideal))));
  return distances.reduce((total, distance) => total + distance, 0) / truth.length;
}
