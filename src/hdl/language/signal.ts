import { checkNoSurplus, checkOptions, designError, here, suggest } from '../../support/index.js';
import { currentOffsetReader } from '../graph/limits.js';
import { makeNode, type Node, tooWide } from '../graph/node.js';
import { MAX_WIDTH, unsignedRange } from '../graph/range.js';
import { arithmetic, choose, combine, compare, invert, shift, unary } from './arithmetic.js';
import { convert, memberOf, NARROWING_RULES, type Narrowing, reinterpret, sliceOf } from './conversion.js';
import type { Scalar } from './encoding.js';
import type { NotOneOf, WrittenName } from './names.js';
import { inferredFrom } from './stated-width.js';
import {
  checkCount,
  describeType,
  type Fields,
  membersOf,
  type NumberType,
  numberType,
  type ScalarType,
  type StructType,
  type Type,
  uint,
  type VectorType,
} from './types.js';
import { indexOf, isValue, type Value } from './value.js';

/** What an operator takes: a signal, or a `number` or `bigint`, which is taken exactly. */
export type Operand = Signal | Scalar;

/** What can be given where a `T` is wanted: a signal, a number, or an object or array of those. */
export type Expression<T extends Type = Type> =
  | Signal
  | (T extends StructType<infer F>
      ? { readonly [K in keyof F]: Expression<F[K]> }
      : T extends VectorType<infer E>
        ? readonly Expression<E>[]
        : Scalar);

/**
 * The result of arithmetic, whose type is worked out at run time. It is a plain `Signal`, unless it is assigned to a
 * variable of a scalar type `R`, as in `a = a.add(1)`.
 */
export type Computed<R extends ScalarType> = Signal<[R] extends [never] ? Type : R>;

function computed<R extends ScalarType>(value: Value): Computed<R> {
  return new Signal(value) as Computed<R>;
}

/** What `get` and `elements` give for anything but a vector, so that the type checker refuses any use of it. */
interface NotAVector {
  readonly isVector: false;
}

/** A unary operator refuses options but ignores a second operand, so that `a[operator](b)` works for any operator. */
function checkNoOptions(operator: string, surplus: readonly unknown[]): void {
  if (surplus.length === 0) return;
  const options = surplus.filter((value) => typeof value === 'object' && !isValue(value) && !Array.isArray(value));
  checkNoSurplus(`\`${operator}\``, options, `a.${operator}().to(type, { round, overflow })`);
}

/**
 * A value in hardware. Its operators build new signals. On integers and fixed point, a result is as wide as it needs
 * to be, so nothing overflows until `to` narrows it.
 * @example
 * ```ts
 * const mean = a.add(b).shr(1).to(uint(8));
 * ```
 */
export class Signal<T extends Type = Type> implements Value<T> {
  /** @internal */
  readonly node: Node;
  /** How its bits are read: as an integer, fixed point, a float, a struct or a vector. */
  readonly type: T;

  /** @internal */
  constructor({ node, type }: Value<T>) {
    this.node = node;
    this.type = type;
  }

