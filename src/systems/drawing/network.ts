// The stages of a graph or of a cut kernel, and the buffers between them.
import { itemsIn } from '../../hdl/index.js';
import {
  type Channel,
  type Kernel,
  type Link,
  type LoweredKernel,
  originOf,
  type Plan,
  SLICE,
} from '../../ir/index.js';
import { entry } from '../../support/index.js';
import { drawDatapath, flowOf, idOf, remembers } from './datapath.js';
import { counted, Drawing } from './drawing.js';
import { drawStorage } from './storage.js';

type Stage = Plan['network']['stages'][number];

/** Where in the drawing each of a stage's links ends, and each of its channels starts. */
interface Ends {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

const bitsOf = ({ type, traffic }: Channel): number => type.width * traffic.lanes;

const itemsOf = ({ traffic: { shape, rate } }: Channel): number => (shape ? itemsIn(shape) : rate[0] / rate[1]);

function describeChannel({ traffic: { shape, rate, varies, lanes } }: Channel): string {
  const share = rate[1] === 1 ? String(rate[0]) : rate.join('/');
  const items = shape ? shape.join(' x ') : varies ? 'any number' : `rate ${share}`;
  return lanes > 1 ? `${items} in ${lanes} lanes` : items;
}

/** What a stage does, if it only moves items to another grid. */
function describeChange({ source }: Stage): string | undefined {
  if (!('kind' in source) || source.kind === 'kernel') return undefined;
  if (source.kind === 'keep') return source.decimation ? `every ${source.decimation.steps.join(' x ')}` : 'where';
  return source.kind === 'regroup' ? 'regroup' : 'spread';
}

function drawInside(part: Drawing, { source, inputs, outputs }: Stage, lowered: LoweredKernel): Ends {
  const kernel = source as Kernel;
  drawDatapath(part, kernel, lowered);
  const stores = remembers(lowered) ? drawStorage(part, kernel, lowered) : undefined;
  const entrance = ({ port }: Link, index: number): string => {
    part.node(`i${index}`, 'wiring', [port || 'each item']);
    for (const node of flowOf(lowered).inputs) {
      const origin = originOf(node);
      if (origin?.kind === 'tap' && origin.input === port) part.edge(`i${index}`, idOf(node), node.width);
    }
    return `i${index}`;
  };
  return {
    inputs: inputs.map((link, index) => part.prefix + (stores?.get(link.port) ?? entrance(link, index))),
    outputs: outputs.map(({ port }) => `${part.prefix}o${Object.keys(kernel.outputs).indexOf(port)}`),
  };
}

function drawStage(drawing: Drawing, id: string, stage: Stage, plan: Plan, opensAll: boolean): Ends {
  const { name, inputs, outputs } = stage;
  const { latencies, interval, lowered } = entry(plan.stages, stage);
  const title = [name, `latency ${Math.min(...Object.values(latencies))}, interval ${interval}`];
  if (lowered && (opensAll || remembers(lowered))) {
    const part = new Drawing(`${id}x`);
    const ends = drawInside(part, stage, lowered);
    drawing.include(part, title);
    return ends;
  }
  const change = describeChange(stage);
  const [from, to] = [inputs[0].channel, outputs[0]];
  if (change)
    drawing.node(id, itemsOf(to) > itemsOf(from) ? 'more' : 'fewer', [
      change,
      `${describeChannel(from)} to ${describeChannel(to)}`,
    ]);
  else drawing.node(id, 'unit', title);
  return { inputs: inputs.map(() => id), outputs: outputs.map(() => id) };
}

/** A kernel is a box, unless it remembers or `opensAll`. */
export function drawNetwork(plan: Plan, opensAll: boolean): string {
  const { network } = plan;
  const drawing = new Drawing();
  const origins = new Map<Channel, string>(network.inputs.map((channel, index) => [channel, `i${index}`]));
  const drawLink = (link: Link, to: string, buffer: string): void => {
    const depth = entry(plan.depths, link);
    const bits = bitsOf(link.channel);
    drawing.edge(entry(origins, link.channel), depth === 0 ? to : buffer, bits);
    if (depth === 0) return;
    drawing.node(buffer, depth > SLICE ? 'queue' : 'wiring', [link.port, depth > SLICE ? `FIFO of ${depth}` : 'slice']);
    drawing.edge(buffer, to, bits);
  };
  for (const [channel, id] of origins) drawing.node(id, 'port', [channel.port || 'no input']);
  for (const [index, stage] of network.stages.entries()) {
    const { inputs, outputs } = drawStage(drawing, `k${index}`, stage, plan, opensAll);
    for (const [position, link] of stage.inputs.entries()) drawLink(link, inputs[position], `k${index}_${position}`);
    for (const [position, channel] of stage.outputs.entries()) origins.set(channel, outputs[position]);
  }
  for (const [index, link] of network.outputs.entries()) {
    drawing.node(`o${index}`, 'port', [link.port]);
    drawLink(link, link.masks ? `w${index}` : `o${index}`, `o${index}_slice`);
    if (!link.masks) continue;
    drawing.node(`w${index}`, 'fewer', ['where']);
    drawing.edge(`w${index}`, `o${index}`, link.masks.width * link.channel.traffic.lanes);
  }
  return drawing.finish([
    network.name,
    `${counted(network.inputs[0].traffic.lanes, 'lane')}, interval ${plan.pace.spacing}`,
  ]);
}
