import { quote } from '../../formats/index.js';
import { checkOptions, FUNCTION, optionsAmong, type Rules, suggest, TEXT } from '../../support/index.js';
import type { Circuit, Operation, Register } from '../circuit/circuit.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import { type Call, Definitions, expand, stepsOf } from './definitions.js';
import { nameBefore } from './register-names.js';
import { type Token, Tokens } from './tokens.js';

export interface QasmOptions {
  /** The name that errors give. */
  readonly file?: string;
  /** More are refused where they are declared. */
  readonly maxQubits?: number;
  readonly warn?: (sentence: string) => void;
}

/** For `checkOptions`. */
export const QASM_RULES: Rules<QasmOptions> = {
  file: TEXT,
  maxQubits: ['a number of qubits', (value) => typeof value === 'number' && value >= 0],
  warn: FUNCTION,
};

/** Gives the file that `from` includes as `name`. */
export type Includer = (name: string, from: string) => { readonly file: string; readonly text: string };

type Kind = 'qreg' | 'creg';

/** Counting keeps no operation, so a circuit that passes a limit costs no memory. */
type Pass = 'count' | 'build';

interface Declared extends Register {
  readonly kind: Kind;
  readonly first: number;
}

/** One wire, or a whole register. */
interface Operand {
  readonly token: Token;
  readonly register: Declared;
  readonly index?: number;
}

const NOUNS: Readonly<Record<Kind, string>> = { qreg: 'qubits', creg: 'bits' };

const NO_PARAMETERS: ReadonlyMap<string, number> = new Map();

const wireOf = ({ register, index }: Operand, turn: number): number => register.first + (index ?? turn);

function* readouts(qubit: Operand, bit: Operand | undefined, turns: number): Generator<Operation> {
  for (let turn = 0; turn < turns; turn++) {
    const target = wireOf(qubit, turn);
    yield bit ? { kind: 'measure', target, bit: wireOf(bit, turn) } : { kind: 'reset', target };
  }
}

class Parser {
  readonly operations: Operation[] = [];
  private readonly registers = new Map<string, Declared>();
  private readonly wires: Record<Kind, number> = { qreg: 0, creg: 0 };
  private readonly names = new Set<string>();
  private readonly gates: Definitions;
  private readonly included = new Set<string>();
  private size = 0;
  private steps = 0;

  constructor(
    private readonly pass: Pass,
    private tokens: Tokens,
    private readonly options: QasmOptions,
    private readonly includer: Includer | undefined,
  ) {
    this.gates = new Definitions(pass === 'build');
  }

  read(): Circuit {
    const start = this.tokens.next;
    if (start.text !== 'OPENQASM') this.warn(start, 'There is no `OPENQASM 2.0;` line. It is read as version 2.');
    this.statements();
    if (this.wires.qreg === 0) throw this.tokens.error(start, 'The circuit has no qubits: declare a `qreg`.');
    const declared = (kind: Kind): Register[] =>
      [...this.registers.values()].filter((each) => each.kind === kind).map(({ name, size }) => ({ name, size }));
    return { qubits: declared('qreg'), bits: declared('creg'), operations: this.operations };
  }

  private warn(token: Token, sentence: string): void {
    if (this.pass === 'build') this.options.warn?.(`${this.tokens.locate(token)}: ${sentence}`);
  }

  private statements(): void {
    const { tokens } = this;
    if (tokens.accept('OPENQASM')) {
      const version = tokens.expectKind('number', 'a version');
      if (Math.floor(Number(version.text)) !== 2) {
        throw tokens.error(version, `This is OpenQASM ${quote(version.text)}, and only version 2 is read.`);
      }
      tokens.expect(';');
    }
    while (tokens.next.kind !== 'end') {
      const { text } = tokens.next;
      if (text === 'OPENQASM') throw tokens.error(tokens.next, 'The `OPENQASM` line must come first, and only once.');
      if (text === 'include') this.include();
      else if (text === 'qreg' || text === 'creg') this.declare(text);
      else if (text === 'gate' || text === 'opaque') this.gates.readDefinition(tokens);
      else if (text === 'barrier') this.barrier();
      else if (!tokens.accept(';')) this.action(tokens.next, text === 'if' ? this.condition() : undefined);
    }
  }

