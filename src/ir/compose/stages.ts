import { type Design, input, type Module, type Netlist, output, type StreamPort } from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { optionsFor } from '../compile/compile.js';
import { interfaceOf } from '../compile/interface.js';
import type { CompileOptions } from '../compile/options.js';
import type { Kernel } from '../language/kernel.js';
import { lowerKernel } from '../lower/top.js';
import type { Target } from '../schedule/target.js';
import { type Channel, isKernel, type Stage } from './network.js';

/** The hardware of a stage. */
export interface Block extends Pick<Design, 'inputs' | 'outputs' | 'scalars'> {
  /** Its ports go by their names in Verilog. */
  readonly module: Module;
  readonly interval: number;
  /** It takes transfers only in cycles that are multiples of this, as long as nothing stalls it. */
  readonly tick: number;
  /** The most transfers that it holds back until more input comes. */
  readonly lead: number;
  readonly latencies: Readonly<Record<string, number>>;
}

interface Variation {
  readonly interval?: number;
  readonly drainPort?: boolean;
}

function withPlainPorts(netlist: Netlist): Module {
  const ports = netlist.ports.map(({ name, direction, type }) => [
    name,
    direction === 'input' ? input(type) : output(type),
  ]);
  return { kind: 'module', ports: Object.fromEntries(ports), netlist };
}

/** Builds the stages of one graph. Equal stages share one module. */
export class Blocks {
  private readonly built = new Map<Kernel, Map<string, Block>>();

  constructor(
    private readonly target: Target,
    private readonly options: CompileOptions,
  ) {}

  /** The items in each transfer of a channel. */
  private lanesOf(channel: Channel): number {
    let { producer, port } = channel;
    while (producer && isKernel(producer.source)) {
      if (producer.source.reduced.includes(port)) return 1;
      ({ producer, port } = producer.inputs[0].channel);
    }
    const ports: readonly StreamPort[] = producer && !isKernel(producer.source) ? producer.source.outputs : [];
    return ports.find(({ name }) => name === port)?.lanes ?? this.options.lanes ?? 1;
  }

  build(stage: Stage, variation: Variation = {}): Block {
    const block = isKernel(stage.source) ? this.ofKernel(stage, stage.source, variation) : ofDesign(stage.source);
    for (const [index, { channel, port }] of stage.inputs.entries()) {
      const [wanted, given] = [block.inputs[index].lanes, this.lanesOf(channel)];
      if (wanted === given) continue;
      throw designError(
        'lane-mismatch',
        `\`${port}\` of \`${stage.name}\` takes ${wanted} a transfer, but is given ${given}. Compile the graph with \`lanes: ${wanted}\`.`,
        stage.site,
      );
    }
    return block;
  }

  private ofKernel(stage: Stage, kernel: Kernel, { interval, drainPort = false }: Variation): Block {
    const chosen = Object.keys(stage.options).length > 0 ? stage.options : this.options;
    const own = optionsFor(kernel, { schedule: chosen.schedule, interval: chosen.interval });
    const lanes = this.lanesOf(stage.inputs[0].channel);
    const options = { lanes, schedule: own.schedule, interval: interval ?? own.interval, drainPort };
    const variants = this.built.get(kernel) ?? new Map<string, Block>();
    this.built.set(kernel, variants);
    const known = variants.get(JSON.stringify(options));
    if (known) return known;
    const { module, datapath, windowLatency, latencies } = lowerKernel(kernel, this.target, options);
    const block = {
      module: withPlainPorts(module.netlist),
      ...interfaceOf(module, (name, direction) =>
        direction === 'output' && kernel.reduced.includes(name) ? {} : { lanes },
      ),
      interval: datapath.interval,
      tick: datapath.interval,
      lead: Math.max(0, windowLatency - 1),
      latencies,
    };
    variants.set(JSON.stringify(options), block);
    return block;
  }
}

function ofDesign({ netlist, inputs, outputs, scalars, timing }: Design): Block {
  const { latency = 0, interval = 1 } = timing ?? {};
  const latencies = Object.fromEntries(outputs.map(({ name }) => [name, latency]));
  const lead = Math.ceil(latency / interval);
  return { module: withPlainPorts(netlist), inputs, outputs, scalars, interval, tick: 1, lead, latencies };
}
