// The gates that a file can call, and the operations that a call stands for.

import { quote } from '../../formats/index.js';
import { suggest } from '../../support/index.js';
import type { Operation } from '../circuit/circuit.js';
import { writtenGate } from '../circuit/controlled.js';
import { type Expression, evaluate, readExpression } from './expression.js';
import { type BuiltIn, LANGUAGE_GATES, LIBRARY_GATES } from './library.js';
import type { Token, Tokens } from './tokens.js';

export interface Call<Operand> {
  readonly gate: Definition;
  readonly angles: readonly Expression[];
  readonly operands: readonly Operand[];
}

export interface Definition extends Pick<BuiltIn, 'angles' | 'qubits' | 'size'>, Partial<Pick<BuiltIn, 'operations'>> {
  /** What it takes to expand one call. */
  readonly steps: number;
  /** Operands count through the gate's own qubits. */
  readonly body?: readonly Call<number>[];
  /** The opaque gate that it is, or that it calls. */
  readonly opaque?: string;
}

const STATEMENTS = ['OPENQASM', 'include', 'qreg', 'creg', 'gate', 'opaque', 'measure', 'reset', 'if', 'barrier'];

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
const fromBuiltIn = ({ angles, qubits, size, operations }: BuiltIn): Definition => ({
  angles,
  qubits,
  size,
  operations,
  steps: size * qubits,
});

export function stepsOf({ gate, angles, operands }: Call<unknown>): number {
  return angles.reduce((total, angle) => total + angle.length, gate.steps + operands.length);
}

function distinctNames(tokens: Tokens, names: readonly Token[]): Map<string, number> {
  const places = new Map<string, number>();
  for (const name of names) {
    if (places.has(name.text)) throw tokens.error(name, `${quote(name.text)} is listed twice.`);
    places.set(name.text, places.size);
  }
  return places;
}

export class Definitions {
  hasLibrary = false;
  private readonly own = new Map<string, Definition>();

  /** Without their bodies, gates can be counted but not expanded. */
  constructor(private readonly keepsBodies: boolean) {}

  /** `name(angles) operands`, up to the semicolon. */
  readCall<Operand>(tokens: Tokens, parameters: ReadonlyMap<string, number>, operand: () => Operand): Call<Operand> {
    const name = tokens.expectKind('name', 'a statement');
    const gate = this.find(tokens, name);
    const angles = tokens.bracketed(() => readExpression(tokens, parameters));
    const operands = tokens.list(operand);
    tokens.expect(';');
    for (const [noun, wanted, given] of [
      ['angle', gate.angles, angles.length],
      ['qubit', gate.qubits, operands.length],
    ] as const) {
      if (wanted !== given)
        throw tokens.error(name, `${quote(name.text)} takes ${counted(wanted, noun)}, not ${given}.`);
    }
    return { gate, angles, operands };
  }

  /** A file's own gate hides the library's, since older files define what was added to it later. */
  readDefinition(tokens: Tokens): void {
    const start = tokens.position;
    const isOpaque = tokens.take().text === 'opaque';
    const name = tokens.expectKind('name', "the gate's name");
    if (this.own.has(name.text) || LANGUAGE_GATES.has(name.text) || STATEMENTS.includes(name.text)) {
      throw tokens.error(name, `${quote(name.text)} is already defined.`);
    }
    const parameters = distinctNames(
      tokens,
      tokens.bracketed(() => tokens.expectKind('name', "a parameter's name")),
    );
    const qubits = distinctNames(
      tokens,
      tokens.list(() => tokens.expectKind('name', "a qubit's name")),
    );
    if (isOpaque) tokens.expect(';');
    const body: Call<number>[] = [];
    const gate = { angles: parameters.size, qubits: qubits.size, size: 0, steps: 1, body };
    let opaque = isOpaque ? name.text : undefined;
    let isPlain = true;
    for (const call of isOpaque ? [] : this.readBody(tokens, parameters, qubits)) {
      gate.size += call.gate.size;
      gate.steps += stepsOf(call);
      opaque ??= call.gate.opaque;
      isPlain &&= call.gate.operations !== undefined;
      if (this.keepsBodies) body.push(call);
    }
    const whole = isPlain ? writtenGate(name.text, tokens.source.slice(start, tokens.position)) : undefined;
    this.own.set(name.text, whole ? fromBuiltIn(whole) : { ...gate, opaque });
  }

  private *readBody(
    tokens: Tokens,
    parameters: ReadonlyMap<string, number>,
    qubits: ReadonlyMap<string, number>,
  ): Generator<Call<number>> {
    tokens.expect('{');
    while (!tokens.accept('}')) {
      const used = new Set<string>();
      const operand = (): number => {
        const name = tokens.expectKind('name', 'a qubit');
        const place = qubits.get(name.text);
        if (place === undefined) {
          throw tokens.error(
            name,
            `${quote(name.text)} is no qubit of this gate. ${suggest(name.text, [...qubits.keys()])}`,
          );
        }
        if (used.has(name.text)) throw tokens.error(name, `${quote(name.text)} is an operand twice.`);
        used.add(name.text);
        return place;
      };
      if (tokens.accept('barrier')) {
        const operands = tokens.list(operand);
        tokens.expect(';');
        yield { gate: { angles: 0, qubits: operands.length, size: 1, steps: 1 }, angles: [], operands };
      } else if (tokens.next.kind === 'end' || STATEMENTS.includes(tokens.next.text)) {
        throw tokens.unexpected('a gate or `}`');
      } else yield this.readCall(tokens, parameters, operand);
    }
  }

  private find(tokens: Tokens, name: Token): Definition {
    const own = this.own.get(name.text);
    if (own) return own;
    const builtIn = LANGUAGE_GATES.get(name.text) ?? (this.hasLibrary ? LIBRARY_GATES.get(name.text) : undefined);
    if (builtIn) return fromBuiltIn(builtIn);
    const advice = LIBRARY_GATES.has(name.text)
      ? 'Put `include "qelib1.inc";` before it.'
      : suggest(name.text, [...this.own.keys(), ...LIBRARY_GATES.keys(), ...STATEMENTS]);
    throw tokens.error(name, `The gate ${quote(name.text)} is not defined. ${advice}`);
  }
}

/** In order. A definition with neither operations nor a body is a barrier. */
export function* expand(call: Call<number>): Generator<Operation> {
  const bind = ({ gate, angles, operands }: Call<number>, values: readonly number[], qubits?: readonly number[]) => ({
    gate,
    values: angles.map((angle) => evaluate(angle, values)),
    qubits: qubits ? operands.map((place) => qubits[place]) : operands,
  });
  const pending = [bind(call, [])];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { gate, values, qubits } = next;
    if (gate.operations) yield* gate.operations(values, qubits);
    else if (!gate.body) yield { kind: 'barrier', targets: qubits };
    else for (const inner of gate.body.toReversed()) pending.push(bind(inner, values, qubits));
  }
}
