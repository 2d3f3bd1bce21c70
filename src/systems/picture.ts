import type { Node } from '../hdl/index.js';
import type { Channel, CompileOptions, DataflowGraph, Kernel, Link, Pipeline, Program } from '../ir/index.js';
import {
  type Dataflow,
  type DataflowOptions,
  graphOptions,
  isWiring,
  lowerKernel,
  networkOf,
  optionsFor,
  originOf,
  type Plan,
  partsOf,
  planNetwork,
  SLICE,
  Target,
} from '../ir/index.js';
import { designError, entry, optionsAmong } from '../support/index.js';
import type { Launch } from './launch/launch.js';

const STYLES = {
  port: 'shape=box, style="rounded,filled", fillcolor="#d9ead3"',
  logic: 'shape=ellipse, style=filled, fillcolor=white',
  wiring: 'shape=plain, fontcolor="#555555"',
  unit: 'shape=box, style=filled, fillcolor="#fff2cc"',
  queue: 'shape=box3d, style=filled, fillcolor="#cfe2f3"',
} as const;

const LONGEST_LINE = 200;

/** Lines of text as a label. Graphviz would read backslashes and `&` as markup. */
function label(...lines: readonly (string | undefined)[]): string {
  const escaped = (line: string): string =>
    line.slice(0, LONGEST_LINE).replace(/\p{C}/gu, ' ').replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  return `label="${lines.flatMap((line) => (line ? escaped(line) : [])).join('\\n')}"`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A graph in the making. Its identifiers are our own, so users' names appear only in labels. */
class Drawing {
  private readonly clusters = new Map<number, string[]>();
  private readonly loose: string[] = [];
  private readonly edges: string[] = [];

  node(id: string, style: keyof typeof STYLES, lines: readonly (string | undefined)[], cluster?: number): void {
    const members = cluster === undefined ? this.loose : (this.clusters.get(cluster) ?? []);
    if (cluster !== undefined) this.clusters.set(cluster, members);
    members.push(`${id} [${label(...lines)}, ${STYLES[style]}];`);
  }

  edge(from: string, to: string, bits: number): void {
    this.edges.push(`${from} -> ${to} [${label(` ${bits}`)}];`);
  }

  /** Puts nodes above all others. */
  first(ids: readonly string[]): void {
    this.edges.push(`{ rank=source; ${ids.join(' ')} }`);
  }

  /** Keeps the clusters in order, where no edge would. */
  follows(from: string, to: string): void {
    this.edges.push(`${from} -> ${to} [style=invis];`);
  }

  finish(title: readonly string[], heading: (cluster: number) => string = String): string {
    const clusters = [...this.clusters]
      .sort(([a], [b]) => a - b)
      .flatMap(([index, members]) => [
        `subgraph cluster_${index} {`,
        `  ${label(heading(index))}; labeljust=l; style=filled; color="#bbbbbb"; fillcolor="#f3f3f3";`,
        ...members.map((member) => `  ${member}`),
        '}',
      ]);
    const lines = [
      `${label(...title)}; labelloc=t; fontname=Helvetica; newrank=true; ranksep=0.3;`,
      'node [fontname=Helvetica, fontsize=11];',
      'edge [fontname=Helvetica, fontsize=9, arrowsize=0.6];',
      ...this.loose,
      ...clusters,
      ...this.edges,
    ];
    return `digraph {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
  }
}

const idOf = ({ id }: Node): string => `n${id}`;

function describe(node: Node): string | undefined {
  const { op, args, params, width } = node;
  if (op === 'source') return undefined;
  if (op === 'slice') return `[${params[0] + width - 1}:${params[0]}]`;
  if (op === 'concat' && args.length === 2 && args[0].op === 'const' && args[0].min === 0n) return `<< ${params[0]}`;
  if (args.every((arg) => arg.op !== 'const') || args.length > 4) return op;
  return `${op}(${args.map((arg) => (arg.op === 'const' ? arg.min : '·')).join(', ')})`;
}

/** Draws a function, whose operators `place` gives a cluster and perhaps a note. Constants go in the labels. */
function drawFlow(
  drawing: Drawing,
  { nodes, inputs }: Dataflow,
  place: (node: Node) => { cluster?: number; note?: string },
): void {
  const ports = new Set(inputs);
  drawing.first(inputs.filter(({ op }) => op !== 'const').map(idOf));
  for (const node of nodes.filter(({ op }) => op !== 'const')) {
    const { cluster, note } = ports.has(node) ? { cluster: undefined, note: undefined } : place(node);
    const style = ports.has(node) ? 'port' : node.op === 'source' ? 'unit' : isWiring(node) ? 'wiring' : 'logic';
    drawing.node(idOf(node), style, [node.name, describe(node), note], cluster);
    for (const arg of node.args) if (arg.op !== 'const') drawing.edge(idOf(arg), idOf(node), arg.width);
  }
}

function drawPipeline(drawing: Drawing, { flow, stages }: Omit<Pipeline, 'place'>): void {
  const filled = new Set<number>();
  drawFlow(drawing, flow, (node) => {
    const origin = originOf(node);
    const latency = origin?.kind === 'unit' ? origin.unit.latency : 0;
    filled.add(stages.stageOf[node.id]);
    return { cluster: stages.stageOf[node.id], note: latency > 0 ? counted(latency, 'cycle') : undefined };
  });
  for (let stage = 0; stage <= stages.lastStage; stage++) {
    if (filled.has(stage)) continue;
    drawing.node(`s${stage}`, 'wiring', ['no new logic'], stage);
    const before = flow.nodes.findLast((node) => node.op !== 'const' && stages.stageOf[node.id] === stage - 1);
    if (stage > 0) drawing.follows(filled.has(stage - 1) && before ? idOf(before) : `s${stage - 1}`, `s${stage}`);
  }
}

function drawProgram(drawing: Drawing, { flow, instructions }: Program): void {
  const places = new Map(instructions.map(({ node, issue, unit }) => [node, { cluster: issue, note: unit.name }]));
  drawFlow(drawing, flow, (node) => places.get(node) ?? {});
  const order = instructions.toSorted((a, b) => a.issue - b.issue).map(({ node }) => idOf(node));
  for (let index = 1; index < order.length; index++) drawing.follows(order[index - 1], order[index]);
}

/** The streamed outputs, and the reductions with the outputs that each leads to. */
function drawOutputs(drawing: Drawing, kernel: Kernel, { outputs }: Dataflow): void {
  const { streamed, accumulations, perFrame } = partsOf(kernel);
  const names = Object.keys(kernel.outputs);
  const feed = (node: Node, to: string): void => {
    if (node.op !== 'const') drawing.edge(idOf(node), to, node.width);
  };
  for (const [index, name] of names.entries()) drawing.node(`o${index}`, 'port', [name]);
  for (const [index, name] of streamed.entries()) feed(outputs[index], `o${names.indexOf(name)}`);
  const reaches = perFrame.nodes.map(() => new Set<string>());
  for (const [index, name] of kernel.reduced.entries())
    reaches[perFrame.outputs[index].id].add(`o${names.indexOf(name)}`);
  for (const { id, args } of perFrame.nodes.toReversed()) {
    for (const arg of args) for (const output of reaches[id]) reaches[arg.id].add(output);
  }
  const totals = [...perFrame.inputs];
  accumulations.forEach(({ op, key, results }, index) => {
    drawing.node(`r${index}`, 'unit', [`${op} of a frame`]);
    for (const operand of new Set([key, ...results.map((result) => result.operand)]))
      feed(outputs[operand], `r${index}`);
    for (const total of totals.splice(0, results.length)) {
      for (const output of reaches[total.id]) drawing.edge(`r${index}`, output, total.width);
    }
  });
}

function drawKernel(kernel: Kernel, given: CompileOptions): string {
  const options = optionsFor(kernel, given);
  // The clock is not checked: a picture helps most when it cannot be met.
  if (kernel.grids)
    return drawNetwork(planNetwork(networkOf(kernel), new Target(options), { ...options, isOneKernel: true }));
  const { datapath, lanes } = lowerKernel(kernel, new Target(options), options);
  const drawing = new Drawing();
  if ('program' in datapath) drawProgram(drawing, datapath.program);
  else drawPipeline(drawing, datapath);
  drawOutputs(drawing, kernel, 'program' in datapath ? datapath.program.flow : datapath.flow);
  const facts = `${counted(lanes, 'lane')}, latency ${datapath.latency}, interval ${datapath.interval}`;
  return drawing.finish([kernel.name, facts], (index) =>
    'program' in datapath ? `Cycle ${index}` : `Stage ${index + 1}`,
  );
}

function drawNetwork(plan: Plan): string {
  const { network } = plan;
  const drawing = new Drawing();
  const origins = new Map<Channel, string>(network.inputs.map((channel, index) => [channel, `i${index}`]));
  const drawLink = (link: Link, to: string, buffer: string): void => {
    const { channel } = link;
    const depth = entry(plan.depths, link);
    const bits = channel.type.width * channel.traffic.lanes;
    drawing.edge(entry(origins, channel), depth === 0 ? to : buffer, bits);
    if (depth === 0) return;
    drawing.node(buffer, depth > SLICE ? 'queue' : 'wiring', [link.port, depth > SLICE ? `FIFO of ${depth}` : 'slice']);
    drawing.edge(buffer, to, bits);
  };
  for (const [channel, id] of origins) drawing.node(id, 'port', [channel.port]);
  network.stages.forEach((stage, index) => {
    const { latencies, interval } = entry(plan.stages, stage);
    drawing.node(`k${index}`, 'unit', [
      stage.name,
      `latency ${Math.min(...Object.values(latencies))}, interval ${interval}`,
    ]);
    for (const [position, link] of stage.inputs.entries()) drawLink(link, `k${index}`, `k${index}_${position}`);
    for (const channel of stage.outputs) origins.set(channel, `k${index}`);
  });
  network.outputs.forEach((link, index) => {
    drawing.node(`o${index}`, 'port', [link.port]);
    drawLink(link, `o${index}`, `o${index}_slice`);
  });
  return drawing.finish([
    network.name,
    `${counted(network.inputs[0].traffic.lanes, 'lane')}, interval ${plan.pace.spacing}`,
  ]);
}

/**
 * Draws what `compile` builds, as Graphviz DOT. Edges show their bits; of several lanes, one is drawn.
 *
 * @param source - A kernel, a launch or a dataflow graph.
 * @param options - As for `compile`.
 */
export function picture(source: Kernel | Launch | DataflowGraph, ...rest: [options?: DataflowOptions]): string {
  const options = optionsAmong('`picture`', rest, 'picture(kernel, { lanes })');
  if (source?.kind === 'kernel') return drawKernel(source, options);
  if (source?.kind === 'launch') return drawKernel(source.kernel, options);
  if (source?.kind === 'dataflow') {
    const [planned] = graphOptions(options);
    return drawNetwork(planNetwork(source.network, new Target(planned), planned));
  }
  throw designError('no-picture', 'A picture shows a kernel, a launch or a dataflow graph, and this is none of them.');
}
