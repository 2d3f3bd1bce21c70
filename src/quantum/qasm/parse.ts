import { quote } from '../../formats/index.js';
import { checkOptions, FUNCTION, optionsAmong, type Rules, TEXT } from '../../support/index.js';
import type { Circuit, Condition, Operation } from '../circuit/circuit.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import { ALWAYS, both, type Case, conditionOf, reads, readTest } from './conditions.js';
import { costOf, Definitions, startsBarrier } from './definitions.js';
import { expand, phaseGates } from './expand.js';
import { readDuration } from './expression.js';
import { type Effect, LIBRARIES } from './library.js';
import { DECLARATIONS, distinctWires, type Operand, Registers, turnsOf, wireOf } from './registers.js';
import { type Token, Tokens, versionOf } from './tokens.js';

/** The options of `parseQasm` and `readQasm`. */
export interface QasmOptions {
  /** The name that errors give. */
  readonly file?: string;
  /** More are refused where they are declared. */
  readonly maxQubits?: number;
  /** Is told of what is legal, but probably a slip. */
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

/** A branch of an `if` in version 3. */
interface Block {
  /** Its own, and those with the blocks around it. */
  readonly own: readonly Case[];
  readonly cases: readonly Case[];
  /** Shared by both branches: whether a measurement has replaced a bit that the test read. */
  readonly test: { isStale: boolean };
}

const NO_PARAMETERS: ReadonlyMap<string, number> = new Map();
const ONLY_AT_TOP = ['OPENQASM', 'include', 'gate', 'opaque'];

class Parser {
  private readonly operations: Operation[] = [];
  private readonly registers: Registers;
  private readonly gates: Definitions;
  private readonly included = new Set<string>();
  private readonly blocks: Block[] = [];
  /** Each operation is made once for each of these. */
  private conditions: readonly (Condition | undefined)[] = [undefined];
  private phase = 0;
  private size = 0;
  private steps = 0;

  /** The first pass only counts, so a circuit that passes a limit costs no memory. The second gets it as `counted`. */
  constructor(
    private tokens: Tokens,
    private readonly options: QasmOptions,
    private readonly includer: Includer | undefined,
    private readonly counted?: Circuit,
  ) {
    this.registers = new Registers(options.maxQubits);
    this.gates = new Definitions(counted !== undefined);
  }

  read(): Circuit {
    const { next: start, version } = this.tokens;
    if (start.text !== 'OPENQASM' && version === 2)
      this.warn(start, 'There is no `OPENQASM 2.0;` line. It is read as version 2.');
    this.statements();
    const { registers, operations, phase } = this;
    if (registers.wires.qubits === 0)
      throw this.tokens.error(start, `The circuit has no qubits: declare a \`${version === 2 ? 'qreg' : 'qubit'}\`.`);
    return {
      qubits: registers.list('qubits'),
      bits: registers.list('bits'),
      operations,
      ...(phase !== 0 && { phase }),
    };
  }

  private warn(token: Token, sentence: string): void {
    if (this.counted) this.options.warn?.(`${this.tokens.locate(token)}: ${sentence}`);
  }

  private statements(): void {
    const { tokens } = this;
    if (tokens.accept('OPENQASM')) {
      const version = tokens.expectKind('number', 'a version');
      const major = Math.floor(Number(version.text));
      if (major !== tokens.version) {
        const rule = major === 2 || major === 3 ? `the file that includes it is not` : 'only versions 2 and 3 are read';
        throw tokens.error(version, `This is OpenQASM ${quote(version.text)}, and ${rule}.`);
      }
      tokens.expect(';');
    }
    while (tokens.next.kind !== 'end') {
      const { text } = tokens.next;
      const kind = DECLARATIONS[tokens.version].get(text);
      if (text === 'OPENQASM') throw tokens.error(tokens.next, 'The `OPENQASM` line must come first, and only once.');
      if (text === 'include') this.include();
      else if (text === 'gate' || text === 'opaque') this.gates.readDefinition(tokens);
      else if (kind) {
        const { next: start } = tokens;
        const declared = this.registers.declare(tokens, kind);
        if (kind === 'bits' && tokens.next.text === '=') this.assignment(start, declared);
        else tokens.expect(';');
      } else this.statement();
    }
  }

  /** One of those that a block can hold. */
  private statement(start: Token = this.tokens.next): void {
    const { tokens, registers } = this;
    const { text } = tokens.next;
    if (tokens.accept(';')) return;
    if (text === 'if' && tokens.version === 2) this.guarded();
    else if (text === 'if') this.branches();
    else if (startsBarrier(tokens)) this.barrier();
    else if (text === 'measure' || text === 'reset') this.readout(start);
    else if (tokens.version === 3 && registers.holdsBits(text))
      this.assignment(start, registers.operand(tokens, 'bits'));
    else if (ONLY_AT_TOP.includes(text) || DECLARATIONS[tokens.version].has(text))
      throw tokens.unsupported(tokens.next, 'A declaration inside a block');
    else if (tokens.version === 3 && text === 'else') throw tokens.error(start, 'This `else` follows no `if`.');
    else this.call(start);
  }

