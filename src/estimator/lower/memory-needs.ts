// What Yosys makes of a memory before it chooses a RAM for it.
import { isConstant, type Memory, type Net, type ReadPort, type Register } from '../../hdl/index.js';
import type { Bit, Bits } from './gates.js';
import type { MemoryNeeds } from './memory-plan.js';
import { constantBits } from './vectors.js';

/** A read port, which if it has no clock borrows that of a register beside it. */
export interface Read extends ReadPort {
  /** The register that alone takes the data, or else the one that holds the address. */
  readonly after?: Register;
  readonly before?: Register;
}

export function withBorrowedClock(port: ReadPort, after: Register | undefined, before: Register | undefined): Read {
  if (port.domain !== undefined) return port;
  if (after) return { ...port, domain: after.domain, enable: after.enable, after };
  return before ? { ...port, domain: before.domain, before } : port;
}

/**
 * For each bit of a word, the constant that it always holds, or else something that is no constant. Yosys keeps every
 * bit of a RAM that has no initial contents, whatever is written to it.
 */
export function constantColumns({ width, initial, writes }: Memory, knownBits: (data: Net) => Bits | undefined): Bits {
  const VARIES = 2;
  const unknown = new Array<Bit>(width).fill(VARIES);
  if (!initial) return unknown;
  const extremes = [initial.reduce((a, b) => a & b), initial.reduce((a, b) => a | b)];
  const values = [
    ...extremes.map((word) => constantBits(word, width)),
    ...writes.map(({ data }) => knownBits(data) ?? unknown),
  ];
  return values[0].map((bit, column) => (values.every((bits) => bits[column] === bit) ? bit : VARIES));
}

export function needsOf({ depth, writes, collision }: Memory, width: number, reads: readonly Read[]): MemoryNeeds {
  return {
    width,
    depth,
    writes: writes.map(({ enables }) => new Set(enables).size),
    reads: reads.map(({ address, domain, enable, before }) => {
      const sharesWith = writes.findIndex(
        (write) => write.address === address && (domain ?? write.domain) === write.domain,
      );
      return {
        clocked: domain !== undefined,
        needsOld: collision === 'old' && !before && writes.some((write) => write.domain === domain),
        sharesWith: before ? -1 : sharesWith,
        readsWhenWriting: isConstant(enable, 1n) || !!writes[sharesWith]?.enables.every((each) => each === enable),
      };
    }),
  };
}
