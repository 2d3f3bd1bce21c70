import { expand } from '../../hdl/index.js';
import { type Dataflow, rewrite, trim } from '../dataflow.js';
import type { Target } from '../target.js';
import { blackBoxAsUnit } from './black-boxes.js';
import { inlineCall } from './calls.js';
import { hoistInverters } from './inverters.js';
import { splitProduct } from './products.js';
import { splitSlow } from './split.js';
import { balanceSums } from './sums.js';
import { tableAsRom } from './tables.js';

/** Turns a function into primitives that suit the device and, if it is to be `pipelined`, each fit in a cycle. */
export function prepare(flow: Dataflow, target: Target, pipelined: boolean): Dataflow {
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
  if (result.nodes.some(({ op }) => op === 'mul')) {
    result = balanceSums(
      rewrite(trim(result), (node, args) => splitProduct(node, args, target, pipelined)),
      target,
    );
  }
  result = trim(pipelined ? hoistInverters(result, target) : result);
  // Only trimmed widths say what is really too slow.
  if (!pipelined || result.nodes.every((node) => target.delayOf(node) <= target.budget)) return result;
  return trim(rewrite(result, (node, args) => splitSlow(node, args, target)));
}
