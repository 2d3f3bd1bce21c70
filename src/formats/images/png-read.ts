// Reads PNG over Node's zlib. fast-png 8 garbles interlaced images below 8 bits, accepts a short last row, and
// inflates without a limit.
import { inflateSync } from 'node:zlib';
import { allocateSamples, badData, checkedCount, type Raster, whiteOf } from '../arrays/raster.js';
import { packedSample } from './packed-rows.js';
import { applyPalette } from './palette.js';

const PALETTE = 3;
/** Channels and permitted depths, by colour type. */
const COLOUR_TYPES: Readonly<Record<number, readonly [number, readonly number[]]>> = {
  0: [1, [1, 2, 4, 8, 16]],
  2: [3, [8, 16]],
  3: [1, [1, 2, 4, 8]],
  4: [2, [8, 16]],
  6: [4, [8, 16]],
};
/** The first column and row of each pass, then its steps across and down. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];
const ONE_PASS = [[0, 0, 1, 1]];

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

interface Image extends Raster {
  readonly bits: number;
  readonly data: ArrayLike<number>;
}

const damaged = (reason: string): Error => badData(`The PNG is damaged: ${reason}.`);

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  return ~crc;
}

/** The chunks that decide the pixels. Gamma, profiles and text are ignored. */
function readChunks(bytes: Buffer): Record<string, Buffer[]> {
  const chunks: Record<string, Buffer[]> = { IHDR: [], PLTE: [], tRNS: [], IDAT: [] };
  for (let at = 8; at + 12 <= bytes.length; ) {
    const end = at + 8 + bytes.readUInt32BE(at);
    const type = bytes.toString('latin1', at + 4, at + 8);
    if (type === 'IEND') return chunks;
    if (end + 4 > bytes.length) break;
    if (type in chunks) {
      if (crc32(bytes.subarray(at + 4, end)) !== bytes.readInt32BE(end)) throw damaged(`${type} fails its checksum`);
      chunks[type].push(bytes.subarray(at + 8, end));
    }
    at = end + 4;
  }
  throw damaged('it is cut short');
}

function inflate(parts: Buffer[], length: number): Buffer {
  try {
    const rows = inflateSync(Buffer.concat(parts), { maxOutputLength: length });
    if (rows.length === length) return rows;
  } catch {
    // Reported below.
  }
  throw damaged('its pixel data does not unpack to the stated size');
}

function paeth(left: number, above: number, corner: number): number {
  const toLeft = Math.abs(above - corner);
  const toAbove = Math.abs(left - corner);
  const toCorner = Math.abs(left + above - 2 * corner);
  if (toLeft <= toAbove && toLeft <= toCorner) return left;
  return toAbove <= toCorner ? above : corner;
}

function unfilter(filter: number, row: Uint8Array, previous: Uint8Array, step: number): void {
  if (filter > 4) throw damaged(`there is no filter ${filter}`);
  if (filter === 0) return;
  for (let at = 0; at < row.length; at++) {
    const left = at < step ? 0 : row[at - step];
    if (filter === 1) row[at] += left;
    else if (filter === 2) row[at] += previous[at];
    else if (filter === 3) row[at] += (left + previous[at]) >> 1;
    else row[at] += paeth(left, previous[at], at < step ? 0 : previous[at - step]);
  }
}

function sampleAt(row: Uint8Array, index: number, bits: number): number {
  if (bits === 8) return row[index];
  return bits === 16 ? (row[2 * index] << 8) | row[2 * index + 1] : packedSample(row, 0, index, bits);
}

function readPixels(parts: Buffer[], shape: number[], channels: number, bits: number, interlaced: boolean): Image {
  const [height, width] = shape;
  const count = checkedCount([height, width, channels]);
  const passes = (interlaced ? ADAM7 : ONE_PASS)
    .map(([left, top, across, down]) => {
      const columns = Math.ceil((width - left) / across);
      const rows = Math.ceil((height - top) / down);
      return { left, top, across, down, columns, rows, rowBytes: Math.ceil((columns * channels * bits) / 8) };
    })
    .filter(({ columns, rows }) => columns > 0 && rows > 0);
  const filtered = inflate(
    parts,
    passes.reduce((sum, { rows, rowBytes }) => sum + rows * (1 + rowBytes), 0),
  );
  const data = allocateSamples(bits, count);
  let at = 0;
  for (const { left, top, across, down, columns, rowBytes } of passes) {
    let previous: Uint8Array = Buffer.alloc(rowBytes);
    for (let y = top; y < height; y += down, at += 1 + rowBytes) {
      const row = filtered.subarray(at + 1, at + 1 + rowBytes);
      unfilter(filtered[at], row, previous, Math.ceil((channels * bits) / 8));
      for (let column = 0; column < columns; column++) {
        const target = (y * width + left + column * across) * channels;
        for (let c = 0; c < channels; c++) data[target + c] = sampleAt(row, column * channels + c, bits);
      }
      previous = row;
    }
  }
  return { shape, channels, bits, data };
}

/** Turns one transparent colour into an alpha channel. */
function applyColourKey({ shape, channels, bits, data: colours }: Image, key: Buffer): Image {
  const data = allocateSamples(bits, checkedCount([...shape, channels + 1]));
  for (let from = 0, to = 0; from < colours.length; to++) {
    let opaque = false;
    for (let c = 0; c < channels; c++, from++) {
      data[to++] = colours[from];
      opaque ||= colours[from] !== key.readUInt16BE(2 * c);
    }
    data[to] = opaque ? whiteOf(bits) : 0;
  }
  return { shape, channels: channels + 1, bits, data };
}

export function decodePng(bytes: Buffer): Raster {
  const { IHDR, PLTE, tRNS, IDAT } = readChunks(bytes);
  const [header] = IHDR;
  if (header?.length !== 13) throw damaged('its header is missing');
  const [bits, colourType, compression, filtering, interlacing] = header.subarray(8);
  const [channels, depths] = COLOUR_TYPES[colourType] ?? [0, []];
  if (!depths.includes(bits)) throw damaged(`there is no colour type ${colourType} of ${bits} bits`);
  if (compression !== 0 || filtering !== 0 || interlacing > 1) throw damaged('its header names an unknown method');
  const image = readPixels(IDAT, [header.readUInt32BE(4), header.readUInt32BE(0)], channels, bits, interlacing === 1);
  if (colourType === PALETTE && !PLTE[0]) throw damaged('its palette is missing');
  if (colourType === PALETTE) return applyPalette(image.shape, image.data, PLTE[0], tRNS[0]);
  return channels % 2 === 1 && tRNS[0]?.length === 2 * channels ? applyColourKey(image, tRNS[0]) : image;
}
