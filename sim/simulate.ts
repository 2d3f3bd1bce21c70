import {
  type Design,
  type Fields,
  modulesOf,
  periodOf,
  type Results,
  resizedDesign,
  type Scalar,
  UNMODELLED_BOX,
  type Workload,
  type WorkloadFor,
} from '../src/hdl/index.js';
import { checkNoSurplus, MillraceError } from '../src/support/index.js';
import { busAgents } from './axi/agents.js';
import type { MemoryActivity } from './axi/external-memory.js';
import type { Agent } from './bench/agent.js';
import { buildBench } from './bench/bench.js';
import { agentDomains } from './bench/domains.js';
import { heldScalar } from './bench/held-scalar.js';
import { Host, LINGER, longestFrame, PATIENCE, type Schedule } from './bench/host.js';
import { activityOf, type PortActivity } from './bench/stream-parts.js';
import { StreamSink } from './bench/stream-sink.js';
import { StreamSource } from './bench/stream-source.js';
import { tableLoader } from './bench/table-loader.js';
import { watchedFlag } from './bench/watched-flag.js';
import { builtinMachine } from './builtin/machine.js';
import { clocksFor } from './clocks.js';
import { checkInputs, type Inputs } from './data/inputs.js';
import { expectationsOf, type Mismatch, modelOutput, type OutputData } from './data/outputs.js';
import { padded, trimmed } from './data/padding.js';
import type { Machine, MachineRequest } from './machine.js';
import { checkSimulateOptions, type SimulateOptions, stallsOf } from './options.js';

/** What `simulate` gives. */
export interface Simulation<Data = Scalar[], Outputs = Readonly<Record<string, Data>>> {
  /** For each output stream, memory object and read-only register, its frames one after another. */
  readonly outputs: Outputs;
  /**
   * From the first cycle after reset to that of the last output transfer, both counted. With a control port, from
   * start to done, summed over the frames.
   */
  readonly cycles: number;
  /** The transfers on each stream. Empty for the simulator `model`. */
  readonly ports: {
    readonly inputs: Readonly<Record<string, PortActivity>>;
    readonly outputs: Readonly<Record<string, PortActivity>>;
  };
  /** What moved on each AXI4 master. Absent if there is none, and for the simulator `model`. */
  readonly memory?: Readonly<Record<string, MemoryActivity>>;
  /** The design's flags, such as `overflow`, at the end. Absent if it has none, and for the simulator `model`. */
  readonly flags?: Readonly<Record<string, boolean>>;
  /** Absent if nothing was compared. */
  readonly matchesModel?: boolean;
  readonly mismatch?: Mismatch;
}

function scheduleOf({ timing }: Design, inputs: Inputs, options: SimulateOptions): Schedule {
  const { seed = 1, signal, watchdog } = options;
  const chances = Object.values(stallsOf(options)).map((stall) => (stall === 'alternate' ? 0.5 : stall));
  const slowdown = 1 / (1 - Math.max(...chances));
  const step = timing ? timing.latency + timing.interval : 0;
  const longest = timing ? Math.max(step, longestFrame(timing, inputs)) : 0;
  const patience =
    watchdog ??
    ((timing ? PATIENCE.timed : PATIENCE.untimed) + 2 * longest + (options.memory?.latency ?? 0)) * slowdown;
  return { seed, signal, patience, linger: Math.min(patience, (LINGER + step) * slowdown) };
}

async function startMachine(useVerilator: boolean, request: MachineRequest): Promise<Machine> {
  if (!useVerilator) return builtinMachine(request);
  const { verilatorMachine } = await import('./verilator/machine.js');
  return verilatorMachine(request);
}

