import { type Device, FABRICS, OPERATOR_DELAYS } from '../devices/index.js';
import { bitsToIndex, MAIN_DOMAIN, type Memory, type Node } from '../hdl/index.js';
import { needsOf } from './lower/memory-needs.js';
import { choiceLuts, planMemory } from './lower/memory-plan.js';

/** A memory that is to be priced before it is built. */
export interface MemoryOutline {
  readonly width: number;
  readonly depth: number;
  /** Never written. */
  readonly rom?: boolean;
  /** Whether a read of a word that is being written must give the old data, or (the default) never happens. */
  readonly collision?: 'old' | 'unused';
}

/** What a memory takes of a device. */
export interface MemoryCost {
  readonly brams: number;
  readonly luts: number;
  readonly ffs: number;
}

/** A simple dual-port RAM or a ROM with a clocked read, as Yosys would map it. The LUTs are approximate. */
export function memoryCost({ width, depth, rom = false, collision }: MemoryOutline, { family }: Device): MemoryCost {
  const fabric = FABRICS[family];
  const read = { clocked: true, needsOld: collision === 'old' && !rom, sharesWith: -1, readsWhenWriting: false };
  const plan = planMemory(fabric, { width, depth, writes: rom ? [] : [1], reads: [read] });
  const choosing = (options: number): number => choiceLuts(fabric, width, options);
  if (!plan && rom) {
    const tables = Math.ceil(depth / 2 ** fabric.lutInputs);
    return { brams: 0, luts: width * tables + choosing(tables), ffs: width };
  }
  if (!plan) return { brams: 0, luts: choosing(depth), ffs: width * (depth + 1) };
  const { shape, tiles, rows, delaysWrites } = plan;
  const addressBits = bitsToIndex(depth);
  return {
    brams: tiles * shape.brams,
    luts: tiles * shape.luts + choosing(rows) + (delaysWrites ? width + addressBits : 0),
    ffs: (shape.brams > 0 ? bitsToIndex(rows) : width) + (delaysWrites ? 2 * width + addressBits + 2 : 0),
  };
}

/** The bits that each of a memory's block RAMs takes in one write, or 0 if it gets none. Any read may borrow a clock. */
export function writeWidthOf(described: Memory<Node>, { family }: Device): number {
  const memory = described as Memory;
  const reads = memory.reads.map((read) => ({ ...read, domain: read.domain ?? MAIN_DOMAIN }));
  const plan = planMemory(FABRICS[family], needsOf(memory, memory.width, reads));
  return plan?.shape.brams ? plan.tileWidth : 0;
}

/** A block RAM's clock to output, with what its longer route adds, in nanoseconds. */
export function memoryDelay({ family }: Device): number {
  return OPERATOR_DELAYS[family].ram;
}
