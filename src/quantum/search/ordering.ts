// The static variable orderings of section 3. Two variables are neighbours if a constraint has both.
import { upTo } from '../toolkit/steps.js';
import { type Csp, constraintOn } from './problem.js';

/** Maximum degree, maximum cardinality, minimum width, or the order in which the variables are numbered. */
export type Ordering = 'degree' | 'cardinality' | 'width' | 'input';

type Neighbours = readonly ReadonlySet<number>[];

/** Takes the variable of the highest score, the first of equals, again and again. Each raises its neighbours' scores. */
function takeInTurn(neighbours: Neighbours, scores: number[]): number[] {
  return neighbours.map(() => {
    const taken = scores.indexOf(Math.max(...scores));
    scores[taken] = Number.NEGATIVE_INFINITY;
    for (const neighbour of neighbours[taken]) scores[neighbour] += neighbours.length;
    return taken;
  });
}

/** Each gives the variables in the order in which they are assigned. */
export const ORDERINGS: Readonly<Record<Ordering, (neighbours: Neighbours) => number[]>> = {
  degree: (neighbours) => upTo(neighbours.length).sort((one, other) => neighbours[other].size - neighbours[one].size),
  // The degree is less than what one neighbour adds, so it only breaks ties.
  cardinality: (neighbours) =>
    takeInTurn(
      neighbours,
      neighbours.map(({ size }) => size),
    ),
  width: (neighbours) =>
    takeInTurn(
      neighbours,
      neighbours.map(({ size }) => -size * neighbours.length),
    ).reverse(),
  input: (neighbours) => upTo(neighbours.length),
};

/** The same problem with its variables renumbered, and the old number of each. */
export function reorder(csp: Csp, ordering: Ordering): { csp: Csp; order: number[] } {
  const neighbours = upTo(csp.variables).map(() => new Set<number>());
  for (const { variables } of csp.constraints) {
    for (const one of variables) for (const other of variables) if (one !== other) neighbours[one].add(other);
  }
  const order = ORDERINGS[ordering](neighbours);
  const places = upTo(order.length).sort((one, other) => order[one] - order[other]);
  const constraints = csp.constraints.map(({ variables, values }) =>
    constraintOn(
      variables.map((variable) => places[variable]),
      values,
    ),
  );
  return { csp: { ...csp, constraints }, order };
}
