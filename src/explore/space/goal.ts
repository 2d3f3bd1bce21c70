// Objectives and constraints.

import { paretoFront, type Scores } from '../search/pareto.js';
import { figureOf } from './figures.js';
import type { Estimated, Goal, SweepPoint } from './point.js';

export const objectivesOf = ({ minimize, maximize }: Goal): string[] => [...minimize, ...maximize];

export function namesIn(goal: Goal): string[] {
  return [...new Set([...objectivesOf(goal), ...Object.keys(goal.atLeast), ...Object.keys(goal.atMost)])];
}

export function scoresOf(point: Estimated, { minimize, maximize }: Goal): Scores {
  const signed = (name: string, sign: number): number => sign * (figureOf(point, name) ?? sign * Infinity);
  return [...minimize.map((name) => signed(name, 1)), ...maximize.map((name) => signed(name, -1))];
}

/** How far a point is from meeting the constraints: 0 if it does, and up to 1 for each that it misses. */
export function violationOf(point: Estimated, goal: Goal): number {
  const beyond = (name: string, limit: number, sign: number): number => {
    const value = figureOf(point, name);
    if (value !== undefined && sign * value <= sign * limit) return 0;
    if (value === undefined || !Number.isFinite(value)) return 1;
    return Math.abs(value - limit) / (Math.abs(value) + Math.abs(limit));
  };
  return [
    goal.mustFit ? beyond('share', 1, 1) : 0,
    ...Object.entries(goal.atMost).map(([name, limit]) => beyond(name, limit, 1)),
    ...Object.entries(goal.atLeast).map(([name, limit]) => beyond(name, limit, -1)),
    ...objectivesOf(goal).map((name) => Number(figureOf(point, name) === undefined)),
  ].reduce((total, each) => total + each);
}

export function frontOf(points: readonly SweepPoint[], goal: Goal): SweepPoint[] {
  return paretoFront(
    points.filter(({ feasible }) => feasible),
    (point) => scoresOf(point, goal),
  );
}
