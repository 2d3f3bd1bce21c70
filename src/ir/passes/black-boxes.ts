import {
  assume,
  atPath,
  type Builder,
  bitsToIndex,
  concat,
  type DeclaredBox,
  type Node,
  type Signal,
  select,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { originNode, originOf } from '../graph/dataflow.js';
import type { Placement, Unit } from '../lower/unit.js';
import type { Target } from '../schedule/target.js';

/**
 * Makes a pipeline that cannot stop look like one that does. The results of the enabled cycles are kept as they come
 * out, and the one that is due is chosen by how many are still inside.
 */
function catchUp(m: Builder, name: string, result: Signal, enable: Signal, latency: number): Signal {
  let arriving = enable;
  for (let stage = 1; stage <= latency; stage++) arriving = m.delay(`${name}_live${stage}`, arriving, { reset: 0 });
  const inside = m.register(`${name}_inside`, uint(bitsToIndex(latency + 1)), { reset: 0 });
  inside.set(inside.add(enable).sub(arriving), { overflow: 'wrap' });
  const kept = [result];
  for (let age = 1; age <= latency; age++) kept.unshift(m.delay(`${name}_kept${age}`, kept[0], { enable: arriving }));
  return select(assume(inside, 0, latency), kept);
}

function place(box: DeclaredBox, args: readonly Signal[], { m, enable }: Placement): Signal {
  const { name, inputs, outputs, latency = 0 } = box;
  const pins = m.instance(`${name}_unit`, box.module);
  for (const [index, leaf] of inputs.entries()) {
    const { type } = leaf.spec;
    atPath<Wire>(pins, leaf).set(args[index].bits(type.width - 1, 0).as(type));
  }
  const result = concat(...outputs.map((leaf) => atPath<Signal>(pins, leaf)).reverse());
  if (box.enable === undefined) return latency > 0 ? catchUp(m, name, result, enable, latency) : result;
  atPath<Wire>(pins, { path: [box.enable] }).set(enable);
  return result;
}

/** A call to existing Verilog, as a unit to schedule. Nothing for any other node. */
export function blackBoxAsUnit(
  node: Node,
  args: readonly Node[],
  target: Target,
  pipelined: boolean,
): Node | undefined {
  const origin = originOf(node);
  if (origin?.kind !== 'black-box') return undefined;
  const { box } = origin;
  const { name, latency = 0, module } = box;
  if (latency > 0 && !pipelined) {
    throw designError(
      'not-an-operator',
      `\`${name}\` has a latency of ${latency}, so it cannot be part of one block of logic. Use the schedule \`pipe\` or \`seq\`.`,
      node.site,
    );
  }
  // With no figure, it is given whole cycles.
  const delay = module.netlist.opaque?.cost?.delayNs ?? (pipelined ? target.budget : 0);
  const choosing = box.enable === undefined ? bitsToIndex(latency + 1) * target.typicalDelay('mux', 1) : 0;
  const unit: Unit = {
    latency,
    delay,
    arrival: latency > 0 ? Math.max(delay, Math.min(delay + choosing, target.budget)) : 0,
    interval: 1,
    build: (operands, placement) => place(box, operands, placement),
  };
  return originNode({ kind: 'unit', unit }, node, name, node.site, args);
}