  private include(): void {
    const { tokens } = this;
    tokens.take();
    const token = tokens.expectKind('string', "a file's name in quotes");
    const name = token.text.slice(1, -1);
    tokens.expect(';');
    const library = LIBRARIES[tokens.version].file;
    if ([library, LIBRARIES[2].file].includes(name.replace(/^.*[/\\]/, ''))) {
      this.gates.hasLibrary = true;
      return;
    }
    if (!this.includer)
      throw tokens.error(token, `Text can include only "${library}". Use \`readQasm\` for other files.`);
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
    this.tokens = new Tokens(source.text, source.file, tokens.version);
    this.statements();
    this.tokens = tokens;
  }

  /** Version 2's `if`, which is tested anew for each operation of its statement. */
  private guarded(): void {
    const { tokens } = this;
    const start = tokens.take();
    tokens.expect('(');
    const { name, size } = this.registers.whole(tokens, 'bits').register;
    tokens.expect('==');
    const { next: number } = tokens;
    const value = tokens.bigNumber('a whole number');
    tokens.expect(')');
    if (value >> BigInt(size) > 0n) this.warn(number, `${quote(name)} has ${size} bits, so it never has this value.`);
    if (['barrier', 'if', 'qreg', 'creg', ';', ...ONLY_AT_TOP].includes(tokens.next.text)) {
      throw tokens.unexpected('a gate, `measure` or `reset`');
    }
    this.conditions = [{ register: name, value }];
    this.statement(start);
    this.conditions = [undefined];
  }

  /** Version 3's `if`, with its `else`. */
  private branches(): void {
    const { tokens, blocks, conditions } = this;
    const start = tokens.take();
    if (blocks.length === CIRCUIT_LIMITS.nesting)
      throw tokens.error(start, `Blocks nest more than ${CIRCUIT_LIMITS.nesting} deep.`, 'too-large');
    tokens.expect('(');
    const casesOf = readTest(tokens, this.registers);
    const test = { isStale: false };
    const branch = (own: readonly Case[]): void => {
      const cases = both(tokens, blocks.at(-1)?.cases ?? ALWAYS, own);
      if (cases.length === 0) this.warn(start, 'A branch of this `if` can never be taken.');
      blocks.push({ own, cases, test });
      this.conditions = cases.map(conditionOf);
      if (tokens.accept('{')) while (!tokens.accept('}')) this.statement();
      else this.statement();
      blocks.pop();
    };
    const taken = casesOf(true);
    tokens.expect(')');
    branch(taken);
    if (tokens.accept('else')) branch(casesOf(false));
    this.conditions = conditions;
  }

  private reserve(start: Token, operations: number, steps: number): void {
    const copies = Math.max(1, this.conditions.length);
    this.size += operations * copies;
    this.steps += steps * copies;
    const excess =
      (this.size > CIRCUIT_LIMITS.operations && `${CIRCUIT_LIMITS.operations} operations`) ||
      (this.steps > CIRCUIT_LIMITS.steps && `${CIRCUIT_LIMITS.steps} steps of expansion`);
    if (excess) throw this.tokens.error(start, `Here the circuit passes the limit of ${excess}.`, 'too-large');
  }

  /** Each operation tests its condition for itself, which is right only while the tested bits stay as they were. */
  private emit(start: Token, operation: Operation): void {
    if (operation.kind !== 'barrier' && this.blocks.some(({ test }) => test.isStale))
      throw this.tokens.unsupported(start, 'An `if` that goes on after measuring into a bit of its own condition');
    const location = this.tokens.locate(start);
    for (const condition of this.conditions)
      this.operations.push({ ...operation, ...(condition && { condition }), location });
    if (operation.kind === 'measure')
      for (const { own, test } of this.blocks) test.isStale ||= reads(own, operation.bit);
  }

