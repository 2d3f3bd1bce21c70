// Writes the body of a random kernel as source text, one construct after another.
import { type Random, times } from '../../support/random.js';
import { type IntegerType, product } from './plain-values.js';

/** Values with equal keys can be combined. */
export interface Grid {
  readonly key: string;
  readonly shape?: readonly number[];
  /** Of an endless grid: so many items for so many inputs. */
  readonly rate?: readonly [number, number];
  readonly isKept?: boolean;
  /** Of a grid that is made from another: that one, and an expression that brings one more of its values here. */
  readonly from?: {
    readonly grid: Grid;
    readonly bring: (value: string) => string;
    readonly steps?: readonly number[];
  };
}

export interface Named {
  readonly name: string;
  readonly grid: Grid;
  readonly type?: IntegerType;
}

/** What a body may use. `local` is what the border `none` allows, `steady` keeps to one grid, and `paths` forks and joins. */
export interface Scope {
  readonly grid: Grid;
  readonly inputs: readonly Named[];
  readonly scalars: readonly string[];
  readonly tables: readonly string[];
  readonly reach: 'local' | 'steady' | 'paths' | 'any';
}

const MOST_ITEMS = 400;
/** Every endless grid has whole items for so many inputs. */
export const ENDLESS_ROUND = 12;
const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export const list = (items: readonly unknown[]): string => `[${items.join(', ')}]`;
export const typeText = ({ width, signed }: IntegerType): string => `${signed ? 'sint' : 'uint'}(${width})`;
export const framed = (shape: readonly number[]): Grid => ({ key: list(shape), shape });

export function endless(items: number, inputs: number): Grid {
  const common = gcd(items, inputs);
  return { key: `${items / common}/${inputs / common}`, rate: [items / common, inputs / common] };
}

export function randomType(random: Random): IntegerType {
  const width = random.pick([1, 2, 3, 4, 5, 6, 7, 8, 8, 8, 9, 12, 12, 16, 24, 33, 48, 70]);
  return { width, signed: width > 1 && random.chance(0.35) };
}

/** The options that are given, as a further argument. */
function options(given: Readonly<Record<string, unknown>>): string {
  const entries = Object.entries(given).filter(([, value]) => value !== false);
  return entries.length > 0 ? `, { ${entries.map((entry) => entry.join(': ')).join(', ')} }` : '';
}

export class Body {
  readonly lines: string[] = [];
  readonly values: Named[];
  /** The values that nothing has used yet. */
  readonly unused = new Set<Named>();
  private names = 0;
  /** With the border `none`: how much further offsets may reach along each axis. */
  private readonly room: number[];

  constructor(
    private readonly random: Random,
    private readonly scope: Scope,
  ) {
    this.values = [...scope.inputs];
    this.room = (scope.grid.shape ?? []).map((size) => size - 1);
    if (scope.inputs.length > 0) return;
    const count = this.declare('s', (name) => `frame.state('${name}', uint(7), { keep: ${random.chance(0.5)} })`);
    this.define(`${count}.set(${count}.last.add(${random.int(1, 50)}), wrap)`, scope.grid);
  }

  /** Adds one construct. One that does not suit the value that it is tried on adds nothing. */
  grow(): void {
    const { random, scope } = this;
    const local = [this.arithmetic, this.offset, this.offset, this.lookup, this.place];
    const steady = [...local, this.arithmetic, this.state, this.state, this.state, this.table, this.table];
    const rates = [this.every, this.every, this.spread, this.where, this.reduce, this.reduce, this.stored, this.stored];
    const paths = [...times(4, () => this.offset), ...times(5, () => this.rejoin), ...rates, this.join, this.join];
    const constructs = {
      paths,
      local,
      steady,
      any: [...steady, ...rates, this.rejoin, this.rejoin, this.rejoin, this.filter],
    }[scope.reach];
    for (const count = this.values.length; this.values.length === count; ) {
      const value = random.pick(random.chance(0.65) ? this.values.slice(-2) : this.values);
      random.pick(constructs).call(this, value);
      if (this.values.length > count) this.unused.delete(value);
    }
  }