  /**
   * The sum.
   * @param other - The value to add.
   */
  add<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`add`', surplus, 'a.add(b).to(type, { round, overflow })');
    return computed(arithmetic('add', this, other, here()));
  }

  /**
   * The difference, which is signed if it can be negative.
   * @param other - The value to subtract.
   */
  sub<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`sub`', surplus, 'a.sub(b).to(type, { round, overflow })');
    return computed(arithmetic('sub', this, other, here()));
  }

  /**
   * The product.
   * @param other - The other factor.
   */
  mul<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`mul`', surplus, 'a.mul(b).to(type, { round, overflow })');
    return computed(arithmetic('mul', this, other, here()));
  }

  /**
   * The quotient, truncated towards zero. Dividing an integer by zero gives zero.
   * @param other - The divisor.
   */
  div<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`div`', surplus, 'a.div(b).to(type, { round, overflow })');
    return computed(arithmetic('div', this, other, here()));
  }

  /**
   * The remainder of `div`, with the sign of this value. Modulo zero, it is this value.
   * @param other - The divisor.
   */
  mod<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`mod`', surplus, 'a.mod(b).to(type, { round, overflow })');
    return computed(arithmetic('mod', this, other, here()));
  }

  /** The value with its sign changed. */
  neg<R extends ScalarType = never>(...surplus: []): Computed<R> {
    checkNoOptions('neg', surplus);
    return computed(unary('neg', this, here()));
  }

  /** The absolute value. */
  abs<R extends ScalarType = never>(...surplus: []): Computed<R> {
    checkNoOptions('abs', surplus);
    return computed(unary('abs', this, here()));
  }

  /** The square root, rounded down. That of a negative integer is zero. */
  sqrt<R extends ScalarType = never>(...surplus: []): Computed<R> {
    checkNoOptions('sqrt', surplus);
    return computed(unary('sqrt', this, here()));
  }

  /**
   * The lesser of two values.
   * @param other - The value to compare with.
   */
  min<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`min`', surplus, 'a.min(b).min(c)');
    return computed(combine('min', this, other, here()));
  }

  /**
   * The greater of two values.
   * @param other - The value to compare with.
   */
  max<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`max`', surplus, 'a.max(b).max(c)');
    return computed(combine('max', this, other, here()));
  }

  /**
   * The bitwise AND.
   * @param other - The second operand.
   */
  and<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`and`', surplus, 'a.and(b).and(c)');
    return computed(combine('and', this, other, here()));
  }

  /**
   * The bitwise OR.
   * @param other - The second operand.
   */
  or<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`or`', surplus, 'a.or(b).or(c)');
    return computed(combine('or', this, other, here()));
  }

  /**
   * The bitwise exclusive OR.
   * @param other - The second operand.
   */
  xor<R extends ScalarType = never>(other: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`xor`', surplus, 'a.xor(b).xor(c)');
    return computed(combine('xor', this, other, here()));
  }

  /** The bitwise NOT, over the width of this value's type. */
  not<R extends ScalarType = never>(...surplus: []): Computed<R> {
    checkNoOptions('not', surplus);
    return computed(invert(this, here()));
  }

  /**
   * Shifts left. The result grows, so no bit is lost.
   * @param amount - The number of bits. A negative one shifts right.
   */
  shl<R extends ScalarType = never>(amount: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`shl`', surplus, 'a.shl(b).to(type, { round, overflow })');
    return computed(shift('shl', this, amount, here()));
  }

  /**
   * Shifts right, keeping the sign and rounding down.
   * @param amount - The number of bits. A negative one shifts left.
   */
  shr<R extends ScalarType = never>(amount: Operand, ...surplus: []): Computed<R> {
    checkNoSurplus('`shr`', surplus, 'a.shr(b).to(type, { round, overflow })');
    return computed(shift('shr', this, amount, here()));
  }

  /**
   * 1 if the values are equal. Structs and vectors are compared member by member.
   * @param other - A signal or a number, or an object or array of those.
   */
  eq(other: Expression, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`eq`', surplus, 'a.eq(b)');
    return new Signal(compare('eq', this, other, here()));
  }

  /**
   * 1 if the values differ. Structs and vectors are compared member by member.
   * @param other - A signal or a number, or an object or array of those.
   */
  ne(other: Expression, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`ne`', surplus, 'a.ne(b)');
    return new Signal(compare('ne', this, other, here()));
  }

  /**
   * 1 if this value is less than the other.
   * @param other - The value to compare with.
   */
  lt(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`lt`', surplus, 'a.lt(b)');
    return new Signal(compare('lt', this, other, here()));
  }

  /**
   * 1 if this value is less than or equal to the other.
   * @param other - The value to compare with.
   */
  le(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`le`', surplus, 'a.le(b)');
    return new Signal(compare('le', this, other, here()));
  }

  /**
   * 1 if this value is greater than the other.
   * @param other - The value to compare with.
   */
  gt(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`gt`', surplus, 'a.gt(b)');
    return new Signal(compare('lt', other, this, here()));
  }

  /**
   * 1 if this value is greater than or equal to the other.
   * @param other - The value to compare with.
   */
  ge(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`ge`', surplus, 'a.ge(b)');
    return new Signal(compare('le', other, this, here()));
  }

  /**
   * Converts the value to another type.
   * @param type - The type of the result.
   * @param options - How to round and what to do on overflow. They are required if something could be lost.
   * @example
   * ```ts
   * const pixel = total.div(9).to(uint(8), { overflow: 'saturate' });
   * ```
   */
  to<U extends Type>(type: U, options: Narrowing = {}, ...surplus: []): Signal<U> {
    checkNoSurplus('`to`', surplus, 'a.to(type, { round, overflow })');
    checkOptions('`to`', options, NARROWING_RULES);
    return new Signal(convert(this, type, options));
  }

  /**
   * Reads the same bits as another type.
   * @param type - A type of the same width.
   */
  as<U extends Type>(type: U, ...surplus: []): Signal<U> {
    checkNoSurplus('`as`', surplus, 'a.to(type, { round, overflow })');
    return new Signal(reinterpret(this, type));
  }

  /** Reads the same bits as a signed number, in two's complement. */
  asSigned(...surplus: []): Signal<NumberType> {
    checkNoSurplus('`asSigned`', surplus, 'a.asSigned()');
    return this.as(this.withSign(this.type.width > 0));
  }

  /** Reads the same bits as an unsigned number. */
  asUnsigned(...surplus: []): Signal<NumberType> {
    checkNoSurplus('`asUnsigned`', surplus, 'a.asUnsigned()');
    return this.as(this.withSign(false));
  }

  /**
   * A range of bits, as an unsigned integer. Above its type's width, a value repeats its sign.
   * @param high - The highest bit, which is included.
   * @param low - The lowest bit, counted from 0.
   */
  bits(high: number, low: number, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`bits`', surplus, 'a.bits(high, low)');
    checkCount('The lowest bit', low, 0, MAX_WIDTH);
    const width = checkCount('The highest bit', high, low - 1, MAX_WIDTH - 1) - low + 1;
    const kept = this.node.width > MAX_WIDTH ? sliceOf(this.node, 0, unsignedRange(high + 1)) : this.node;
    return new Signal({ node: sliceOf(kept, low, unsignedRange(width)), type: uint(width) });
  }

  /**
   * One bit of the value.
   * @param index - Its position, counted from 0 at the lowest bit.
   */
  bit(index: number | Signal, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`bit`', surplus, 'a.bits(high, low)');
    if (!isValue(index)) return this.bits(index, index);
    indexOf(index, 'A bit index');
    return new Signal(shift('shr', { node: this.node, type: numberType(this.node, 0) }, index, here())).bit(0);
  }

  /**
   * A field of a struct.
   * @param name - The field's name.
   */
  field<F extends Fields, K extends keyof F & string>(this: Signal<StructType<F>>, name: K): Signal<F[K]>;
  field<F extends Fields>(this: Signal<StructType<F>>, name: WrittenName): NotOneOf<keyof F>;
  field(name: string): Signal;
  field(name: string, ...surplus: []): Signal | NotOneOf<unknown> {
    checkNoSurplus('`field`', surplus, "a.field('outer').field('inner')");
    const members = this.type.kind === 'struct' ? membersOf(this.type) : [];
    const member = members.find((each) => each.name === name);
    if (member) return new Signal(memberOf(this, member));
    const names = members.map((each) => each.name);
    throw designError('unknown-field', `${describeType(this.type)} has no field \`${name}\`. ${suggest(name, names)}`);
  }

  /**
   * An element of a vector.
   * @param index - Its position, counted from 0. A signal that is past the end picks the last element.
   */
  get<E extends Type>(this: Signal<VectorType<E>>, index: number | Signal): Signal<E>;
  get(this: Signal<ScalarType | StructType>, index: number | Signal): NotAVector;
  get(index: number | Signal): Signal;
  get(index: number | Signal, ...surplus: []): Signal | NotAVector {
    checkNoSurplus('`get`', surplus, 'a.get(i).get(j)');
    const { element, length } = this.vectorType();
    if (isValue(index)) return new Signal(choose('select', indexOf(index, 'An index'), this.elements(), here()));
    const offset = checkCount('An index', index, 0, length - 1) * element.width;
    return new Signal(memberOf(this, { name: String(index), type: element, offset }));
  }

  /** All the elements of a vector, element 0 first. */
  elements<E extends Type>(this: Signal<VectorType<E>>): Signal<E>[];
  elements(this: Signal<ScalarType | StructType>): NotAVector;
  elements(): Signal[];
  elements(...surplus: []): Signal[] | NotAVector {
    checkNoSurplus('`elements`', surplus, 'a.elements()');
    return membersOf(this.vectorType()).map((member) => new Signal(memberOf(this, member)));
  }

  /**
   * In a kernel, the item of this value that lies a fixed distance from the current one.
   * @param offsets - One for each dimension of its grid, slowest first.
   * @example
   * ```ts
   * const gradient = pixel.at(0, 1).sub(pixel.at(0, -1));
   * ```
   */
  at(...offsets: readonly number[]): Signal<T> {
    const read = currentOffsetReader();
    if (read) return read(this, offsets) as Signal<T>;
    throw designError(
      'no-offsets',
      '`.at()` works only in the body of a kernel. In a module, use a register, `delayLine` or `slidingWindow`.',
    );
  }

  /**
   * The same value, under a name that the Verilog and waveforms keep.
   * @param name - The name of the wire.
   */
  named(name: string, ...surplus: []): Signal<T> {
    checkNoSurplus('`named`', surplus, 'a.named(name)');
    const { node, type } = this;
    return new Signal({ node: makeNode('slice', [node], [0], node, node.site, String(name)), type });
  }

  /** The signal's name and type, for messages. */
  toString(): string {
    return `${this.node.name ?? 'signal'}: ${describeType(this.type)}`;
  }

  /** JavaScript's own operators would turn a signal into `NaN` or text, and carry on. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.toString();
    throw designError(
      'javascript-operator',
      "JavaScript's own operators, such as `+`, `*` and `<`, do not work on signals. Use `.add()`, `.mul()`, `.lt()` " +
        'and so on.',
    );
  }

  /** Only a `Wire` can be set. This gives JavaScript, which has no type checker, a better error than a `TypeError`. */
  protected set(_value: never): void {
    throw designError(
      'not-assignable',
      'Only a whole wire, register, output or instance input can be set, and this is an input, a part or a result. ' +
        'To change one element, write `r.set(r.elements().map((old, k) => mux(i.eq(k), value, old)))`, or declare ' +
        'a register for each part, or a `ram`.',
    );
  }

  private withSign(signed: boolean): NumberType {
    if (this.type.width > MAX_WIDTH) throw tooWide();
    const fractionBits = this.type.kind === 'number' ? this.type.fractionBits : 0;
    return inferredFrom(numberType({ width: this.type.width, signed }, fractionBits), [this.type]);
  }

  private vectorType(): VectorType {
    if (this.type.kind === 'vector') return this.type;
    throw designError('not-a-vector', `${describeType(this.type)} has no elements. For one bit, use \`.bit()\`.`);
  }
}
