// Signals and `frame` on plain arrays of integers, as the manual defines them. Nothing here comes from the compiler.

export interface IntegerType {
  readonly width: number;
  readonly signed: boolean;
}

/** The points that a value has items for. With no shape, they are a stretch of an endless stream or what `where` keeps. */
export interface Points {
  readonly shape?: readonly number[];
  readonly count: () => number;
  /** Of the items that a condition keeps: how many there could be. */
  readonly most?: number;
}

/** One run of a body: a frame, or all of an endless stream. */
export interface Pass {
  readonly points: Points;
  readonly border: string;
  /** What the frames before have left, in the order in which the body asks for it. */
  readonly lasting: bigint[][];
  /** Each gives what the next frame finds in its place in `lasting`. */
  readonly leaves: (() => bigint[])[];
}

type Operand = Value | number | bigint;
type Narrowing = { readonly overflow?: 'wrap' | 'saturate' };
type Start = { readonly initial?: number | bigint; readonly keep?: boolean };
type Over = { readonly axis?: number; readonly block?: readonly number[] };

export const product = (sizes: readonly number[]): number => sizes.reduce((a, b) => a * b, 1);
const upTo = (count: number): number[] => [...new Array<number>(Math.max(0, count)).keys()];
const clamp = (value: number, size: number): number => Math.max(0, Math.min(size - 1, value));
export const pointsOf = (shape: readonly number[]): Points => ({ shape, count: () => product(shape) });

export function coordinatesOf(item: number, shape: readonly number[] | undefined): number[] {
  return shape?.map((size, axis) => Math.floor(item / product(shape.slice(axis + 1))) % size) ?? [item];
}

function itemAt(place: readonly number[], shape: readonly number[] | undefined): number {
  return shape ? place.reduce((item, each, axis) => item * shape[axis] + each, 0) : place[0];
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function narrowed(value: bigint, { width, signed }: IntegerType, { overflow }: Narrowing): bigint {
  if (overflow !== 'saturate') return signed ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);
  const least = signed ? -(1n << BigInt(width - 1)) : 0n;
  const most = least + (1n << BigInt(width)) - 1n;
  return value < least ? least : value > most ? most : value;
}

/** Where a coordinate lands under a border rule. Under `constant`, one beyond the frame lands nowhere. */
function landing(border: string, coordinate: number, size: number): number | undefined {
  if (coordinate >= 0 && coordinate < size) return coordinate;
  if (border === 'constant' || border === 'none') return undefined;
  if (border === 'replicate' || size === 1) return clamp(coordinate, size);
  const edge = Number(border === 'reflect');
  return landing(border, coordinate < 0 ? -coordinate - edge : 2 * size - 2 + edge - coordinate, size);
}

function neighbour(item: number, offset: readonly number[], { shape }: Points, border: string): number | undefined {
  if (!shape) return item + offset[0] < 0 ? undefined : item + offset[0];
  const place = coordinatesOf(item, shape).map((each, axis) => landing(border, each + offset[axis], shape[axis]));
  return place.every((each) => each !== undefined) ? itemAt(place, shape) : undefined;
}

/** The items of a value. They are worked out in raster order, as far as they are asked for. */
export class Value {
  /** What an offset reads beyond the frame. */
  outside = 0n;
  /** How far its offsets reach, one after another: before and after, for each axis. */
  reach: readonly number[];
  private readonly items: bigint[] = [];

  constructor(
    readonly pass: Pass,
    private readonly compute: (item: number) => bigint,
    /** Its own points, or the values whose points it shares. */
    readonly home: (() => Points) | readonly Value[],
  ) {
    const reaches = typeof home === 'function' ? [] : home.map(({ reach }) => reach);
    this.reach = upTo(6).map((side) => Math.max(0, ...reaches.map((reach) => reach[side])));
  }

