import { memoryDelay } from '../../estimator/index.js';
import { bitLength, createDesign, type Design, type Fields, type KeysAmong, type KeysOf } from '../../hdl/index.js';
import {
  type Buffering,
  busesOf,
  type Compilable,
  type CompileOptions,
  type Kernel,
  lowerKernel,
  optionsFor,
  splitOptions,
  Target,
} from '../../ir/index.js';
import { checkSoleArgument, spreadable } from '../../support/index.js';
import type { LaunchOutline, LaunchStream } from './description.js';
import { isExternal, type Layout, layoutOf } from './layout.js';
import { runLaunch } from './model.js';
import { COUNTER_BITS } from './passes.js';
import { badLaunch, type LaunchPlan, planLaunch } from './plan.js';
import { launchTiming } from './timing.js';
import { launchModule } from './top.js';

/** A kernel with its memories and control. It keeps its description as it was given. */
export interface Launch<Inputs extends PropertyKey = string, Outputs = Fields>
  extends LaunchOutline,
    Compilable<CompileOptions & Buffering, Design<Inputs, Outputs>> {
  readonly kind: 'launch';
}

/** The paths around the kernel that no scheduling can cut. */
function requireClock(target: Target, { passes }: LaunchPlan, { reads, writes, bus }: Layout): void {
  const mux = target.typicalDelay('mux', 1);
  target.require(memoryDelay(target.device) + mux, () => "a stream object's RAM");
  const passBits = typeof passes === 'string' ? COUNTER_BITS : Math.min(COUNTER_BITS, bitLength(BigInt(passes)));
  target.require(target.typicalDelay('add', passBits), () => 'the counter of passes');
  if ([...reads, ...writes].some(isExternal)) {
    target.require(target.typicalDelay('add', bus.addressBits), () => "a stream object's address");
  }
}

function compileLaunch(plan: LaunchPlan, bus: LaunchOutline['bus'], given: CompileOptions & Buffering): Design {
  const [general, buffering, framing] = splitOptions(given);
  const [framed] = Object.keys(framing ?? {});
  if (framed) throw badLaunch(`\`${framed}\` is for stream ports, and a launch has none.`);
  const options = optionsFor(plan.kernel, general);
  const { clockMHz, lanes = 1, schedule = 'pipe', interval } = options;
  const layout = layoutOf(plan, lanes, bus);
  const target = new Target(options);
  const lowered = lowerKernel(plan.kernel, target, { ...options, ...buffering });
  requireClock(target, plan, layout);
  target.check();
  const top = launchModule(plan, layout, lowered.module);
  return createDesign({
    netlist: top.netlist,
    device: target.device,
    clockMHz,
    parameters: { lanes, schedule, ...(interval && { interval }), ...buffering },
    inputs: [],
    outputs: [],
    ...busesOf(top, [], layout.memories),
    timing: launchTiming(plan, layout, lowered),
    model: (workload) => runLaunch(plan, workload),
  });
}

/**
 * Ties a kernel's ports to memories, and puts it under a host's control. The compiled design takes its data, and gives
 * its results, by the names of the memories and registers.
 * @param outline - The kernel, its memories, and how each port walks through its memory.
 * @example
 * ```ts
 * const image = { type: uint(8), shape: [64, 64] };
 * const system = launch({ kernel: blur, memories: { a: image, b: image }, streams: { pixel: 'a', smooth: 'b' } });
 * ```
 */
export function launch<K extends Kernel, M extends Fields, Count extends string = never>(
  outline: Omit<LaunchOutline<K, M, Count>, 'streams'> & {
    readonly streams?: NoInfer<KeysAmong<KeysOf<K['inputs'] | K['outputs']>, LaunchStream | string>>;
  },
): Launch<keyof M | KeysOf<K['scalars']> | Count, M & Omit<K['outputs'], keyof M>>;
export function launch(given: object, ...surplus: []): Launch {
  const outline = given as LaunchOutline;
  checkSoleArgument('`launch`', surplus, 'launch({ kernel, memories })');
  const plan = planLaunch(outline);
  // Mistakes in the bus and in names do not depend on the lanes, and are best reported here.
  layoutOf(plan, 1, outline.bus);
  const toDesign: Launch['toDesign'] = (options) => compileLaunch(plan, outline.bus, options);
  return spreadable({ ...outline, kind: 'launch', toDesign }, toDesign);
}
