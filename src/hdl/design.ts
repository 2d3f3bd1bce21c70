import { type Device, SAFETY_FLAGS } from '../devices/index.js';
import type { Scalar } from './language/encoding.js';
import { describeType, type Fields, type Type } from './language/types.js';
import { checkMemoryPorts, checkSize } from './netlist/device-check.js';
import { clockOf, domainsOfPorts, type Netlist, type SourceFile, topDomainsOf } from './netlist/netlist.js';
import { sourcesOf } from './netlist/opaque.js';
import { emitVerilog } from './verilog/emit.js';

/**
 * The items of one port: flat and row-major, one frame after another, whatever the lane count. An item that is a
 * struct or a vector takes one entry for each scalar in it.
 */
export type PortData = ArrayLike<Scalar>;

/** The data of a run, by port. A scalar port takes one value, and a table all its words. */
export type Workload = Readonly<Record<string, PortData | Scalar>>;

/** An AXI4-Stream port of the top module. */
export interface StreamPort {
  readonly name: string;
  /** The type of one item. */
  readonly type: Type;
  /** Items in a transfer, the earliest in the low bits. A frame starts a new transfer; its last may be padded. */
  readonly lanes: number;
  /** The items of one frame, slowest dimension first. Absent if their number is not fixed. */
  readonly shape?: readonly number[];
  /** If frames follow each other with no padding: how many it takes for the input to start a transfer again. */
  readonly frameGroup?: number;
  /** Of an endless output at a fixed rate: so many of its items come for so many of each input, in lowest terms. */
  readonly rate?: readonly [items: number, inputs: number];
  /** The Verilog ports. `data` is absent from the Verilog if an item has no bits. */
  readonly signals: {
    readonly data: string;
    readonly valid: string;
    /** An output that cannot be stalled has none. */
    readonly ready?: string;
    /**
     * Video's marks, on the transfers that have a frame's first item and a line's last. On a masked output with no
     * shape, `last` alone marks the transfer that ends a frame, which may have no item.
     */
    readonly user?: string;
    readonly last?: string;
    /** Of an output: one bit for each lane, which is 1 if the lane has an item. */
    readonly mask?: string;
  };
}

/** An input that holds one value for a whole run. */
export interface ScalarPort {
  readonly name: string;
  readonly type: Type;
  /** The Verilog port. */
  readonly signal: string;
}

/** A RAM that the host loads through a write port, at any time and during reset too. Reset leaves it as it is. */
export interface TablePort {
  readonly name: string;
  /** The type of one word. */
  readonly type: Type;
  readonly depth: number;
  /** The Verilog ports. In each cycle in which `write` is 1, `data` becomes the word at `address`. */
  readonly signals: { readonly write: string; readonly address: string; readonly data: string };
}

/** An output of one bit that belongs to no stream. */
export interface Flag extends ScalarPort {
  /** If a 1 means that the results are wrong: the cause and the remedy. A simulation then fails with these words. */
  readonly fault?: string;
}

/** An AXI4 master of the top module. All of a design's masters see one address space. */
export interface MemoryPort {
  readonly name: string;
  readonly dataBits: number;
  readonly addressBits: number;
  /** The Verilog ports, by their names in AXI: `awaddr`, `wdata` and so on. */
  readonly signals: Readonly<Record<string, string>>;
}

/** A value behind the control port. It takes as many 32-bit words as it needs, the lowest first. */
export interface ControlRegister {
  readonly name: string;
  readonly type: Type;
  /** In bytes. */
  readonly offset: number;
  readonly access: 'read-write' | 'read-only';
}

/** The AXI4-Lite slave through which a host sets the registers, starts a run and sees it end. */
export interface ControlPort {
  readonly name: string;
  readonly addressBits: number;
  readonly registers: readonly ControlRegister[];
  /** The Verilog ports, by their names in AXI, and `irq`. */
  readonly signals: Readonly<Record<string, string>>;
}

/** An array that a host fills before a run, or reads after it. */
export interface MemoryObject {
  readonly name: string;
  readonly type: Type;
  /** Slowest dimension first. */
  readonly shape: readonly number[];
  /** The host fills an `input`, reads an `output`, does both to an `inout`, and only makes room for `scratch`. */
  readonly direction: 'input' | 'output' | 'inout' | 'scratch';
  /** `bram` lies behind the control port, and `external` behind the AXI4 masters. */
  readonly location: 'bram' | 'external';
  /** An item is in the low bits of this many bytes, little-endian. */
  readonly itemBytes: number;
  /** The bytes between neighbours along each dimension. Without them, the items are dense and row-major. */
  readonly strides?: readonly number[];
  /** The byte address of the first item, or the name of the register in which the host gives it. */
  readonly address: number | string;
  /** An address that the host chooses is a multiple of this, and of the widest bus word. */
  readonly alignment?: number;
}

/** What one run moves over the AXI4 masters, counting every beat as a whole bus word. */
export interface MemoryTraffic {
  readonly bytesRead: number;
  readonly bytesWritten: number;
  /** The width of a data bus. */
  readonly busBits: number;
}