  /** Endless streams that are joined go as far as the shortest. */
  readonly points: () => Points = once(() => {
    const sharing = new Set<Value>([this]);
    const found: Points[] = [];
    for (const { home } of sharing) {
      if (typeof home === 'function') found.push(home());
      else for (const value of home) sharing.add(value);
    }
    if (found.length === 0) return this.pass.points;
    return { ...found[0], count: once(() => Math.min(...found.map(({ count }) => count()))) };
  });

  item(index: number): bigint {
    while (this.items.length <= index) this.items.push(this.compute(this.items.length));
    return this.items[index];
  }

  all(): bigint[] {
    return upTo(this.points().count()).map((index) => this.item(index));
  }

  readonly add = (other: Operand): Value => each([this, other], (a, b) => a + b);
  readonly sub = (other: Operand): Value => each([this, other], (a, b) => a - b);
  readonly mul = (other: Operand): Value => each([this, other], (a, b) => a * b);
  readonly and = (other: Operand): Value => each([this, other], (a, b) => a & b);
  readonly or = (other: Operand): Value => each([this, other], (a, b) => a | b);
  readonly xor = (other: Operand): Value => each([this, other], (a, b) => a ^ b);
  readonly min = (other: Operand): Value => each([this, other], (a, b) => (a < b ? a : b));
  readonly max = (other: Operand): Value => each([this, other], (a, b) => (a > b ? a : b));
  readonly lt = (other: Operand): Value => each([this, other], (a, b) => BigInt(a < b));
  readonly ge = (other: Operand): Value => each([this, other], (a, b) => BigInt(a >= b));
  readonly eq = (other: Operand): Value => each([this, other], (a, b) => BigInt(a === b));
  readonly ne = (other: Operand): Value => each([this, other], (a, b) => BigInt(a !== b));
  readonly shl = (bits: number): Value => each([this, bits], (a, b) => a << b);
  readonly shr = (bits: number): Value => each([this, bits], (a, b) => a >> b);
  readonly bit = (index: number): Value => this.bits(index, index);
  readonly bits = (high: number, low: number): Value =>
    each([this, low], (a, b) => BigInt.asUintN(high - low + 1, a >> b));
  readonly to = (type: IntegerType, narrowing: Narrowing = {}): Value =>
    each([this], (a) => narrowed(a, type, narrowing));

  at(...offset: number[]): Value {
    if (offset.every((step) => step === 0)) return this;
    const read = (item: number): bigint => {
      const other = neighbour(item, offset, this.points(), this.pass.border);
      return other === undefined ? this.outside : this.item(other);
    };
    const moved = new Value(this.pass, read, [this]);
    moved.reach = this.reach.map((reach, side) => reach + Math.max(0, (side % 2 ? 1 : -1) * (offset[side >> 1] ?? 0)));
    return moved;
  }
}

const valuesAmong = (operands: readonly Operand[]): Value[] => operands.filter((operand) => operand instanceof Value);
const itemOf = (operand: Operand, item: number): bigint =>
  operand instanceof Value ? operand.item(item) : BigInt(operand);

/** An operator, item by item. */
export function each(operands: readonly Operand[], operator: (...items: bigint[]) => bigint): Value {
  const values = valuesAmong(operands);
  return new Value(values[0].pass, (item) => operator(...operands.map((operand) => itemOf(operand, item))), values);
}

/** A word of an array. An index past the end gives the last. */
export const wordOf = (words: readonly bigint[], index: bigint): bigint => words[clamp(Number(index), words.length)];

class State {
  readonly last: Value;
  private readonly value: Value[] = [];
  private readonly initial: bigint;

  constructor(
    private readonly pass: Pass,
    private readonly type: IntegerType,
    { initial = 0, keep }: Start,
  ) {
    this.initial = BigInt(initial);
    const [first] = pass.lasting[pass.leaves.length] ?? [this.initial];
    pass.leaves.push(() => [keep ? (this.value[0].all().at(-1) ?? first) : first]);
    this.last = new Value(pass, (item) => (item === 0 ? first : this.value[0].item(item - 1)), this.value);
  }

