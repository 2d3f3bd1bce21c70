// The design as single bits, in flat typed arrays: this is what the LUT mapper and the timing model work on.
import type { Resources } from '../cost.js';

/** A gate's number times two, plus one if it is inverted. */
export type Bit = number;
/** Lowest first. */
export type Bits = readonly Bit[];

export const ZERO: Bit = 0;
export const ONE: Bit = 1;

export const INPUT = 0;
/** Soft logic, which the mapper packs into LUTs. A multiplexer's operands are condition, if true, if false. */
export const AND = 1;
export const XOR = 2;
export const MUX = 3;
/** The cells of a carry chain, with the carry as third operand. An iCE40 sum takes a LUT; an ECP5 pair takes two. */
export const CARRY = 4;
export const CARRY_PAIR = 5;
export const SUM = 6;
export const SUM_LUT = 7;
/** Operands: data, enable, reset. */
export const FLOP = 8;
/** A RAM or a DSP, whose first operand is its place in `blocks`, and one output of it. */
export const BLOCK = 9;
export const BLOCK_OUTPUT = 10;

/** Whether a kind of gate is plain logic for LUTs, as against a hard cell. */
export const isSoft = (kind: number): boolean => kind >= AND && kind <= MUX;

/** Whether a kind of gate gives a chain's carry. */
export const isCarry = (kind: number): boolean => kind === CARRY || kind === CARRY_PAIR;

/** What logic is for. The mapper's results differ from Yosys's by a factor that depends on this. */
export const ROLES = ['control', 'word', 'tree', 'product', 'compare', 'shift', 'memory', 'table', 'chain'] as const;
export type Role = (typeof ROLES)[number];

export interface Block extends Partial<Resources> {
  /** `logic` is too large to build gate by gate, and is priced by its size. */
  readonly kind: 'ram' | 'lut-ram' | 'dsp' | 'dsp-adder' | 'logic';
  /** The inputs that reach the outputs within a cycle, by port. */
  readonly through: Bit[][];
  /** The inputs that are sampled at the clock edge. */
  readonly sampled: Bit[];
  /** How many registers it can take in from the fabric before each port of `through`, and after its outputs. */
  readonly absorbs?: { readonly before: readonly number[]; readonly after: number };
}

function grown<T extends Int32Array | Uint8Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(array.length * 2);
  larger.set(array);
  return larger;
}

/** Gates are simplified and shared as they are made. Each comes after its operands, except flip-flops and blocks. */
export class Gates {
  /** Gate 0 is the constant. */
  count = 1;
  kind: Uint8Array;
  first: Int32Array;
  second: Int32Array;
  third: Int32Array;
  /** For a flip-flop, its domain times two plus its reset value. For the lower sum of a pair, that pair. */
  variant: Int32Array;
  /** The word that each gate was made for, and its place in `ROLES`. */
  origins: Int32Array;
  roles: Uint8Array;
  readonly blocks: Block[] = [];
  readonly outputs: Bit[] = [];
  /** What new gates are attributed to. */
  origin = 0;
  private role = 0;
  private table: Int32Array;

  constructor(expected: number) {
    const size = 2 ** Math.ceil(Math.log2(Math.max(64, expected)));
    this.kind = new Uint8Array(size);
    this.first = new Int32Array(size);
    this.second = new Int32Array(size);
    this.third = new Int32Array(size);
    this.variant = new Int32Array(size);
    this.origins = new Int32Array(size);
    this.roles = new Uint8Array(size);
    this.table = new Int32Array(size * 2);
  }

  setRole(role: Role): void {
    this.role = ROLES.indexOf(role);
  }

  /** Gives new gates the origin and the role of an earlier one. */
  attributeLike(gate: number): void {
    this.origin = this.origins[gate];
    this.role = this.roles[gate];
  }

  /** Empties a gate that nothing will use again, so that it matches no other. */
  retire(gate: number): void {
    this.kind[gate] = INPUT;
    this.first[gate] = this.second[gate] = this.third[gate] = ZERO;
  }

  /** A gate that is shared with no other. */
  add(kind: number, first = 0, second = 0, third = 0, variant = 0): Bit {
    if (this.count === this.kind.length) this.grow();
    const gate = this.count++;
    this.kind[gate] = kind;
    this.first[gate] = first;
    this.second[gate] = second;
    this.third[gate] = third;
    this.variant[gate] = variant;
    this.origins[gate] = this.origin;
    this.roles[gate] = this.role;
    return gate * 2;
  }

