import { expand } from '../../hdl/index.js';
import type { DroppedProduct } from '../compile/warnings/dsps.js';
import { type Dataflow, rewrite, trim } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';
import { blackBoxAsUnit } from './black-boxes.js';
import { inlineCall } from './calls.js';
import { hoistInverters } from './inverters.js';
import { splitProducts } from './products.js';
import { splitSlow } from './split.js';
import { balanceSums } from './sums.js';
import { tableAsRom } from './tables.js';

/** A function of primitives. */
export interface Prepared extends Dataflow {
  readonly droppedProducts: readonly DroppedProduct[];
}

/** Turns a function into primitives that suit the device and, if it is to be `pipelined`, each fit in a cycle. */
export function prepare(flow: Dataflow, target: Target, pipelined: boolean): Prepared {
  let result = trim(
    rewrite(
      flow,
      (node, args) =>
        inlineCall(node, args) ??
        blackBoxAsUnit(node, args, target, pipelined) ??
        (pipelined ? tableAsRom(node, args, target) : undefined) ??
        expand(node, args),
    ),
  );
  // Sums first, so that equal weights share a product; and again for the sums that splitting a product makes.
  result = balanceSums(result, target);
  const products = result.nodes.some(({ op }) => op === 'mul')
    ? splitProducts(trim(result), target, pipelined)
    : undefined;
  if (products) result = balanceSums(products.flow, target);
  result = trim(pipelined ? hoistInverters(result, target) : result);
  // Only trimmed widths say what is really too slow.
  if (pipelined && !result.nodes.every((node) => target.delayOf(node) <= target.budget))
    result = trim(rewrite(result, (node, args) => splitSlow(node, args, target)));
  return { ...result, droppedProducts: products?.dropped ?? [] };
}
