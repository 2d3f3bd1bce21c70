// npx tsx scripts/quantum/orderings.ts [GRAPHS]: the variable orderings on random graphs of 15 nodes and 4 colours.
// As in the paper, classical backtracking stands in for the detections.
import { ORDERINGS, type Ordering, reorder } from '../../src/quantum/search/ordering.js';
import { type Csp, completedBy, cspOf } from '../../src/quantum/search/problem.js';
import { descend } from '../../src/quantum/search/search.js';
import { seeded } from '../../src/support/index.js';
import { randomGraph, range } from './problems.js';

const GRAPHS = Number(process.argv[2] ?? 40);

/** The vertices of the tree, and whether it has a solution. */
function explore(csp: Csp): { vertices: number; solved: boolean } {
  const completed = completedBy(csp);
  const colours: number[] = [];
  const found = { vertices: 0, solved: false };
  const visit = (level: number): void => {
    found.vertices++;
    if (level === csp.variables) {
      found.solved = true;
      return;
    }
    let taken = 0;
    for (const { variables, values } of completed[level]) taken |= 1 << (values?.[0] ?? colours[variables[0]]);
    for (let colour = 0; colour < csp.values; colour++) {
      colours[level] = colour;
      if (!((taken >> colour) & 1)) visit(level + 1);
    }
  };
  visit(0);
  return found;
}

console.log('Mean detections / mean walk steps, taken as the sum of √(Tn) over the detections');
const rows: Record<string, Record<string, string>> = {};
for (const edges of [35, 45, 55, 65]) {
  const random = seeded(edges);
  const graphs = range(GRAPHS).map(() => cspOf(randomGraph(random, 15, edges, 4)));
  rows[`${edges} edges`] = {};
  for (const ordering of Object.keys(ORDERINGS) as Ordering[]) {
    let [detections, steps] = [0, 0];
    for (const graph of graphs) {
      await descend(reorder(graph, ordering).csp, async (subtree) => {
        const { vertices, solved } = explore(subtree);
        detections++;
        steps += Math.sqrt(vertices * subtree.variables);
        return solved;
      });
    }
    rows[`${edges} edges`][ordering] = `${(detections / GRAPHS).toFixed(1)} / ${Math.round(steps / GRAPHS)}`;
  }
}
console.table(rows);
