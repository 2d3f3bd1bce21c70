import { memoryDelay } from '../../estimator/index.js';
import {
  bitLength,
  createDesign,
  type Design,
  type Fields,
  type KeysAmong,
  type KeysOf,
  type NarrowType,
} from '../../hdl/index.js';
import {
  type Buffering,
  busesOf,
  type Compilable,
  type CompileOptions,
  type DataflowGraph,
  type DataflowOptions,
  hasModel,
  type Kernel,
  NetworkModel,
  optionsFor,
  splitOptions,
  Target,
  unitOfKernel,
  unitOfNetwork,
} from '../../ir/index.js';
import { checkOptions, checkSoleArgument, RECORD, spreadable } from '../../support/index.js';
import { badLaunch, type Launchable, type LaunchOutline, type LaunchStream } from './description.js';
import { isExternal, type Layout, layoutOf } from './layout.js';
import { runLaunch } from './model.js';
import { checkLength, withProbes } from './outputs.js';
import { COUNTER_BITS } from './passes.js';
import { type LaunchPlan, planLaunch } from './plan.js';
import { timeLaunch } from './timing.js';
import { launchModule } from './top.js';

/** `fifos` is for a graph. */
type LaunchOptions = CompileOptions & Buffering & Pick<DataflowOptions, 'fifos'>;

/** A kernel or a graph with its memories and control. It keeps its description as it was given. */
export interface Launch<Inputs extends PropertyKey = string, Outputs = Fields, K extends Launchable = Kernel>
  extends LaunchOutline<K>,
    Compilable<LaunchOptions, Design<Inputs, Outputs>> {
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

function compileLaunch(plan: LaunchPlan, bus: LaunchOutline['bus'], given: LaunchOptions): Design {
  const { kernel, network, shape } = plan;
  const { fifos, ...rest } = given;
  checkOptions<Pick<LaunchOptions, 'fifos'>>('This design', { fifos }, { fifos: RECORD });
  const [general, buffering, framing] = splitOptions(kernel.kind === 'kernel' ? given : rest);
  const [framed] = Object.keys(framing ?? {});
  if (framed) throw badLaunch(`\`${framed}\` is for stream ports, and a launch has none.`);
  const options = { ...optionsFor(kernel.kind === 'kernel' ? kernel : {}, general), ...buffering };
  const { clockMHz, lanes = 1, schedule = 'pipe', interval } = options;
  const target = new Target(options);
  const isPlain = kernel.kind === 'kernel' && !kernel.grids && !kernel.margins;
  const unit = isPlain
    ? unitOfKernel(kernel, network, target, options)
    : unitOfNetwork(withProbes(network, shape), target, { ...options, fifos, isOneKernel: kernel.kind === 'kernel' });
  checkLength(unit.network, shape);
  const layout = layoutOf(plan, unit.network, bus);
  requireClock(target, plan, layout);
  target.check();
  const { timing, cadence } = timeLaunch(plan, layout, unit, !isPlain);
  const top = launchModule(plan, layout, unit, cadence);
  const startModel = (): NonNullable<Design['model']> => {
    const model = new NetworkModel(network).run;
    return (workload) => runLaunch(plan, model, workload);
  };
  return createDesign({
    netlist: top.netlist,
    device: target.device,
    clockMHz,
    parameters: {
      lanes,
      schedule,
      ...(interval && { interval }),
      ...buffering,
      ...(unit.fifos && { fifos: unit.fifos }),
    },
    inputs: [],
    outputs: [],
    ...busesOf(top, [], layout.memories),
    timing,
    ...(hasModel(network) && { model: (workload) => startModel()(workload), ...(!isPlain && { startModel }) }),
  });
}

/** What a run may give. Types do not say which of the outputs `O` come from `frame.where`, so each may have a count. */
type Given<M, O> = M & Omit<O, keyof M> & Omit<Record<`${keyof O & string}_count`, NarrowType>, keyof M>;

/** The outline of a launch whose kernel or graph has these ports. */
type OutlineFor<K extends Launchable, M extends Fields, Count extends string, Ports extends PropertyKey> = Omit<
  LaunchOutline<K, M, Count>,
  'streams'
> & { readonly streams?: NoInfer<KeysAmong<Ports, LaunchStream | string>> };

/**
 * Ties the ports of a kernel or a dataflow graph to memories, and puts it under a host's control. The compiled design
 * takes its data, and gives its results, by the names of the memories, tables and registers.
 * @param outline - The kernel or graph, its memories, and how each port walks through its memory.
 * @example
 * ```ts
 * const image = { type: uint(8), shape: [64, 64] };
 * const system = launch({ kernel: blur, memories: { a: image, b: image }, streams: { pixel: 'a', smooth: 'b' } });
 * ```
 */
export function launch<I, O, S, M extends Fields, Count extends string = never>(
  outline: Omit<OutlineFor<DataflowGraph, M, Count, keyof I | keyof O>, 'kernel'> & {
    readonly kernel: DataflowGraph<I, O, S>;
  },
): Launch<keyof M | keyof S | Count, Given<M, O>, DataflowGraph>;
export function launch<K extends Kernel, M extends Fields, Count extends string = never>(
  outline: OutlineFor<K, M, Count, KeysOf<K['inputs'] | K['outputs']>>,
): Launch<keyof M | KeysOf<K['scalars']> | KeysOf<NonNullable<K['tables']>> | Count, Given<M, K['outputs']>>;
export function launch(given: object, ...surplus: []): Launch<string, Fields, Launchable> {
  const outline = given as LaunchOutline<Launchable>;
  checkSoleArgument('`launch`', surplus, 'launch({ kernel, memories })');
  const plan = planLaunch(outline);
  // Mistakes in the bus and in names do not depend on the lanes, and are best reported here.
  layoutOf(plan, plan.network, outline.bus);
  const toDesign: Launch['toDesign'] = (options) => compileLaunch(plan, outline.bus, options);
  return spreadable({ ...outline, kind: 'launch', toDesign }, toDesign);
}