  private declare(prefix: string, expression: (name: string) => string): string {
    const name = `${prefix}${++this.names}`;
    this.lines.push(`const ${name} = ${expression(name)};`);
    return name;
  }

  private define(expression: string, grid: Grid, type?: IntegerType): Named {
    const value = { name: this.declare('v', () => expression), grid, type };
    this.values.push(value);
    this.unused.add(value);
    return value;
  }

  /** Some value on a grid, and if there is one, another than `but`. */
  private on({ key }: Grid, but?: Named): string {
    const all = this.values.filter(({ grid }) => grid.key === key);
    const value = this.random.pick(all.length > 1 ? all.filter((each) => each !== but) : all);
    this.unused.delete(value);
    return value.name;
  }

  private operand(grid: Grid, but?: Named): string {
    const { random, scope } = this;
    if (scope.scalars.length > 0 && random.chance(0.3)) return random.pick(scope.scalars);
    return random.chance(0.15) ? String(random.int(-3, 20)) : this.on(grid, but);
  }

  private condition(grid: Grid): string {
    const { random } = this;
    const value = this.on(grid);
    const kinds = [
      `bit(${random.int(0, 2)})`,
      `bit(0)`,
      `lt(${this.operand(grid)})`,
      `bits(1, 0).ne(1)`,
      `bits(2, 0).eq(1)`,
    ];
    return `${value}.${random.pick(kinds)}`;
  }

  private small(value: string): string {
    return `${value}.to(${typeText({ width: this.random.int(3, 9), signed: this.random.chance(0.5) })}, wrap)`;
  }

  /** An index that is sometimes past the end. */
  private index(value: string, depth: number): string {
    return `${value}.bits(${Math.max(0, Math.ceil(Math.log2(depth)) - this.random.pick([0, 1, 1, 2]))}, 0)`;
  }

  private start(type: IntegerType): string {
    const { random } = this;
    return options({ initial: random.chance(0.5) && `${random.value(type)}n`, keep: random.chance(0.3) });
  }

  private steps({ shape }: Grid, choices: readonly number[]): number[] {
    const axes = shape ?? [0];
    return axes.map(() =>
      axes.length > 1 && this.random.chance(axes.length > 3 ? 0.6 : 0.3) ? 1 : this.random.pick(choices),
    );
  }

  private earlier({ shape }: Grid): number[] {
    const { random } = this;
    const axes = shape ?? [0];
    if (axes.length === 1) return [-random.pick([1, 1, 1, 2, 2, 3, 4, 7, 19, 40])];
    const first = random.int(0, axes.length - 1);
    return axes.map((_, axis) =>
      axis < first ? 0 : axis === first ? -random.pick([1, 1, 1, 2]) : random.pick([0, 0, -1, 1, 2]),
    );
  }

  private takesOffsets({ shape = [0] }: Grid): boolean {
    return shape.length >= 1 && shape.length <= 3;
  }

  private arithmetic(value: Named): void {
    const { random } = this;
    const { name, grid } = value;
    const other = this.operand(grid, value);
    const operator = random.pick(['add', 'add', 'sub', 'xor', 'min', 'max', 'or', 'mul', 'mul', 'mux']);
    let result = `${name}.${operator}(${other})`;
    if (operator === 'mul') result = `${this.small(name)}.mul(${/^[-\d]/.test(other) ? other : this.small(other)})`;
    if (operator === 'mux') result = `mux(${this.condition(grid)}, ${name}, ${other})`;
    const type = random.chance(0.4) ? randomType(random) : undefined;
    this.define(
      type ? `${result}.to(${typeText(type)}, ${random.pick(['wrap', 'wrap', 'saturate'])})` : result,
      grid,
      type,
    );
  }

  private join(value: Named): void {
    this.define(`${value.name}.xor(${this.on(value.grid, value)})`, value.grid);
  }

