// A TIR file as it is written, with its constants worked out.
import type { Scalar, Type } from '../hdl/index.js';
import type { Token } from './parse/lexer.js';
import type { Span } from './source.js';

export const KINDS = ['pipe', 'par', 'seq', 'comb'] as const;
export type FunctionKind = (typeof KINDS)[number];

/** The paper's numbers for `addrSpace`, and OpenCL's for global memory. */
export const SPACES = { external: 1, bram: 3, stream: 10, port: 12 } as const;

export interface Literal extends Span {
  readonly kind: 'literal';
  readonly value: Scalar;
  /** Written in hexadecimal, which for a float gives its bits. */
  readonly isBits: boolean;
}

/** A name, a string or a number. */
export type Atom = Token | Literal;

/** The `!` items after a statement: those before any key, and those after each. */
export interface Metadata {
  readonly plain: readonly Atom[];
  readonly keyed: ReadonlyMap<string, { readonly key: Token; readonly values: readonly Atom[] }>;
}

export interface Operand {
  /** The type written before it. */
  readonly type: Type | undefined;
  readonly value: Atom;
}

interface Definition {
  readonly target: Token;
  readonly type: Type;
}

export interface Instruction extends Definition {
  readonly form: 'instruction';
  readonly operator: Token;
  /** The word after `icmp`, `fcmp`, `reduce` or `mark`. */
  readonly variant: Token | undefined;
  /** The list after `offset`, `every` or `spread`. */
  readonly steps: readonly number[];
  readonly operands: readonly Operand[];
  readonly metadata: Metadata;
}

export interface Offset extends Definition {
  readonly form: 'offset';
  readonly port: Token;
  readonly steps: readonly Literal[];
}

export interface Counter extends Definition {
  readonly form: 'counter';
  readonly first: number;
  readonly last: number;
  /** The counter at whose end this one steps. */
  readonly inner: Token | undefined;
}

export interface Call {
  readonly form: 'call';
  readonly callee: Token;
  readonly operands: readonly Operand[];
  readonly kind: Token | undefined;
  /** Takes the callee's outputs, which then have no arguments. */
  readonly result: Definition | undefined;
}

/** `%s = state ui8`, `%t = table [4 x ui8]` or `%f = stored ui8 %x`. */
export type Declaration = {
  readonly form: 'declaration';
  readonly target: Token;
  readonly operator: Token;
  readonly metadata: Metadata;
} & (
  | { readonly kind: 'state'; readonly type: Type }
  | { readonly kind: 'table'; readonly type: Type; readonly depth: number }
  | { readonly kind: 'stored'; readonly value: Operand }
);

/** Sets a state, or writes a word of a table. */
export interface Write {
  readonly form: 'write';
  readonly operator: Token;
  readonly operands: readonly Operand[];
}

export type Statement = Instruction | Offset | Counter | Call | Declaration | Write;

/** The operators that version 2 has added, and those of them that take a list of steps. */
export const WITH_STEPS = ['offset', 'every', 'spread'];
const ADDED = [...WITH_STEPS, 'where', 'along', 'index', 'phase', 'mark', 'last', 'load', 'contents'];

/** The word that makes a statement one of version 2. Each of those reaches beyond the current item. */
export function extensionIn(statement: Statement): Token | undefined {
  if (statement.form === 'declaration' || statement.form === 'write') return statement.operator;
  if (statement.form !== 'instruction') return undefined;
  const { operator, variant, metadata } = statement;
  if (operator.text !== 'reduce') return ADDED.includes(operator.text) ? operator : undefined;
  if (variant && ['argmin', 'argmax', 'last'].includes(variant.text)) return variant;
  return (metadata.keyed.get('tir.axis') ?? metadata.keyed.get('tir.block'))?.key;
}

export interface FunctionSyntax {
  readonly name: Token;
  readonly parameters: readonly Definition[];
  readonly kind: FunctionKind | undefined;
  readonly body: readonly Statement[];
}

export interface PortSyntax extends Definition {
  /** The words of a table that the host loads. */
  readonly depth: number | undefined;
  readonly metadata: Metadata;
}

/** A constant, or with a `length` a lookup table. */
export interface ConstantSyntax extends Definition {
  readonly length: number | undefined;
  readonly values: readonly Literal[];
}

export interface MemorySyntax extends Definition {
  readonly location: 'bram' | 'external';
  readonly shape: readonly number[];
}

export interface LaunchSyntax {
  readonly name: Token;
  readonly memories: Map<string, MemorySyntax>;
  readonly streams: Map<string, { readonly target: Token; readonly metadata: Metadata }>;
  /** The passes, or the register that holds their number. */
  count?: number | string;
  readonly swaps: { readonly to: Token; readonly from: Token }[];
}

export interface FileSyntax {
  version: number;
  readonly settings: Map<string, { readonly key: Token; readonly values: readonly Atom[] }>;
  readonly ports: Map<string, PortSyntax>;
  readonly constants: Map<string, ConstantSyntax>;
  readonly functions: Map<string, FunctionSyntax>;
  launch?: LaunchSyntax;
}
