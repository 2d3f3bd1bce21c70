import type { Device } from '../../devices/index.js';
import { type MemoryOutline, memoryCost } from '../../estimator/index.js';

/** The memories, registers and multiplexers that one kind of line buffer needs. */
export interface Resources {
  readonly memories: readonly MemoryOutline[];
  readonly registerBits: number;
  /** Two-way multiplexers, each one bit wide. */
  readonly muxBits: number;
}

/** The shares of the device's block RAMs, LUTs and flip-flops, added up. So RAM counts by blocks, not by bits. */
export function shareOfDevice({ memories, registerBits, muxBits }: Resources, device: Device): number {
  const share = (used: number, available: number): number => used / Math.max(1, available);
  return memories
    .map((memory) => memoryCost(memory, device))
    .reduce(
      (total, { brams, luts, ffs }) =>
        total + share(brams, device.brams) + share(luts, device.luts) + share(ffs, device.ffs),
      share(muxBits, device.luts) + share(registerBits, device.ffs),
    );
}
