// Graphs to colour, in the format of the second DIMACS challenge.
import { badData, quote } from '../../../formats/index.js';
import { atLine, blankProblem, checkSize, type Problem, relate, startWith } from './problem.js';

const USUAL_COLOURS = 3;
const FORMATS = ['edge', 'edges', 'col'];
/** Weights and geometry of nodes, and bounds, say nothing about which colours are possible. */
const IGNORED = ['n', 'd', 'v', 'x', 'b'];

interface Graph {
  nodes: number;
  announced: { edges: number; line: number };
  /** `e` lines, and the edges among them that differ. */
  listed: number;
  readonly edges: Set<number>;
  colours?: number;
  readonly fixed: Map<number, { colour: number; line: number }>;
}

function numbersIn(fields: readonly string[], form: string): number[] {
  if (fields.length === form.split(' ').filter((word) => /^[A-Z]/.test(word)).length) {
    if (fields.every((field) => /^\d{1,15}$/.test(field))) return fields.map(Number);
  }
  throw badData(`Expected \`${form}\`, with whole numbers, but found ${quote(fields.join(' '))}.`);
}

function readLine(graph: Graph, [kind, ...fields]: readonly string[], line: number): void {
  const node = (number: number): number => {
    if (number >= 1 && number <= graph.nodes) return number - 1;
    throw badData(`There is no node ${number}: they are numbered from 1 to ${graph.nodes}.`);
  };
  if (kind === 'p') {
    if (graph.nodes > 0) throw badData('A file has only one `p` line.');
    if (!FORMATS.includes(fields[0])) throw badData('This is not a graph to colour, which has `p edge NODES EDGES`.');
    const [nodes, edges] = numbersIn(fields.slice(1), 'p edge NODES EDGES');
    if (nodes === 0) throw badData('The graph has no nodes.');
    checkSize(nodes, 1);
    Object.assign(graph, { nodes, announced: { edges, line } });
  } else if (!['e', 'l', 's', ...IGNORED].includes(kind)) {
    throw badData(`No DIMACS line starts with ${quote(kind)}. A comment starts with \`c\`.`);
  } else if (graph.nodes === 0) {
    throw badData('The line `p edge NODES EDGES` must come first.');
  } else if (kind === 'e') {
    const ends = numbersIn(fields, 'e NODE NODE').map(node);
    graph.listed++;
    graph.edges.add(Math.min(...ends) * graph.nodes + Math.max(...ends));
  } else if (kind === 'l') {
    const [number, colour] = numbersIn(fields, 'l NODE COLOUR');
    if (graph.fixed.has(node(number))) throw badData(`Node ${number} has been given a colour already.`);
    graph.fixed.set(node(number), { colour, line });
  } else if (kind === 's') {
    [graph.colours] = numbersIn(fields[0] === 'col' ? fields.slice(1) : fields, 's col COLOURS');
    if (graph.colours === 0) throw badData('A graph needs at least one colour.');
  }
}

/** Files differ on whether an edge is listed, and counted, once or in both directions. */
function checkEdgeCount({ announced, listed, edges }: Graph): string[] {
  if ([listed, edges.size].includes(announced.edges)) return [];
  if (announced.edges === 2 * edges.size)
    return ['It has half the edges that it announces; each is taken to count twice.'];
  const hint = listed < announced.edges ? ' It may have been cut short.' : '';
  throw badData(`Line ${announced.line}: It announces ${announced.edges} edges, but the file has ${listed}.${hint}`);
}

/** The lines of a solution may follow the graph: `s col` gives the number of colours, and `l` fixes a node's. */
export function parseDimacs(text: string, wantedColours: number | undefined): Problem {
  const graph: Graph = { nodes: 0, announced: { edges: 0, line: 0 }, listed: 0, edges: new Set(), fixed: new Map() };
  for (const [index, content] of text.split('\n').entries()) {
    const fields = content.trim().toLowerCase().split(/\s+/);
    if (fields[0] === '' || fields[0][0] === 'c') continue;
    atLine(
      () => index + 1,
      () => readLine(graph, fields, index + 1),
    );
  }
  if (graph.nodes === 0) throw badData('It has no line `p edge NODES EDGES`.');
  const notes = checkEdgeCount(graph);

  const colours = wantedColours ?? graph.colours ?? USUAL_COLOURS;
  checkSize(graph.nodes, colours);
  const labels = Array.from({ length: colours }, (_, colour) => colour + 1);
  const nodes = Array.from({ length: graph.nodes }, (_, node) => ({ name: String(node + 1), labels }));
  const problem = blankProblem(false, nodes);
  for (const edge of graph.edges) {
    relate(problem, Math.floor(edge / graph.nodes), edge % graph.nodes, (t, p) => Number(t !== p));
  }
  for (const [node, { colour, line }] of graph.fixed) {
    if (!labels.includes(colour)) {
      throw badData(`Line ${line}: There is no colour ${colour}: they go from 1 to ${colours}. \`labels\` sets that.`);
    }
    const onlyThat = labels.map((label) => Number(label === colour));
    startWith(problem, node, onlyThat);
  }
  if (colours !== graph.colours) notes.push(`The graph is given ${colours} colours. \`labels\` sets that.`);
  return { ...problem, notes };
}
