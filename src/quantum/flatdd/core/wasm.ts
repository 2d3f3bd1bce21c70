// The small part of WebAssembly's binary format that the array phase needs, written as expressions.

/** Bytes, nested freely. */
export type Code = readonly (number | Code)[];
/** A number stands for that constant i32. */
export type Operand = Code | number;
/** As code, it gives its value. */
export type Variable = Code & { set(value: Operand): Code };
/** The code of a call. */
export type Call = (...operands: Operand[]) => Code;

const TYPES = { i32: 0x7f, f64: 0x7c, v128: 0x7b } as const;
type Type = keyof typeof TYPES;

const [NO_RESULT, END, SIMD, ATOMIC] = [0x40, 0x0b, 0xfd, 0xfe];
/** The bytes in a page of memory, and the most pages. */
export const PAGE = 65_536;

const unsigned = (value: number): Code => (value > 0x7f ? [(value & 0x7f) | 0x80, unsigned(value >>> 7)] : [value]);
const signed = (value: number): Code =>
  value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, signed(value >> 7)];
const codeOf = (operand: Operand): Code => (typeof operand === 'number' ? [0x41, signed(operand)] : operand);
const flat = (code: Code): number[] => (code as readonly unknown[]).flat(Number.POSITIVE_INFINITY) as number[];
const listOf = (items: Code): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => listOf(flat(code));

const op =
  (...opcode: Code): Call =>
  (...operands) => [operands.map(codeOf), opcode];
/** These take an address and an offset, and then any values. */
const access =
  (opcode: Code, alignment: number, ...lane: number[]) =>
  (address: Operand, offset: number, ...values: Operand[]): Code =>
    op(opcode, alignment, unsigned(offset), lane)(address, ...values);

/** Addresses and counts. */
export const i32 = {
  load: access([0x28], 2),
  store: access([0x36], 2),
  eq: op(0x46),
  ne: op(0x47),
  below: op(0x49),
  add: op(0x6a),
  sub: op(0x6b),
  mul: op(0x6c),
  and: op(0x71),
  shr: op(0x76),
  atomicLoad: access([ATOMIC, 0x10], 2),
  atomicAdd: access([ATOMIC, 0x1e], 2),
  compareExchange: access([ATOMIC, 0x48], 2),
};

/** Counts that can pass 32 bits. */
export const f64 = { store: access([0x39], 3), add: op(0xa0), from: op(0xb8) };

const shuffled = (first: number, second: number): Call =>
  op(
    SIMD,
    0x0d,
    [first, second].map((lane) => Array.from({ length: 8 }, (_, byte) => 8 * lane + byte)),
  );

/** Pairs of f64. */
export const f64x2 = {
  load: access([SIMD, 0x00], 4),
  loadTwice: access([SIMD, 0x0a], 3),
  store: access([SIMD, 0x0b], 4),
  storeFirst: access([SIMD, 0x5b], 3, 0),
  add: op(SIMD, 0xf0, 1),
  sub: op(SIMD, 0xf1, 1),
  mul: op(SIMD, 0xf2, 1),
  /** Of the four lanes of two operands. */
  shuffled,
};

/** Takes an address, a byte and a length. */
export const fillMemory: Call = op(0xfc, 0x0b, 0);
/** Discards a value. */
export const drop: Call = op(0x1a);
/** Leaves the function, with its result if it has one. */
export const leave: Call = op(0x0f);

/** An `if`. */
export const when = (condition: Code, then: Code, otherwise: Code = []): Code => [
  condition,
  0x04,
  NO_RESULT,
  then,
  0x05,
  otherwise,
  END,
];
/** A loop that tests at its end. */
export const doWhile = (body: Code, condition: Operand): Code => [
  0x03,
  NO_RESULT,
  body,
  codeOf(condition),
  0x0d,
  0,
  END,
];
/** A loop that tests at its start. */
export const repeatWhile = (condition: Code, body: Code): Code => when(condition, doWhile(body, condition));

interface Scope {
  local(type: Type): Variable;
  /** For recursion. */
  readonly self: Call;
}

/** Collects functions whose parameters are all i32. The last is exported as `main`, and the memory is imported. */
export class Assembler {
  private readonly functions: { readonly type: Code; readonly body: Code }[] = [];

  define(count: number, result: Type | undefined, build: (parameters: Variable[], scope: Scope) => Code): Call {
    const variable = (index: number): Variable =>
      Object.assign([0x20, unsigned(index)], { set: op(0x21, unsigned(index)) });
    const locals: Code[] = [];
    const self = op(0x10, unsigned(this.functions.length));
    const local = (type: Type): Variable => variable(count + locals.push([1, TYPES[type]]) - 1);
    const parameters = Array.from({ length: count }, (_, index) => variable(index));
    const code = build(parameters, { local, self });
    const type = [0x60, listOf(parameters.map(() => TYPES.i32)), listOf(result ? [TYPES[result]] : [])];
    this.functions.push({ type, body: sized([listOf(locals), code, END]) });
    return self;
  }

  bytes(): Uint8Array {
    const { functions } = this;
    const name = (text: string): Code => listOf([...Buffer.from(text)]);
    const section = (id: number, entries: Code): Code => [id, sized(listOf(entries))];
    const sharedMemory = [0x02, 0x03, 0, unsigned(PAGE)];
    return Uint8Array.from(
      flat([
        [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
        section(
          1,
          functions.map(({ type }) => type),
        ),
        section(2, [[name('env'), name('memory'), sharedMemory]]),
        section(
          3,
          functions.map((_, index) => unsigned(index)),
        ),
        section(7, [[name('main'), 0x00, unsigned(functions.length - 1)]]),
        section(
          10,
          functions.map(({ body }) => body),
        ),
      ]),
    );
  }
}
