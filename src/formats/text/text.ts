// The one place where bytes become text.
import { isUtf8 } from 'node:buffer';
import { MillraceError } from '../../support/index.js';
import { badData, LIMITS } from '../arrays/raster.js';
import { aboutFile, readBytes } from '../disk/files.js';

export interface TextOptions {
  /** Refuse a legacy code page. Set it where letters outside ASCII carry meaning, since the page cannot be known. */
  readonly unicodeOnly?: boolean;
}

function decodeUtf32(bytes: Buffer, little: boolean): string {
  const characters: string[] = [];
  for (let at = 0; at < bytes.length; at += 4) {
    characters.push(String.fromCodePoint(little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at)));
  }
  return characters.join('');
}

/** Goes by the byte-order mark, or failing that by where ASCII characters have their zero bytes. */
function decodeWide(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  try {
    if (/^(fffe|..00)0000/.test(start)) return decodeUtf32(bytes, true);
    if (/^0000(feff|00..)/.test(start)) return decodeUtf32(bytes, false);
    if (/^(fffe|..00)/.test(start)) return new TextDecoder('utf-16le', { fatal: true }).decode(bytes);
    if (/^(feff|00)/.test(start)) return new TextDecoder('utf-16be', { fatal: true }).decode(bytes);
    return undefined;
  } catch {
    throw badData('It is not text, or it is damaged UTF-16 or UTF-32.');
  }
}

/** Decodes UTF-8, UTF-16 or UTF-32, else Latin-1. The result has no byte-order mark, and its lines end in `\n`. */
export function decodeText(content: Uint8Array, { unicodeOnly = false }: TextOptions = {}): string {
  if (content.length > LIMITS.textBytes) {
    throw new MillraceError('too-large', `It is larger than the limit for text, ${LIMITS.textBytes / 2 ** 20} MiB.`);
  }
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const unicode = decodeWide(bytes) ?? (isUtf8(bytes) ? bytes.toString('utf8') : undefined);
  const text = (unicode ?? bytes.toString('latin1')).replace(/^(\ufeff|ï»¿)+/, '').replace(/\r\r\n|\r\n?/g, '\n');
  if (text.includes('\0')) throw badData('It is not text: it holds zero bytes.');
  if (unicode === undefined && unicodeOnly) {
    const { line } = positionOf(bytes.toString('utf8'), bytes.toString('utf8').indexOf('\ufffd'));
    throw badData(`Line ${line} is not valid UTF-8. Save the file as UTF-8.`);
  }
  // DOS tools end a file with Ctrl-Z.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}

/** Reads a text file, decoded as by `decodeText`. */
export async function readText(path: string, options?: TextOptions): Promise<string> {
  const bytes = await readBytes(path, LIMITS.textBytes);
  return aboutFile(path, () => decodeText(bytes, options));
}

/** The line and column of an offset, both counted from 1. */
export function positionOf(text: string, offset: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { line, column: offset - lineStart + 1 };
}
