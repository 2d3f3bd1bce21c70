export type Seed = readonly [number, number, number, number];

const rotated = (word: number, by: number): number => (word << by) | (word >>> (32 - by));

/** xoshiro128** (Blackman and Vigna): each call gives 32 bits. The default seed is the engine's after a reset. */
export function xoshiro(seed: ArrayLike<number> = [1, 2, 3, 4]): () => number {
  let [a, b, c, d] = Array.from(seed);
  return () => {
    const word = Math.imul(rotated(Math.imul(b, 5), 7), 9) >>> 0;
    [a, b, c, d] = [a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 9), rotated(d ^ b, 11)];
    return word;
  };
}

/** Spreads a small number over the generator's state. The four words differ, so they are never all zero. */
export function seedFrom(seed: number): Seed {
  const mixed = (index: number): number => {
    let word = seed + Math.imul(index, 0x9e3779b9);
    word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return (word ^ (word >>> 16)) >>> 0;
  };
  return [mixed(1), mixed(2), mixed(3), mixed(4)];
}
