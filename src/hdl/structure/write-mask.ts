// A mask's width says how a word is divided, so it must not be an accident of range analysis.

import { describeArgument, designError } from '../../support/index.js';
import { statedWidthOf } from '../language/stated-width.js';
import type { Type } from '../language/types.js';
import { isValue } from '../language/value.js';

/** The equal parts into which a write mask divides the words of the memory `name`. */
export function maskedParts(mask: unknown, word: Type, name: string): number {
  const elementBits = word.kind === 'vector' ? word.element.width : undefined;
  const usual = word.width / (elementBits || 8);
  const typeFor = (parts: number): string => `uint(${Number.isInteger(parts) ? parts : 'parts'})`;
  if (!isValue(mask)) {
    throw designError(
      'bad-mask',
      `A mask needs a width, and ${describeArgument(mask)} has none. Write \`constant(bits, ${typeFor(usual)})\`.`,
    );
  }
  const parts = mask.type.width;
  const stated = statedWidthOf(mask.type);
  const divides = (count: number): boolean => count > 0 && word.width % count === 0;
  // `constant(1).shl(lane)` states no width, but leaves no doubt if it has a bit for each bit, byte or element.
  const isEvident = stated < parts && [1, 8, elementBits].includes(word.width / parts);
  if (stated !== parts && !isEvident) {
    throw designError(
      'bad-mask',
      `This mask is computed, and happens to have ${parts} bits, so it does not say how to divide the ` +
        `${word.width}-bit words of \`${name}\`. State its width, as with ` +
        `\`.to(${typeFor(stated > 1 && divides(stated) ? stated : usual)})\`.`,
    );
  }
  if (divides(parts)) return parts;
  throw designError(
    'bad-mask',
    `A mask of ${parts} bits does not divide the ${word.width}-bit words of \`${name}\` into equal parts.`,
  );
}
