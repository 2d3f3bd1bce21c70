import {
  addWithCarry,
  apply,
  constant,
  constantNode,
  countUses,
  integer,
  type Node,
  unsignedRange,
} from '../../hdl/index.js';
import { type Dataflow, rewrite } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';

/**
 * An iCE40 carry chain cannot invert its operand, so subtracting a register costs a second LUT for each bit. Written
 * as `a + ~b + 1`, the inverter is scheduled with the logic that makes `b`, whose LUTs absorb it.
 */
export function hoistInverters(flow: Dataflow, { device }: Target): Dataflow {
  if (!device.family.startsWith('ice40')) return flow;
  const uses = countUses(flow.nodes, flow.outputs);
  const absorbs = ({ id, op, width }: Node): boolean => uses[id] === 1 && width > 2 && (op === 'add' || op === 'mux');
  const chosen = new Set(flow.nodes.filter(({ op, args }) => op === 'sub' && absorbs(args[1])));
  if (chosen.size === 0) return flow;
  return rewrite(flow, (node, [a, b]) => {
    if (!chosen.has(node)) return undefined;
    const flipped = integer(apply('not', [b], [], b.signed ? undefined : unsignedRange(b.width)));
    const complement = b.signed ? flipped : integer(apply('concat', [flipped.node, constantNode(-1n)], [b.width]));
    return addWithCarry(integer(a), complement, constant(1)).node;
  });
}
