// Where the external memory objects lie, for the design and in the model's RAM.
import { AXI_PAGE_BYTES } from '../../src/blocks/index.js';
import { bytesIn, type Design, type MemoryObject } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';

const MOST_BYTES = 2 ** 30;
/** Addresses stay exact as numbers. */
const MOST_ADDRESS_BITS = 48;

export interface Region {
  readonly memory: MemoryObject;
  readonly base: number;
  readonly bytes: number;
  /** In the model's RAM, which holds nothing but the objects. */
  readonly offset: number;
}

export interface Placement {
  readonly regions: readonly Region[];
  /** Of the model's RAM. */
  readonly wordBytes: number;
  readonly words: number;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** An object whose address the host chooses goes high up, between gaps, and just before a 4 KB boundary, if there is room. */
export function placeMemories({ memories = [], memoryPorts = [], control }: Design): Placement {
  const external = memories.filter(({ location }) => location === 'external');
  const wordBytes = Math.max(4, ...memoryPorts.map(({ dataBits }) => dataBits / 8));
  const pointers = (control?.registers ?? []).filter(({ name }) => external.some(({ address }) => address === name));
  const widths = [...memoryPorts.map(({ addressBits }) => addressBits), ...pointers.map(({ type }) => type.width)];
  const reach = 2 ** Math.min(MOST_ADDRESS_BITS, ...widths);
  const free = Math.max(
    0,
    ...external.map((each) => (typeof each.address === 'number' ? each.address + bytesIn(each) : 0)),
  );

  const basesFrom = (start: number, spacious: boolean): number[] | undefined => {
    let end = start;
    const bases = external.map((memory) => {
      if (typeof memory.address === 'number') return memory.address;
      const step = roundUp(memory.alignment ?? 1, wordBytes);
      const gap = spacious ? 2 * AXI_PAGE_BYTES - Math.min(3 * step, AXI_PAGE_BYTES) : 0;
      const base = roundUp(roundUp(end, spacious ? AXI_PAGE_BYTES : 1) + gap, step);
      end = base + bytesIn(memory);
      return base;
    });
    return end <= reach ? bases : undefined;
  };
  const bases = basesFrom(Math.max(free, reach / 2), true) ?? basesFrom(free, false);
  if (!bases)
    throw new MillraceError(
      'bad-memory',
      `The external memories do not fit in the ${reach} bytes that the addresses reach.`,
    );

  let used = 0;
  const regions = external.map((memory, index): Region => {
    const offset = used + (bases[index] % wordBytes);
    used = roundUp(offset + bytesIn(memory), wordBytes);
    return { memory, base: bases[index], bytes: bytesIn(memory), offset };
  });
  if (used > MOST_BYTES) {
    throw new MillraceError(
      'bad-memory',
      `The external memories take ${used} bytes, but the memory model holds ${MOST_BYTES}.`,
    );
  }
  return { regions, wordBytes, words: Math.max(2, used / wordBytes) };
}