  at(...offset: number[]): Value {
    const read = (item: number): bigint => {
      const other = neighbour(item, offset, this.last.points(), 'constant');
      return other === undefined ? this.initial : this.value[0].item(other);
    };
    return new Value(this.pass, read, this.value);
  }

  set(value: Value, narrowing?: Narrowing): Value {
    this.value.push(value.to(this.type, narrowing));
    return this.value[0];
  }
}

class Table {
  readonly contents: Value;
  private readonly words: bigint[];
  private readonly operands: Value[] = [];
  private readonly accesses: ((item: number) => void)[] = [];
  private done = 0;

  constructor(
    private readonly pass: Pass,
    private readonly type: IntegerType,
    depth: number,
    { initial = 0, keep }: Start,
  ) {
    const blank = new Array<bigint>(depth).fill(BigInt(initial));
    this.words = [...(pass.lasting[pass.leaves.length] ?? blank)];
    const finish = (): bigint[] => {
      this.runUntil(new Value(pass, () => 0n, this.operands).points().count() * this.accesses.length);
      return this.words;
    };
    pass.leaves.push(() => (keep ? finish() : blank));
    this.contents = new Value(
      pass,
      (index) => finish()[index],
      () => pointsOf([depth]),
    );
  }

  get(index: Operand): Value {
    const got: bigint[] = [];
    this.operands.push(...valuesAmong([index]));
    const place = this.accesses.push((item) => got.push(wordOf(this.words, itemOf(index, item))));
    const read = (item: number): bigint => {
      this.runUntil(item * this.accesses.length + place);
      return got[item];
    };
    return new Value(this.pass, read, this.operands);
  }

  set(index: Operand, value: Operand, { when = 1, ...narrowing }: Narrowing & { when?: Operand } = {}): void {
    this.operands.push(...valuesAmong([index, value, when]));
    this.accesses.push((item) => {
      const [place, word, isWritten] = [index, value, when].map((operand) => itemOf(operand, item));
      if (isWritten && place < this.words.length) this.words[Number(place)] = narrowed(word, this.type, narrowing);
    });
  }

  /** In the order of the items, and then of the body. */
  private runUntil(count: number): void {
    const { accesses } = this;
    for (; this.done < count; this.done++)
      accesses[this.done % accesses.length](Math.floor(this.done / accesses.length));
  }
}

export class Frame {
  constructor(private readonly pass: Pass) {}

  get index(): Value[] {
    return this.coordinates(this.pass.points);
  }

  readonly indexOf = (value: Value): Value[] => this.coordinates(value.points());
  readonly state = (_: string, type: IntegerType, start: Start = {}): State => new State(this.pass, type, start);
  readonly table = (_: string, type: IntegerType, depth: number, start: Start = {}): Table =>
    new Table(this.pass, type, depth, start);

  stored(value: Value, { previous = false, initial = 0 } = {}): { get(...place: Operand[]): Value } {
    const { pass } = this;
    const { most = 0, shape = [most] } = value.points();
    const now = once(() => upTo(product(shape)).map((item) => (item < value.points().count() ? value.item(item) : 0n)));
    const before = pass.lasting[pass.leaves.length];
    pass.leaves.push(now);
    const read = (item: number): bigint => (previous ? (before?.[item] ?? BigInt(initial)) : now()[item]);
    const within = (place: Operand[], item: number): number[] =>
      place.map((each, axis) => clamp(Number(itemOf(each, item)), shape[axis]));
    return {
      get: (...place) => new Value(pass, (item) => read(itemAt(within(place, item), shape)), valuesAmong(place)),
    };
  }

  every(steps: number[], value: Value, { from = steps.map(() => 0) } = {}): Value {
    const source = value.points();
    const points = this.resized(source, (size, axis) => Math.ceil((size - from[axis]) / steps[axis]));
    const place = (item: number): number[] =>
      coordinatesOf(item, points.shape).map((k, axis) => from[axis] + k * steps[axis]);
    return new Value(
      this.pass,
      (item) => value.item(itemAt(place(item), source.shape)),
      () => points,
    );
  }

