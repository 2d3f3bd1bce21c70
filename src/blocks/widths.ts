import { bitsToIndex, checkCount } from '../hdl/index.js';
import { checkSoleArgument } from '../support/index.js';

/**
 * The bits of an address among `count` things: 3 for 8, and 0 for 1.
 *
 * @param count - How many things there are, at least 1.
 */
export function addressBits(count: number, ...surplus: []): number {
  checkSoleArgument('`addressBits`', surplus, 'addressBits(count)');
  return bitsToIndex(checkCount('The count', count, 1, Number.MAX_SAFE_INTEGER));
}

/**
 * The bits of an unsigned number that goes up to `most`: 4 for 8, and never fewer than 1.
 *
 * @param most - The greatest value.
 */
export function valueBits(most: number, ...surplus: []): number {
  checkSoleArgument('`valueBits`', surplus, 'valueBits(most)');
  return Math.max(1, bitsToIndex(checkCount('The greatest value', most, 0, Number.MAX_SAFE_INTEGER) + 1));
}
