// Seeded problems for the quantum tools, and classical answers to them that share no code with the tools.
import type { Colouring, Formula, Minterms } from 'millrace/quantum';
import type { Random } from '../../src/support/index.js';

export type Problem = Formula | Colouring;

export const range = (count: number): number[] => [...Array(count).keys()];

/** So many different numbers below `limit`. */
function sample(random: Random, count: number, limit: number): number[] {
  const chosen = new Set<number>();
  while (chosen.size < count) chosen.add(random() % limit);
  return [...chosen];
}

export const randomFunction = (random: Random, variables: number, count: number): Minterms => ({
  variables,
  minterms: sample(random, count, 2 ** variables),
});

/** The four-variable function with this truth table, row 0 in its lowest bit. */
export const functionOf = (table: number): Minterms => ({
  variables: 4,
  minterms: range(16).filter((row) => (table >> row) & 1),
});

/** The paper's 1,820 functions of four variables and four minterms. */
export const paperFunctions = (): Minterms[] =>
  range(2 ** 16)
    .map(functionOf)
    .filter(({ minterms }) => minterms.length === 4);

export function completeGraph(nodes: number, colours: number): Colouring {
  return { nodes, colours, edges: range(nodes).flatMap((one) => range(one).map((other) => [other, one] as const)) };
}

/** The 4-cycle, whose counter would wrap if it were sized for the edges alone; then formulas, and a fixed colour. */
export const SMALL_PROBLEMS: readonly Problem[] = [
  { nodes: 4, colours: 2, edges: range(4).map((node) => [node, (node + 1) % 4]) },
  { variables: 4, clauses: [[1, -2], [-1, 3, 4], [-4], [2, -3, 1], [-1, -2, -3], [2, -2]] },
  { variables: 1, clauses: [[-1]] },
  { ...completeGraph(3, 5), fixed: [[1, 3]] },
];

export function randomGraph(random: Random, nodes: number, edges: number, colours: number): Colouring {
  const all = completeGraph(nodes, colours).edges;
  return { nodes, colours, edges: sample(random, edges, all.length).map((at) => all[at]) };
}

function randomFormula(random: Random, variables: number, clauses: number): Formula {
  const clause = (): number[] =>
    sample(random, 2 + (random() % 2), variables).map((variable) => (random() % 2 ? 1 : -1) * (variable + 1));
  return { variables, clauses: range(clauses).map(clause) };
}

/** Graphs and formulas in turn, of three to five variables, dense enough that many have no solution. */
export function mixedProblems(random: Random, count: number): Problem[] {
  return range(count).map((index) => {
    const size = 3 + (random() % 3);
    if (index % 2) return randomFormula(random, size, 2 * size + (random() % (3 * size)));
    const pairs = (size * (size - 1)) / 2;
    return randomGraph(random, size, pairs - (random() % size), 2 + (random() % 2));
  });
}

export const sizeOf = (problem: Problem): { variables: number; values: number } =>
  'nodes' in problem
    ? { variables: problem.nodes, values: problem.colours }
    : { variables: problem.variables, values: 2 };

/** Whether values for the first few variables violate nothing yet. */
export function isValid(problem: Problem, values: readonly number[]): boolean {
  if ('clauses' in problem) {
    return problem.clauses.every((clause) =>
      clause.some((literal) => values[Math.abs(literal) - 1] !== Number(literal < 0)),
    );
  }
  const differ = ([one, other]: readonly number[]): boolean =>
    values[one] === undefined || values[one] !== values[other];
  return (
    problem.edges.every(differ) && (problem.fixed ?? []).every(([node, colour]) => (values[node] ?? colour) === colour)
  );
}

export const isSolution = (problem: Problem, values: readonly number[]): boolean =>
  values.length === sizeOf(problem).variables &&
  values.every((value) => range(sizeOf(problem).values).includes(value)) &&
  isValid(problem, values);

export interface Vertex {
  readonly values: readonly number[];
  readonly children: number[];
}

/** The backtracking tree in input order, root first. */
export function treeOf(problem: Problem): Vertex[] {
  const { variables, values: count } = sizeOf(problem);
  const tree: Vertex[] = [{ values: [], children: [] }];
  for (const { values, children } of tree) {
    const longer = values.length < variables ? range(count).map((value) => [...values, value]) : [];
    for (const child of longer.filter((each) => isValid(problem, each))) {
      children.push(tree.push({ values: child, children: [] }) - 1);
    }
  }
  return tree;
}

export const isSatisfiable = (problem: Problem): boolean =>
  treeOf(problem).some(({ values }) => isSolution(problem, values));

/** One step of the walk, on a vector with an amplitude for each vertex of the tree. */
export function walked(tree: readonly Vertex[], depth: number, before: readonly number[]): number[] {
  const state = [...before];
  for (const parity of [0, 1]) {
    for (const [at, { values, children }] of tree.entries()) {
      if (values.length % 2 !== parity || values.length === depth) continue;
      const weight = at === 0 ? Math.sqrt(depth) : 1;
      const overlap = children.reduce((total, child) => total + weight * state[child], state[at]);
      const change = (2 * overlap) / (1 + weight ** 2 * children.length);
      state[at] -= change;
      for (const child of children) state[child] -= weight * change;
    }
  }
  return state;
}

/** The probability of phase 0, with no circuit: the squared length of the mean of the root's first 2^s images. */
export function modelAcceptance(problem: Problem, phaseBits: number): number {
  const tree = treeOf(problem);
  let state = tree.map((_, at) => Number(at === 0));
  const mean = tree.map(() => 0);
  for (let step = 0; step < 2 ** phaseBits; step++) {
    for (const at of mean.keys()) mean[at] += state[at] / 2 ** phaseBits;
    state = walked(tree, sizeOf(problem).variables, state);
  }
  return mean.reduce((total, amplitude) => total + amplitude ** 2, 0);
}
