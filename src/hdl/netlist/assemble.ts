import { designError, locate } from '../../support/index.js';
import { expand } from '../expand/expand.js';
import { Graph } from '../graph/graph.js';
import { Importer, type ImportRules } from '../graph/import.js';
import type { Node } from '../graph/node.js';
import { keepLive } from '../graph/walk.js';
import { narrowRegisters } from './narrow-registers.js';
import { mapParts, type Net, type Netlist, type Parts, rootsOf } from './netlist.js';
import type { Draft } from './rebuild.js';
import { trim } from './trim.js';

function refuseLoop(path: readonly Node[]): never {
  // The walk went from results to operands, so the loop is reversed to follow the data.
  const steps = path.toReversed().filter((node) => node.name !== undefined || node.op !== 'slice');
  const first = Math.max(
    0,
    steps.findIndex((node) => node.name !== undefined),
  );
  const loop = [...steps.slice(first), ...steps.slice(0, first + 1)];
  const lines = loop.map((node) =>
    `  ${node.name ? `\`${node.name}\`` : node.op}  ${locate(node.site) ?? ''}`.trimEnd(),
  );
  const shown =
    lines.length > 24 ? [...lines.slice(0, 20), `  ... ${lines.length - 21} more`, ...lines.slice(-1)] : lines;
  throw designError(
    'combinational-loop',
    `This value depends on itself within one clock cycle. Put a register on the path:\n${shown.join('\n')}`,
    loop[0].site,
  );
}

function domainsOf({ registers, memories, instances, assertions, covers = [] }: Parts<Node>): string[] {
  const ports = memories.flatMap(({ reads, writes }) => [...reads, ...writes]);
  const clocked = [...registers, ...ports, ...assertions, ...covers.filter(({ implied }) => !implied)];
  const domains = [...clocked.map(({ domain }) => domain), ...instances.flatMap((instance) => instance.domains)];
  return [...new Set(domains)].filter((domain) => domain !== undefined);
}

function feedthroughOf(nodes: readonly Node[], { ports }: Parts<Node>): number[][] {
  const NO_INPUTS = 0n;
  const reached = new Array<bigint>(nodes.length).fill(NO_INPUTS);
  ports.forEach(({ direction, node }, index) => {
    if (direction === 'input' && node.op === 'source') reached[node.id] = 1n << BigInt(index);
  });
  for (const { id, args } of nodes) {
    for (const arg of args) if (reached[arg.id] !== NO_INPUTS) reached[id] |= reached[arg.id];
  }
  return ports.map(({ direction, node }) => {
    const bits = direction === 'output' ? [...reached[node.id].toString(2)].reverse() : [];
    return bits.flatMap((bit, index) => (bit === '1' ? [index] : []));
  });
}

/** Every pass from the language's expressions to a netlist, in order. */
export function assemble(described: Parts<Node>, rules: Pick<ImportRules, 'alias' | 'admit' | 'lendsName'>): Netlist {
  // Importing expands composite operators, folds constants, shares equal expressions and finds loops.
  const graph = new Graph();
  const importer = new Importer(graph, { ...rules, replace: expand, onCycle: refuseLoop });
  const imported: Draft = { parts: mapParts(described, (node) => importer.import(node)), nodes: graph.nodes };
  // Ranges go forwards before demands go backwards: a narrower register can decide a comparison.
  const { parts, nodes } = trim(narrowRegisters(imported));
  const live = keepLive(nodes, rootsOf(parts)) as Net[];
  const domains = domainsOf(parts);
  const covers = parts.covers?.filter(
    ({ condition, domain }) => live[condition.id] === condition && domains.includes(domain),
  );
  return { ...({ ...parts, covers } as Parts), nodes: live, domains, feedthrough: feedthroughOf(live, parts) };
}