  private offset({ name, grid, type }: Named): void {
    const { random, room } = this;
    if (!this.takesOffsets(grid)) return;
    const anywhere = (): number[] | undefined =>
      grid.shape?.map((_, __, { length }) => random.int(-2, length > 1 ? 2 : 6));
    const offsets = times(random.int(1, 2), () => (random.chance(0.5) && anywhere()) || this.earlier(grid));
    for (const offset of this.scope.reach === 'local' ? offsets : []) {
      for (const [axis, step] of offset.entries()) {
        if (Math.abs(step) > room[axis]) offset[axis] = 0;
        room[axis] -= Math.abs(offset[axis]);
      }
    }
    const [first, second] = offsets.map((offset) => `${name}.at(${offset.join(', ')})`);
    this.define(
      second ? `${first}.${random.pick(['add', 'sub', 'xor'])}(${second})` : first,
      grid,
      second ? undefined : type,
    );
  }

  /** A short FIR, whose products a decimation after it can share. */
  private filter({ name, grid }: Named): void {
    if (!this.takesOffsets(grid)) return;
    const sample = this.declare('v', () => this.small(name));
    const factor = (): string | number =>
      this.scope.scalars.length > 0 ? this.small(this.random.pick(this.scope.scalars)) : this.random.int(-40, 40);
    const terms = times(
      this.random.int(1, 5),
      () => `.add(${sample}.at(${this.earlier(grid).join(', ')}).mul(${factor()}))`,
    );
    const filtered = this.define(`${sample}.mul(${factor()})${terms.join('')}`, grid);
    this.every(filtered);
    if (this.values.at(-1) !== filtered) this.unused.delete(filtered);
  }

  private lookup({ name, grid }: Named): void {
    const { tables } = this.scope;
    if (tables.length > 0) this.define(`${this.random.pick(tables)}.get(${this.index(name, 8)})`, grid);
  }

  private place({ name, grid }: Named): void {
    const rank = grid.shape?.length ?? 1;
    if (!this.scope.grid.shape || rank === 0) return;
    const coordinates =
      grid.key === this.scope.grid.key && this.random.chance(0.5) ? 'frame.index' : `frame.indexOf(${name})`;
    const coordinate = `${coordinates}[${this.random.int(0, rank - 1)}]`;
    this.define(this.random.chance(0.7) ? `${name}.add(${coordinate})` : coordinate, grid);
  }

  private state({ name: value, grid }: Named): void {
    const { random } = this;
    const type = randomType(random);
    const declare = (): string =>
      this.declare('s', (name) => `frame.state('${name}', ${typeText(type)}${this.start(type)})`);
    const past = (state: string): string =>
      this.takesOffsets(grid) && random.chance(0.45)
        ? `${state}.at(${this.earlier(grid).join(', ')})`
        : `${state}.last`;
    const state = declare();
    const before = past(state);
    const coupled = (): string => {
      const other = declare();
      const now = this.define(
        `${other}.set(${past(other)}.${random.pick(['add', 'xor'])}(${before}), wrap)`,
        grid,
        type,
      );
      return `${random.chance(0.5) ? now.name : past(other)}.${random.pick(['sub', 'xor'])}(${value})`;
    };
    const updates = [
      () => `${before}.add(${value})`,
      () => `${before}.add(${value})`,
      () => `${value}.sub(${before})`,
      () => `${before}.${random.pick(['min', 'max', 'xor', 'or', 'sub'])}(${value})`,
      () => `${before}.add(${value}).${random.pick(['add', 'sub', 'max'])}(${past(state)})`,
      () => `${before}.shr(1).xor(mux(${before}.xor(${value}).bit(0), ${random.int(1, 255)}, 0))`,
      () => `${before}.shl(1).xor(${before}.shr(${random.int(1, 3)})).xor(${value})`,
      () => `mux(${this.condition(grid)}, ${before}.add(${value}), ${random.pick([before, '0', value])})`,
      () => `mux(${this.condition(grid)}, ${value}, ${before})`,
      () => `mux(${before}.ge(${value}), 0, ${before}.add(1))`,
      () => `${before}.mul(${random.int(-3, 7)}).shr(${random.int(0, 3)}).add(${value})`,
      () => `${this.small(before)}.mul(${this.small(value)}).add(1)`,
      () => value,
      coupled,
    ];
    const next = random.pick(updates)();
    const now = this.define(`${state}.set(${next}, ${random.chance(0.8) ? 'wrap' : 'saturate'})`, grid, type);
    if (next !== value && random.chance(0.75)) return;
    this.unused.delete(now);
    this.define(past(state), grid, type);
  }

