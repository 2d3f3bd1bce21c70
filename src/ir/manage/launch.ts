import { createDesign, type Design } from '../../hdl/index.js';
import { type Compilable, optionsFor } from '../compile.js';
import { lowerKernel } from '../lower/top.js';
import type { CompileOptions } from '../options.js';
import { Target } from '../target.js';
import { busesOf } from './buses.js';
import type { LaunchOutline } from './description.js';
import { layoutOf } from './layout.js';
import { runLaunch } from './model.js';
import { type Plan, planLaunch } from './plan.js';
import { launchTiming } from './timing.js';
import { launchModule } from './top.js';

/** A kernel with its memories and control. It keeps its description as it was given. */
export interface Launch extends LaunchOutline, Compilable {
  readonly kind: 'launch';
}

function compileLaunch(plan: Plan, bus: LaunchOutline['bus'], given: CompileOptions): Design {
  const options = optionsFor(plan.kernel, given);
  const { clockMHz, lanes = 1, schedule = 'pipe', interval } = options;
  const layout = layoutOf(plan, lanes, bus);
  const target = new Target(options);
  const lowered = lowerKernel(plan.kernel, target, options);
  target.check();
  const top = launchModule(plan, layout, lowered.module);
  return createDesign({
    netlist: top.netlist,
    device: target.device,
    clockMHz,
    parameters: { lanes, schedule, ...(interval && { interval }) },
    inputs: [],
    outputs: [],
    ...busesOf(top, [], layout.memories),
    timing: launchTiming(plan, layout, lowered),
    model: (workload) => runLaunch(plan, workload),
  });
}

/** Ties a kernel's ports to memories, and puts it under a host's control: see `docs/memory.md`. */
export function launch(outline: LaunchOutline): Launch {
  const plan = planLaunch(outline);
  // Mistakes in the bus and in names do not depend on the lanes, and are best reported here.
  layoutOf(plan, 1, outline.bus);
  return { ...outline, kind: 'launch', toDesign: (options) => compileLaunch(plan, outline.bus, options) };
}