/** How each channel of an external memory behaves: see `docs/reference/simulation.md`. */
export interface MemoryTiming {
  /** Supplies the figures that are not given. `ideal`, the default, has only a latency of 8 cycles. */
  readonly preset?: 'ideal' | 'hbm';
  /** The cycles from a read's address to its first data, and from the end of a write to its response. */
  readonly latency?: number;
  /** The bytes that it moves in a cycle, reads and writes together. */
  readonly bandwidth?: number;
  /** The least that it moves at once, whatever is asked for. */
  readonly accessBytes?: number;
  readonly pageBytes?: number;
  /** Consecutive pages lie in consecutive banks, each of which has one page open. */
  readonly banks?: number;
  /** The cycles that a bank rests between beats of two different pages. */
  readonly pageMiss?: number;
  /** The idle cycles between reading and writing. With none, both can move in one cycle. */
  readonly turnaround?: number;
}

/** How long a design takes when nothing stalls it. */
export interface Timing {
  /** Cycles from the first input transfer to the first output transfer. */
  readonly latency: number;
  /** Cycles from one input transfer to the next. */
  readonly interval: number;
  /**
   * The cycles of one frame: from the first cycle after reset to that of the last output transfer, both counted.
   * With a control port, they are the cycles from start to done: those in which the design is busy.
   * Where they depend on the data and there is no workload, the figure is nominal.
   */
  cycles(workload?: Workload): number;
  /** The cycles that each further frame adds, if that is not `cycles` less `latency`. On endless inputs: each item, on average. */
  readonly period?: number | ((workload?: Workload) => number);
  readonly dependsOnData?: boolean;
  traffic?(workload?: Workload): MemoryTraffic;
  /** The external memory that these figures assume, and that a simulation therefore starts from. */
  readonly memory?: MemoryTiming;
}

/** Something that was built otherwise than its options suggest. `docs/reference/errors.md` lists the codes. */
export interface Warning {
  /** Stays the same from release to release, such as `clock-missed`. */
  readonly code: string;
  /** The cause and the remedy. */
  readonly message: string;
}

/**
 * What a kernel, a module or a core compiles to, and what every tool accepts. `Inputs` are the names of its input
 * streams and scalars, and `Outputs` has the type of each output. `simulate` and others check names against them.
 * `Parameters` is what is known of `parameters`.
 */
// biome-ignore lint/correctness/noUnusedVariables: no member uses them, so that any design can be assigned to any other.
export interface Design<Inputs extends PropertyKey = string, Outputs = Fields, Parameters = unknown> {
  /** The name of the top module. */
  readonly top: string;
  /** All its modules. */
  readonly verilog: string;
  /** A clock that is missed, a DSP that is given up, lanes that gain nothing. Worked out when first read. */
  readonly warnings: readonly Warning[];
  /** The files of its black boxes, which a tool needs beside `verilog`. */
  readonly sources?: readonly SourceFile[];
  readonly device: Device;
  readonly clockMHz?: number;
  /** What it was built with. */
  readonly parameters: Readonly<Record<string, unknown>> & Parameters;
  readonly inputs: readonly StreamPort[];
  readonly outputs: readonly StreamPort[];
  readonly scalars: readonly ScalarPort[];
  readonly tables?: readonly TablePort[];
  readonly flags?: readonly Flag[];
  readonly control?: ControlPort;
  readonly memoryPorts?: readonly MemoryPort[];
  readonly memories?: readonly MemoryObject[];
  /** Absent for a module that does not state it. */
  readonly timing?: Timing;
  /** What the outputs of one frame must be, computed in software. */
  readonly model?: (frame: Workload) => Readonly<Record<string, PortData>>;
  /** If a frame depends on those before it: a model that starts at reset and takes them in turn. `model` is of the first. */
  readonly startModel?: () => NonNullable<Design['model']>;
  /** One valid frame, where random values would not be one. `random` is seeded, and otherwise like `Math.random`. */
  readonly sample?: (random: () => number) => Workload;
  /** If the frame size is set at run time: the streams and timing for the size in a workload's scalars. */
  readonly resized?: (workload: Workload) => Pick<Design, 'inputs' | 'outputs' | 'timing'>;
  /** @internal */
  readonly netlist: Netlist;
  /** @internal Finds the warnings. `compile` supplies it, since that takes the estimator. */
  readonly review?: (design: Design) => readonly Warning[];
}

export type DesignParts = Omit<Design, 'top' | 'verilog' | 'warnings' | 'sources'>;

/** Whether frames vary in length, so that `last` marks their ends. */
export function marksFrameEnds({ shape, signals: { user, last, mask } }: StreamPort): boolean {
  return shape === undefined && user === undefined && last !== undefined && mask !== undefined;
}

function describeStream(port: StreamPort): string {
  const { name, type, lanes, shape, frameGroup, rate, signals } = port;
  const frame = shape ? `, frames of ${shape.join(' x ')}` : '';
  const notes = [
    frameGroup && ', with no padding between',
    signals.mask && ', in the lanes that tmask marks',
    rate && rate[0] !== rate[1] && `, ${rate[0]} for every ${rate[1]} of the input`,
    marksFrameEnds(port) && '; tlast ends a frame',
  ];
  return `${name}: ${describeType(type)}, ${lanes} a transfer${frame}${notes.filter(Boolean).join('')}`;
}