  private table({ name: value, grid }: Named): void {
    const { random, scope } = this;
    const type = randomType(random);
    const depth = random.pick([1, 2, 3, 4, 5, 8, 16, 21, 40, (scope.grid.shape ?? [6])[0]]);
    const table = this.declare('t', (name) => `frame.table('${name}', ${typeText(type)}, ${depth}${this.start(type)})`);
    const index = this.declare('v', () => this.index(value, depth));
    const words: string[] = [];
    const anyIndex = (): string =>
      random.pick([
        index,
        index,
        this.index(random.pick([this.on(grid), ...words]), depth),
        String(random.int(0, depth)),
      ]);
    const set = (place: string, word: string): void => {
      const how = options({
        overflow: random.pick(["'wrap'", "'wrap'", "'saturate'"]),
        when: random.chance(0.35) && this.condition(grid),
      });
      this.lines.push(`${table}.set(${place}, ${word}${how});`);
    };
    const isCounting = random.chance(0.4);
    const hasContents = scope.grid.shape && scope.reach === 'any' && random.chance(isCounting ? 0.8 : 0.4);
    if (isCounting) set(index, `${table}.get(${index}).add(${random.pick(['1', this.on(grid)])})`);
    else {
      const kinds = random.pick(['gs', 'sg', 'gsg', 'ggs', 'gss', 'gsgs', 'ssg']);
      for (const [order, kind] of [...kinds].entries()) {
        const place = order === 0 ? index : anyIndex();
        if (kind === 'g') words.push(this.define(`${table}.get(${place})`, grid, type).name);
        else
          set(
            place,
            words.length > 0 && random.chance(0.6)
              ? `${random.pick(words)}.${random.pick(['add', 'xor', 'max'])}(${value})`
              : this.on(grid),
          );
      }
    }
    if (hasContents) this.define(`${table}.contents`, framed([depth]), type);
    else if (isCounting) this.define(`${table}.get(${anyIndex()})`, grid, type);
  }

  /** The grid with other sizes, unless it would be empty, too large or too sparse. */
  private changed(
    grid: Grid,
    how: string,
    size: (size: number, axis: number) => number,
    [more, fewer]: number[],
  ): Grid | undefined {
    if (grid.shape) {
      const shape = grid.shape.map(size);
      return shape.every((each) => each > 0) && product(shape) <= MOST_ITEMS ? framed(shape) : undefined;
    }
    if (grid.isKept) return grid.key.length < 40 ? { key: `${grid.key} ${how}`, isKept: true } : undefined;
    const [items, inputs] = grid.rate ?? [1, 1];
    const made = endless(items * more, inputs * fewer);
    return made.rate && made.rate[0] <= 6 && ENDLESS_ROUND % made.rate[1] === 0 ? made : undefined;
  }

  private move(value: Named, to: Grid | undefined, bring: (value: string) => string, steps?: readonly number[]): void {
    if (to) this.define(bring(value.name), { ...to, from: { grid: value.grid, bring, steps } });
  }

  private every(value: Named): void {
    const { random } = this;
    const { grid } = value;
    if (grid.shape?.length === 0) return;
    const steps = this.steps(grid, [1, 2, 2, 2, 3, 3, 4, 6]);
    const from = steps.map((step) =>
      random.chance(0.5) ? 0 : random.int(0, random.chance(0.8) ? step - 1 : step + 2),
    );
    const to = this.changed(
      grid,
      `every ${steps} ${from}`,
      (size, axis) => Math.ceil((size - from[axis]) / steps[axis]),
      [1, steps[0]],
    );
    this.move(
      value,
      to,
      (name) => `frame.every(${list(steps)}, ${name}${options({ from: from.some(Boolean) && list(from) })})`,
      steps,
    );
  }

  private spread(value: Named): void {
    const { random, scope } = this;
    const { grid } = value;
    const isOne = grid.shape?.length === 0;
    const steps =
      isOne && random.chance(0.6) ? (scope.grid.shape ?? []) : this.steps(isOne ? framed([1]) : grid, [1, 2, 2, 3, 4]);
    const to = isOne
      ? framed(steps)
      : this.changed(grid, `spread ${steps}`, (size, axis) => size * steps[axis], [steps[0], 1]);
    if (to) this.move(value, to, (name) => this.spreadOf(steps, name, grid));
  }

