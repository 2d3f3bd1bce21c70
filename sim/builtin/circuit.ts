import { type FlattenOptions, flatten, type Memory, type Net, type Netlist, wrap } from '../../src/hdl/index.js';
import { locate, MillraceError, type Random, randomBits, seeded } from '../../src/support/index.js';
import type { Stop } from '../machine.js';
import type { Traced } from '../variables.js';
import { compileNetlist } from './compile.js';
import { type Layout, limbsIn, RESET_ADDRESS, STATUS_ADDRESS, strideOf } from './layout.js';
import { FAILED } from './schedule.js';
import { CycleWriter, type Probe } from './vcd.js';

export interface CircuitOptions {
  readonly seed: number;
  /** Nodes to be read, besides the ports. */
  readonly watched?: readonly Net[];
  readonly halt?: Net;
  /** Where to write a waveform, and the signals in it by their dotted paths. */
  readonly trace?: Omit<Traced, 'netlist'> & { readonly path: string; readonly top: string };
}

const LONGEST_RUN = 2 ** 30;

/** The whole hierarchy, with each black box replaced by its model. */
export function flattenWithModels(top: Netlist, { keepsState }: Pick<FlattenOptions, 'keepsState'> = {}): Netlist {
  const flat = flatten(top, { usesModel: () => true, keepsState });
  const instance = flat.instances.find(({ module }) => !module.opaque?.evaluate);
  if (!instance) return flat;
  const { name, opaque } = instance.module;
  throw new MillraceError(
    'no-model',
    `\`${name}\` is existing Verilog, which the built-in simulator cannot run. Give its \`blackBox\` a \`model\`` +
      `${opaque?.sources?.length ? ", or use `simulate` with `simulator: 'verilator'`" : ''}.`,
    { location: locate(opaque?.site) ?? locate(instance.site) },
  );
}

/** A flat netlist, compiled and in a random initial state. All its clock domains tick and reset together. */
export class Circuit {
  private readonly view: DataView;
  private readonly layout: Layout;
  private readonly main: (cycles: number) => number;
  private vcd: CycleWriter | undefined;

  constructor(
    private readonly netlist: Netlist,
    { seed, watched = [], halt, trace }: CircuitOptions,
  ) {
    const visible = [...netlist.ports.map(({ node }) => node), ...watched, ...(trace?.signals.values() ?? [])];
    const { memory, layout, main } = compileNetlist(netlist, visible, halt, (index) => this.callModel(index));
    this.view = new DataView(memory);
    this.layout = layout;
    this.main = main;
    const random = seeded(seed);
    const reads = netlist.memories.flatMap(({ reads }) => reads.filter(({ domain }) => domain).map(({ data }) => data));
    for (const node of [...netlist.registers.map(({ node }) => node), ...reads]) {
      this.write(node, randomBits(random, node.width));
    }
    for (const { node, initial } of netlist.registers) if (initial !== undefined) this.write(node, initial);
    for (const each of netlist.memories) if (each.initial || !each.shared) this.fill(each, random);
    if (!trace) return;
    const reset = { path: ['rst'], width: 1, read: () => BigInt(this.view.getUint8(RESET_ADDRESS)) };
    this.vcd = new CycleWriter(trace.path, trace.top, [reset, ...this.probesOf(trace.signals)], trace.pins);
  }

  setReset(active: boolean): void {
    this.view.setUint8(RESET_ADDRESS, Number(active));
  }

  read(node: Net): bigint {
    if (node.op === 'const') return node.min;
    const address = this.layout.slot(node);
    let bits = 0n;
    for (let index = limbsIn(node.width) - 1; index >= 0; index--) {
      bits = (bits << 64n) | this.view.getBigUint64(address + 8 * index, true);
    }
    return wrap(bits, node);
  }

  write(node: Net, value: bigint): void {
    if (node.op === 'source') this.writeLimbs(this.layout.slot(node), node.width, wrap(value, node));
  }

  /** A view of a memory's words from `address` on. */
  pieces(memory: Memory, address: number, words: number = memory.depth - address): Uint32Array {
    const stride = strideOf(memory);
    return new Uint32Array(this.view.buffer, this.layout.base(memory) + address * stride, (words * stride) / 4);
  }

  /** Takes up to `cycles` edges, and settles the logic. */
  run(cycles: number): Stop {
    for (let taken = 0; ; ) {
      const wanted = Math.min(cycles - taken, this.vcd ? 1 : LONGEST_RUN);
      if (this.vcd && wanted > 0) {
        this.main(0);
        this.vcd.sample();
      }
      const left = this.main(wanted);
      taken += wanted - left;
      const status = this.view.getUint32(STATUS_ADDRESS, true);
      if (status >= FAILED) return { cycles: taken, failure: this.netlist.assertions[status - FAILED] };
      if (left > 0 || taken === cycles) return { cycles: taken };
    }
  }

  close(): void {
    const { vcd } = this;
    this.vcd = undefined;
    if (!vcd) return;
    try {
      this.main(0);
      vcd.sample();
    } finally {
      vcd.close();
    }
  }

  protected probesOf(signals: ReadonlyMap<string, Net>): Probe[] {
    return [...signals]
      .filter(([, node]) => node.width > 0)
      .map(([name, node]) => ({ path: name.split('.'), width: node.width, read: () => this.read(node) }));
  }

  private callModel(index: number): number {
    const { connections, module } = this.netlist.instances[index];
    const operands = connections.slice(0, -1).map((node) => this.read(node));
    this.write(connections[operands.length], module.opaque?.evaluate?.(operands) ?? 0n);
    return 0;
  }

  private writeLimbs(address: number, width: number, value: bigint): void {
    for (let index = 0; index < limbsIn(width); index++) {
      this.view.setBigUint64(address + 8 * index, value >> BigInt(64 * index), true);
    }
  }

  private fill(memory: Memory, random: Random): void {
    const { width, depth, initial } = memory;
    const stride = strideOf(memory);
    const base = this.layout.base(memory);
    const bytes = new Uint8Array(this.view.buffer, base, stride * depth);
    for (let address = 0; address < depth; address++) {
      if (initial && width > 32) {
        this.writeLimbs(base + address * stride, width, initial[address]);
        continue;
      }
      for (let low = 0; low < width; low += 8) {
        const byte = initial ? Number(initial[address]) >>> low : random();
        bytes[address * stride + low / 8] = byte & (0xff >> Math.max(0, low + 8 - width));
      }
    }
  }
}
