// Pixels and samples cross the pipe in as few bytes as they need.
import type { Memory } from '../../src/hdl/index.js';

/** A memory of which only the low 8 or 16 bits of a word matter: as those `parts`, and as 32-bit `pieces`. */
export interface NarrowCopy {
  readonly parts: Uint8Array | Uint16Array;
  readonly pieces: Uint32Array;
}

/** Keeps one copy for each memory, because a new array for each transfer would keep the garbage collector busy. */
export function narrowCopies(): (memory: Pick<Memory, 'name' | 'depth'>, bits?: number) => NarrowCopy | undefined {
  const copies = new Map<string, NarrowCopy>();
  return ({ name, depth }, bits = 32) => {
    if (bits > 16) return undefined;
    const Parts = bits > 8 ? Uint16Array : Uint8Array;
    const copy = copies.get(name) ?? { parts: new Parts(depth), pieces: new Uint32Array(depth) };
    copies.set(name, copy);
    return copy;
  };
}
