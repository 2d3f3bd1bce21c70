// Random RAMs, ROMs and shift registers.
import { bitsToIndex, bool, type Signal, select, uint } from '../../src/hdl/index.js';
import { Random } from '../calibrate/random.js';
import type { Body } from '../calibrate/sample.js';

const WIDTHS = [1, 2, 4, 8, 9, 12, 16, 18, 24, 32, 36, 40, 64, 72];
const DEPTHS = [5, 16, 32, 48, 64, 100, 128, 256, 512, 700, 1024, 2048];

function contentsOf(random: Random, width: number, depth: number): bigint[] {
  const word = (): bigint => [0, 1, 2].reduce((bits) => (bits << 24n) | BigInt(random.between(0, 2 ** 24 - 1)), 0n);
  return Array.from({ length: depth }, () => BigInt.asUintN(width, word()));
}

function sizeOf(random: Random, mostBits: number): { width: number; depth: number } {
  const width = random.pick(WIDTHS);
  return { width, depth: random.pick(DEPTHS.filter((depth) => depth * width <= mostBits)) };
}

/** Every rule for collisions, with masks, enables, first contents, and one to three ports. */
export function ramModule(seed: string, family: string): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const isIce40 = family.startsWith('ice40');
    const isUnclocked = random.chance(0.2);
    const { width, depth } = sizeOf(random, isUnclocked ? 512 : isIce40 ? 12_288 : 40_000);
    const type = uint(width);
    const readDuringWrite = random.pick(['old', 'new', 'never'] as const);
    const initial = random.chance(0.4) ? contentsOf(random, width, depth) : undefined;
    const ram = m.ram('ram', { type, depth, readDuringWrite, initial });
    const address = (): Signal => fresh(uint(bitsToIndex(depth)));
    const parts = random.pick([1, 1, ...[2, 4, 8].filter((count) => width % count === 0)]);
    const write = (at: Signal): void =>
      ram.write(at, fresh(type), { enable: fresh(bool), mask: parts > 1 ? fresh(uint(parts)) : undefined });
    const read = (at: Signal): Signal => {
      const enable = random.chance(0.5) ? fresh(bool) : undefined;
      const word = isUnclocked ? ram.readNow(at) : ram.read(at, { enable });
      return random.chance(0.3) ? m.delay('held', word, { enable, reset: random.pick([0, 1, undefined]) }) : word;
    };
    const [first, second] = [address(), address()];
    write(first);
    const kind = random.pick(['single', 'simple', 'simple', 'two reads', ...(isIce40 || isUnclocked ? [] : ['dual'])]);
    if (kind === 'dual') write(second);
    const ports = { single: [first], simple: [second], 'two reads': [second, address()], dual: [first, second] };
    return ports[kind as keyof typeof ports].map(read);
  };
}

/** A table that is read with a clock or without. */
export function romModule(seed: string): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const isUnclocked = random.chance(0.3);
    const { width, depth } = sizeOf(random, isUnclocked ? 1024 : 20_000);
    const rom = m.rom('rom', uint(width), contentsOf(random, width, depth));
    const address = fresh(uint(bitsToIndex(depth)));
    if (!isUnclocked) return [rom.read(address, { enable: random.chance(0.5) ? fresh(bool) : undefined })];
    return [random.chance(0.5) ? m.delay('word', rom.readNow(address), { reset: 1 }) : rom.readNow(address)];
  };
}

/** A chain of registers, with fixed taps and one that moves. */
export function shiftModule(seed: string): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const enable = random.pick([undefined, fresh(bool), fresh(bool).not()]);
    const start = random.pick<object>([{}, {}, { initial: 0 }, { initial: 1 }, { reset: 1 }]);
    const stages = [fresh(uint(random.between(1, 4)))];
    for (let left = random.pick([3, 4, 15, 16, 17, 32, 33, 70]); left > 0; left--)
      stages.unshift(m.delay('stage', stages[0], { enable, ...start }));
    const taps = stages.slice(0, -1).reverse();
    const moving = select(fresh(uint(bitsToIndex(taps.length))), taps);
    return [stages[0], ...random.pick([[], [], [random.pick(taps)], [moving]])];
  };
}
