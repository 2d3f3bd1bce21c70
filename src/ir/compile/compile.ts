import type { Device, DeviceName } from '../../devices/index.js';
import {
  type Among,
  assembleDesign,
  createDesign,
  type Design,
  designParts,
  type Module,
  type ModuleInputs,
  type ModuleOutputs,
  type PortSpecs,
  type Workload,
} from '../../hdl/index.js';
import { ANYTHING, checkOptions, designError, optionsAmong, type Rules } from '../../support/index.js';
import { networkDesign } from '../assemble/design.js';
import { networkOf } from '../compose/kernel-network.js';
import { startModel } from '../compose/model.js';
import type { InputNames, Kernel } from '../language/kernel.js';
import { lowerKernel } from '../lower/top.js';
import { Target } from '../schedule/target.js';
import { busesOf } from './buses.js';
import { interfaceOf } from './interface.js';
import { shapeGiven, streamsOf } from './kernel-design.js';
import { checkModuleOptions, checkStreamNames, type ModuleOptions } from './module-options.js';
import { type CompileOptions, checkCompileOptions, type KernelOptions, optionsFor, splitOptions } from './options.js';
import { safeguarded } from './safeguards/index.js';
import { rebuilder } from './warnings/rebuild.js';
import { review } from './warnings/review.js';

export type { ModuleOptions };

/** Anything else that knows how to become a design, such as a core or a graph of kernels. */
export interface Compilable<Options = CompileOptions, Compiled extends Design = Design> {
  /** @internal Users call `compile`. */
  toDesign(options: Options): Compiled;
  /** @internal The options that it takes beyond a kernel's, for the command line to pass on. */
  readonly optionNames?: readonly string[];
  /** @internal Like `withShape` for a kernel. */
  withShape?(shape: readonly number[]): Compilable<Options, Compiled>;
}

function compileKernel(kernel: Kernel, given: KernelOptions): Design {
  const [general, buffering, framing] = splitOptions(given);
  const options = optionsFor(kernel, general);
  const { lanes = 1, schedule = 'pipe', interval } = options;
  const parameters = { lanes, schedule, ...(interval && { interval }), ...buffering, ...framing };
  if (kernel.grids)
    return networkDesign(networkOf(kernel), { ...options, ...buffering, isOneKernel: true }, framing, parameters);
  const target = new Target(options);
  const lowered = lowerKernel(kernel, target, { ...options, ...buffering, framing });
  target.check();
  return createDesign({
    netlist: lowered.module.netlist,
    device: target.device,
    clockMHz: options.clockMHz,
    parameters,
    ...streamsOf(kernel, lowered, kernel.shape),
    ...(framing.resizable && {
      resized: (workload: Workload) => streamsOf(kernel, lowered, shapeGiven(kernel, lowered, workload)),
    }),
    model: (frame) => startModel({ ...kernel, shape: shapeGiven(kernel, lowered, frame) })(frame),
  });
}

function compileModule(module: Module, given: ModuleOptions): Design {
  checkModuleOptions(given);
  const { streams = {}, memories = [], model, timing, parameters = {}, ...rest } = given;
  const { lanes = 1, schedule, interval, ...options } = checkCompileOptions(rest);
  if (lanes !== 1 || schedule || interval) {
    throw designError(
      'unknown-option',
      '`lanes`, `schedule` and `interval` are for kernels: a module is built as it is described.',
    );
  }
  if (module.netlist.opaque)
    throw designError('opaque-top', 'A black box has no Verilog of its own: place it in a module or a kernel.');
  const { device, clockMHz } = new Target(options);
  const ports = interfaceOf(module, (name) => (Object.hasOwn(streams, name) ? streams[name] : {}));
  checkStreamNames(given, [...ports.inputs, ...ports.outputs]);
  const buses = busesOf(module, ports.scalars, memories);
  return createDesign({ netlist: module.netlist, device, clockMHz, parameters, ...ports, ...buses, timing, model });
}

function designOf(source: Kernel | Module | Compilable, options: CompileOptions): Design {
  if (typeof source === 'object' && source !== null) {
    if ('toDesign' in source) return source.toDesign(options);
    if (source.kind === 'kernel') return compileKernel(source, options);
    if (source.kind === 'module') return compileModule(source, options);
  }
  throw designError('not-a-design', '`compile` takes what `kernel`, `module` or `core` returns.');
}

/** Lets the type checker refuse a misspelt device. */
interface OnDevice<Name extends string> {
  readonly device?: Among<Name, DeviceName> | Device;
}

/** The scalars that the option `resizable` adds. */
type FrameSize = 'frame_width' | 'frame_height';

/**
 * Builds a kernel, a module, a graph, a launch or a core for a device and a clock.
 * @param source - What to build.
 * @param options - The device and the clock, and whatever else this kind of source takes, such as `lanes`.
 * @example
 * ```ts
 * const design = compile(blur, { device: 'ice40-hx8k', clockMHz: 100, lanes: 2 });
 * console.log(design.verilog);
 * ```
 */
export function compile<K extends Kernel, Name extends string = string>(
  source: K,
  options?: KernelOptions & OnDevice<Name>,
): Design<InputNames<K> | FrameSize, K['outputs']>;
export function compile<P extends PortSpecs, Name extends string = string>(
  source: Module<P>,
  options?: ModuleOptions & OnDevice<Name>,
): Design<ModuleInputs<P>, ModuleOutputs<P>>;
export function compile<Options, Compiled extends Design = Design, Name extends string = string>(
  source: Compilable<Options, Compiled>,
  options?: Options & OnDevice<Name>,
): Compiled;
export function compile<Name extends string = string>(
  source: Kernel | Module | Compilable,
  options?: CompileOptions & OnDevice<Name>,
): Design;
export function compile(source: Kernel | Module | Compilable, ...rest: [options?: CompileOptions]): Design {
  const options = optionsAmong('`compile`', rest, 'compile(source, { device, clockMHz })');
  // Each kind of source has its own options; what they share is that they come in one object.
  const names = ['device', 'clockMHz', ...(Symbol.iterator in Object(options) ? [] : Object.keys(options ?? {}))];
  checkOptions(
    '`compile`',
    options,
    Object.fromEntries(names.map((name) => [name, ANYTHING])) as Rules<CompileOptions>,
  );
  const build = (given: CompileOptions): Design => {
    const parts = designParts(designOf(source, given));
    return assembleDesign({ ...parts, netlist: safeguarded(parts.netlist, parts.device) });
  };
  const rebuild = rebuilder(build, options);
  return assembleDesign({ ...designParts(build(options)), review: (design) => review(design, rebuild) });
}