const hex = (address: number): string => `0x${address.toString(16).padStart(2, '0')}`;

function describeMemory({ name, type, shape, direction, location, itemBytes, address }: MemoryObject): string {
  const place = typeof address === 'number' ? hex(address) : `the address in ${address}`;
  return `${name}: ${shape.join(' x ')} of ${describeType(type)}, ${direction}, ${location} at ${place}, ${itemBytes} bytes an item`;
}

/** The header's line for each clock and its ports; none if there is only one clock. */
function describeClocks({ netlist, inputs, outputs, scalars, flags = [] }: DesignParts): string[] {
  const domains = topDomainsOf(netlist);
  if (domains.length < 2) return [];
  const domainOf = domainsOfPorts(netlist);
  const streams = [...inputs, ...outputs].map(({ name, signals }) => ({ name, signal: signals.valid }));
  return domains.map((domain) => {
    const own = [...streams, ...scalars, ...flags].filter(({ signal }) => domainOf.get(signal) === domain);
    return [clockOf(domain), ...(own.length > 0 ? [own.map(({ name }) => name).join(', ')] : [])].join(': ');
  });
}

function headerOf(parts: DesignParts): string[] {
  const { netlist, device, clockMHz, parameters, inputs, outputs, scalars, timing, control, memories = [] } = parts;
  const json = (value: unknown): string =>
    JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));
  const flags = SAFETY_FLAGS[device.family];
  const row = (label: string, text: string): string => `${label.padEnd(10)} ${text}`;
  return [
    `${netlist.name}: generated by Millrace. Change its source, not this file.`,
    '',
    row('Device', clockMHz === undefined ? device.name : `${device.name} at ${clockMHz} MHz`),
    ...Object.entries(parameters).map(([name, value]) => row('Parameter', `${name} = ${json(value)}`)),
    ...inputs.map((port) => row('Input', describeStream(port))),
    ...scalars.map(({ name, type }) => row('Scalar', `${name}: ${describeType(type)}`)),
    ...(parts.tables ?? []).map(({ name, type, depth }) => row('Table', `${name}: ${depth} of ${describeType(type)}`)),
    ...outputs.map((port) => row('Output', describeStream(port))),
    ...(control ? [row('Register', '0x00 control: write 1 to start; bit 0 is busy, bit 1 done, bit 2 error')] : []),
    ...(control?.registers ?? []).map(({ name, type, offset, access }) =>
      row('Register', `${hex(offset)} ${name}: ${describeType(type)}, ${access}`),
    ),
    ...memories.map((memory) => row('Memory', describeMemory(memory))),
    ...(timing && !control
      ? [row('Latency', `${timing.latency} cycles, taking a transfer every ${timing.interval}`)]
      : []),
    ...describeClocks(parts).map((text) => row('Clock', text)),
    ...sourcesOf(netlist).map(({ name }) => row('Needs', name)),
    row('Reset', 'synchronous, active high'),
    ...(flags ? [row('Yosys', `give synth_xilinx ${flags}, or its netlist may be wrong`)] : []),
  ];
}

/** Makes a design without checking it against the device. The Verilog and the warnings are made when first read. */
export function assembleDesign(parts: DesignParts): Design {
  let verilog: string | undefined;
  let warnings: readonly Warning[] | undefined;
  const design: Design = {
    ...parts,
    top: parts.netlist.name,
    sources: sourcesOf(parts.netlist),
    get verilog(): string {
      verilog ??= emitVerilog(parts.netlist, headerOf(parts));
      return verilog;
    },
    get warnings(): readonly Warning[] {
      warnings ??= parts.review?.(design) ?? [];
      return warnings;
    },
  };
  return design;
}

/** Makes a design, once its netlist is checked against the device. */
export function createDesign(parts: DesignParts): Design {
  checkSize(parts.netlist);
  checkMemoryPorts(parts.netlist, parts.device);
  return assembleDesign(parts);
}

/** The same design, with the frames that this workload sets. */
export function resizedDesign(design: Design, workload: Workload): Design {
  // Spreading the design would write its Verilog.
  return design.resized ? Object.assign(Object.create(design), design.resized(workload)) : design;
}

/** The items in a frame of this shape. */
export function itemsIn(shape: readonly number[]): number {
  return shape.reduce((count, size) => count * size, 1);
}

/** The bytes from the start of a memory object to the end of its last item. */
export function bytesIn({ shape, itemBytes, strides }: Pick<MemoryObject, 'shape' | 'itemBytes' | 'strides'>): number {
  if (!strides) return itemsIn(shape) * itemBytes;
  return shape.reduce((end, size, axis) => end + (size - 1) * strides[axis], itemBytes);
}

/** The cycles that a further frame with this data adds, if the timing states them. */
export function periodOf({ period }: Timing, workload?: Workload): number | undefined {
  return typeof period === 'function' ? period(workload) : period;
}
