import { MillraceError } from './error.js';

/** Gives 32 random bits a call. */
export type Random = () => number;

/** Gives the seed back, or refuses one that is not a whole number. */
export function checkSeed(seed: number): number {
  if (Number.isSafeInteger(seed)) return seed;
  throw new MillraceError('bad-option', `\`seed\` must be a whole number, not ${String(seed)}.`);
}

/** A repeatable generator: it hashes a counter with the finaliser of MurmurHash3. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x2545f491) ^ Math.floor(seed / 2 ** 32);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const once = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return (twice ^ (twice >>> 16)) >>> 0;
  };
}

/** A random unsigned integer of `width` bits. */
export function randomBits(random: Random, width: number): bigint {
  let bits = 0n;
  for (let filled = 0; filled < width; filled += 32) bits = (bits << 32n) | BigInt(random());
  return BigInt.asUintN(width, bits);
}
