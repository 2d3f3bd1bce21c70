// The gates that a file can call, and the calls of them.

import { quote } from '../../formats/index.js';
import { suggest } from '../../support/index.js';
import { writtenGate } from '../circuit/controlled.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import { type Call, type Definition, POWER_SIZE } from './expand.js';
import { type Expression, evaluate, readDuration, readExpression } from './expression.js';
import { type BuiltIn, barrierGate, DELAY, LANGUAGE_GATES, LIBRARIES } from './library.js';
import type { Token, Tokens } from './tokens.js';

type Parameters = ReadonlyMap<string, number>;

const COMMON = ['OPENQASM', 'include', 'qreg', 'creg', 'gate', 'opaque', 'measure', 'reset', 'if', 'barrier'];
const MODIFIERS = ['ctrl', 'negctrl', 'inv', 'pow'];
const STATEMENTS = { 2: COMMON, 3: [...COMMON, 'qubit', 'bit', 'else', 'delay'] };
const MINUS_ONE: Expression = [(stack) => stack.push(-1)];

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
const fromBuiltIn = (gate: BuiltIn): Definition => ({ ...gate, steps: gate.size * gate.qubits });

/** The most operations that a call gives, and what it takes to expand it. */
export function costOf(call: Call<unknown>): Pick<Definition, 'size' | 'steps'> {
  const { gate, angles, operands, controls = [], repeats = 1, exponents } = call;
  const repeated = (amount: number): number => (repeats === 0 || amount === 0 ? 0 : Math.abs(repeats) * amount);
  const size = repeated(exponents ? POWER_SIZE : gate.size) + 2 * controls.filter((value) => value === 0).length;
  const arithmetic = [...angles, ...(exponents ?? [])].reduce((total, { length }) => total + length, 0);
  const controlling = controls.length > 0 ? repeated(gate.steps) * controls.length : 0;
  return { size, steps: repeated(gate.steps) + controlling + operands.length + arithmetic };
}

function distinctNames(tokens: Tokens, names: readonly Token[]): Map<string, number> {
  const places = new Map<string, number>();
  for (const name of names) {
    if (places.has(name.text)) throw tokens.error(name, `${quote(name.text)} is listed twice.`);
    places.set(name.text, places.size);
  }
  return places;
}

/** The controls' values in order, and the exponents with the innermost first. */
function readModifiers(tokens: Tokens, parameters: Parameters): { controls: (0 | 1)[]; exponents: Expression[] } {
  const controls: (0 | 1)[] = [];
  const exponents: Expression[] = [];
  const argument = (): Expression => {
    tokens.expect('(');
    const expression = readExpression(tokens, parameters);
    tokens.expect(')');
    return expression;
  };
  while (tokens.version === 3 && MODIFIERS.includes(tokens.next.text)) {
    const word = tokens.take();
    if (word.text === 'inv' || word.text === 'pow') exponents.push(word.text === 'inv' ? MINUS_ONE : argument());
    else {
      const count = tokens.next.text === '(' ? evaluate(argument(), []) : 1;
      if (!Number.isInteger(count) || count < 1 || controls.length + count > CIRCUIT_LIMITS.wires)
        throw tokens.error(word, `\`${word.text}\` takes a constant whole number from 1 to ${CIRCUIT_LIMITS.wires}.`);
      for (let added = 0; added < count; added++) controls.push(word.text === 'ctrl' ? 1 : 0);
    }
    tokens.expect('@');
  }
  return { controls, exponents: exponents.reverse() };
}

/** A whole power repeats the gate, unless that would make many operations of one. */
function powerOf(gate: Definition, exponents: readonly Expression[]): Pick<Call<unknown>, 'repeats' | 'exponents'> {
  // An exponent that depends on a parameter comes to NaN here.
  const constants = exponents.map((exponent) => evaluate(exponent, []));
  const repeats = constants.reduce((product, each) => product * each, 1);
  const isOneMatrix = gate.qubits <= 1 || (gate.size === 1 && gate.operations !== undefined);
  return constants.every(Number.isInteger) && (Math.abs(repeats) <= 1 || !isOneMatrix) ? { repeats } : { exponents };
}

/** The language's gates, the library's and the file's own. */
export class Definitions {
  hasLibrary = false;
  private readonly own = new Map<string, Definition>();

  /** Without their bodies, gates can be counted but not expanded. */
  constructor(private readonly keepsBodies: boolean) {}

