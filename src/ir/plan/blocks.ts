// The hardware of each stage, and what a plan needs to know of it.
import { type Design, input, type Module, type Netlist, output } from '../../hdl/index.js';
import { remembered } from '../../support/index.js';
import { repacker } from '../assemble/repacker.js';
import { replayer } from '../assemble/replayer.js';
import { interfaceOf } from '../compile/interface.js';
import { type Buffering, type CompileOptions, optionsFor } from '../compile/options.js';
import { isDesign, isKernel, isStored, type Stage } from '../compose/network.js';
import type { Kernel } from '../language/kernel.js';
import { type LoweredKernel, type LoweringOptions, lowerKernel } from '../lower/top.js';
import type { Target } from '../schedule/target.js';
import { type Pattern, repackingPattern, replayPattern } from './patterns.js';

/** The hardware of a stage. */
export interface Block extends Pick<Design, 'inputs' | 'outputs' | 'scalars' | 'tables'> {
  /** Its ports go by their names in Verilog. */
  readonly module: Module;
  readonly interval: number;
  /** It takes transfers only in cycles that are multiples of this, as long as nothing stalls it. */
  readonly tick: number;
  /** The most transfers that it holds back until more input comes. */
  readonly lead: number;
  readonly latencies: Readonly<Record<string, number>>;
  /** Of a kernel. */
  readonly lowered?: LoweredKernel;
  /** Of a change of grid: what comes out for so many transfers. */
  readonly pattern?: (transfers: number) => Pattern;
}

/** What a plan chooses for a kernel's stage. */
export type Variation = Pick<LoweringOptions, 'interval' | 'drainPort' | 'rings' | 'startsAt' | 'isThrifty'>;

function withPlainPorts(netlist: Netlist): Module {
  const ports = netlist.ports.map(({ name, direction, type }) => [
    name,
    direction === 'input' ? input(type) : output(type),
  ]);
  return { kind: 'module', ports: Object.fromEntries(ports), netlist };
}

const portsOf = (module: Module): Pick<Block, 'module' | 'inputs' | 'outputs' | 'scalars' | 'tables'> => ({
  module: withPlainPorts(module.netlist),
  ...interfaceOf(module),
});

/** Builds the stages of one network. Equal stages share one module. */
export class Blocks {
  private readonly built = new Map<object, Map<string, Block>>();

  constructor(
    readonly target: Target,
    private readonly options: CompileOptions & Buffering,
  ) {}

  /** The schedule and the interval that were asked for a kernel's stage. */
  askedFor({ source, options, isDerived }: Stage): Pick<CompileOptions, 'schedule' | 'interval'> {
    const { schedule, interval } = Object.keys(options).length > 0 ? options : this.options;
    return isKernel(source) ? optionsFor(source, { schedule, interval: isDerived ? undefined : interval }) : {};
  }

  build(stage: Stage, variation: Variation = {}): Block {
    const { source, inputs, outputs } = stage;
    if (isKernel(source)) return this.ofKernel(stage, source, variation);
    return remembered(
      remembered(this.built, stage, () => new Map()),
      '',
      (): Block => {
        if (isDesign(source)) return ofDesign(source);
        const [from, to] = [inputs[0].channel.traffic, outputs[0].traffic];
        const timing = { interval: 1, tick: 1, lead: 0, latencies: { out: 1 } };
        if (source.kind === 'replay')
          return {
            ...portsOf(replayer(source, from, to)),
            ...timing,
            pattern: (transfers) => replayPattern(source, from, transfers),
          };
        const decimation = source.kind === 'keep' ? source.decimation : undefined;
        const module = repacker(source.kind === 'keep' ? (decimation ?? 'any') : 'all', from, to);
        return {
          ...portsOf(module),
          ...timing,
          pattern: (transfers) => repackingPattern(from, to, decimation, transfers),
        };
      },
    );
  }

  private ofKernel(stage: Stage, kernel: Kernel, variation: Variation): Block {
    const { schedule, interval } = this.askedFor(stage);
    const { buffer, passes } = this.options;
    const stored = stage.inputs.filter((link) => isStored(stage, link));
    const options = {
      ...variation,
      schedule,
      interval: variation.interval ?? interval ?? 1,
      lanes: stage.inputs[0].channel.traffic.lanes,
      storeLanes: Object.fromEntries(stored.map(({ port, channel }) => [port, channel.traffic.lanes])),
      buffer,
      passes,
    };
    const key = JSON.stringify(
      Object.entries(options)
        .filter(([, value]) => value)
        .sort(),
    );
    return remembered(
      remembered(this.built, kernel, () => new Map()),
      key,
      (): Block => {
        const lowered = lowerKernel(kernel, this.target, options);
        const { module, datapath, windowLatency, latencies } = lowered;
        return {
          ...portsOf(module),
          interval: datapath.interval,
          tick: datapath.interval,
          lead: Math.max(0, windowLatency - 1),
          latencies,
          lowered,
        };
      },
    );
  }
}

function ofDesign({ netlist, inputs, outputs, scalars, tables, timing }: Design): Block {
  const { latency = 0, interval = 1 } = timing ?? {};
  const latencies = Object.fromEntries(outputs.map(({ name }) => [name, latency]));
  const lead = Math.ceil(latency / interval);
  return { module: withPlainPorts(netlist), inputs, outputs, scalars, tables, interval, tick: 1, lead, latencies };
}