  private include(): void {
    const { tokens } = this;
    tokens.take();
    const token = tokens.expectKind('string', "a file's name in quotes");
    const name = token.text.slice(1, -1);
    tokens.expect(';');
    if (/(^|[/\\])qelib1\.inc$/.test(name)) {
      this.gates.hasLibrary = true;
      return;
    }
    if (!this.includer)
      throw tokens.error(token, 'Text can include only "qelib1.inc". Use `readQasm` for other files.');
    if (this.included.size === CIRCUIT_LIMITS.nesting) {
      throw tokens.error(token, `More than ${CIRCUIT_LIMITS.nesting} files are included.`, 'too-large');
    }
    let source: ReturnType<Includer>;
    try {
      source = this.includer(name, tokens.file);
    } catch (error) {
      throw tokens.error(token, error instanceof Error ? error.message : String(error));
    }
    if (this.included.has(source.file)) throw tokens.error(token, `${quote(name)} is included twice.`);
    this.included.add(source.file);
    this.tokens = new Tokens(source.text, source.file);
    this.statements();
    this.tokens = tokens;
  }

  private declare(kind: Kind): void {
    const { tokens } = this;
    const { comment } = tokens;
    tokens.take();
    const written = tokens.expectKind('name', "the register's name");
    const name = nameBefore(written.text, comment);
    tokens.expect('[');
    const count = tokens.wholeNumber("the register's size");
    tokens.expect(']');
    tokens.expect(';');
    const [first, size] = [this.wires[kind], Number(count.text)];
    const most = Math.min(CIRCUIT_LIMITS.wires, (kind === 'qreg' && this.options.maxQubits) || CIRCUIT_LIMITS.wires);
    const repeated = this.registers.has(written.text) ? written.text : this.names.has(name) && name;
    if (repeated) throw tokens.error(written, `${quote(repeated)} is already declared.`);
    if (size === 0) throw tokens.error(count, 'A register cannot be empty.');
    if (first + size > most) {
      throw tokens.error(count, `This makes ${first + size} ${NOUNS[kind]}, and the limit is ${most}.`, 'too-large');
    }
    this.registers.set(written.text, { kind, name, first, size });
    this.names.add(name);
    this.wires[kind] += size;
  }

  private register(kind: Kind): Operand {
    const token = this.tokens.expectKind('name', `a register of ${NOUNS[kind]}`);
    const register = this.registers.get(token.text);
    if (register?.kind === kind) return { token, register };
    const known = [...this.registers].filter(([, each]) => each.kind === kind).map(([written]) => written);
    throw this.tokens.error(
      token,
      register
        ? `${quote(token.text)} holds ${NOUNS[register.kind]}, but ${NOUNS[kind]} are needed here.`
        : `The register ${quote(token.text)} is not declared. ${suggest(token.text, known)}`,
    );
  }

  private operand(kind: Kind): Operand {
    const { tokens } = this;
    const whole = this.register(kind);
    if (!tokens.accept('[')) return whole;
    const index = tokens.wholeNumber('an index');
    tokens.expect(']');
    const { name, size } = whole.register;
    if (Number(index.text) < size) return { token: whole.token, register: whole.register, index: Number(index.text) };
    throw tokens.error(index, `${quote(name)} has the indices 0 to ${size - 1}, not ${quote(index.text)}.`);
  }

  private condition(): Operation['condition'] {
    const { tokens } = this;
    tokens.take();
    tokens.expect('(');
    const { name, size } = this.register('creg').register;
    tokens.expect('==');
    const number = tokens.wholeNumber('a whole number');
    tokens.expect(')');
    if (number.text.length > CIRCUIT_LIMITS.wires) throw tokens.error(number, 'This is too long.', 'too-large');
    const value = BigInt(number.text);
    if (value >> BigInt(size) > 0n) this.warn(number, `${quote(name)} has ${size} bits, so it never has this value.`);
    if (['barrier', 'if', 'gate', 'qreg', 'creg'].includes(tokens.next.text)) {
      throw tokens.unexpected('a gate, `measure` or `reset`');
    }
    return { register: name, value };
  }

  /** How often a statement is repeated, once for each wire of its whole registers. */
  private turns(operands: readonly Operand[]): number {
    const [first, ...rest] = operands.filter(({ index }) => index === undefined);
    const other = rest.find(({ register }) => register.size !== first.register.size);
    if (!other) return first?.register.size ?? 1;
    const sizes = [first, other].map(({ register }) => `${quote(register.name)} has ${register.size}`);
    throw this.tokens.error(other.token, `Whole registers must be equally long, but ${sizes.join(' and ')}.`);
  }

