// The fallback, which moves nothing: a cover by XORed cubes, from the pseudo-Kronecker expansion with the fewest literals.
import type { Cube } from './cubes.js';

/** A function as the XOR of two of: its half for 0, its half for 1, and their difference. */
interface Expansion {
  readonly cubes: number;
  readonly literals: number;
  /** Each with the value that the variable must have, if any. */
  readonly terms: readonly (readonly [part: Expansion, literal?: 0 | 1])[];
}

const ZERO: Expansion = { cubes: 0, literals: 0, terms: [] };
const ONE: Expansion = { cubes: 1, literals: 0, terms: [] };

function joined(...terms: Expansion['terms']): Expansion {
  let [cubes, literals] = [0, 0];
  for (const [part, literal] of terms) {
    cubes += part.cubes;
    literals += part.literals + (literal === undefined ? 0 : part.cubes);
  }
  return { cubes, literals, terms };
}

function cubesOf(expansion: Expansion, bit: number, { mask, value }: Cube): Cube[] {
  if (expansion === ONE) return [{ mask, value }];
  return expansion.terms.flatMap(([part, literal]) =>
    cubesOf(
      part,
      bit / 2,
      literal === undefined ? { mask, value } : { mask: mask | bit, value: value | (literal * bit) },
    ),
  );
}

/** Cubes that cover each minterm an odd number of times, and every other cell an even number. */
export function xorCubes(minterms: readonly number[], variables: number): Cube[] {
  const known = Array.from({ length: variables + 1 }, () => new Map<string, Expansion>());
  const expand = (table: bigint, left: number): Expansion => {
    if (table === 0n) return ZERO;
    if (left === 0) return ONE;
    // A map tells long bigints apart by their lowest word alone.
    const key = table.toString(32);
    const earlier = known[left].get(key);
    if (earlier) return earlier;
    const half = 2 ** (left - 1);
    const [low, high] = [BigInt.asUintN(half, table), table >> BigInt(half)];
    const [ifZero, ifOne, difference] = [low, high, low ^ high].map((part) => expand(part, left - 1));
    const best = [
      joined([ifZero], [difference, 1]),
      joined([ifOne], [difference, 0]),
      joined([ifZero, 0], [ifOne, 1]),
    ].reduce((one, other) => ((other.literals - one.literals || other.cubes - one.cubes) < 0 ? other : one));
    known[left].set(key, best);
    return best;
  };
  const digits = new Uint8Array(2 ** variables);
  for (const minterm of minterms) digits[minterm] = 1;
  const whole = expand(BigInt(`0b${digits.reverse().join('')}`), variables);
  return cubesOf(whole, 2 ** (variables - 1), { mask: 0, value: 0 });
}
