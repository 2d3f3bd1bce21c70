// Gathering a TIFF's samples from its strips or tiles.
import { allocateSamples, badData, checkedCount, type TypedSamples } from '../../arrays/raster.js';
import { unpackerOf } from './compression.js';
import { type Directory, damaged, TAG } from './directory.js';

/** The size of an image, and how its samples are stored. */
export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly bits: number;
  readonly format: 'Uint' | 'Int' | 'Float';
}

type SampleReader = (row: DataView, index: number) => number;

const ARRAYS = {
  Uint8: Uint8Array,
  Uint16: Uint16Array,
  Uint32: Uint32Array,
  Int8: Int8Array,
  Int16: Int16Array,
  Int32: Int32Array,
  Float32: Float32Array,
  Float64: Float64Array,
};
const PREDICTOR = { differences: 2, floats: 3 };

/** Depths that are not whole bytes are packed with the high bit first, in either byte order. */
function packedReader(bits: number): SampleReader {
  return (row, index) => {
    let value = 0;
    for (let bit = index * bits; bit < (index + 1) * bits; bit++) {
      value = 2 * value + ((row.getUint8(bit >> 3) >> (7 - (bit & 7))) & 1);
    }
    return value;
  };
}

function storageOf({ format, bits }: Layout, littleEndian: boolean): [(count: number) => TypedSamples, SampleReader] {
  const type = `${format}${bits}` as keyof typeof ARRAYS;
  if (type in ARRAYS) {
    const get = DataView.prototype[`get${type}`];
    return [(count) => new ARRAYS[type](count), (row, index) => get.call(row, (index * bits) / 8, littleEndian)];
  }
  if (format === 'Uint' && bits >= 1 && bits < 16) return [(count) => allocateSamples(bits, count), packedReader(bits)];
  throw badData(
    `This TIFF's samples are ${type.toLowerCase()}. Save integers of 8, 16 or 32 bits, or floats of 32 or 64.`,
  );
}

/** The predictor for floats stores differences of bytes, with all the high bytes of a row first. */
function restoreFloats(row: Uint8Array, size: number, channels: number): Uint8Array {
  const sums = Uint8Array.from(row);
  for (let at = channels; at < sums.length; at++) sums[at] += sums[at - channels];
  return sums.map((_, at) => sums[((at % size) * sums.length) / size + Math.floor(at / size)]);
}

function reversed(byte: number): number {
  return [0, 1, 2, 3, 4, 5, 6, 7].reduce((bits, bit) => (bits << 1) | ((byte >> bit) & 1), 0);
}

/** Row by row, with channels interleaved. A strip is taken as a tile that is as wide as the image. */
export function readSamples(bytes: Buffer, directory: Directory, layout: Layout): TypedSamples {
  const { width, height, channels, bits } = layout;
  const unpack = unpackerOf(directory);
  const predictor = directory.value(TAG.predictor);
  const [allocate, sampleAt] = storageOf(layout, directory.littleEndian && predictor !== PREDICTOR.floats);
  const tileWidth = directory.value(TAG.tileWidth) ?? width;
  const tileHeight = directory.value(TAG.tileHeight) ?? Math.min(height, directory.value(TAG.rowsPerStrip) || height);
  const offsets = [TAG.tileOffsets, TAG.stripOffsets].flatMap((tag) => directory.values(tag));
  const sizes = [TAG.tileBytes, TAG.stripBytes].flatMap((tag) => directory.values(tag));
  const planes = directory.value(TAG.planar) === 2 ? channels : 1;
  const step = channels / planes;
  const count = checkedCount([height, width, channels]);
  checkedCount([tileHeight, tileWidth, step]);
  const [across, down] = [Math.ceil(width / tileWidth), Math.ceil(height / tileHeight)];
  if (offsets.length < across * down * planes) throw damaged('some of its strips or tiles are missing');

  const data = allocate(count);
  const line = allocate(tileWidth * step);
  const rowBytes = Math.ceil((line.length * bits) / 8);
  const readLine = (stored: Uint8Array): void => {
    const row = predictor === PREDICTOR.floats ? restoreFloats(stored, bits / 8, step) : stored;
    const view = new DataView(row.buffer, row.byteOffset, row.length);
    for (let at = 0; at < line.length; at++) {
      line[at] = sampleAt(view, at) + (predictor === PREDICTOR.differences && at >= step ? line[at - step] : 0);
    }
  };
  for (let tile = 0; tile < across * down * planes; tile++) {
    const left = (tile % across) * tileWidth;
    const top = (Math.floor(tile / across) % down) * tileHeight;
    const rows = Math.min(tileHeight, height - top);
    const stored = bytes.subarray(offsets[tile], offsets[tile] + (sizes[tile] || bytes.length));
    const packed = directory.value(TAG.fillOrder) === 2 ? Buffer.from(stored.map(reversed)) : stored;
    const unpacked = unpack(packed, tileHeight * rowBytes);
    if (unpacked.length < rows * rowBytes) throw damaged('its pixel data is cut short');
    for (let y = 0; y < rows; y++) {
      readLine(unpacked.subarray(y * rowBytes, (y + 1) * rowBytes));
      const start = ((top + y) * width + left) * channels + Math.floor(tile / across / down);
      for (let at = 0; at < Math.min(tileWidth, width - left) * step; at++) data[start + at * planes] = line[at];
    }
  }
  return data;
}
