// Graphs to colour, as labelling problems.
import { parseDimacsGraph } from '../../../formats/index.js';
import { blankProblem, checkSize, type Problem, relate, startWith } from './problem.js';

/** Each node is an object, and each colour a label. A node whose colour the file fixes starts with that alone. */
export function parseDimacs(text: string, wantedColours: number | undefined): Problem {
  const { nodes, edges, colours, fixed, notes } = parseDimacsGraph(text, {
    colours: wantedColours,
    option: 'labels',
    checkNodes: (count) => checkSize(count, 1),
  });
  checkSize(nodes, colours);
  const labels = Array.from({ length: colours }, (_, colour) => colour + 1);
  const objects = Array.from({ length: nodes }, (_, node) => ({ name: String(node + 1), labels }));
  const problem = blankProblem(false, objects);
  for (const [one, other] of edges) relate(problem, one, other, (t, p) => Number(t !== p));
  for (const [node, colour] of fixed) {
    const onlyThat = labels.map((_, label) => Number(label === colour));
    startWith(problem, node, onlyThat);
  }
  return { ...problem, notes };
}
