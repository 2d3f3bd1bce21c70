// The registers that a file declares, and the operands that name their wires.
import { quote } from '../../formats/index.js';
import { suggest } from '../../support/index.js';
import type { Register } from '../circuit/circuit.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import { nameBefore } from './register-names.js';
import type { Token, Tokens } from './tokens.js';

/** What a register holds. */
export type Kind = 'qubits' | 'bits';

interface Declared extends Register {
  readonly kind: Kind;
  readonly first: number;
  /** Declared with no size, so that it is one wire and not a row of one. */
  readonly isScalar?: boolean;
}

/** One wire, or a whole register. */
export interface Operand {
  readonly token: Token;
  readonly register: Declared;
  readonly index?: number;
}

/** The words that declare a register, in each version. */
export const DECLARATIONS: Readonly<Record<2 | 3, ReadonlyMap<string, Kind>>> = {
  2: new Map(Object.entries({ qreg: 'qubits', creg: 'bits' } as const)),
  3: new Map(Object.entries({ qreg: 'qubits', creg: 'bits', qubit: 'qubits', bit: 'bits' } as const)),
};

const DEVICE: Declared = { kind: 'qubits', name: '$', first: 0, size: CIRCUIT_LIMITS.wires };
const MIXED = 'A circuit has either declared qubits or physical ones such as `$0`, not both.';

/** The wire that an operand stands for in one turn of a statement on whole registers. */
export const wireOf = ({ register, index }: Operand, turn: number): number => register.first + (index ?? turn);

/** A file's registers, by the names that it gives them. */
export class Registers {
  readonly wires: Record<Kind, number> = { qubits: 0, bits: 0 };
  private readonly declared = new Map<string, Declared>();
  private readonly names = new Set<string>();
  private isPhysical = false;

  constructor(private readonly maxQubits: number | undefined) {}

  list(kind: Kind): Register[] {
    if (kind === 'bits' || !this.isPhysical)
      return [...this.declared.values()].filter((each) => each.kind === kind).map(({ name, size }) => ({ name, size }));
    let name = 'q';
    while (this.names.has(name)) name += '_';
    return [{ name, size: this.wires.qubits, physical: true }];
  }

  holdsBits(name: string): boolean {
    return this.declared.get(name)?.kind === 'bits';
  }

  /** `qreg q[2]`, `qubit[2] q` or `qubit q`, and the like for bits, up to the semicolon. */
  declare(tokens: Tokens, kind: Kind): Operand {
    const { comment } = tokens;
    const isOld = DECLARATIONS[2].has(tokens.take().text);
    const readSize = (): Token | undefined => {
      if (tokens.version === 3 && tokens.next.text !== '[') return undefined;
      tokens.expect('[');
      const size = tokens.wholeNumber("the register's size");
      tokens.expect(']');
      return size;
    };
    const early = isOld ? undefined : readSize();
    const token = tokens.expectKind('name', "the register's name");
    const count = isOld ? readSize() : early;
    const [name, first, size] = [nameBefore(token.text, comment), this.wires[kind], Number(count?.text ?? 1)];
    const repeated = this.declared.has(token.text) ? token.text : this.names.has(name) && name;
    if (repeated) throw tokens.error(token, `${quote(repeated)} is already declared.`);
    if (size === 0) throw tokens.error(count ?? token, 'A register cannot be empty.');
    if (kind === 'qubits' && this.isPhysical) throw tokens.error(token, MIXED);
    this.extend(tokens, count ?? token, kind, first + size);
    const register = { kind, name, first, size, isScalar: !count };
    this.declared.set(token.text, register);
    this.names.add(name);
    return { token, register, ...(!count && { index: 0 }) };
  }

  whole(tokens: Tokens, kind: Kind): Operand {
    const token = tokens.expectKind('name', `a register of ${kind}`);
    const register = this.declared.get(token.text);
    if (register?.kind === kind) return { token, register };
    const known = [...this.declared].filter(([, each]) => each.kind === kind).map(([written]) => written);
    throw tokens.unknown(
      token,
      register
        ? `${quote(token.text)} holds ${register.kind}, but ${kind} are needed here.`
        : `The register ${quote(token.text)} is not declared. ${suggest(token.text, known)}`,
    );
  }

  operand(tokens: Tokens, kind: Kind): Operand {
    if (kind === 'qubits' && tokens.next.kind === 'physical') return this.physical(tokens);
    const { token, register } = this.whole(tokens, kind);
    if (!tokens.accept('[')) return { token, register, ...(register.isScalar && { index: 0 }) };
    if (tokens.version === 3 && tokens.next.text === '{') throw tokens.unsupported(tokens.next, 'A set of indices');
    const sign = tokens.version === 3 && tokens.accept('-') ? '-' : '';
    const written = tokens.wholeNumber('an index');
    tokens.expect(']');
    const { name, size } = register;
    const index = sign ? size - Number(written.text) : Number(written.text);
    if (index >= 0 && index < size) return { token, register, index };
    throw tokens.error(written, `${quote(name)} has the indices 0 to ${size - 1}, not ${quote(sign + written.text)}.`);
  }

  private physical(tokens: Tokens): Operand {
    const token = tokens.take();
    if (!this.isPhysical && this.wires.qubits > 0) throw tokens.error(token, MIXED);
    this.isPhysical = true;
    const index = Number(token.text.slice(1));
    this.extend(tokens, token, 'qubits', Math.max(this.wires.qubits, index + 1));
    return { token, register: DEVICE, index };
  }

  private extend(tokens: Tokens, token: Token, kind: Kind, total: number): void {
    const most = Math.min(CIRCUIT_LIMITS.wires, (kind === 'qubits' && this.maxQubits) || CIRCUIT_LIMITS.wires);
    if (total > most) throw tokens.error(token, `This makes ${total} ${kind}, and the limit is ${most}.`, 'too-large');
    this.wires[kind] = total;
  }
}

/** How often a statement is repeated, once for each wire of its whole registers. */
export function turnsOf(tokens: Tokens, operands: readonly Operand[]): number {
  const [first, ...rest] = operands.filter(({ index }) => index === undefined);
  const other = rest.find(({ register }) => register.size !== first.register.size);
  if (!other) return first?.register.size ?? 1;
  const sizes = [first, other].map(({ register }) => `${quote(register.name)} has ${register.size}`);
  throw tokens.error(other.token, `Whole registers must be equally long, but ${sizes.join(' and ')}.`);
}

/** The qubits of one turn of a gate, which must all differ. */
export function distinctWires(tokens: Tokens, operands: readonly Operand[], turn: number): number[] {
  const wires = new Set<number>();
  for (const operand of operands) {
    const { token, register, index = turn } = operand;
    if (wires.has(wireOf(operand, turn))) {
      const shown = register === DEVICE ? token.text : `${register.name}[${index}]`;
      throw tokens.error(token, `${quote(shown)} is an operand twice.`);
    }
    wires.add(wireOf(operand, turn));
  }
  return [...wires];
}
