// A cone on its own, to count and to synthesise: the datapath for the inside of the frame, with no controller.
import { checkCount, constant, type Design, input, module, numberType, output, type Wire } from '../../hdl/index.js';
import type { Dataflow, Kernel } from '../../ir/index.js';
import {
  buildPipeline,
  type Compilable,
  checkCompileOptions,
  compile,
  Target,
  type TargetOptions,
} from '../../ir/index.js';
import { anyValues, checkNoSurplus, checkOptions, spreadable } from '../../support/index.js';
import { innerCone, registersIn } from './area-model.js';
import type { StencilLoop } from './iterate.js';
import { updateStep } from './loop.js';
import { MOST_LEVELS, type Size, sizeOf } from './options.js';
import type { UnrolledCone } from './unroll.js';

export interface Cone extends Compilable<TargetOptions> {
  readonly kind: 'cone';
  readonly window: readonly [number, number];
  readonly depth: number;
  /** The cells that it reads, and the cell updates that it performs. */
  readonly inputs: number;
  readonly updates: number;
  /** Its distinct operations. The paper gives each one register, and calls their number Reg. */
  readonly registers: number;
  /** Its updates beyond those of the plain loop, as a share of those. */
  readonly overhead: number;
  /** @internal */
  readonly flow: Dataflow;
}

function compileCone(name: string, { flow, outputNames }: UnrolledCone, options: TargetOptions): Design {
  const target = new Target(checkCompileOptions(options));
  const datapath = buildPipeline({ name: `${name}_datapath`, flow, target, outputNames });
  target.check();
  const inputNames = flow.inputs.map((node) => `in_${node.name}`);
  const ports = Object.fromEntries([
    ...flow.inputs.map((node, index) => [inputNames[index], input(numberType(node, 0))]),
    ...flow.outputs.map((node, index) => [outputNames[index], output(numberType(node, 0))]),
  ]);
  const top = module({ name, ports }, (m, values) => {
    const io = values as Record<string, Wire>;
    const [results] = datapath.place(m, 'datapath', constant(1), [inputNames.map((port) => io[port])]);
    for (const [index, port] of outputNames.entries()) io[port].set(results[index], { overflow: 'wrap' });
  });
  return compile(top, { ...options, parameters: { latency: datapath.latency } });
}

/**
 * A cone on its own: the datapath that gives a window of cells several iterations ahead. `compile` pipelines it.
 *
 * @param source - The update kernel, or a loop from `iterate`.
 * @param size - The `window` of cells that it gives, and its `depth` in iterations.
 */
export function cone(
  source: Kernel | StencilLoop,
  size: { readonly window: Size; readonly depth: number },
  ...surplus: []
): Cone {
  checkNoSurplus('`cone`', surplus, 'cone(kernel, { window, depth })');
  checkOptions('`cone`', size, anyValues('window', 'depth'));
  const step = source?.kind === 'loop' ? source.loop.update : updateStep(source);
  const window = sizeOf('`window`', size.window, step.kernel.shape?.length ?? 2);
  const depth = checkCount('`depth`', size.depth, 1, MOST_LEVELS);
  const unrolled = innerCone(step, window, depth);
  const { flow, cellsRead, updates } = unrolled;
  const made: Cone = {
    kind: 'cone',
    window,
    depth,
    inputs: cellsRead,
    updates,
    registers: registersIn(flow),
    overhead: updates / (window[0] * window[1] * depth) - 1,
    flow,
    toDesign: (options) => compileCone(`${step.kernel.name}_cone${depth}`, unrolled, options),
  };
  return spreadable(made, flow);
}
