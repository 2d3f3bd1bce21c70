/** A small seeded generator, so that a failing case can be named by its seed. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  next() {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  }

  /** From `low` to `high`, both included. */
  int(low: number, high: number) {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  chance(probability: number) {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)];
  }

  bits(width: number) {
    let value = 0n;
    for (let done = 0; done < width; done += 32) value = (value << 32n) | BigInt(this.int(0, 2 ** 32 - 1));
    return BigInt.asUintN(width, value);
  }

  /** A value of an integer type, often one at an edge. */
  value({ width, signed }: { width: number; signed: boolean }) {
    const half = 1n << BigInt(Math.max(0, width - 1));
    const raw = this.chance(0.3)
      ? this.pick([0n, 1n, -1n, half, half - 1n, 2n])
      : this.bits(this.chance(0.3) ? this.int(1, Math.max(1, width)) : width);
    return signed ? BigInt.asIntN(width, raw) : BigInt.asUintN(width, raw);
  }

  bytes(count: number) {
    return Array.from({ length: count }, () => this.int(0, 255));
  }
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