function runModel(design: Design, inputs: Inputs, { typed = false, vcd }: SimulateOptions): Simulation<OutputData> {
  const { model, timing, top } = design;
  if (!model) throw new MillraceError('no-model', `\`${top}\` has no software model. Use the simulator \`builtin\`.`);
  if (vcd !== undefined) throw new MillraceError('bad-option', 'The simulator `model` has no waveform for `vcd`.');
  const { streams, stored } = expectationsOf(design, inputs, true);
  const outputs = [...streams, ...stored]
    .filter((each) => each.model)
    .map((each) => [each.port.name, modelOutput(each, typed)]);
  // Frames overlap by the latency, unless each is started.
  let cycles = 0;
  for (let frame = 0; timing && frame < inputs.frames; frame++) {
    const overlap = frame > 0 && !design.control ? timing.latency : 0;
    const workload = inputs.frame(frame);
    cycles += (frame > 0 ? periodOf(timing, workload) : undefined) ?? timing.cycles(workload) - overlap;
  }
  return { outputs: Object.fromEntries(outputs), cycles, ports: { inputs: {}, outputs: {} } };
}

/** A kernel that calls a black box with no function for a model runs as a design with no model does. */
function expectedOf(
  design: Design,
  inputs: Inputs,
  wanted: boolean,
): ReturnType<typeof expectationsOf> & { compared: boolean } {
  try {
    return { ...expectationsOf(design, inputs, wanted), compared: wanted && design.model !== undefined };
  } catch (error) {
    if (!(error instanceof MillraceError && error.code === UNMODELLED_BOX)) throw error;
    return expectedOf(Object.assign(Object.create(design), { model: undefined }), inputs, false);
  }
}

async function runHardware(design: Design, inputs: Inputs, options: SimulateOptions): Promise<Simulation<OutputData>> {
  const { check = 'throw', typed = false, resetAfter, vcd, signal } = options;
  const stall = stallsOf(options);
  const sinkOptions = { stall: stall.output, typed, frames: inputs.frames, endless: design.inputs.length === 0 };
  const sources = inputs.streams.map((traffic) => new StreamSource(traffic, stall.input));
  const { compared, ...expected } = expectedOf(design, inputs, check !== 'skip');
  const buses = busAgents(design, inputs, expected.stored, options);
  const sinks = expected.streams.map((each) => new StreamSink(each, sinkOptions));
  const scalars = design.scalars.flatMap((port, index) =>
    port.type.width > 0 ? heldScalar(port, inputs.scalars[index]) : [],
  );
  const tables = (design.tables ?? []).flatMap((port, index) =>
    port.type.width > 0 ? tableLoader(port, inputs.tables[index]) : [],
  );
  const flags = (design.flags ?? []).map((port) => [port.name, watchedFlag(port)] as const);
  const agents = [...sources, ...sinks, ...scalars, ...tables, ...flags.map(([, agent]) => agent), ...buses.agents];
  const { metastability } = options;
  const clocks = options.clocks || metastability ? clocksFor(design.netlist, options.clocks) : undefined;
  const schedule = { ...scheduleOf(design, inputs, options), clocks };
  const domainOf = clocks && agentDomains(design);

  const opaque = options.simulator === 'verilator';
  const bench = buildBench(design, agents, { opaque, domainOf });
  const request = { bench: bench.netlist, design, seed: schedule.seed, vcd, signal, clocks, metastability };
  const machine = await startMachine(opaque, request);
  const firstMismatch = (): Mismatch | undefined =>
    [...sinks, ...buses.results].flatMap(({ mismatch }) => mismatch ?? []).sort((a, b) => a.cycle - b.cycle)[0];
  try {
    const operators = modulesOf(design.netlist).reduce((total, { nodes }) => total + nodes.length, 0);
    const host = new Host(machine, bench, agents, schedule, operators);
    const refuted = (): boolean => check === 'throw' && firstMismatch() !== undefined;
    const checkMatch = (): void => {
      if (refuted()) throw new MillraceError('mismatch', firstMismatch()?.message ?? '', { kind: 'failure' });
    };
    for (const limit of [...(resetAfter ? [resetAfter] : []), Number.POSITIVE_INFINITY]) {
      await host.reset();
      await host.run(limit, refuted);
      checkMatch();
    }
    host.checkFinished();
    const { cycles, memory } = await buses.finish(host);
    checkMatch();
    const byName = <T>(ports: Design['inputs'], values: readonly T[]): Record<string, T> =>
      Object.fromEntries(ports.map(({ name }, index) => [name, values[index]]));
    const taken = sources.map((source) => activityOf(host.accessOf(source)));
    const given = sinks.map((sink) => ({ ...activityOf(host.accessOf(sink)), ...sink.framing }));
    const endOf = (side: readonly Agent[], activities: readonly PortActivity[]): number =>
      Math.max(
        0,
        ...activities.map(({ last }, index) =>
          clocks && domainOf && last > 0 ? clocks.inMainCycles(last, domainOf(side[index])) : last,
        ),
      );
    const mismatch = firstMismatch();
    return {
      outputs: {
        ...byName(
          design.outputs,
          sinks.map(({ output }) => output),
        ),
        ...Object.fromEntries(buses.results.map(({ name, output }) => [name, output])),
      },
      ...(memory && { memory }),
      ...(flags.length > 0 && {
        flags: Object.fromEntries(flags.map(([name, agent]) => [name, host.accessOf(agent).get('value') === 1])),
      }),
      cycles: cycles ?? (endOf(sinks, given) || endOf(sources, taken)),
      ports: { inputs: byName(design.inputs, taken), outputs: byName(design.outputs, given) },
      ...(compared && { matchesModel: mismatch === undefined }),
      ...(mismatch && { mismatch }),
    };
  } finally {
    await machine.close();
  }
}

