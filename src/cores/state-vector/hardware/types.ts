// The types that the engine's units share, and what they all do to labels and amplitudes.

import { keyed, times, valueType, wordOf } from '../../../blocks/index.js';
import { bool, constant, fixed, type Signal, struct, type Type, ufixed, uint, vector } from '../../../hdl/index.js';
import { FRACTION_BITS } from '../encoding.js';
import type { Engine } from '../parameters.js';

/** A real number on the host's streams. */
export const HOST_REAL = fixed(2, FRACTION_BITS);

/** A word with these fields, each of so many bits. */
export const layoutOf = (fields: Readonly<Record<string, number>>): Type =>
  struct(Object.fromEntries(Object.entries(fields).map(([name, bits]) => [name, uint(bits)])));

const complex = (part: Type): Type => struct({ re: part, im: part });

/** What the engine is doing with its memory. An instruction is one or more of these. */
export const PASSES = [
  'create',
  'load',
  'discard',
  'readout',
  'update',
  'weigh',
  'hold',
  'tensor',
  'sort',
  'dense',
] as const;
export type Pass = (typeof PASSES)[number];

type Name =
  | ('real' | 'amplitude' | 'realCoefficient' | 'coefficient' | 'matrix' | 'weight')
  | ('label' | 'qubits' | 'element' | 'elements' | 'word' | 'swept' | 'pairs' | 'held')
  | ('address' | 'extent' | 'span' | 'slot' | 'entry' | 'pass' | 'digit');

export type Types = Readonly<Record<Name, Type>>;

export function typesOf(engine: Engine): Types {
  const { amplitudeBits, coefficientBits, maxQubits, lanes, addressBits, maxStates, digitBits } = engine;
  const [real, realCoefficient] = [fixed(2, amplitudeBits - 2), fixed(2, coefficientBits - 2)];
  const [amplitude, coefficient] = [complex(real), complex(realCoefficient)];
  const label = uint(maxQubits);
  const qubits = valueType(maxQubits);
  const address = uint(addressBits);
  const element = struct({ label, amplitude });
  const elements = vector(element, lanes);
  // An extent is a size less one. Sizes are powers of two and blocks are aligned to them, so it is also a mask.
  const extent = uint(addressBits - 1);
  const word = { elements, present: uint(lanes) };
  return {
    real,
    amplitude,
    realCoefficient,
    coefficient,
    matrix: vector(coefficient, 4),
    weight: ufixed(1, amplitudeBits + coefficientBits - 4),
    label,
    qubits,
    element,
    elements,
    word: struct(word),
    // A state can be read many times over. `last` ends each sweep, and `sweep` counts them.
    swept: struct({ ...word, last: bool, sweep: label }),
    pairs: struct({ ...word, partners: vector(amplitude, lanes) }),
    held: struct({ factor: coefficient, offset: label }),
    address,
    extent,
    span: struct({ address, extent }),
    slot: valueType(maxStates - 1),
    entry: struct({ address, qubits }),
    pass: struct(keyed(PASSES, () => bool)),
    digit: valueType(digitBits && Math.ceil(Math.max(0, maxQubits - 1 - engine.pairBits) / digitBits)),
  };
}

/** Rounds as the engine's parameters say, and saturates. Every amplitude and coefficient is narrowed by this. */
export function narrow(value: Signal, type: Type, { rounding }: Engine): Signal {
  return value.to(type, { round: rounding === 'even' ? 'even' : 'floor', overflow: 'saturate' });
}

/** `width` bits, of which the lowest `count` are ones. */
export const lowOnes = (count: Signal, width: number): Signal => wordOf(times(width, (bit) => count.gt(bit)));

/** The extent, in words, of a state of so many qubits. */
export function extentOf(qubits: Signal, { laneBits, addressBits }: Engine): Signal {
  return wordOf(times(addressBits - 1, (bit) => qubits.gt(bit + laneBits)));
}

/** The lanes that such a state fills. */
export function lanesOf(qubits: Signal, { lanes }: Engine): Signal {
  return wordOf(times(lanes, (lane) => (lane === 0 ? constant(1, bool) : qubits.gt(Math.floor(Math.log2(lane))))));
}

export const hasAny = (label: Signal, mask: Signal): Signal => label.and(mask).ne(0);
export const hasAll = (label: Signal, mask: Signal): Signal => label.and(mask).eq(mask);

/** The exclusive or of the values, as a balanced tree. */
export function parityOf(values: readonly Signal[]): Signal {
  const half = values.length >> 1;
  return half === 0 ? values[0] : parityOf(values.slice(0, half)).xor(parityOf(values.slice(half)));
}

/** Deletes the bit that is just above the ones of `below`. */
export function withoutBit(label: Signal, below: Signal): Signal {
  return label.and(below).or(label.shr(1).and(below.not()));
}

/** The exact sum of complex products. */
export function sumOfProducts(terms: readonly (readonly [Signal, Signal])[]): { re: Signal; im: Signal } {
  const parts = terms.map(([a, b]) => {
    const of = (left: string, right: string): Signal => a.field(left).mul(b.field(right));
    return { re: of('re', 're').sub(of('im', 'im')), im: of('re', 'im').add(of('im', 're')) };
  });
  return parts.reduce((total, { re, im }) => ({ re: total.re.add(re), im: total.im.add(im) }));
}