  shared(kind: number, first: Bit, second: Bit, third = 0, variant = 0): Bit {
    if (this.count === this.kind.length) this.grow();
    const slot = this.find(kind, first, second, third, variant);
    if (this.table[slot] === 0) this.table[slot] = this.add(kind, first, second, third, variant) >> 1;
    return this.table[slot] * 2;
  }

  /** The first gate to have had the operands that this one has now. */
  firstEqual(gate: number): number {
    const slot = this.find(this.kind[gate], this.first[gate], this.second[gate], this.third[gate], this.variant[gate]);
    this.table[slot] ||= gate;
    return this.table[slot];
  }

  and(a: Bit, b: Bit): Bit {
    const low = a < b ? a : b;
    const high = a < b ? b : a;
    if (low === ZERO || low === (high ^ 1)) return ZERO;
    return low === ONE || low === high ? high : this.shared(AND, low, high);
  }

  or(a: Bit, b: Bit): Bit {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a: Bit, b: Bit): Bit {
    const low = (a < b ? a : b) & ~1;
    const high = (a < b ? b : a) & ~1;
    const inverted = (a ^ b) & 1;
    if (low === high) return inverted;
    return (low === ZERO ? high : this.shared(XOR, low, high)) ^ inverted;
  }

  /** One constant input does not make it another gate, because a flip-flop may take it in as a reset. */
  mux(condition: Bit, ifTrue: Bit, ifFalse: Bit): Bit {
    if (condition === ONE || ifTrue === ifFalse) return ifTrue;
    if (condition === ZERO) return ifFalse;
    if (ifTrue === (ifFalse ^ 1)) return this.xor(condition, ifFalse);
    if (ifTrue === condition) return this.or(condition, ifFalse);
    if (ifFalse === condition) return this.and(condition, ifTrue);
    return condition & 1
      ? this.shared(MUX, condition ^ 1, ifFalse, ifTrue)
      : this.shared(MUX, condition, ifTrue, ifFalse);
  }

  /** Adds a block, and returns its outputs. */
  block(block: Block, width: number): Bit[] {
    const gate = this.add(BLOCK, this.blocks.push(block) - 1);
    return Array.from({ length: width }, () => this.add(BLOCK_OUTPUT, gate));
  }

  private find(kind: number, first: Bit, second: Bit, third: Bit, variant: number): number {
    const { table } = this;
    const mask = table.length - 1;
    const hash = Math.imul(first + kind, 0x9e3779b1) ^ Math.imul(second, 0x85ebca6b) ^ Math.imul(third, 0xc2b2ae35);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const gate = table[slot];
      if (gate === 0) return slot;
      const sameOperands = this.first[gate] === first && this.second[gate] === second && this.third[gate] === third;
      if (sameOperands && this.kind[gate] === kind && this.variant[gate] === variant) return slot;
    }
  }

  private grow(): void {
    this.kind = grown(this.kind);
    this.first = grown(this.first);
    this.second = grown(this.second);
    this.third = grown(this.third);
    this.variant = grown(this.variant);
    this.origins = grown(this.origins);
    this.roles = grown(this.roles);
    const known = this.table;
    this.table = new Int32Array(known.length * 2);
    for (let slot = 0; slot < known.length; slot++) if (known[slot] !== 0) this.firstEqual(known[slot]);
  }
}

/** How many pins each gate drives, counting only what reaches an output. */
export function countFanout({ count, kind, first, second, third, variant, blocks, outputs }: Gates): Int32Array {
  const fanout = new Int32Array(count);
  const pending = new Int32Array(count);
  let waiting = 0;
  const use = (bit: Bit): void => {
    if (bit > ONE && fanout[bit >> 1]++ === 0) pending[waiting++] = bit >> 1;
  };
  for (const bit of outputs) use(bit);
  while (waiting > 0) {
    const gate = pending[--waiting];
    if (kind[gate] === BLOCK) {
      const { through, sampled } = blocks[first[gate]];
      for (const port of [...through, sampled]) for (const bit of port) use(bit);
    } else {
      use(first[gate]);
      use(second[gate]);
      use(third[gate]);
      if (kind[gate] === SUM) use(variant[gate]);
    }
  }
  return fanout;
}
