// The ports of a kernel's top module, and what the options for framing add to them.
import {
  type FramedSink,
  type FramedStream,
  framedInput,
  framedOutput,
  type Sink,
  type Stream,
  sideType,
} from '../../blocks/index.js';
import {
  bitsToIndex,
  bool,
  group,
  input,
  output,
  type PortSpec,
  type PortSpecs,
  type Signal,
  type Type,
  uint,
  vector,
  type Wire,
} from '../../hdl/index.js';
import { designError } from '../../support/index.js';
import { TABLE_PROTOCOL } from '../compile/interface.js';
import type { Framing } from '../compile/options.js';
import type { Kernel } from '../language/kernel.js';

/** The scalar ports of a resizable design, slowest dimension first. */
export const SIZE_PORTS = ['frame_height', 'frame_width'] as const;

/** A kernel's ports, by name. The data of a stream with several lanes is a vector. */
export interface KernelIo {
  readonly inputs: Readonly<Record<string, Stream>>;
  readonly outputs: Readonly<Record<string, Sink>>;
  readonly scalars: Readonly<Record<string, Signal>>;
  /** Of a stage: the streams that fill its stored frames. */
  readonly stores?: Readonly<Record<string, Stream>>;
  readonly tables?: Readonly<Record<string, Readonly<Record<'write' | 'address' | 'data', Signal>>>>;
  /** With the option `drainPort`: when the window may step without input. */
  readonly drain?: Signal;
}

/** The same with any framing. */
export interface FramedIo extends Omit<KernelIo, 'inputs' | 'outputs'> {
  readonly inputs: Readonly<Record<string, FramedStream>>;
  readonly outputs: Readonly<Record<string, FramedSink>>;
  readonly frame_error?: Wire;
  readonly overflow?: Wire;
}

/** The type of a transfer. */
export function laneType(type: Type, lanes: number): Type {
  return lanes === 1 ? type : vector(type, lanes);
}

/** The sticky outputs that report on a design's input. */
export function flagPorts({
  video,
  overflow,
}: Framing): Partial<Record<'frame_error' | 'overflow', PortSpec<'output'>>> {
  return { ...(video && { frame_error: output(bool) }), ...(overflow && { overflow: output(bool) }) };
}

/** A group whose members keep their own names in Verilog. */
export function namedPorts(members: readonly (readonly [string, PortSpecs[string]])[]): PortSpecs[string] {
  return group(Object.fromEntries(members), { nameOf: (_, member) => member });
}

/** The group `tables`, if there are any: `NAME_write`, `NAME_address` and `NAME_data` for each. */
export function tablePorts(tables: Kernel['tables'] = {}): PortSpecs {
  const members = Object.entries(tables).map(([name, { element, length }]) => {
    const pins = { write: input(bool), address: input(uint(Math.max(1, bitsToIndex(length)))), data: input(element) };
    return [name, group(pins, { protocol: `${TABLE_PROTOCOL}${length}` })] as const;
  });
  return members.length > 0 ? { tables: namedPorts(members) } : {};
}

/** What a module's body is given for ports that were made from a kernel's or a network's, and so have no static type. */
export function framedIo(ports: object): FramedIo {
  return ports as FramedIo;
}

/** The ports of anything that takes and gives what a kernel does. A stage also says how many lanes each of its stored frames has, and which outputs are tables' contents. */
export function kernelPorts(
  kernel: Pick<Kernel, 'inputs' | 'outputs' | 'scalars' | 'tables' | 'stores' | 'reduced' | 'shape' | 'margins'>,
  lanes: number,
  framing: Framing = {},
  { storeLanes = {}, swept = [] }: { storeLanes?: Readonly<Record<string, number>>; swept?: readonly string[] } = {},
): PortSpecs {
  const { inputs, outputs, scalars, tables, stores = {}, reduced, shape = [], margins } = kernel;
  const { video, backPressure, resizable } = framing;
  const each = <T>(
    ports: Readonly<Record<string, T>>,
    make: (port: T, name: string) => PortSpecs[string],
  ): PortSpecs[string] => namedPorts(Object.entries(ports).map(([name, port]) => [name, make(port, name)]));
  const size = resizable ? Object.fromEntries(shape.map((side, axis) => [SIZE_PORTS[axis], sideType(side)])) : {};
  const maskBits = margins && lanes > 1 ? lanes : undefined;
  return {
    inputs: each(inputs, (type) => framedInput(laneType(type, lanes), video)),
    stores: each(stores, ({ type }, name) => framedInput(laneType(type, storeLanes[name]))),
    outputs: each(outputs, (type, name) =>
      reduced.includes(name) || swept.includes(name)
        ? framedOutput(type, { backPressure })
        : framedOutput(laneType(type, lanes), { video, backPressure, maskBits }),
    ),
    scalars: each({ ...scalars, ...size }, (type) => input(type)),
    ...tablePorts(tables),
    ...flagPorts(framing),
  };
}

/** Refuses the framings that this kernel cannot have. */
export function checkFraming(kernel: Kernel, framing: Framing): void {
  const { name, shape, reduced, margins, inputs, scalars } = kernel;
  const refuse = (reason: string): Error => designError('impossible-framing', reason);
  const { video, resizable, continuous } = framing;
  const first = (wanted: Record<string, unknown>): string | undefined => Object.keys(wanted).find((key) => wanted[key]);
  const framed = first({ video, resizable, continuous });
  if (framed && (!shape || Object.keys(inputs).length === 0)) {
    throw refuse(`\`${framed}\` needs input in frames: give \`${name}\` a \`shape\` and an input.`);
  }
  const uneven = first({ '`resizable`': resizable, '`continuous`': continuous, 'the border `none`': margins });
  if (uneven && reduced.length > 0) {
    throw refuse(`The reduction \`${reduced[0]}\` needs whole, padded frames of one size. Leave out ${uneven}.`);
  }
  if (video && continuous) {
    throw refuse(
      '`tuser` cannot say in which lane a frame starts, so `video` frames each start a transfer. Leave out `continuous`.',
    );
  }
  const taken = SIZE_PORTS.find((port) => Object.hasOwn(scalars, port) || Object.hasOwn(inputs, port));
  if (resizable && taken)
    throw refuse(`\`resizable\` adds the port \`${taken}\`, which \`${name}\` has already. Rename that one.`);
}
