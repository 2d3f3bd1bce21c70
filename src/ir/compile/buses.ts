// Finds a module's AXI ports, and checks the memory objects that are said to lie behind them.
import { AXI_LITE_PROTOCOL, AXI_PROTOCOL, type AxiLiteSlave, powerOfTwoFrom } from '../../blocks/index.js';
import {
  bytesIn,
  type ControlPort,
  checkChoice,
  checkCount,
  checkType,
  type Design,
  type MemoryObject,
  type MemoryPort,
  type Module,
  type PortGroup,
  portLeaves,
  type ScalarPort,
  type Type,
} from '../../hdl/index.js';
import { anyValues, checkOptions, designError, type Rules, suggest } from '../../support/index.js';

/** A memory object. It is `external` by default, and an item takes `itemBytesOf` its type. */
export type MemoryDescription = Omit<MemoryObject, 'location' | 'itemBytes'> &
  Partial<Pick<MemoryObject, 'location' | 'itemBytes'>>;

/** The least power of two that holds an item; in block RAM, at least a word of the control port. */
export function itemBytesOf({ width }: Type, location: MemoryObject['location']): number {
  return Math.max(location === 'bram' ? 4 : 1, powerOfTwoFrom(width / 8));
}

interface Bus {
  readonly name: string;
  readonly group: PortGroup;
  readonly signals: Record<string, string>;
  readonly widths: Record<string, number>;
}

function busesIn({ ports, netlist }: Module): Bus[] {
  const buses = new Map<string, Bus>();
  for (const [index, { path, spec }] of portLeaves(ports).entries()) {
    const owner = path.slice(0, -1);
    let group: PortGroup | undefined;
    for (const key of owner) group = (group?.members ?? ports)[key] as PortGroup;
    if (!group || (group.protocol !== AXI_PROTOCOL && group.protocol !== AXI_LITE_PROTOCOL)) continue;
    const name = owner.join('_');
    const bus = buses.get(name) ?? { name, group, signals: {}, widths: {} };
    bus.signals[path[owner.length]] = netlist.ports[index].name;
    bus.widths[path[owner.length]] = spec.type.width;
    buses.set(name, bus);
  }
  return [...buses.values()];
}

const MEMORY_RULES: Rules<MemoryDescription> = anyValues(
  'name',
  'type',
  'shape',
  'direction',
  'location',
  'itemBytes',
  'strides',
  'address',
  'alignment',
);

function checkMemory(given: MemoryDescription, ports: readonly MemoryPort[], control?: ControlPort): MemoryObject {
  checkOptions('A memory', given, MEMORY_RULES);
  const { name, type, shape, direction, location = 'external', strides, address, alignment = 1 } = given;
  const refuse = (problem: string): Error => designError('bad-memory', `The memory \`${name}\` ${problem}`);
  checkCount(`The item width of \`${name}\``, checkType(`The type of \`${name}\``, type).width, 1);
  checkChoice('direction', direction, ['input', 'output', 'inout', 'scratch']);
  checkChoice('location', location, ['bram', 'external']);
  if (!Array.isArray(shape)) throw refuse('needs a `shape`.');
  for (const size of shape) checkCount(`A dimension of \`${name}\``, size, 1);
  checkCount(`The alignment of \`${name}\``, alignment, 1);
  const { itemBytes = itemBytesOf(type, location) } = given;
  let extent = checkCount(`The \`itemBytes\` of \`${name}\``, itemBytes, Math.ceil(type.width / 8));
  if (strides && strides.length !== shape.length)
    throw refuse(`needs ${shape.length} strides, one for each dimension.`);
  for (const [axis, stride] of [...(strides ?? []).entries()].sort((a, b) => a[1] - b[1])) {
    if (shape[axis] > 1) extent += (shape[axis] - 1) * checkCount(`A stride of \`${name}\``, stride, extent);
  }
  const memory = { ...given, location, itemBytes };
  const reach = location === 'bram' ? (control ? [control] : []) : ports;
  if (reach.length === 0) {
    throw refuse(
      `is ${location}, but the module has no \`${location === 'bram' ? 'axiLiteSlave' : 'axiMaster'}\` port.`,
    );
  }
  const addressBits = Math.min(...reach.map((port) => port.addressBits));
  if ((typeof address === 'number' ? address : 0) + bytesIn(memory) > 2 ** addressBits) {
    throw refuse(`takes ${bytesIn(memory)} bytes, and ends beyond what ${addressBits} address bits reach.`);
  }
  if (typeof address === 'string' && location === 'external') {
    const names = (control?.registers ?? []).filter(({ access }) => access === 'read-write').map((each) => each.name);
    if (names.includes(address)) return memory;
    throw refuse(`has its address in \`${address}\`, which is no read-write register. ${suggest(address, names)}`);
  }
  const word = location === 'bram' ? 4 : Math.max(...ports.map(({ dataBits }) => dataBits / 8));
  if (checkCount(`The address of \`${name}\``, address as number, 0) % word === 0) return memory;
  throw refuse(`starts at ${address}, which is not a multiple of the bus word's ${word} bytes.`);
}

function checkApart(memories: readonly MemoryObject[], registers: ControlPort['registers']): void {
  for (const [index, memory] of memories.entries()) {
    const { name, address, location } = memory;
    if ([...memories.slice(0, index), ...registers].some((other) => other.name === name)) {
      throw designError('bad-memory', `The name \`${name}\` is given to two memories or registers.`);
    }
    const clash = memories.slice(0, index).find((other) => {
      if (other.location !== location) return false;
      if (typeof address === 'string' || typeof other.address === 'string') return address === other.address;
      return address < other.address + bytesIn(other) && other.address < address + bytesIn(memory);
    });
    if (clash) throw designError('bad-memory', `The memories \`${clash.name}\` and \`${name}\` overlap.`);
  }
}

/** The AXI side of a design, and those of `scalars` that are no part of it. */
export function busesOf(
  module: Module,
  scalars: readonly ScalarPort[],
  described: readonly MemoryDescription[],
): Pick<Design, 'scalars' | 'control' | 'memoryPorts' | 'memories'> {
  const buses = busesIn(module);
  if (buses.length + described.length === 0) return { scalars };
  const memoryPorts = buses
    .filter(({ group }) => group.protocol === AXI_PROTOCOL)
    .map(({ name, signals, widths }) => ({ name, dataBits: widths.rdata, addressBits: widths.araddr, signals }));
  const [control, second] = buses
    .filter(({ group }) => group.protocol === AXI_LITE_PROTOCOL)
    .map(({ name, signals, group }): ControlPort => {
      const { addressBits, registers } = (group as AxiLiteSlave).map;
      return { name, addressBits, registers, signals };
    });
  if (second) {
    throw designError(
      'bad-port',
      `A design has one control port, but here are \`${control.name}\` and \`${second.name}\`.`,
    );
  }
  const memories = described.map((memory) => checkMemory(memory, memoryPorts, control));
  checkApart(memories, control?.registers ?? []);
  const taken = new Set(buses.flatMap(({ signals }) => Object.values(signals)));
  return { scalars: scalars.filter(({ signal }) => !taken.has(signal)), control, memoryPorts, memories };
}
