// How a launch is built for a number of lanes: the width of each access, the bus, and the register map.
import { burstLimits, checkPowerOfTwo, powerOfTwoFrom, type RegisterMap, registerMap } from '../../blocks/index.js';
import { itemsIn, uint } from '../../hdl/index.js';
import { itemBytesOf, type MemoryDescription, type Network } from '../../ir/index.js';
import { entry } from '../../support/index.js';
import { badLaunch, type LaunchBus } from './description.js';
import { commonPowerOfTwo, runsOf, stepsIn } from './pattern.js';
import { checkDistinct, type LaunchPlan, type PlannedMemory, type PlannedStream } from './plan.js';

const WIDEST_BUS = 1024;

/** A stream object as it is built. */
export interface Access extends PlannedStream {
  readonly memory: PlannedMemory;
  readonly itemBytes: number;
  /** The items in a transfer of the kernel's port. */
  readonly lanes: number;
  /** The items that move to or from the memory in a clock. It divides `lanes`. */
  readonly group: number;
}

export interface Layout {
  readonly lanes: number;
  readonly reads: readonly Access[];
  readonly writes: readonly Access[];
  readonly bus: Required<LaunchBus>;
  readonly map: RegisterMap;
  readonly memories: readonly MemoryDescription[];
}

export const isExternal = ({ memory }: Access): boolean => memory.location === 'external';
export const addressRegister = (memory: string): string => `${memory}_address`;
/** The third buffer of an external swap, which lets the last pass write the target whatever the count. */
export const spareOf = (target: string): string => `${target}_spare`;

/** A group lies within one run and, in external memory, within one bus word. What is kept of a masked one may lie in two. */
function groupFor({ pattern, masked }: PlannedStream, lanes: number, itemsInWord: number | undefined): number {
  const { length, starts } = runsOf(pattern);
  const lengths = stepsIn(starts) > 1 ? [length] : [];
  if (itemsInWord !== undefined) {
    return commonPowerOfTwo(
      [lanes, masked ? 0 : pattern.start, ...lengths, ...starts.loops.map(({ stride }) => stride)],
      itemsInWord,
    );
  }
  let group = lanes;
  while ([lanes, ...lengths].some((count) => count % group !== 0)) group--;
  return group;
}

function busFor({ memories }: LaunchPlan, lanes: number, given: LaunchBus): Required<LaunchBus> {
  const external = memories.filter(({ location }) => location === 'external');
  const itemBits = external.map(({ type }) => 8 * itemBytesOf(type, 'external'));
  const wanted = Math.min(WIDEST_BUS, powerOfTwoFrom(Math.max(32, ...itemBits.map((bits) => bits * lanes))));
  const { dataBits = wanted, addressBits = 32 } = given;
  checkPowerOfTwo('`dataBits`', dataBits, 8, WIDEST_BUS);
  const wide = external.find((_, index) => itemBits[index] > dataBits);
  if (wide)
    throw badLaunch(`An item of \`${wide.name}\` has ${wide.type.width} bits, more than the bus's ${dataBits}.`);
  return { dataBits, addressBits, ...burstLimits(dataBits / 8, given) };
}

/** `network` has the lanes of each port. */
export function layoutOf(plan: LaunchPlan, network: Network, given: LaunchBus = {}): Layout {
  const { passes, results } = plan;
  const { lanes } = network.inputs[0].traffic;
  const outputLanes = new Map(network.outputs.map(({ port, channel }) => [port, channel.traffic.lanes]));
  const bus = busFor(plan, lanes, given);
  const accesses = (side: 'readers' | 'writers'): Access[] =>
    plan.memories.flatMap((memory) =>
      memory[side].map((stream) => {
        const itemBytes = itemBytesOf(memory.type, memory.location);
        const own = side === 'readers' ? lanes : entry(outputLanes, stream.port);
        const itemsInWord = memory.location === 'external' ? bus.dataBits / 8 / itemBytes : undefined;
        return { ...stream, memory, itemBytes, lanes: own, group: groupFor(stream, own, itemsInWord) };
      }),
    );

  const spares = plan.swaps
    .filter(({ target }) => target.location === 'external')
    .map(({ target }): PlannedMemory => ({ ...target, name: spareOf(target.name), direction: 'scratch' }));
  const tables = Object.entries(network.tables).map(
    ([name, { element, length }]) =>
      ({ name, type: element, shape: [length], direction: 'input', location: 'bram' }) as const,
  );
  const objects = [...plan.memories, ...spares, ...tables];
  const within = (place: string): typeof objects => objects.filter(({ location }) => location === place);
  const settings = [
    ...Object.entries(network.scalars),
    ...(typeof passes === 'string' ? [[passes, uint(32)] as const] : []),
    ...within('external').map(({ name }) => [addressRegister(name), uint(bus.addressBits)] as const),
  ];
  checkDistinct([...settings.map(([name]) => name), ...Object.keys(results), ...objects.map(({ name }) => name)]);
  const map = registerMap({
    settings: Object.fromEntries(settings),
    results,
    windows: Object.fromEntries(
      within('bram').map(({ name, type, shape }) => [name, itemsIn(shape) * itemBytesOf(type, 'bram')]),
    ),
  });
  const memories = objects.map(({ name, type, shape, direction, location }) => ({
    name,
    type,
    shape,
    direction,
    location,
    ...(location === 'bram'
      ? { address: map.windows[name].offset }
      : { address: addressRegister(name), alignment: (bus.burst * bus.dataBits) / 8 }),
  }));
  return { lanes, reads: accesses('readers'), writes: accesses('writers'), bus, map, memories };
}
