// Refusing text that holds too many values, before any memory is taken for them.
import { checkTextCount, LIMITS } from '../arrays/raster.js';

const [WORD, GAP, NEWLINE, COMMENT, QUOTE] = [0, 1, 2, 3, 4];

function classesOf(gaps: string): Uint8Array {
  const classes = new Uint8Array(256).fill(WORD);
  const members = [
    [gaps, GAP],
    ['\r\n', NEWLINE],
    ['#/', COMMENT],
    ['"', QUOTE],
  ] as const;
  for (const [characters, kind] of members) for (const byte of Buffer.from(characters)) classes[byte] = kind;
  return classes;
}

/** Counts the words of CSV or JSON, less its comments and the lines of text at its top. The parsers count again. */
export function checkValueCount(bytes: Buffer): void {
  if (bytes.length <= 2 * LIMITS.textValues) return;
  const head = bytes.toString('latin1', 0, 2 ** 16);
  const commaIsDecimal = /\d[;|\t]/.test(head);
  const classes = classesOf(` \t;|[]{}${commaIsDecimal ? '' : ','}`);
  let count = 0;
  let previous = GAP;
  for (let at = Math.max(0, head.search(/^(ï»¿)?[ \t"]*[-+.\d[{]/m)); at < bytes.length; at++) {
    const kind = classes[bytes[at]];
    if (kind === COMMENT && previous !== WORD) while (at < bytes.length && classes[bytes[at]] !== NEWLINE) at++;
    else if (kind === QUOTE) {
      do at++;
      while (at < bytes.length && classes[bytes[at]] !== QUOTE && classes[bytes[at]] !== NEWLINE);
      count++;
    } else if (kind === WORD && previous !== WORD) count++;
    previous = kind === COMMENT ? previous : kind;
  }
  checkTextCount(count);
}