  /** A barrier or a delay. In version 3, one with no operands is on every qubit. */
  private barrier(): void {
    const { tokens, registers, counted } = this;
    const start = tokens.take();
    const duration = start.text === 'delay' ? readDuration(tokens) : undefined;
    const isOnAll = tokens.version === 3 && tokens.next.text === ';';
    const operands = isOnAll ? [] : tokens.list(() => registers.operand(tokens, 'qubits'));
    tokens.expect(';');
    const every = counted?.qubits[0].physical ? counted.qubits[0].size : registers.wires.qubits;
    const counts = operands.map((operand) => turnsOf(tokens, [operand]));
    this.reserve(start, 1, isOnAll ? every : counts.reduce((total, count) => total + count));
    if (!counted) return;
    const named = operands.flatMap((operand, at) =>
      Array.from({ length: counts[at] }, (_, turn) => wireOf(operand, turn)),
    );
    const targets = isOnAll ? [...Array(every).keys()] : [...new Set(named)];
    if (targets.length > 0) this.emit(start, { kind: 'barrier', targets, ...(duration && { duration }) });
  }

  /** What follows the bits of `c = measure q`. */
  private assignment(start: Token, bit: Operand): void {
    const { tokens } = this;
    tokens.expect('=');
    if (tokens.next.text !== 'measure') throw tokens.unsupported(start, 'An assignment of anything but a measurement');
    this.readout(start, bit);
  }

  private readout(start: Token, assigned?: Operand): void {
    const { tokens, registers } = this;
    const needsBit = tokens.take().text === 'measure' && !assigned;
    const qubit = registers.operand(tokens, 'qubits');
    if (needsBit && tokens.version === 3 && tokens.next.text === ';')
      throw tokens.unsupported(start, 'A measurement into no bit');
    if (needsBit) tokens.expect('->');
    const bit = needsBit ? registers.operand(tokens, 'bits') : assigned;
    tokens.expect(';');
    const turns = turnsOf(tokens, bit ? [qubit, bit] : [qubit]);
    if (bit && turns > 1 && (qubit.index ?? bit.index) !== undefined) {
      throw tokens.error(bit.token, 'Measure a qubit into a bit, or a whole register into a whole register.');
    }
    this.reserve(start, turns, turns);
    for (let turn = 0; this.counted && turn < turns; turn++) {
      const target = wireOf(qubit, turn);
      this.emit(start, bit ? { kind: 'measure', target, bit: wireOf(bit, turn) } : { kind: 'reset', target });
    }
  }

  private call(start: Token): void {
    const { tokens } = this;
    const call = this.gates.readCall(tokens, NO_PARAMETERS, () => this.registers.operand(tokens, 'qubits'));
    const refuse = (problem: string): never => {
      throw tokens.error(start, problem);
    };
    if (call.gate.opaque) refuse(`The gate ${quote(call.gate.opaque)} is opaque, so what it does is unknown.`);
    const turns = turnsOf(tokens, call.operands);
    const { size, steps } = costOf(call);
    this.reserve(start, turns * size, turns * steps);
    for (let turn = 0; this.counted && turn < turns; turn++) {
      const operands = distinctWires(tokens, call.operands, turn);
      for (const effect of expand({ ...call, operands }, refuse)) {
        const problem = problemOf(effect);
        if (problem) refuse(problem);
        if (effect.kind !== 'phase') this.emit(start, effect);
        else if (this.blocks.length > 0)
          for (const gate of phaseGates(effect.angle, operands[0] ?? 0)) this.emit(start, gate);
        else this.phase += effect.angle;
      }
    }
  }
}

/** No sum of angles below this overflows. */
const LARGEST_PHASE = 1e300;

function problemOf(effect: Effect): string | false {
  if (effect.kind === 'phase') return !(Math.abs(effect.angle) < LARGEST_PHASE) && `A phase comes to ${effect.angle}.`;
  if (effect.kind === 'barrier') {
    const { value = 0 } = effect.duration ?? {};
    return !(value >= 0 && Number.isFinite(value)) && `A delay cannot last ${value}.`;
  }
  const bad = effect.kind === 'gate' ? effect.angles?.find((angle) => !Number.isFinite(angle)) : undefined;
  return bad !== undefined && `An angle of this gate comes to ${bad}.`;
}

/** As `parseQasm`, with a way to include files. */
export function parseWith(text: string, options: QasmOptions, includer?: Includer): Circuit {
  const file = options.file ?? 'circuit.qasm';
  const version = versionOf(text, file);
  const read = (counted?: Circuit): Circuit =>
    new Parser(new Tokens(text, file, version), options, includer, counted).read();
  return read(read());
}

/**
 * Reads OpenQASM 2 or 3, and expands its gate definitions: see `docs/reference/qasm.md`.
 *
 * @param text The program. It can include only `qelib1.inc` or `stdgates.inc`.
 * @param options The `file` that errors name, `maxQubits`, and a function to `warn` with.
 */
export function parseQasm(text: string, ...rest: [options?: QasmOptions]): Circuit {
  const options = optionsAmong('`parseQasm`', rest, 'parseQasm(text, { file })');
  checkOptions('`parseQasm`', options, QASM_RULES);
  return parseWith(String(text), options);
}
