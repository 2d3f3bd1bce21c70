// Angles are kept in postfix order, so that a long sum needs no recursion to evaluate.

import { quote } from '../../formats/index.js';
import { suggest } from '../../support/index.js';
import { type Duration, TIME_UNITS } from '../circuit/circuit.js';
import { CIRCUIT_LIMITS } from '../circuit/limits.js';
import type { Tokens } from './tokens.js';

type Step = (stack: number[], parameters: readonly number[]) => void;
export type Expression = readonly Step[];

const unary =
  (apply: (value: number) => number): Step =>
  (stack) =>
    stack.push(apply(Number(stack.pop())));
const binary =
  (apply: (left: number, right: number) => number): Step =>
  (stack) => {
    const right = Number(stack.pop());
    stack.push(apply(Number(stack.pop()), right));
  };

const { sin, cos, tan, asin, acos, atan, exp, log, sqrt, ceil, floor, PI, E } = Math;
const OLD_FUNCTIONS = { sin, cos, tan, asin, acos, atan, exp, ln: log, sqrt };
const NEW_FUNCTIONS = { arcsin: asin, arccos: acos, arctan: atan, log, ceiling: ceil, floor };
const VOCABULARY = {
  2: { power: '^', constants: new Map([['pi', PI]]), functions: new Map(Object.entries(OLD_FUNCTIONS)) },
  3: {
    power: '**',
    constants: new Map(Object.entries({ pi: PI, π: PI, tau: 2 * PI, τ: 2 * PI, euler: E, ℇ: E })),
    functions: new Map(Object.entries({ ...OLD_FUNCTIONS, ...NEW_FUNCTIONS })),
  },
};
const OPERATORS: Readonly<Record<string, Step>> = {
  '+': binary((a, b) => a + b),
  '-': binary((a, b) => a - b),
  '*': binary((a, b) => a * b),
  '/': binary((a, b) => a / b),
  '^': binary(Math.pow),
};

/** `parameters` are those of the gate being defined. A power binds tighter than a sign, and groups from the right. */
export function readExpression(tokens: Tokens, parameters: ReadonlyMap<string, number>): Expression {
  const { power, constants, functions } = VOCABULARY[tokens.version];
  const steps: Step[] = [];
  let depth = 0;

  const chain = (symbols: readonly string[], operand: () => void): void => {
    operand();
    while (symbols.includes(tokens.next.text)) {
      const { text } = tokens.take();
      operand();
      steps.push(OPERATORS[text]);
    }
  };
  const sum = (): void => chain(['+', '-'], () => chain(['*', '/'], signed));
  const enclosed = (): void => {
    tokens.expect('(');
    sum();
    tokens.expect(')');
  };

  function signed(): void {
    if (++depth > CIRCUIT_LIMITS.nesting) {
      throw tokens.error(tokens.next, `An angle nests more than ${CIRCUIT_LIMITS.nesting} deep.`, 'too-large');
    }
    if (tokens.accept('+')) signed();
    else if (tokens.accept('-')) {
      signed();
      steps.push(unary((value) => -value));
    } else {
      if (tokens.next.text === '(') enclosed();
      else atom();
      if (tokens.accept(power)) {
        signed();
        steps.push(OPERATORS['^']);
      }
    }
    depth--;
  }

  function atom(): void {
    const token = tokens.expectKind(tokens.next.kind === 'name' ? 'name' : 'number', 'an angle');
    const index = parameters.get(token.text);
    const apply = functions.get(token.text);
    if (index !== undefined) steps.push((stack, values) => stack.push(values[index]));
    else if (token.kind === 'number' || constants.has(token.text)) {
      const value = constants.get(token.text) ?? Number(token.text);
      steps.push((stack) => stack.push(value));
    } else if (apply) {
      enclosed();
      steps.push(unary(apply));
    } else {
      const known = [...parameters.keys(), ...constants.keys(), ...functions.keys()];
      throw tokens.unknown(token, `${quote(token.text)} is no parameter or function. ${suggest(token.text, known)}`);
    }
  }

  sum();
  return steps;
}

export function evaluate(expression: Expression, parameters: readonly number[]): number {
  const stack: number[] = [];
  for (const step of expression) step(stack, parameters);
  return stack[0];
}

/** A number and its unit, in square brackets. */
export function readDuration(tokens: Tokens): Duration {
  tokens.expect('[');
  const number = tokens.expectKind('number', 'a duration such as `160dt` or `1.5us`');
  // Unicode has both a micro sign and a letter mu.
  const unit = TIME_UNITS.find((each) => each === tokens.next.text.replace(/^[µμ]/, 'u'));
  if (!unit) throw tokens.unexpected(`a unit of time (${TIME_UNITS.join(', ')})`);
  tokens.take();
  tokens.expect(']');
  const value = Number(number.text);
  if (!Number.isFinite(value)) throw tokens.error(number, `A delay cannot last ${value}.`);
  return { value, unit };
}
