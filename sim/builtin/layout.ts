// Where values live. Up to 64 bits, a value is an i32 or i64, extended by its sign. A wider one is 64-bit limbs in
// memory, lowest first, the top one extended likewise.
import { MAX_WIDTH, type Memory, type Net, type Shape } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import type { Word } from './wasm.js';

export const RESET_ADDRESS = 0;
export const STATUS_ADDRESS = 8;
/** Room for the operands and the result of one wide operator. */
export const SCRATCH_ADDRESS = 16;
const SCRATCH_BYTES = 4 * (MAX_WIDTH / 8 + 16);
const MOST_BYTES = 2 ** 31;

export const isWide = ({ width }: Shape): boolean => width > 64;
export const wordOf = ({ width }: Shape): Word => (width > 32 ? 64 : 32);
export const limbsIn = (width: number): number => Math.max(1, Math.ceil(width / 64));

/** The bytes from one word of a memory to the next. */
export function strideOf({ width }: Memory): number {
  return [1, 2, 4].find((bytes) => width <= bytes * 8) ?? 8 * limbsIn(width);
}

export class Layout {
  size = SCRATCH_ADDRESS + SCRATCH_BYTES;
  private readonly addresses = new Map<Net | Memory, number>();

  has(node: Net): boolean {
    return this.addresses.has(node);
  }

  /** Gives the node a place in memory, if it has none yet. */
  slot(node: Net): number {
    return this.place(node, 8 * limbsIn(node.width));
  }

  /** A memory has one spare word, which stands for every address past its depth. */
  base(memory: Memory): number {
    return this.place(memory, strideOf(memory) * (memory.depth + 1));
  }

  private place(owner: Net | Memory, bytes: number): number {
    const known = this.addresses.get(owner);
    if (known !== undefined) return known;
    const address = this.size;
    this.addresses.set(owner, address);
    this.size += 8 * Math.ceil(bytes / 8);
    if (this.size < MOST_BYTES) return address;
    throw new MillraceError(
      'too-large',
      `With \`${owner.name}\`, the design's state passes the built-in simulator's 2 GiB. Use \`simulator: 'verilator'\`.`,
    );
  }
}
