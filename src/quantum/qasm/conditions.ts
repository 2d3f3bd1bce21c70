// The tests of OpenQASM 3's `if`. Simulators and the engine can only compare bits with values, so a test becomes a list
// of such cases, of which at most one holds. An operation under it is repeated for each case.
import type { Condition } from '../circuit/circuit.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import type { Operand, Registers } from './registers.js';
import type { Tokens } from './tokens.js';

interface Pattern {
  readonly mask: bigint;
  readonly value: bigint;
}

/** What some bits of some registers must be. */
export type Case = ReadonlyMap<Operand['register'], Pattern>;

/** Gives the cases in which a test is true, or those in which it is false. */
export type Test = (outcome: boolean) => readonly Case[];

/** The one case that always holds. */
export const ALWAYS: readonly Case[] = [new Map()];

type Order = '<' | '=' | '>';
const RELATIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({ '==': '=', '!=': '<>', '<': '<', '<=': '<=', '>': '>', '>=': '>=' }),
);

const onesOf = (count: number): bigint => (1n << BigInt(count)) - 1n;

function bounded(tokens: Tokens, cases: Iterable<Case>): Case[] {
  const kept: Case[] = [];
  for (const each of cases) {
    if (kept.push(each) <= CIRCUIT_LIMITS.cases) continue;
    throw tokens.error(tokens.next, `This condition has more than ${CIRCUIT_LIMITS.cases} cases.`, 'too-large');
  }
  return kept;
}

function* pairings(left: readonly Case[], right: readonly Case[]): Generator<Case> {
  for (const one of left) {
    for (const other of right) {
      const joined = new Map(one);
      const agrees = [...other].every(([register, { mask, value }]) => {
        const known = one.get(register) ?? { mask: 0n, value: 0n };
        joined.set(register, { mask: mask | known.mask, value: value | known.value });
        return ((value ^ known.value) & mask & known.mask) === 0n;
      });
      if (agrees) yield joined;
    }
  }
}

/** The cases in which one of each list holds. */
export const both = (tokens: Tokens, left: readonly Case[], right: readonly Case[]): Case[] =>
  bounded(tokens, pairings(left, right));

/** Two numbers that differ are ordered by their highest differing bit, which gives one case for each bit. */
function* compared({ register, index }: Operand, value: bigint, wanted: (order: Order) => boolean): Generator<Case> {
  const [size, shift] = index === undefined ? [register.size, 0n] : [1, BigInt(index)];
  const all = onesOf(size);
  const caseOf = (mask: bigint, bits: bigint): Case =>
    new Map([[register, { mask: mask << shift, value: (bits & mask) << shift }]]);
  if (value > all) {
    if (wanted('<')) yield* ALWAYS;
    return;
  }
  if (wanted('=')) yield caseOf(all, value);
  if (!wanted('<') && !wanted('>')) return;
  for (let bit = 0; bit < size; bit++) {
    const place = 1n << BigInt(bit);
    if (wanted(value & place ? '<' : '>')) yield caseOf(all - onesOf(bit), value ^ place);
  }
}

function readValue(tokens: Tokens): bigint {
  if (tokens.accept('true')) return 1n;
  if (tokens.accept('false')) return 0n;
  const isBitString = /^"[01]+(_[01]+)*"$/.test(tokens.next.text);
  if (!isBitString) return tokens.bigNumber('a whole number, `true` or `false`');
  return BigInt(`0b${tokens.take().text.replace(/["_]/g, '')}`);
}

const not =
  (test: Test): Test =>
  (outcome) =>
    test(!outcome);

/** False in the cases in which some test is the first to fail. Each outcome is worked out once, and only if needed. */
function all(tokens: Tokens, tests: readonly Test[]): Test {
  const known = new Map<boolean, readonly Case[]>();
  const casesOf = (outcome: boolean): readonly Case[] => {
    let [passed, failed]: (readonly Case[])[] = [ALWAYS, []];
    for (const [index, test] of tests.entries()) {
      if (!outcome) failed = bounded(tokens, [...failed, ...both(tokens, passed, test(false))]);
      if (outcome || index < tests.length - 1) passed = both(tokens, passed, test(true));
    }
    return outcome ? passed : failed;
  };
  return (outcome) => {
    const cases = known.get(outcome) ?? casesOf(outcome);
    known.set(outcome, cases);
    return cases;
  };
}

/** Bits and registers, alone or compared with a number, under `!`, `&&`, `||` and brackets. */
export function readTest(tokens: Tokens, registers: Registers, depth = 0): Test {
  const term = (level: number): Test => {
    if (level > CIRCUIT_LIMITS.nesting)
      throw tokens.error(tokens.next, `A condition nests more than ${CIRCUIT_LIMITS.nesting} deep.`, 'too-large');
    if (tokens.accept('!')) return not(alone(level + 1));
    if (tokens.accept('(')) {
      const inner = readTest(tokens, registers, level + 1);
      tokens.expect(')');
      return inner;
    }
    const operand = registers.operand(tokens, 'bits');
    const orders = RELATIONS.get(tokens.next.text);
    if (orders) tokens.take();
    return comparison(operand, orders ?? '<>', orders ? readValue(tokens) : 0n);
  };
  // `!` binds tighter than a comparison.
  const alone = (level: number): Test =>
    tokens.next.kind === 'name' ? comparison(registers.operand(tokens, 'bits'), '<>', 0n) : term(level);
  const comparison =
    (operand: Operand, orders: string, value: bigint): Test =>
    (outcome) =>
      bounded(
        tokens,
        compared(operand, value, (order) => orders.includes(order) === outcome),
      );
  const conjunction = (): Test =>
    all(
      tokens,
      tokens.list(() => term(depth), '&&'),
    );
  return not(all(tokens, tokens.list(conjunction, '||').map(not)));
}

/** Nothing for the case that always holds. */
export function conditionOf(patterns: Case): Condition | undefined {
  return [...patterns].reduceRight<Condition | undefined>(
    (and, [{ name, size }, { mask, value }]) => ({
      register: name,
      value,
      ...(mask !== onesOf(size) && { mask }),
      ...(and && { and }),
    }),
    undefined,
  );
}

/** Whether any of the cases reads this one of the circuit's bits. */
export function reads(cases: readonly Case[], bit: number): boolean {
  return cases.some((each) =>
    [...each].some(([{ first }, { mask }]) => bit >= first && ((mask >> BigInt(bit - first)) & 1n) === 1n),
  );
}
