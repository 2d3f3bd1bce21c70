// Graphs to colour, in the format of the second DIMACS challenge.
import { quote } from '../../support/index.js';
import { badData } from '../arrays/raster.js';
import { readLines, wholeNumbersIn } from '../text/lines.js';

const USUAL_COLOURS = 3;
const FORMATS = ['edge', 'edges', 'col'];
/** Weights and geometry of nodes, and bounds, say nothing about which colours are possible. */
const IGNORED = ['n', 'd', 'v', 'x', 'b'];

/** Nodes and colours are numbered from 0. */
export interface DimacsGraph {
  readonly nodes: number;
  /** Each once, with its lower end first. */
  readonly edges: readonly (readonly [number, number])[];
  readonly colours: number;
  readonly fixed: readonly (readonly [node: number, colour: number])[];
  /** What the reader had to assume. */
  readonly notes: string[];
}

/** What the reader needs from whoever will colour the graph. */
export interface DimacsOptions {
  /** Takes the place of the file's own number. */
  readonly colours: number | undefined;
  /** What the user calls that option. */
  readonly option: string;
  /** Throws if there are too many nodes. */
  checkNodes(count: number): void;
}

interface Graph {
  nodes: number;
  announced: { edges: number; line: number };
  /** `e` lines, and the edges among them that differ. */
  listed: number;
  readonly edges: Set<number>;
  colours?: number;
  readonly fixed: Map<number, { colour: number; line: number }>;
}

function readLine(graph: Graph, [kind, ...fields]: readonly string[], line: number, options: DimacsOptions): void {
  const node = (number: number): number => {
    if (number >= 1 && number <= graph.nodes) return number - 1;
    throw badData(`There is no node ${number}: they are numbered from 1 to ${graph.nodes}.`);
  };
  if (kind === 'p') {
    if (graph.nodes > 0) throw badData('A file has only one `p` line.');
    if (!FORMATS.includes(fields[0])) throw badData('This is not a graph to colour, which has `p edge NODES EDGES`.');
    const [nodes, edges] = wholeNumbersIn(fields.slice(1), 'p edge NODES EDGES');
    if (nodes === 0) throw badData('The graph has no nodes.');
    options.checkNodes(nodes);
    Object.assign(graph, { nodes, announced: { edges, line } });
  } else if (!['e', 'l', 's', ...IGNORED].includes(kind)) {
    throw badData(`No DIMACS line starts with ${quote(kind)}. A comment starts with \`c\`.`);
  } else if (graph.nodes === 0) {
    throw badData('The line `p edge NODES EDGES` must come first.');
  } else if (kind === 'e') {
    const ends = wholeNumbersIn(fields, 'e NODE NODE').map(node);
    graph.listed++;
    graph.edges.add(Math.min(...ends) * graph.nodes + Math.max(...ends));
  } else if (kind === 'l') {
    const [number, colour] = wholeNumbersIn(fields, 'l NODE COLOUR');
    if (graph.fixed.has(node(number))) throw badData(`Node ${number} has been given a colour already.`);
    graph.fixed.set(node(number), { colour, line });
  } else if (kind === 's') {
    [graph.colours] = wholeNumbersIn(fields[0] === 'col' ? fields.slice(1) : fields, 's col COLOURS');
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
export function parseDimacsGraph(text: string, options: DimacsOptions): DimacsGraph {
  const graph: Graph = { nodes: 0, announced: { edges: 0, line: 0 }, listed: 0, edges: new Set(), fixed: new Map() };
  readLines(text.toLowerCase(), /^c.*/s, (fields, line) => readLine(graph, fields, line, options));
  const { nodes } = graph;
  if (nodes === 0) throw badData('It has no line `p edge NODES EDGES`.');
  const notes = checkEdgeCount(graph);

  const colours = options.colours ?? graph.colours ?? USUAL_COLOURS;
  const remedy = `\`${options.option}\` sets that.`;
  const fixed = [...graph.fixed].map(([node, { colour, line }]) => {
    if (colour >= 1 && colour <= colours) return [node, colour - 1] as const;
    throw badData(`Line ${line}: There is no colour ${colour}: they go from 1 to ${colours}. ${remedy}`);
  });
  if (colours !== graph.colours) notes.push(`The graph is given ${colours} colours. ${remedy}`);
  const edges = [...graph.edges].map((edge) => [Math.floor(edge / nodes), edge % nodes] as const);
  return { nodes, edges, colours, fixed, notes };
}
