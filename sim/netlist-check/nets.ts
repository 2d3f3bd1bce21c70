// Signals for the numbered nets of a Yosys module.
import { type Builder, concat, constant, type NumberType, type Signal, uint, type Wire } from '../../src/hdl/index.js';
import type { Bit } from '../../src/toolchain/index.js';

/** An unsigned signal. */
export type Word = Signal<NumberType>;

/** The bits of a parameter that are one of `digits`. */
export function bitsOf(parameter: string, digits = '1'): bigint {
  return BigInt(`0b0${parameter.replace(/./g, (digit) => (digits.includes(digit) ? '1' : '0'))}`);
}

/** The low `width` bits of a value. */
export function low(value: Signal, width: number): Word {
  return width === 0 ? concat() : value.bits(width - 1, 0);
}

/** One fact about each net: its value, or whether that is unknown. A net may be read before it is driven. */
export class Nets {
  private readonly places = new Map<Bit, { readonly wire: Wire<NumberType>; readonly index: number }>();

  /** `isSet` gives the fact for a constant, and for a net that nothing drives. */
  constructor(
    private readonly m: Builder,
    private readonly isSet: (bit: Bit) => boolean,
  ) {}

  /** Makes a wire for nets that something will drive. */
  declare(bits: readonly Bit[]): Wire<NumberType> {
    const wire = this.m.wire('net', uint(bits.length));
    for (const [index, bit] of bits.entries()) if (typeof bit === 'number') this.places.set(bit, { wire, index });
    return wire;
  }

  /** The nets side by side, the first lowest. */
  read(bits: readonly Bit[]): Word {
    const runs: Word[] = [];
    for (let start = 0, end = 1; start < bits.length; start = end++) {
      const first = this.places.get(bits[start]);
      const continues = (at: number): boolean => {
        const place = this.places.get(bits[at]);
        return first ? place?.wire === first.wire && place.index === first.index + at - start : !place;
      };
      while (end < bits.length && continues(end)) end++;
      if (first) runs.push(first.wire.bits(first.index + end - start - 1, first.index));
      else {
        const digits = bits.slice(start, end).map((bit) => Number(this.isSet(bit)));
        runs.push(constant(bitsOf(digits.reverse().join('')), uint(end - start)));
      }
    }
    return runs.length === 1 ? runs[0] : concat(...runs.reverse());
  }
}

/** How one cell drives its outputs. Neither method is called before all nets are declared. */
export interface Driver {
  readonly outputs: readonly Bit[];
  value(): Signal;
  unknowns(unknowns: Nets): Signal;
}
