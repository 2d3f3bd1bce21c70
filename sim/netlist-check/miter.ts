// The RTL and the netlist side by side, on the same inputs.
import { bool, Extension, flatten, module, type Net, type Netlist, type Type, uint } from '../../src/hdl/index.js';
import { withoutSites } from '../../src/support/index.js';
import type { YosysModule } from '../../src/toolchain/index.js';
import { Circuit } from '../builtin/circuit.js';
import { lookUp } from '../machine.js';
import { importModule } from './import.js';

/** The inputs that change, and for how many cycles they then stay. A clock has an edge in each cycle in which it is 1. */
export type Step = readonly [inputs: ReadonlyMap<string, bigint>, cycles: number];

/** An output with other bits in the netlist than the RTL defines. */
export interface Difference {
  readonly port: string;
  readonly cycle: number;
  readonly rtl: bigint;
  readonly netlist: bigint;
}

type Widths = ReadonlyMap<string, number>;

function portsOf({ ports }: YosysModule, direction: string): Widths {
  const wanted = Object.entries(ports).filter(([, port]) => port.direction === direction);
  return new Map(wanted.map(([name, { bits }]) => [name, bits.length]));
}

function describeMiter(rtl: YosysModule, mapped: YosysModule, inputs: Widths, outputs: Widths): Netlist {
  const extension = new Extension(module({ name: 'miter', ports: {} }, () => {}).netlist);
  const { m } = extension;
  const driven = new Map([...inputs].map(([name, width]) => [name, extension.input(`in ${name}`, uint(width))]));
  const reference = importModule(m, rtl, driven);
  const unknowns = reference.unknowns();
  const { values } = importModule(m, mapped, driven);
  const cycle = m.register('cycle', uint(32), { initial: 0 });
  cycle.set(cycle.add(1), { overflow: 'wrap' });
  for (const [name, width] of outputs) {
    const known = unknowns.read(rtl.ports[name].bits).not();
    const wanted = reference.values.read(rtl.ports[name].bits).and(known);
    const given = values.read(mapped.ports[name].bits).and(known);
    const seen = m.register('seen', uint(width), { initial: 0 });
    seen.set(seen.or(known));
    extension.output(`seen ${name}`, seen);
    // These follow the port until it first differs.
    const differs = m.register('differs', bool, { initial: 0 });
    differs.set(differs.or(wanted.ne(given)));
    for (const [role, value] of Object.entries({ rtl: wanted, netlist: given, cycle }))
      extension.output(`${role} ${name}`, m.delay<Type>(role, value, { enable: differs.not(), initial: 0 }));
  }
  return flatten(extension.finish(), { assertions: false });
}

/** Both start as a device does at power-up. Bits that the RTL leaves unknown are not compared. */
export class Miter {
  readonly inputs: Widths;
  readonly outputs: Widths;
  /** A measure of the work in a cycle. */
  readonly operators: number;
  private readonly circuit: Circuit;
  private readonly node: (port: string) => Net;

  constructor(rtl: YosysModule, mapped: YosysModule) {
    this.inputs = portsOf(rtl, 'input');
    this.outputs = portsOf(rtl, 'output');
    const netlist = withoutSites(() => describeMiter(rtl, mapped, this.inputs, this.outputs));
    const port = lookUp(netlist.ports);
    this.node = (name) => port(name).node;
    this.operators = netlist.nodes.length;
    this.circuit = new Circuit(netlist, { seed: 1 });
    this.circuit.setReset(false);
  }

  step([inputs, cycles]: Step): void {
    for (const [name, value] of inputs) if (this.inputs.has(name)) this.circuit.write(this.node(`in ${name}`), value);
    this.circuit.run(cycles);
  }

  /** The first difference on each output, earliest first. */
  differences(): Difference[] {
    return [...this.outputs.keys()]
      .map((port) => ({
        port,
        cycle: Number(this.read('cycle', port)),
        rtl: this.read('rtl', port),
        netlist: this.read('netlist', port),
      }))
      .filter(({ rtl, netlist }) => rtl !== netlist)
      .sort((a, b) => a.cycle - b.cycle);
  }

  /** The outputs with a bit that has been unknown all along. */
  unseen(): string[] {
    const isWhole = ([port, width]: [string, number]): boolean =>
      this.read('seen', port) === (1n << BigInt(width)) - 1n;
    return [...this.outputs].filter((output) => !isWhole(output)).map(([port]) => port);
  }

  private read(side: string, port: string): bigint {
    return this.circuit.read(this.node(`${side} ${port}`));
  }
}
