import { checkNoSurplus, checkOptions, designError, here, suggest } from '../../support/index.js';
import { makeNode, type Node, tooWide } from '../graph/node.js';
import { MAX_WIDTH, unsignedRange } from '../graph/range.js';
import { arithmetic, choose, combine, compare, invert, shift, unary } from './arithmetic.js';
import { convert, memberOf, NARROWING_RULES, type Narrowing, reinterpret, sliceOf } from './conversion.js';
import type { Scalar } from './encoding.js';
import { inferredFrom } from './stated-width.js';
import {
  checkCount,
  describeType,
  type Fields,
  membersOf,
  type NumberType,
  numberType,
  type StructType,
  type Type,
  uint,
  type VectorType,
} from './types.js';
import { indexOf, isValue, type Value } from './value.js';

export type Operand = Signal | Scalar;

/** What can be given where a `T` is wanted: a signal, a number, or an object or array of those. */
export type Expression<T extends Type = Type> =
  | Signal
  | (T extends StructType<infer F>
      ? { readonly [K in keyof F]: Expression<F[K]> }
      : T extends VectorType<infer E>
        ? readonly Expression<E>[]
        : Scalar);

/** An operator of one operand passes over a second, so that `a[operator](b)` serves for every operator. */
function checkNoOptions(operator: string, surplus: readonly unknown[]): void {
  if (surplus.length === 0) return;
  const options = surplus.filter((value) => typeof value === 'object' && !isValue(value) && !Array.isArray(value));
  checkNoSurplus(`\`${operator}\``, options, `a.${operator}().to(type, { round, overflow })`);
}

/** A value in hardware. Operators build new signals, and are exact: see `docs/numbers.md`. */
export class Signal<T extends Type = Type> implements Value<T> {
  /** @internal */
  readonly node: Node;
  readonly type: T;

  /** @internal */
  constructor({ node, type }: Value<T>) {
    this.node = node;
    this.type = type;
  }

  add(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`add`', surplus, 'a.add(b).to(type, { round, overflow })');
    return new Signal(arithmetic('add', this, other, here()));
  }

  sub(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`sub`', surplus, 'a.sub(b).to(type, { round, overflow })');
    return new Signal(arithmetic('sub', this, other, here()));
  }

  mul(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`mul`', surplus, 'a.mul(b).to(type, { round, overflow })');
    return new Signal(arithmetic('mul', this, other, here()));
  }

  /** Truncates towards zero. Dividing an integer by zero gives zero. */
  div(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`div`', surplus, 'a.div(b).to(type, { round, overflow })');
    return new Signal(arithmetic('div', this, other, here()));
  }

  /** The remainder of `div`, with the sign of this value. Modulo zero, it is this value. */
  mod(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`mod`', surplus, 'a.mod(b).to(type, { round, overflow })');
    return new Signal(arithmetic('mod', this, other, here()));
  }

  neg(...surplus: []): Signal {
    checkNoOptions('neg', surplus);
    return new Signal(unary('neg', this, here()));
  }

  abs(...surplus: []): Signal {
    checkNoOptions('abs', surplus);
    return new Signal(unary('abs', this, here()));
  }

  /** Rounds down. The root of a negative integer is zero. */
  sqrt(...surplus: []): Signal {
    checkNoOptions('sqrt', surplus);
    return new Signal(unary('sqrt', this, here()));
  }

  min(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`min`', surplus, 'a.min(b).min(c)');
    return new Signal(combine('min', this, other, here()));
  }

  max(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`max`', surplus, 'a.max(b).max(c)');
    return new Signal(combine('max', this, other, here()));
  }

  and(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`and`', surplus, 'a.and(b).and(c)');
    return new Signal(combine('and', this, other, here()));
  }

  or(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`or`', surplus, 'a.or(b).or(c)');
    return new Signal(combine('or', this, other, here()));
  }

  xor(other: Operand, ...surplus: []): Signal {
    checkNoSurplus('`xor`', surplus, 'a.xor(b).xor(c)');
    return new Signal(combine('xor', this, other, here()));
  }

  /** Flips the bits of this value's type. */
  not(...surplus: []): Signal {
    checkNoOptions('not', surplus);
    return new Signal(invert(this, here()));
  }

  shl(amount: Operand, ...surplus: []): Signal {
    checkNoSurplus('`shl`', surplus, 'a.shl(b).to(type, { round, overflow })');
    return new Signal(shift('shl', this, amount, here()));
  }

  /** Keeps the sign, and rounds down. */
  shr(amount: Operand, ...surplus: []): Signal {
    checkNoSurplus('`shr`', surplus, 'a.shr(b).to(type, { round, overflow })');
    return new Signal(shift('shr', this, amount, here()));
  }

