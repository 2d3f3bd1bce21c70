import { checkCount } from '../../hdl/index.js';
import { designError } from '../../support/index.js';

export function powerOfTwoFrom(least: number): number {
  let power = 1;
  while (power < least) power *= 2;
  return power;
}

export function checkPowerOfTwo(what: string, value: number, least: number, most: number): number {
  if (powerOfTwoFrom(checkCount(what, value, least, most)) === value) return value;
  throw designError('bad-count', `${what} must be a power of two, such as ${powerOfTwoFrom(value)}, not ${value}.`);
}
