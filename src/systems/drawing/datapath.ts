// The scheduled operators of a kernel of one grid.
import type { Node } from '../../hdl/index.js';
import {
  type Dataflow,
  isWiring,
  type Kernel,
  type LoweredKernel,
  originOf,
  type Pipeline,
  type Program,
  partsOf,
} from '../../ir/index.js';
import { counted, type Drawing } from './drawing.js';

/** What a drawing calls an operator. */
export const idOf = ({ id }: Node): string => `n${id}`;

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
function drawOutputs(drawing: Drawing, kernel: Kernel, { outputs }: Dataflow, lanes: number): void {
  const { streamed, values, accumulations, perFrame } = partsOf(kernel);
  const names = Object.keys(kernel.outputs);
  const feed = (value: number, to: string): void => {
    for (let lane = 0; lane < lanes; lane++) {
      const node = outputs[lane * values + value];
      if (node.op !== 'const') drawing.edge(idOf(node), to, node.width);
    }
  };
  for (const [index, name] of names.entries()) drawing.node(`o${index}`, 'port', [name]);
  for (const [index, name] of streamed.entries()) feed(index, `o${names.indexOf(name)}`);
  const reaches = perFrame.nodes.map(() => new Set<string>());
  for (const [index, name] of kernel.reduced.entries())
    reaches[perFrame.outputs[index].id].add(`o${names.indexOf(name)}`);
  for (const { id, args } of perFrame.nodes.toReversed()) {
    for (const arg of args) for (const output of reaches[id]) reaches[arg.id].add(output);
  }
  const totals = [...perFrame.inputs];
  accumulations.forEach(({ op, key, results }, index) => {
    drawing.node(`r${index}`, 'unit', [`${op} of a frame`]);
    for (const operand of new Set([key, ...results.map((result) => result.operand)])) feed(operand, `r${index}`);
    for (const total of totals.splice(0, results.length)) {
      for (const output of reaches[total.id]) drawing.edge(`r${index}`, output, total.width);
    }
  });
}

/** Whether it has states, tables or stored frames. Its lanes are then one function. */
export const remembers = ({ datapath }: LoweredKernel): boolean => 'sweeps' in datapath;

/** The function that was built. */
export const flowOf = ({ datapath }: LoweredKernel): Dataflow =>
  'program' in datapath ? datapath.program.flow : datapath.flow;

/** Draws the operators in their stages or cycles, and the kernel's outputs as `o0`, `o1` and so on. */
export function drawDatapath(drawing: Drawing, kernel: Kernel, lowered: LoweredKernel): void {
  const { datapath, lanes } = lowered;
  if ('program' in datapath) drawProgram(drawing, datapath.program);
  else drawPipeline(drawing, datapath);
  drawOutputs(drawing, kernel, flowOf(lowered), remembers(lowered) ? lanes : 1);
  drawing.heading = (index) => ('program' in datapath ? `Cycle ${index}` : `Stage ${index + 1}`);
}