  /** Structs and vectors are compared member by member, with a signal or with an object or array. */
  eq(other: Expression, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`eq`', surplus, 'a.eq(b)');
    return new Signal(compare('eq', this, other, here()));
  }

  ne(other: Expression, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`ne`', surplus, 'a.ne(b)');
    return new Signal(compare('ne', this, other, here()));
  }

  lt(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`lt`', surplus, 'a.lt(b)');
    return new Signal(compare('lt', this, other, here()));
  }

  le(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`le`', surplus, 'a.le(b)');
    return new Signal(compare('le', this, other, here()));
  }

  gt(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`gt`', surplus, 'a.gt(b)');
    return new Signal(compare('lt', other, this, here()));
  }

  ge(other: Operand, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`ge`', surplus, 'a.ge(b)');
    return new Signal(compare('le', other, this, here()));
  }

  /** The same value as another type. If something could be lost, `options` must say how. */
  to<U extends Type>(type: U, options: Narrowing = {}, ...surplus: []): Signal<U> {
    checkNoSurplus('`to`', surplus, 'a.to(type, { round, overflow })');
    checkOptions('`to`', options, NARROWING_RULES);
    return new Signal(convert(this, type, options));
  }

  /** The same bits as another type of the same width. */
  as<U extends Type>(type: U, ...surplus: []): Signal<U> {
    checkNoSurplus('`as`', surplus, 'a.to(type, { round, overflow })');
    return new Signal(reinterpret(this, type));
  }

  asSigned(...surplus: []): Signal<NumberType> {
    checkNoSurplus('`asSigned`', surplus, 'a.asSigned()');
    return this.as(this.withSign(this.type.width > 0));
  }

  asUnsigned(...surplus: []): Signal<NumberType> {
    checkNoSurplus('`asUnsigned`', surplus, 'a.asUnsigned()');
    return this.as(this.withSign(false));
  }

  /** Bits `high` down to `low`, as an unsigned integer. Above the type's width, a value repeats its sign. */
  bits(high: number, low: number, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`bits`', surplus, 'a.bits(high, low)');
    checkCount('The lowest bit', low, 0, MAX_WIDTH);
    const width = checkCount('The highest bit', high, low - 1, MAX_WIDTH - 1) - low + 1;
    const kept = this.node.width > MAX_WIDTH ? sliceOf(this.node, 0, unsignedRange(high + 1)) : this.node;
    return new Signal({ node: sliceOf(kept, low, unsignedRange(width)), type: uint(width) });
  }

  bit(index: number | Signal, ...surplus: []): Signal<NumberType> {
    checkNoSurplus('`bit`', surplus, 'a.bits(high, low)');
    if (!isValue(index)) return this.bits(index, index);
    indexOf(index, 'A bit index');
    return new Signal(shift('shr', { node: this.node, type: numberType(this.node, 0) }, index, here())).bit(0);
  }

  field<F extends Fields, K extends keyof F & string>(this: Signal<StructType<F>>, name: K): Signal<F[K]>;
  field(name: string): Signal;
  field(name: string, ...surplus: []): Signal {
    checkNoSurplus('`field`', surplus, "a.field('outer').field('inner')");
    const members = this.type.kind === 'struct' ? membersOf(this.type) : [];
    const member = members.find((each) => each.name === name);
    if (member) return new Signal(memberOf(this, member));
    const names = members.map((each) => each.name);
    throw designError('unknown-field', `${describeType(this.type)} has no field \`${name}\`. ${suggest(name, names)}`);
  }

  /** An element of a vector. A signal past the end picks the last element. */
  get<E extends Type>(this: Signal<VectorType<E>>, index: number | Signal): Signal<E>;
  get(index: number | Signal): Signal;
  get(index: number | Signal, ...surplus: []): Signal {
    checkNoSurplus('`get`', surplus, 'a.get(i).get(j)');
    const { element, length } = this.vectorType();
    if (isValue(index)) return new Signal(choose('select', indexOf(index, 'An index'), this.elements(), here()));
    const offset = checkCount('An index', index, 0, length - 1) * element.width;
    return new Signal(memberOf(this, { name: String(index), type: element, offset }));
  }

  elements<E extends Type>(this: Signal<VectorType<E>>): Signal<E>[];
  elements(): Signal[];
  elements(...surplus: []): Signal[] {
    checkNoSurplus('`elements`', surplus, 'a.elements()');
    return membersOf(this.vectorType()).map((member) => new Signal(memberOf(this, member)));
  }

  /** The same value, under a name that the Verilog and waveforms keep. */
  named(name: string, ...surplus: []): Signal<T> {
    checkNoSurplus('`named`', surplus, 'a.named(name)');
    const { node, type } = this;
    return new Signal({ node: makeNode('slice', [node], [0], node, node.site, String(name)), type });
  }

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
