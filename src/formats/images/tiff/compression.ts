// Unpacking one strip or tile of a TIFF.
import { inflateSync } from 'node:zlib';
import { badData } from '../../arrays/raster.js';
import { decodeJpegStream } from '../jpeg/index.js';
import { type Directory, damaged, TAG } from './directory.js';

/** Gives up to `length` bytes; fewer if the data ends early. */
type Unpacker = (packed: Buffer, length: number) => Uint8Array;

const LZW = { clear: 256, end: 257, firstFree: 258, codes: 4096 };
const YCBCR = 6;
const NAMES: Readonly<Record<number, string>> = {
  2: 'CCITT',
  3: 'CCITT group 3',
  4: 'CCITT group 4',
  6: 'old-style JPEG',
  34925: 'LZMA',
  50000: 'Zstandard',
  50001: 'WebP',
};

/** Each code stands for a stretch of what has been written already, so the dictionary holds only places. */
function unpackLzw(packed: Buffer, length: number): Uint8Array {
  const out = new Uint8Array(length);
  const starts = new Uint32Array(LZW.codes + 1);
  const lengths = new Uint32Array(LZW.codes + 1);
  let free = LZW.firstFree;
  let to = 0;
  for (let bit = 0; to < length; ) {
    const width = Math.min(12, 32 - Math.clz32(free));
    if (bit + width > 8 * packed.length) break;
    const window = (packed[bit >> 3] << 16) | (packed[(bit >> 3) + 1] << 8) | packed[(bit >> 3) + 2];
    const code = (window >> (24 - width - (bit & 7))) & ((1 << width) - 1);
    bit += width;
    if (code === LZW.end || code >= free) break;
    if (code === LZW.clear) {
      free = LZW.firstFree;
      continue;
    }
    const count = code < LZW.clear ? 1 : lengths[code];
    for (let index = 0; index < count; index++) out[to + index] = code < LZW.clear ? code : out[starts[code] + index];
    starts[free] = to;
    lengths[free] = count + 1;
    free = Math.min(free + 1, LZW.codes);
    to += count;
  }
  return out.subarray(0, to);
}

function unpackBits(packed: Buffer, length: number): Uint8Array {
  const out = Buffer.alloc(length);
  let to = 0;
  for (let at = 0; at + 1 < packed.length && to < length; ) {
    const count = packed.readInt8(at++);
    if (count >= 0) {
      to += packed.copy(out, to, at, at + count + 1);
      at += count + 1;
    } else if (count > -128) {
      out.fill(packed[at++], to, Math.min(length, to + 1 - count));
      to += 1 - count;
    }
  }
  return out.subarray(0, to);
}

function inflate(packed: Buffer, length: number): Uint8Array {
  try {
    return inflateSync(packed, { maxOutputLength: length });
  } catch {
    throw damaged('its pixel data does not unpack to the stated size');
  }
}

/** The tables that the strips share are a JPEG without a picture. Its end marker is cut off to join them. */
function jpegUnpacker(directory: Directory): Unpacker {
  const tables = Buffer.from(directory.values(TAG.jpegTables).slice(0, -2));
  return (packed) => decodeJpegStream(Buffer.concat([tables, packed]), directory.value(TAG.photometric) === YCBCR);
}

/** The way to unpack this image's strips or tiles. */
export function unpackerOf(directory: Directory): Unpacker {
  const method = directory.value(TAG.compression) ?? 1;
  if (method === 7) return jpegUnpacker(directory);
  const known: Record<number, Unpacker> = {
    1: (packed) => packed,
    5: unpackLzw,
    8: inflate,
    32773: unpackBits,
    32946: inflate,
  };
  if (known[method]) return known[method];
  throw badData(
    `This TIFF is compressed with ${NAMES[method] ?? `method ${method}`}. Save it with LZW or Deflate, or as PNG.`,
  );
}
