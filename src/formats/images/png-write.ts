import { type Raster, storableImage } from '../arrays/raster.js';

/** The depth at which PNG stores samples of `bits` bits. */
export function pngDepth(bits: number, channels: number): 1 | 2 | 4 | 8 | 16 {
  if (channels === 1 && (bits === 1 || bits === 2 || bits === 4)) return bits;
  return bits <= 8 ? 8 : 16;
}

function packRows({ shape: [height, width], data }: Raster, depth: number): Uint8Array {
  const rowBytes = Math.ceil((width * depth) / 8);
  const packed = new Uint8Array(height * rowBytes);
  for (let y = 0; y < height; y++) {
    for (let x = 0, bit = 0; x < width; x++, bit += depth) {
      packed[y * rowBytes + (bit >> 3)] |= Number(data[y * width + x]) << (8 - depth - (bit & 7));
    }
  }
  return packed;
}

/** Samples keep their values: 12-bit data goes into a 16-bit file unscaled. */
export async function encodePng(raster: Raster): Promise<Uint8Array> {
  const image = storableImage(raster);
  const { shape, channels, bits } = image;
  const depth = pngDepth(bits, channels);
  const data = depth < 8 ? packRows(image, depth) : new (depth === 8 ? Uint8Array : Uint16Array)(image.data.length);
  if (depth >= 8) for (let index = 0; index < data.length; index++) data[index] = Number(image.data[index]);
  const { encode } = await import('fast-png');
  return encode({ width: shape[1], height: shape[0], channels, depth, data });
}
