import { type Raster, storableImage } from '../arrays/raster.js';
import { packRows } from './packed-rows.js';

/** The depth at which PNG stores samples of `bits` bits. */
export function pngDepth(bits: number, channels: number): 1 | 2 | 4 | 8 | 16 {
  if (channels === 1 && (bits === 1 || bits === 2 || bits === 4)) return bits;
  return bits <= 8 ? 8 : 16;
}

/** Samples keep their values: 12-bit data goes into a 16-bit file unscaled. */
export async function encodePng(raster: Raster): Promise<Uint8Array> {
  const image = storableImage(raster);
  const { shape, channels, bits } = image;
  const depth = pngDepth(bits, channels);
  const sample = (index: number): number => Number(image.data[index]);
  const Samples = depth === 16 ? Uint16Array : Uint8Array;
  const data = depth < 8 ? packRows(shape, depth, sample) : new Samples(image.data.length).map((_, at) => sample(at));
  const { encode } = await import('fast-png');
  return encode({ width: shape[1], height: shape[0], channels, depth, data });
}
