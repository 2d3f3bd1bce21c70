// Checks of arguments. They build no hardware, so a copy of a function can do without them.
import { type Operand, Signal, scalarsOf, type Type } from '../hdl/index.js';
import { checkArgument, checkNoSurplus, designError, type Rule } from '../support/index.js';

const isNumber = (value: unknown): boolean => Number.isFinite(value) || typeof value === 'bigint';
const isFixedPoint = (type: Type): boolean => scalarsOf(type).every((part) => part.type.kind === 'number');
const isScalar = (type: Type): boolean => type.kind === 'number' || type.kind === 'float';
const isComplex = (type: Type): boolean =>
  type.kind === 'struct' &&
  Object.keys(type.fields).sort().join() === 'im,re' &&
  Object.values(type.fields).every(isScalar);

function signalRule(expected: string, accepts: (type: Type) => boolean): Rule {
  return [expected, (value) => value instanceof Signal && accepts(value.type)];
}

function typeRule(expected: string, accepts: (type: Type) => boolean): Rule {
  return [expected, (value) => 'kind' in Object(value) && 'width' in Object(value) && accepts(value as Type)];
}

export const SIGNAL: Rule = signalRule('a signal', () => true);
export const FIXED_POINT: Rule = signalRule('a signal of integers or fixed point', isFixedPoint);
export const COMPLEX: Rule = signalRule('a complex signal, as `complexOf(re, im)` makes', isComplex);
export const FIXED_COMPLEX: Rule = signalRule(
  'a complex signal of integers or fixed point',
  (type) => isComplex(type) && isFixedPoint(type),
);
export const REAL_OR_COMPLEX: Rule = signalRule(
  'a real or complex signal of integers or fixed point',
  (type) => (isScalar(type) || isComplex(type)) && isFixedPoint(type),
);
export const REAL: Rule = [
  'a number or a real signal',
  (value) => isNumber(value) || (value instanceof Signal && isScalar(value.type)),
];
export const TURNS: Rule = [
  'in turns: a number, or a signal with fraction bits such as `word.as(ufixed(0, 32))`',
  (value) =>
    Number.isFinite(value) || (value instanceof Signal && value.type.kind === 'number' && value.type.fractionBits > 0),
];
export const REAL_TYPE: Rule = typeRule('a type such as `fixed(2, 16)`', isScalar);
export const WAVE_TYPE: Rule = typeRule(
  'a signed type that reaches ±1, such as `fixed(1, 15)`',
  (type) => type.kind === 'number' && type.signed && type.fractionBits > 0 && type.width > type.fractionBits,
);

const FRAME: Rule = ["the second argument of a kernel's body", (value) => 'spread' in Object(value)];

/** Checks what every function of a stream has in common: the frame first, and nothing after the options. */
export function checkCall(usage: string, frame: unknown, surplus: readonly unknown[]): void {
  checkArgument('The frame', frame, FRAME, usage);
  checkNoSurplus(`\`${usage.split('(')[0]}\``, surplus, usage);
}

/** The values of an array, a typed array or a vector signal. There is at least one. */
export function listOf(what: string, values: ArrayLike<Operand> | Signal, usage: string): Operand[] {
  const elementsOf = (given: Signal): Operand[] => (given.type.kind === 'vector' ? given.elements() : []);
  const list = values instanceof Signal ? elementsOf(values) : Array.from(values ?? []);
  const isList = list.length > 0 && list.every(REAL[1]);
  checkArgument(what, values, ['an array or a vector of one or more real values', () => isList], usage);
  return list;
}

/** Refuses a coordinate that does not run through a power of two. */
export function checkPowerOfTwo(coordinate: Signal): void {
  const size = Number(coordinate.node.max) + 1;
  if (size >= 2 && size <= 2 ** 16 && Number.isInteger(Math.log2(size))) return;
  throw designError(
    'bad-argument',
    `\`fft\` needs a power of two from 2 to 65536 items along its axis, not ${size}. Change the kernel's \`shape\`.`,
  );
}