  private reserve(start: Token, operations: number, steps: number): void {
    this.size += operations;
    this.steps += steps;
    const excess =
      (this.size > CIRCUIT_LIMITS.operations && `${CIRCUIT_LIMITS.operations} operations`) ||
      (this.steps > CIRCUIT_LIMITS.steps && `${CIRCUIT_LIMITS.steps} steps of expansion`);
    if (excess) throw this.tokens.error(start, `Here the circuit passes the limit of ${excess}.`, 'too-large');
  }

  private barrier(): void {
    const start = this.tokens.take();
    const operands = this.tokens.list(() => this.operand('qreg'));
    this.tokens.expect(';');
    this.reserve(
      start,
      1,
      operands.reduce((total, operand) => total + this.turns([operand]), 0),
    );
    if (this.pass === 'count') return;
    const targets = new Set<number>();
    for (const operand of operands) {
      const turns = this.turns([operand]);
      for (let turn = 0; turn < turns; turn++) targets.add(wireOf(operand, turn));
    }
    this.operations.push({ kind: 'barrier', targets: [...targets], location: this.tokens.locate(start) });
  }

  private action(start: Token, condition: Operation['condition']): void {
    const { text } = this.tokens.next;
    const operations = text === 'measure' || text === 'reset' ? this.readout(start) : this.call(start);
    if (this.pass === 'count') return;
    const common = { ...(condition && { condition }), location: this.tokens.locate(start) };
    for (const operation of operations) this.operations.push(Object.assign(operation, common));
  }

  /** Reads and counts the statement at once. Its operations are made only if they are asked for. */
  private readout(start: Token): Iterable<Operation> {
    const { tokens } = this;
    const isReset = tokens.take().text === 'reset';
    const qubit = this.operand('qreg');
    if (!isReset) tokens.expect('->');
    const bit = isReset ? undefined : this.operand('creg');
    tokens.expect(';');
    const turns = this.turns(bit ? [qubit, bit] : [qubit]);
    if (bit && turns > 1 && (qubit.index ?? bit.index) !== undefined) {
      throw tokens.error(bit.token, 'Measure a qubit into a bit, or a whole register into a whole register.');
    }
    this.reserve(start, turns, turns);
    return readouts(qubit, bit, turns);
  }

  /** As `readout`, for a gate. */
  private call(start: Token): Iterable<Operation> {
    const { tokens } = this;
    const call = this.gates.readCall(tokens, NO_PARAMETERS, () => this.operand('qreg'));
    const { gate, operands } = call;
    if (gate.opaque) throw tokens.error(start, `The gate ${quote(gate.opaque)} is opaque, so what it does is unknown.`);
    const turns = this.turns(operands);
    this.reserve(start, turns * gate.size, turns * stepsOf(call));
    return this.expansion(start, call, turns);
  }

  private *expansion(start: Token, call: Call<Operand>, turns: number): Generator<Operation> {
    const { tokens } = this;
    const { operands } = call;
    for (let turn = 0; turn < turns; turn++) {
      const wires = new Set<number>();
      for (const operand of operands) {
        const { token, register, index = turn } = operand;
        if (wires.has(wireOf(operand, turn))) {
          throw tokens.error(token, `${quote(`${register.name}[${index}]`)} is an operand twice.`);
        }
        wires.add(wireOf(operand, turn));
      }
      for (const operation of expand({ ...call, operands: [...wires] })) {
        const bad = operation.kind === 'gate' ? operation.angles?.find((angle) => !Number.isFinite(angle)) : undefined;
        if (bad !== undefined) throw tokens.error(start, `An angle of this gate comes to ${bad}.`);
        yield operation;
      }
    }
  }
}

export function parseWith(text: string, options: QasmOptions, includer?: Includer): Circuit {
  const read = (pass: Pass): Circuit =>
    new Parser(pass, new Tokens(text, options.file ?? 'circuit.qasm'), options, includer).read();
  read('count');
  return read('build');
}

/** Reads OpenQASM 2, and expands its gate definitions: see `docs/qasm.md`. */
export function parseQasm(text: string, ...rest: [options?: QasmOptions]): Circuit {
  const options = optionsAmong('`parseQasm`', rest, 'parseQasm(text, { file })');
  checkOptions('`parseQasm`', options, QASM_RULES);
  return parseWith(String(text), options);
}
