// From a diagram to an array, in parallel (section 3.1.2 of the paper).
import { type Edge, ONE, over, scaled, ZERO } from './diagrams.js';
import { AMPLITUDE } from './layout.js';
import type { Task } from './workspace.js';

/**
 * Rounds of tasks that write a vector over the zeros at `start`. The workers divide at each node, but all follow an edge
 * whose partner is zero. Where both edges reach one node they all fill the first half, and a later round scales it.
 */
export function conversionRounds(root: Edge, start: number, workers: number): Task[][] {
  const rounds: Task[][] = [[]];
  const assign = (edge: Edge, target: number, share: number): void => {
    if (edge === ZERO) return;
    const { level, edges } = edge.node;
    const half = AMPLITUDE * 2 ** level;
    if (share === 1 || level < 0) {
      rounds[0].push({ target, bytes: 2 * half, terms: [{ edge }] });
      return;
    }
    const [low, high] = edges.map((each) => scaled(each, edge.re, edge.im));
    if (low.node !== high.node || level === 0) {
      const each = low === ZERO || high === ZERO ? share : share / 2;
      assign(low, target, each);
      assign(high, target + half, each);
      return;
    }
    assign(low, target, share);
    const ratio = { ...over(edges[1], edges[0]), node: ONE.node };
    const bytes = Math.max(AMPLITUDE, half / share);
    rounds[level + 1] ??= [];
    for (let source = target; source < target + half; source += bytes)
      rounds[level + 1].push({ target: source + half, bytes, terms: [{ edge: ratio, source }] });
  };
  assign(root, start, workers);
  return rounds.filter((round) => round.length > 0);
}
