import type { Design } from '../../hdl/index.js';
import type { Compilable } from '../../ir/index.js';
import { type Kernel, withShape } from '../../ir/index.js';
import { anyValues, checkNoSurplus, checkOptions, type Rules, spreadable } from '../../support/index.js';
import { buildAccelerator } from './accelerator.js';
import { buildChain } from './chain.js';
import { describeLoop, type Loop, type LoopOutline } from './loop.js';
import { architectureOf, LOOP_OPTION_NAMES, type LoopOptions } from './options.js';

/** One update, applied to a frame again and again. */
export interface StencilLoop extends Compilable<LoopOptions> {
  readonly kind: 'loop';
  readonly name: string;
  /** @internal */
  readonly loop: Loop;
}

const RULES: Rules<LoopOutline> = anyValues('iterations', 'name', 'start', 'finish');

/**
 * Repeats a kernel. Each of its outputs feeds the input of the same name, or else the first that nothing feeds yet;
 * the other inputs never change. The border applies in every iteration.
 *
 * @param update - One iteration, as a kernel with a `shape` and a border.
 * @param outline - The number of `iterations`, and optionally a `name` and kernels to `start` and `finish` with.
 * @example
 * ```ts
 * const design = compile(iterate(blur, { iterations: 10 }), { window: 2, depth: 2 });
 * ```
 */
export function iterate(update: Kernel, outline: LoopOutline, ...surplus: []): StencilLoop {
  checkNoSurplus('`iterate`', surplus, 'iterate(kernel, { iterations })');
  checkOptions('`iterate`', outline, RULES);
  const loop = describeLoop(update, outline);
  const toDesign = (options: LoopOptions): Design =>
    architectureOf(options) === 'chain' ? buildChain(loop, options) : buildAccelerator(loop, options);
  const resize = (shape: readonly number[]): StencilLoop | undefined => {
    const [step, start, finish] = [update, outline.start, outline.finish].map((each) => each && withShape(each, shape));
    // A kernel that uses its coordinates keeps its shape, and then so must the others.
    const agree = [step, start, finish].every((each) => !each || String(each.shape) === String(shape));
    return step && agree ? iterate(step, { ...outline, start, finish }) : undefined;
  };
  const self: StencilLoop = {
    kind: 'loop',
    name: loop.name,
    loop,
    toDesign,
    optionNames: LOOP_OPTION_NAMES,
    withShape: (shape) => resize(shape) ?? self,
  };
  return spreadable(self, loop);
}
