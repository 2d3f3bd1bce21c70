// The small part of WebAssembly's binary format that the simulator needs.

export type Word = 32 | 64;

/** Opcodes on i32 and on i64. */
const NUMERIC = {
  eqz: [0x45, 0x50],
  eq: [0x46, 0x51],
  ne: [0x47, 0x52],
  ltS: [0x48, 0x53],
  ltU: [0x49, 0x54],
  add: [0x6a, 0x7c],
  sub: [0x6b, 0x7d],
  mul: [0x6c, 0x7e],
  and: [0x71, 0x83],
  or: [0x72, 0x84],
  xor: [0x73, 0x85],
  shl: [0x74, 0x86],
  shrS: [0x75, 0x87],
  shrU: [0x76, 0x88],
} as const;

/** By size in bytes. Eight bytes are an i64, fewer an unsigned i32. */
const LOAD: Readonly<Record<number, number>> = { 1: 0x2d, 2: 0x2f, 4: 0x28, 8: 0x29 };
const STORE: Readonly<Record<number, number>> = { 1: 0x3a, 2: 0x3b, 4: 0x36, 8: 0x37 };
const I32 = 0x7f;
const I64 = 0x7e;
const NO_RESULT = 0x40;
const END = 0x0b;
const PAGE_BYTES = 65_536;

function pushUnsigned(bytes: number[], value: number): number[] {
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
  return bytes;
}

/** The body of a function from one i32, which is local 0, to an i32. */
export class Code {
  private readonly bytes: number[] = [];
  private readonly locals: Word[] = [];

  local(word: Word): number {
    return this.locals.push(word);
  }

  get(local: number): this {
    return this.indexed(0x20, local);
  }

  set(local: number): this {
    return this.indexed(0x21, local);
  }

  tee(local: number): this {
    return this.indexed(0x22, local);
  }

  call(index: number): this {
    return this.indexed(0x10, index);
  }

  drop(): this {
    return this.raw(0x1a);
  }

  constant(word: Word, value: number | bigint): this {
    this.raw(word === 32 ? 0x41 : 0x42);
    if (typeof value === 'number' && value >= 0 && value < 0x40) return this.raw(value);
    for (let rest = BigInt.asIntN(word, BigInt(value)); ; rest >>= 7n) {
      const low = Number(rest & 0x7fn);
      if (rest >= -0x40n && rest < 0x40n) return this.raw(low);
      this.raw(low | 0x80);
    }
  }

  op(word: Word, name: keyof typeof NUMERIC): this {
    return this.raw(NUMERIC[name][word === 32 ? 0 : 1]);
  }

  /** An operator whose second operand is a constant. */
  opWith(word: Word, name: keyof typeof NUMERIC, value: number | bigint): this {
    const idle = value === 0 && name.startsWith('sh');
    return idle ? this : this.constant(word, value).op(word, name);
  }

  convert(from: Word, to: Word, signed = false): this {
    if (from === to) return this;
    if (to === 32) return this.raw(0xa7);
    return this.raw(signed ? 0xac : 0xad);
  }

  /** Takes an address from the stack. */
  load(size: number, offset: number): this {
    return this.raw(LOAD[size]).indexed(0, offset);
  }

  loadAt(size: number, address: number): this {
    return this.constant(32, 0).load(size, address);
  }

  /** Takes an address and a value from the stack. */
  store(size: number, offset: number): this {
    return this.raw(STORE[size]).indexed(0, offset);
  }

  storeAt(size: number, address: number, value: () => void): this {
    this.constant(32, 0);
    value();
    return this.store(size, address);
  }

  /** Takes the value if true, the value if false and the condition. */
  select(): this {
    return this.raw(0x1b);
  }

  return(): this {
    return this.raw(0x0f);
  }

  /** Takes the condition from the stack. */
  if(body: () => void): this {
    this.raw(0x04).raw(NO_RESULT);
    body();
    return this.raw(END);
  }

  /** Runs `body` again for as long as it leaves a true condition. */
  repeat(body: () => void): this {
    this.raw(0x03).raw(NO_RESULT);
    body();
    return this.indexed(0x0d, 0).raw(END);
  }

  encode(): Uint8Array {
    const head = pushUnsigned([], this.locals.length);
    for (const word of this.locals) head.push(1, word === 32 ? I32 : I64);
    return sized([head, this.bytes, [END]]);
  }

  private raw(byte: number): this {
    this.bytes.push(byte);
    return this;
  }

  private indexed(byte: number, index: number): this {
    pushUnsigned(this.raw(byte).bytes, index);
    return this;
  }
}

type Bytes = readonly number[] | Uint8Array;

function joined(parts: readonly Bytes[]): Uint8Array {
  return Buffer.concat(parts.map((part) => (part instanceof Uint8Array ? part : new Uint8Array(part))));
}

function sized(parts: readonly Bytes[]): Uint8Array {
  const body = joined(parts);
  return joined([pushUnsigned([], body.length), body]);
}

function section(id: number, entries: readonly Bytes[]): Uint8Array {
  return joined([[id], sized([pushUnsigned([], entries.length), ...entries])]);
}

export interface Program {
  readonly memory: ArrayBuffer;
  readonly main: (argument: number) => number;
}

// TypeScript declares this global only along with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (
    module: object,
    imports: object,
  ) => { exports: { memory: { buffer: ArrayBuffer }; main: Program['main'] } };
};

/** The index of the one imported function. The others follow it. */
export const HOST_FUNCTION = 0;

/** The last function is `main`. All, `host` too, take an i32 and give one. */
export function instantiate(
  functions: readonly Uint8Array[],
  memoryBytes: number,
  host: (argument: number) => number,
): Program {
  const exported = (name: string, kind: number, index: number): Bytes =>
    joined([sized([Buffer.from(name)]), pushUnsigned([kind], index)]);
  const binary = joined([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, [[0x60, 1, I32, 1, I32]]),
    section(2, [joined([sized([Buffer.from('env')]), exported('host', 0, 0)])]),
    section(
      3,
      functions.map(() => [0]),
    ),
    section(5, [pushUnsigned([0], Math.ceil(memoryBytes / PAGE_BYTES))]),
    section(7, [exported('memory', 2, 0), exported('main', 0, functions.length)]),
    section(10, functions),
  ]);
  const { memory, main } = new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { host } }).exports;
  return { memory: memory.buffer, main };
}
