import { concat, constant, kernel, mux, type NumberType, type Signal, select, sint, uint } from 'millrace';
import { Random, times } from './random.js';

/** A signal, and its meaning in plain bigint arithmetic, written without the library's operator table. */
export interface Term {
  signal: Signal;
  values: bigint[];
}

const magnitude = (a: bigint) => (a < 0n ? -a : a);
const bit = (holds: boolean) => (holds ? 1n : 0n);
const wrapTo = ({ width, signed }: NumberType, a: bigint) =>
  signed ? BigInt.asIntN(width, a) : BigInt.asUintN(width, a);

function root(a: bigint) {
  let result = 0n;
  for (let place = 300n; place >= 0n; place--) {
    if ((result | (1n << place)) ** 2n <= a) result |= 1n << place;
  }
  return result;
}

const BINARY = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0n ? 0n : a / b),
  mod: (a, b) => (b === 0n ? a : a % b),
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  eq: (a, b) => bit(a === b),
  ne: (a, b) => bit(a !== b),
  lt: (a, b) => bit(a < b),
  le: (a, b) => bit(a <= b),
  gt: (a, b) => bit(a > b),
  ge: (a, b) => bit(a >= b),
} satisfies Record<string, (a: bigint, b: bigint) => bigint>;

function randomType(random: Random, widest: number) {
  const width = random.chance(0.5) ? random.int(1, Math.min(widest, 12)) : random.int(1, widest);
  return random.chance(0.5) ? sint(width) : uint(width);
}

const lift = (signal: Signal, terms: Term[], meaning: (...values: bigint[]) => bigint): Term => ({
  signal,
  values: terms[0].values.map((_, item) => meaning(...terms.map(({ values }) => values[item]))),
});

const wrapped = (term: Term, type: NumberType) =>
  lift(term.signal.to(type, { overflow: 'wrap' }), [term], (a) => wrapTo(type, a));

/** Grows a pool of terms by `count` random operators. */
function grow(random: Random, pool: Term[], count: number, widest: number) {
  const any = () => (random.chance(0.5) ? random.pick(pool.slice(-4)) : random.pick(pool));
  const within = (term: Term, width: number) =>
    term.signal.type.width > width ? wrapped(term, randomType(random, width)) : term;
  const operand = () => {
    if (!random.chance(0.25)) return any();
    const value = random.chance(0.3) ? 1n << BigInt(random.int(0, 9)) : random.value(randomType(random, widest));
    return { signal: constant(value), values: pool[0].values.map(() => value) };
  };
  const typeOf = (term: Term) => term.signal.type as NumberType;
  const binary = (op: keyof typeof BINARY) => () => {
    // Long dividers are slow to build and to run, so most are short.
    const limit = ['div', 'mod', 'mul'].includes(op) && random.chance(0.85) ? Math.min(widest, 20) : widest;
    const [a, b] = [within(any(), limit), within(operand(), limit)];
    const [left, right] = random.chance(0.2) ? [b, a] : [a, b];
    return lift(left.signal[op](right.signal), [left, right], BINARY[op]);
  };
  const unary =
    (build: (a: Signal) => Signal, meaning: (a: bigint, type: NumberType) => bigint, limit = widest) =>
    () => {
      const a = within(any(), limit);
      return lift(build(a.signal), [a], (value) => meaning(value, typeOf(a)));
    };
  const shift = (op: 'shl' | 'shr') => () => {
    const [a, by] = [any(), within(operand(), 8)];
    return lift(a.signal[op](by.signal), [a, by], (value, amount) =>
      op === 'shl' ? value << amount : value >> amount,
    );
  };
  const makers = [
    ...[...Object.keys(BINARY), 'add', 'add', 'sub', 'mul'].map((op) => binary(op as keyof typeof BINARY)),
    shift('shl'),
    shift('shr'),
    unary(
      (a) => a.neg(),
      (a) => -a,
    ),
    unary((a) => a.abs(), magnitude),
    unary((a) => a.sqrt(), root, random.chance(0.85) ? Math.min(widest, 20) : widest),
    unary(
      (a) => a.not(),
      (a, type) => wrapTo(type, ~a),
    ),
    unary(
      (a) => a.asSigned(),
      (a, { width }) => BigInt.asIntN(width, a),
    ),
    unary(
      (a) => a.asUnsigned(),
      (a, { width }) => BigInt.asUintN(width, a),
    ),
    () => wrapped(any(), randomType(random, widest)),
    () => {
      const [a, type] = [any(), randomType(random, widest)];
      const span = 1n << BigInt(type.width);
      const low = type.signed ? -span / 2n : 0n;
      return lift(a.signal.to(type, { overflow: 'saturate' }), [a], (value) =>
        BINARY.min(BINARY.max(value, low), low + span - 1n),
      );
    },
    () => {
      const [a, low, width] = [any(), random.int(0, 9), random.int(1, 12)];
      return lift(a.signal.bits(low + width - 1, low), [a], (value) => BigInt.asUintN(width, value >> BigInt(low)));
    },
    () => {
      const [a, b] = [any(), any()];
      const [high, low] = [typeOf(a).width, typeOf(b).width];
      return lift(
        concat(a.signal, b.signal),
        [a, b],
        (x, y) => (BigInt.asUintN(high, x) << BigInt(low)) + BigInt.asUintN(low, y),
      );
    },
    () => {
      const [c, a, b] = [wrapped(any(), uint(1)), operand(), operand()];
      return lift(mux(c.signal, a.signal, b.signal), [c, a, b], (picks, x, y) => (picks ? x : y));
    },
    () => {
      const [index, options] = [wrapped(any(), uint(3)), times(random.int(1, 9), operand)];
      const picked = select(
        index.signal,
        options.map(({ signal }) => signal),
      );
      return lift(picked, [index, ...options], (at, ...values) => values[Math.min(Number(at), values.length - 1)]);
    },
  ];
  for (let made = 0; made < count; made++) pool.push(within(random.pick(makers)(), 2 * widest));
}

/** A kernel of random operators, data for it, and what plain bigint arithmetic says that it gives. */
export function randomExpressions(seed: number, { operators = 40, widest = 130, items = 24, results = 8 } = {}) {
  const random = new Random(seed);
  const inputs = Object.fromEntries(times(5, (index) => [`in${index}`, randomType(random, widest)]));
  const outputs = Object.fromEntries(times(results, (index) => [`out${index}`, randomType(random, widest)]));
  const data = Object.fromEntries(
    Object.entries(inputs).map(([name, type]) => [name, times(items, () => random.value(type))]),
  );
  const expected: Record<string, (number | bigint)[]> = {};
  const source = kernel({ name: `random${seed}`, shape: [items], inputs, outputs }, (signals) => {
    const pool: Term[] = Object.keys(inputs).map((name) => ({ signal: signals[name], values: data[name] }));
    grow(random, pool, operators, widest);
    return Object.fromEntries(
      Object.entries(outputs).map(([name, type], index) => {
        const { signal, values } = wrapped(
          index < 3 ? pool[pool.length - 1 - index] : random.pick(pool.slice(5)),
          type,
        );
        expected[name] = type.width > 53 ? values : values.map(Number);
        return [name, signal];
      }),
    );
  });
  return { source, data, expected };
}
