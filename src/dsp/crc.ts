import { bool, concat, constant, type Scalar, type Signal, uint } from '../hdl/index.js';
import type { Frame } from '../ir/index.js';
import {
  ANYTHING,
  BOOLEAN,
  checkArgument,
  checkOptions,
  type Rule,
  type Rules,
  wholeNumber,
} from '../support/index.js';
import { checkCall, SIGNAL } from './arguments.js';
import { tree, upTo } from './parts.js';

/** A CRC, by the parameters that catalogues of them give. */
export interface CrcOptions {
  /** The bits of the result. */
  readonly width: number;
  /** Without its highest term, and never reflected: `0x04c11db7` for CRC-32. */
  readonly polynomial: Scalar;
  /** The remainder before the first item, not reflected. 0 by default. */
  readonly initial?: Scalar;
  /** Takes each item from its lowest bit up, and reverses the bits of the result. */
  readonly reflected?: boolean;
  /** What the result is XORed with. 0 by default. */
  readonly finalXor?: Scalar;
}

const USAGE = 'crc(frame, data, { width, polynomial, initial, reflected, finalXor })';
const RULES: Rules<CrcOptions> = {
  width: wholeNumber(1, 1024),
  polynomial: ANYTHING,
  initial: ANYTHING,
  reflected: BOOLEAN,
  finalXor: ANYTHING,
};

function wordOf(width: number): Rule {
  return [
    `a whole number of at most ${width} bits, and a \`bigint\` beyond 53`,
    (value) =>
      (typeof value === 'bigint' || Number.isSafeInteger(value)) && BigInt(value as Scalar) >> BigInt(width) === 0n,
  ];
}

/**
 * Divides bit by bit, on masks in place of signals. Each says which bits of the old remainder, and above them of the
 * item, are XORed into one bit of the new remainder.
 */
function masksOf(width: number, polynomial: bigint, order: readonly number[]): bigint[] {
  let masks = upTo(width).map((bit) => 1n << BigInt(bit));
  for (const bit of order) {
    const feedback = masks[width - 1] ^ (1n << BigInt(width + bit));
    masks = [0n, ...masks.slice(0, -1)].map((mask, place) =>
      (polynomial >> BigInt(place)) & 1n ? mask ^ feedback : mask,
    );
  }
  return masks;
}

/** The XOR of those bits of `value` that are set in `mask`. */
function parity(value: Signal, mask: bigint): Signal {
  const bits = upTo(value.type.width).flatMap((bit) => ((mask >> BigInt(bit)) & 1n ? [value.bit(bit)] : []));
  return bits.length > 0 ? tree<Signal>(bits, (a, b) => a.xor(b)) : constant(0, bool);
}

/**
 * The cyclic redundancy check of a frame so far, this item included.
 * @param frame The kernel's frame.
 * @param data Items of any width. Of several bytes in one, the first is the lowest if `reflected`, and else the highest.
 * @param options Which CRC it is.
 * @example
 * const ones = 0xffffffff;
 * const check = crc(frame, byte, { width: 32, polynomial: 0x04c11db7, initial: ones, reflected: true, finalXor: ones });
 */
export function crc(frame: Frame, data: Signal, options: CrcOptions, ...surplus: []): Signal {
  checkCall(USAGE, frame, surplus);
  checkArgument('The data', data, SIGNAL, USAGE);
  checkOptions('`crc`', options, RULES);
  const { width, polynomial, initial = 0, reflected = false, finalXor = 0 } = options;
  checkArgument('`width`', width, RULES.width, USAGE);
  for (const [name, value] of Object.entries({ polynomial, initial, finalXor }))
    checkArgument(`\`${name}\``, value, wordOf(width), USAGE);

  const order = reflected ? upTo(data.type.width) : upTo(data.type.width).reverse();
  const remainder = frame.state('remainder', uint(width), { initial });
  const bits = masksOf(width, BigInt(polynomial), order).map((mask) =>
    parity(remainder.last, mask).xor(parity(data, mask >> BigInt(width))),
  );
  const next = remainder.set(concat(...bits.toReversed()));
  return (reflected ? concat(...upTo(width).map((bit) => next.bit(bit))) : next).xor(finalXor);
}