  /** `modifiers name(angles) operands`, up to the semicolon. */
  readCall<Operand>(tokens: Tokens, parameters: Parameters, operand: () => Operand): Call<Operand> {
    const { controls, exponents } = readModifiers(tokens, parameters);
    const name = tokens.expectKind('name', 'a statement');
    const gate = this.find(tokens, name);
    const angles = tokens.bracketed(() => readExpression(tokens, parameters));
    const operands = gate.qubits === 0 && tokens.next.text === ';' ? [] : tokens.list(operand);
    tokens.expect(';');
    const subject = quote(name.text) + (controls.length > 0 ? ` with ${counted(controls.length, 'control')}` : '');
    for (const [noun, wanted, given] of [
      ['angle', gate.angles, angles.length],
      ['qubit', gate.qubits + controls.length, operands.length],
    ] as const) {
      if (wanted !== given) throw tokens.error(name, `${subject} takes ${counted(wanted, noun)}, not ${given}.`);
    }
    return { gate, angles, operands, controls, ...powerOf(gate, exponents) };
  }

  /** A file's own gate hides the library's, since older files define what was added to it later. */
  readDefinition(tokens: Tokens): void {
    const { position: start, version } = tokens;
    const isOpaque = tokens.take().text === 'opaque';
    const name = tokens.expectKind('name', "the gate's name");
    const reserved = [...STATEMENTS[version], ...(version === 3 ? MODIFIERS : [])];
    if (this.own.has(name.text) || LANGUAGE_GATES[version].has(name.text) || reserved.includes(name.text)) {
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
    const gate = { angles: parameters.size, qubits: qubits.size, size: 0, steps: 1, depth: 0, body };
    let opaque = isOpaque ? name.text : undefined;
    let isPlain = true;
    for (const call of isOpaque ? [] : this.readBody(tokens, parameters, qubits)) {
      const { size, steps } = costOf(call);
      gate.size += size;
      gate.steps += steps;
      gate.depth = Math.max(gate.depth, (call.gate.depth ?? 0) + (call.exponents ? 1 : 0));
      opaque ??= call.gate.opaque;
      isPlain &&= call.gate.operations !== undefined;
      if (this.keepsBodies) body.push(call);
    }
    if (gate.depth > CIRCUIT_LIMITS.nesting)
      throw tokens.error(name, `Its powers nest more than ${CIRCUIT_LIMITS.nesting} deep.`, 'too-large');
    // This is how Qiskit declares a delay in version 2.
    const isDelay = isOpaque && name.text === 'delay' && gate.angles === 1 && gate.qubits === 1;
    const written = isPlain ? writtenGate(name.text, tokens.source.slice(start, tokens.position)) : undefined;
    const whole = isDelay ? DELAY : written;
    this.own.set(name.text, whole ? fromBuiltIn(whole) : { ...gate, opaque });
  }

  private *readBody(tokens: Tokens, parameters: Parameters, qubits: Parameters): Generator<Call<number>> {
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
      if (startsBarrier(tokens)) {
        const duration = tokens.take().text === 'delay' ? readDuration(tokens) : undefined;
        const operands = tokens.version === 3 && tokens.next.text === ';' ? [...qubits.values()] : tokens.list(operand);
        tokens.expect(';');
        yield { gate: fromBuiltIn(barrierGate(operands.length, duration)), angles: [], operands };
      } else if (tokens.next.kind === 'end' || STATEMENTS[tokens.version].includes(tokens.next.text)) {
        throw tokens.unexpected('a gate or `}`');
      } else yield this.readCall(tokens, parameters, operand);
    }
  }

  private find(tokens: Tokens, name: Token): Definition {
    const { version } = tokens;
    const own = this.own.get(name.text);
    if (own) return own;
    const { file, gates } = LIBRARIES[version];
    const inLibrary = gates.get(name.text);
    const builtIn = LANGUAGE_GATES[version].get(name.text) ?? (this.hasLibrary ? inLibrary : undefined);
    if (builtIn) return fromBuiltIn(builtIn);
    const advice = inLibrary
      ? `Put \`include "${file}";\` before it.`
      : suggest(name.text, [...this.own.keys(), ...gates.keys(), ...STATEMENTS[version]]);
    throw tokens.unknown(name, `The gate ${quote(name.text)} is not defined. ${advice}`);
  }
}

/** Whether a `barrier` comes next, or version 3's `delay`. */
export const startsBarrier = ({ next, version }: Tokens): boolean =>
  next.text === 'barrier' || (version === 3 && next.text === 'delay');
