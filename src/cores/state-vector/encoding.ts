// The words that pass between a host and the engine. They are the same for every engine:
// see `docs/cores/state-vector.md`.

export const VERSION = 1;

/** An opcode is its place in this list, counted from 1. */
export const OPERATIONS = [
  'clear',
  'seed',
  'create',
  'set',
  'free',
  'readout',
  'gate',
  'swap',
  'measure',
  'remove',
  'tensor',
  'if',
  'report',
] as const;
export type Opcode = (typeof OPERATIONS)[number];
export const opcodeOf = (name: Opcode): number => OPERATIONS.indexOf(name) + 1;

/** The fields of an instruction's first word, lowest first, and their bits. */
export const HEADER = { opcode: 4, state: 8, qubit: 8, other: 12 } as const;

/** The words that follow it. `set` has three for each element instead. */
export const OPERANDS: Readonly<Partial<Record<Opcode, number>>> = { seed: 4, gate: 9, swap: 1 };

/** In the label word of `set`, this bit marks the last element. */
export const LAST_BIT = 31;

/** A real number in a word has two bits before the point, and these after it. */
export const FRACTION_BITS = 30;

/** The fields of a reply's first word, and its kinds, counted from 1. */
export const REPLY = { kind: 4, value: 8, index: 20 } as const;
export const REPLIES = ['state', 'bits', 'error'] as const;
export type ReplyKind = (typeof REPLIES)[number];
export const replyOf = (kind: ReplyKind): number => REPLIES.indexOf(kind) + 1;

/** The errors, whose codes count from 1. */
export const ERRORS = {
  'bad-opcode': 'has no such opcode',
  'bad-version': 'is of another version',
  'table-full': 'needs more states than `maxStates`',
  'no-state': 'names a state that does not exist, or the same one twice',
  'bad-size': 'makes a state of no qubits, or of more than `maxQubits`',
  'bad-qubit': 'names a qubit that its state lacks, or the same one twice',
  'bad-bit': 'names a bit beyond `classicalBits`',
  'out-of-memory': 'finds no room for its result in `capacity`',
  'bus-error': 'was answered with an error on AXI4',
} as const;
export type EngineError = keyof typeof ERRORS;
export const errorOf = (name: EngineError): number => Object.keys(ERRORS).indexOf(name) + 1;

type Layout<K extends string> = Readonly<Record<K, number>>;

export function packWord<K extends string>(layout: Layout<K>, fields: Partial<Layout<K>>): number {
  const names = Object.keys(layout) as K[];
  return names.reduceRight((word, name) => word * 2 ** layout[name] + (fields[name] ?? 0), 0);
}

export function unpackWord<K extends string>(layout: Layout<K>, word: number): Layout<K> {
  const fields = {} as Record<K, number>;
  let rest = word;
  for (const name in layout) {
    fields[name] = rest & ((1 << layout[name]) - 1);
    rest >>>= layout[name];
  }
  return fields;
}

export const wordOfReal = (value: number): number => Math.round(value * 2 ** FRACTION_BITS) >>> 0;
export const realOfWord = (word: number): number => (word | 0) / 2 ** FRACTION_BITS;