/**
 * Streams data through a design, checks its handshakes, compares its outputs with its model's, and gives them.
 * @param design - What `compile` gave.
 * @param data - The items of each input, for one frame or several, the value of each scalar, and the words of each table.
 * @param options - The simulator, the stalls, a waveform file and so on.
 * @example
 * ```ts
 * const { outputs, cycles } = await simulate(compile(double), { x: [1, 2, 3] }, { stall: 0.3 });
 * console.log(outputs.y, cycles);
 * ```
 */
export function simulate<Names extends PropertyKey = string, O = Fields>(
  design: Design<Names, O>,
  data?: NoInfer<WorkloadFor<Names>>,
  options?: SimulateOptions & { readonly typed?: false },
): Promise<Simulation<Scalar[], Results<O>>>;
export function simulate<Names extends PropertyKey = string, O = Fields>(
  design: Design<Names, O>,
  data: NoInfer<WorkloadFor<Names>>,
  options: SimulateOptions,
): Promise<Simulation<OutputData, Results<O, OutputData>>>;
export async function simulate(
  design: Design,
  given: object = {},
  options: SimulateOptions = {},
  ...surplus: []
): Promise<Simulation<OutputData, object>> {
  const data = given as Workload;
  checkNoSurplus('`simulate`', surplus, 'simulate(design, data, { simulator })');
  if (!design?.netlist || !design.outputs) {
    throw new MillraceError('bad-design', '`simulate` takes a design. Pass a kernel or a module to `compile` first.');
  }
  checkSimulateOptions(options);
  if (options.metastability && options.simulator === 'verilator')
    throw new MillraceError(
      'bad-option',
      '`metastability` needs the built-in simulator: Verilator runs the Verilog as it is.',
    );
  options.signal?.throwIfAborted();
  const sized = resizedDesign(design, data);
  const whole = padded(sized, data);
  const inputs = checkInputs(sized, whole, options.frames);
  const run =
    options.simulator === 'model' ? runModel(sized, inputs, options) : await runHardware(sized, inputs, options);
  return whole === data ? run : { ...run, outputs: trimmed(sized, data, run.outputs, run.matchesModel === false) };
}
