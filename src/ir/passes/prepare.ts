// The passes that turn a function into primitives for a device and a clock. Each keeps what the function computes.
import { expand } from '../../hdl/index.js';
import type { DroppedProduct } from '../compile/warnings/dsps.js';
import { loopsIn } from '../graph/cycles.js';
import { type Dataflow, rewrite, trim } from '../graph/dataflow.js';
import type { Target } from '../schedule/target.js';
import { blackBoxAsUnit } from './black-boxes.js';
import { inlineCall } from './calls.js';
import { printFlow, verifyFlow } from './inspect.js';
import { hoistInverters } from './inverters.js';
import { splitProducts } from './products.js';
import { splitSlow } from './split.js';
import { balanceSums } from './sums.js';
import { tableAsRom } from './tables.js';

/** A function on its way to being one of primitives. */
export interface Prepared extends Dataflow {
  /** The products that had to give up their DSPs. */
  readonly droppedProducts?: readonly DroppedProduct[];
}

/** What a function is prepared for. */
export interface PassContext {
  readonly target: Target;
  /** Whether registers may go between its operators. */
  readonly pipelined: boolean;
}

/** One step of the preparation. */
export interface Pass {
  readonly name: string;
  run(flow: Dataflow, context: PassContext): Prepared;
}

/** Calls, black boxes, large tables of constants and composite operators become primitives or units. */
function expandOperators(flow: Dataflow, { target, pipelined }: PassContext): Dataflow {
  // A ROM takes a cycle, which a loop does not have.
  const loops = loopsIn(flow);
  return trim(
    rewrite(
      flow,
      (node, args) =>
        inlineCall(node, args) ??
        blackBoxAsUnit(node, args, target, pipelined) ??
        (pipelined && !loops.has(node) ? tableAsRom(node, args, target) : undefined) ??
        expand(node, args),
    ),
  );
}

/** Products are cut to the device's DSPs or into rows, and the sums that this makes are balanced. */
function cutProducts(flow: Dataflow, { target, pipelined }: PassContext): Prepared {
  if (!flow.nodes.some(({ op }) => op === 'mul')) return flow;
  const products = splitProducts(trim(flow), target, pipelined);
  return { ...balanceSums(products.flow, target), droppedProducts: products.dropped };
}

/** Operators that are too slow for a cycle are cut into pieces that are not. */
function cutSlowOperators(flow: Dataflow, { target, pipelined }: PassContext): Dataflow {
  if (!pipelined || flow.nodes.every((node) => target.delayOf(node) <= target.budget)) return flow;
  return trim(rewrite(flow, (node, args) => splitSlow(node, args, target)));
}

/** In their order. Sums come before products so that equal weights share one, and only trimmed widths say what is too slow. */
export const PASSES: readonly Pass[] = [
  { name: 'expand-operators', run: expandOperators },
  { name: 'balance-sums', run: (flow, { target }) => balanceSums(flow, target) },
  { name: 'cut-products', run: cutProducts },
  { name: 'hoist-inverters', run: (flow, { target, pipelined }) => (pipelined ? hoistInverters(flow, target) : flow) },
  { name: 'trim-widths', run: trim },
  { name: 'cut-slow-operators', run: cutSlowOperators },
];

/** Turns a function into primitives that suit the device and, if it is to be `pipelined`, each fit in a cycle. */
export function prepare(flow: Dataflow, target: Target, pipelined: boolean): Prepared {
  const inspecting = process.env.MILLRACE_PASSES;
  let prepared: Prepared = flow;
  for (const { name, run } of PASSES) {
    const { droppedProducts = prepared.droppedProducts, ...result } = run(prepared, { target, pipelined });
    prepared = { ...result, droppedProducts };
    if (inspecting) verifyFlow(prepared, name);
    if (inspecting === 'print') console.error(`; after ${name}\n${printFlow(prepared)}\n`);
  }
  return prepared;
}
