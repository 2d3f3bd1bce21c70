// How a launch is built for a number of lanes: the width of each access, the bus, and the register map.
import { burstLimits, checkPowerOfTwo, powerOfTwoFrom, type RegisterMap, registerMap } from '../../blocks/index.js';
import { itemsIn, uint } from '../../hdl/index.js';
import { itemBytesOf, type MemoryDescription } from '../../ir/index.js';
import type { LaunchBus } from './description.js';
import { commonPowerOfTwo, runsOf, stepsIn } from './pattern.js';
import { badLaunch, type LaunchPlan, type PlannedMemory, type PlannedStream } from './plan.js';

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

/** A group lies within one run and, in external memory, within one bus word. */
function groupFor({ pattern }: PlannedStream, lanes: number, itemsInWord: number | undefined): number {
  const { length, starts } = runsOf(pattern);
  const lengths = stepsIn(starts) > 1 ? [length] : [];
  if (itemsInWord !== undefined) {
    return commonPowerOfTwo(
      [lanes, pattern.start, ...lengths, ...starts.loops.map(({ stride }) => stride)],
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

export function layoutOf(plan: LaunchPlan, lanes: number, given: LaunchBus = {}): Layout {
  const { kernel, passes } = plan;
  const bus = busFor(plan, lanes, given);
  const accesses = (side: 'readers' | 'writers'): Access[] =>
    plan.memories.flatMap((memory) =>
      memory[side].map((stream) => {
        const itemBytes = itemBytesOf(memory.type, memory.location);
        const own = stream.reduced ? 1 : lanes;
        const itemsInWord = memory.location === 'external' ? bus.dataBits / 8 / itemBytes : undefined;
        return { ...stream, memory, itemBytes, lanes: own, group: groupFor(stream, own, itemsInWord) };
      }),
    );

  const spares = plan.swaps
    .filter(({ target }) => target.location === 'external')
    .map(({ target }): PlannedMemory => ({ ...target, name: spareOf(target.name), direction: 'scratch' }));
  const objects = [...plan.memories, ...spares];
  const within = (place: string): PlannedMemory[] => objects.filter(({ location }) => location === place);
  const settings = [
    ...Object.entries(kernel.scalars),
    ...(typeof passes === 'string' ? [[passes, uint(32)] as const] : []),
    ...within('external').map(({ name }) => [addressRegister(name), uint(bus.addressBits)] as const),
  ];
  const names = [...settings.map(([name]) => name), ...plan.results, ...objects.map(({ name }) => name)];
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined)
    throw badLaunch(`The name \`${twice}\` is given to two of the launch's memories and registers.`);
  const map = registerMap({
    settings: Object.fromEntries(settings),
    results: Object.fromEntries(plan.results.map((name) => [name, kernel.outputs[name]])),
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