  spread(steps: number[], given: Operand | Operand[]): Value {
    const values = [given].flat();
    const joined = new Value(this.pass, () => 0n, valuesAmong(values)).points();
    const source = joined.shape?.length === 0 ? pointsOf(steps.map(() => 1)) : joined;
    const points = {
      ...this.resized(source, (size, axis) => size * steps[axis]),
      most: source.most && source.most * steps[0],
    };
    const read = (item: number): bigint => {
      const place = coordinatesOf(item, points.shape);
      const inBlock = itemAt(
        place.map((each, axis) => each % steps[axis]),
        steps,
      );
      return itemOf(
        values[inBlock % values.length],
        itemAt(
          place.map((each, axis) => Math.floor(each / steps[axis])),
          source.shape,
        ),
      );
    };
    return new Value(this.pass, read, () => points);
  }

  where(condition: Value, value: Value): Value {
    const { count, shape, most = shape && count() } = condition.add(value).points();
    const kept = once(() => upTo(count()).filter((item) => condition.item(item) === 1n));
    return new Value(
      this.pass,
      (item) => value.item(kept()[item]),
      () => ({ count: () => kept().length, most }),
    );
  }

  readonly sum = (value: Value, over: Over = {}): Value =>
    this.reduced(value, over, (items) => items.reduce((total, item) => total + value.item(item), 0n));
  readonly min = (value: Value, over: Over = {}): Value => this.best(value, over, -1n, (item) => value.item(item));
  readonly max = (value: Value, over: Over = {}): Value => this.best(value, over, 1n, (item) => value.item(item));
  readonly argmin = (value: Value, over: Over = {}): Value[] => this.placesOfBest(value, over, -1n);
  readonly argmax = (value: Value, over: Over = {}): Value[] => this.placesOfBest(value, over, 1n);

  private coordinates(points: Points): Value[] {
    return (points.shape ?? [0]).map(
      (_, axis) =>
        new Value(
          this.pass,
          (item) => BigInt(coordinatesOf(item, points.shape)[axis]),
          () => points,
        ),
    );
  }

  private resized({ shape, count, most }: Points, size: (size: number, axis: number) => number): Points {
    return shape ? pointsOf(shape.map(size)) : { count: () => Math.max(0, size(count(), 0)), most };
  }

  /** On an endless stream, a place is counted within its block. */
  private placesOfBest(value: Value, over: Over, sign: bigint): Value[] {
    const period = this.pass.points.shape ? Number.POSITIVE_INFINITY : (over.block?.[0] ?? 1);
    return this.indexOf(value).map((index) =>
      this.best(value, over, sign, (item) => BigInt(Number(index.item(item)) % period)),
    );
  }

  /** The first item wins a tie, and with no items the result is 0. */
  private best(value: Value, over: Over, sign: bigint, result: (item: number) => bigint): Value {
    const better = (a: number, b: number): number => (sign * value.item(b) > sign * value.item(a) ? b : a);
    return this.reduced(value, over, (items) => (items.length > 0 ? result(items.reduce(better)) : 0n));
  }

  private reduced(value: Value, { axis, block }: Over, reduce: (items: number[]) => bigint): Value {
    const source = value.points();
    const round = this.pass.points.shape ? Math.ceil : Math.floor;
    const remaining = (list: readonly number[] = []): number[] =>
      list.filter((_, each) => axis !== undefined && each !== axis);
    const points = block
      ? this.resized(source, (size, each) => round(size / block[each]))
      : pointsOf(remaining(source.shape));
    const groups = once(() => {
      const members = upTo(points.count()).map((): number[] => []);
      for (const item of upTo(source.count())) {
        const place = coordinatesOf(item, source.shape);
        members[
          itemAt(block ? place.map((each, index) => Math.floor(each / block[index])) : remaining(place), points.shape)
        ]?.push(item);
      }
      return members;
    });
    return new Value(
      this.pass,
      (item) => reduce(groups()[item]),
      () => points,
    );
  }
}