  private spreadOf(steps: readonly number[], name: string, grid: Grid): string {
    const { random } = this;
    const count = product(steps);
    if (count > 12 || random.chance(0.4)) return `frame.spread(${list(steps)}, ${name})`;
    const values = times(count, () => random.pick([name, '0', this.operand(grid)])).with(
      random.int(0, count - 1),
      name,
    );
    return `frame.spread(${list(steps)}, ${list(values)})`;
  }

  private where(value: Named): void {
    const { grid } = value;
    const condition = this.declare('v', () => this.condition(grid));
    this.move(value, { key: condition, isKept: true }, (name) => `frame.where(${condition}, ${name})`);
  }

  private reductionOf(name: string, { shape = [0] }: Grid, over: string): string {
    const kind = this.random.pick(['sum', 'sum', 'sum', 'min', 'max', 'argmin', 'argmax']);
    return `frame.${kind}(${name}${over})${kind.startsWith('arg') ? `[${this.random.int(0, shape.length - 1)}]` : ''}`;
  }

  private reduce(value: Named): void {
    const { random, scope } = this;
    const { grid } = value;
    const { shape } = grid;
    if (shape?.length === 0) return;
    const kind = scope.grid.shape ? random.pick(['whole', 'block', shape ? 'axis' : 'block']) : 'block';
    const axis = random.int(0, (shape?.length ?? 1) - 1);
    const block = this.steps(grid, [2, 2, 3, 4, 6]);
    const blocks = this.changed(grid, `block ${block}`, (size, each) => Math.ceil(size / block[each]), [1, block[0]]);
    const to = kind === 'block' ? blocks : framed(kind === 'axis' ? (shape?.toSpliced(axis, 1) ?? []) : []);
    const over = options({ axis: kind === 'axis' && axis, block: kind === 'block' && list(block) });
    this.move(value, to, (name) => this.reductionOf(name, grid, over), kind === 'block' ? block : undefined);
  }

  private stored({ name, grid, type }: Named): void {
    const { random, scope } = this;
    if (!scope.grid.shape) return;
    const reader = random.pick(random.chance(0.5) ? this.values.slice(0, 1) : this.values);
    const previous = random.chance(0.45);
    const store = this.declare(
      'f',
      () =>
        `frame.stored(${name}${options({ previous, initial: previous && type !== undefined && `${random.value(type)}n` })})`,
    );
    const rank = reader.grid.shape?.length ?? 1;
    const coordinate = (size: number): string =>
      random.pick([
        this.index(this.on(reader.grid), size),
        `${this.index(reader.name, size)}.sub(1)`,
        rank > 0 ? `frame.indexOf(${reader.name})[${random.int(0, rank - 1)}]` : '0',
        String(random.int(0, size)),
      ]);
    const read = (): string => `${store}.get(${(grid.shape ?? [6]).map(coordinate).join(', ')})`;
    this.define(
      `${reader.name}.${random.pick(['add', 'xor'])}(${read()})${random.chance(0.3) ? `.sub(${read()})` : ''}`,
      reader.grid,
    );
  }

  /** Joins a value with another that reaches its grid by another way, or takes it back to where it came from. */
  private rejoin({ name, grid }: Named): void {
    const { random } = this;
    if (!grid.from) return;
    const { grid: source, bring, steps } = grid.from;
    const isRegular = steps && !grid.isKept;
    const divides =
      isRegular && (source.shape ?? []).every((size, axis) => size === steps[axis] * (grid.shape?.[axis] ?? 0));
    if (divides && random.chance(0.5)) {
      this.define(`${this.spreadOf(steps, name, grid)}.sub(${this.on(source)})`, source);
      return;
    }
    const other = this.on(source);
    const ways = [bring(other)];
    if (divides)
      ways.push(
        `frame.every(${list(steps)}, ${other})`,
        this.reductionOf(other, source, options({ block: list(steps) })),
      );
    this.define(`${name}.${random.pick(['add', 'xor', 'max'])}(${random.pick(ways)})`, grid);
  }
}
