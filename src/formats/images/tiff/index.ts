// Reads TIFF. npm's `tiff` 7 lacks PackBits, separate planes, signed samples and orientations.

import { badData, type Raster, type TypedSamples, whiteOf } from '../../arrays/raster.js';
import { upright } from '../orientation.js';
import { applyPalette } from '../palette.js';
import { Directory, TAG } from './directory.js';
import { type Layout, readSamples } from './samples.js';

const PHOTOMETRIC = { whiteIsZero: 0, blackIsZero: 1, rgb: 2, palette: 3, cmyk: 5, ycbcr: 6 };
const JPEG = 7;

function layoutOf(directory: Directory): Layout {
  const [bits = 1, ...others] = directory.values(TAG.bits);
  const channels = directory.value(TAG.channels) ?? 1;
  if (channels > 4 || others.some((each) => each !== bits)) {
    throw badData('A TIFF can have up to 4 channels, all of one depth. Save others as .npy.');
  }
  const format = ({ 2: 'Int', 3: 'Float' } as const)[directory.value(TAG.sampleFormat) as 2 | 3] ?? 'Uint';
  return { width: directory.value(TAG.width) ?? 0, height: directory.value(TAG.height) ?? 0, channels, bits, format };
}

/** A TIFF lists all reds, then all greens, then all blues, in 16 bits. Some writers put 8-bit values there. */
function paletteOf(map: readonly number[]): Uint8Array {
  const shift = map.some((value) => value > 255) ? 8 : 0;
  return Uint8Array.from(map, (_, at) => map[((at % 3) * map.length) / 3 + Math.floor(at / 3)] >> shift);
}

function coloured(directory: Directory, layout: Layout, data: TypedSamples): Raster & { readonly data: TypedSamples } {
  const { height, width, channels, bits, format } = layout;
  const shape = [height, width];
  const photometric = directory.value(TAG.photometric) ?? PHOTOMETRIC.blackIsZero;
  const white = whiteOf(bits);
  const isPicture = format === 'Uint' && bits <= 16;
  const isJpegColour = photometric === PHOTOMETRIC.ycbcr && directory.value(TAG.compression) === JPEG;
  if (photometric === PHOTOMETRIC.blackIsZero || photometric === PHOTOMETRIC.rgb || isJpegColour) {
    return { shape, channels, ...(isPicture && { bits }), data };
  }
  if (isPicture && photometric === PHOTOMETRIC.whiteIsZero) {
    return { shape, channels, bits, data: data.map((value, at) => (at % channels === 0 ? white - value : value)) };
  }
  if (isPicture && photometric === PHOTOMETRIC.palette && channels === 1) {
    return applyPalette(shape, data, paletteOf(directory.values(TAG.palette)));
  }
  if (isPicture && photometric === PHOTOMETRIC.cmyk && channels === 4) {
    const light = (_: number, at: number): number => {
      const pixel = 4 * Math.floor(at / 3);
      return ((white - data[pixel + (at % 3)]) * (white - data[pixel + 3])) / white;
    };
    return { shape, channels: 3, bits, data: data.subarray(0, 3 * height * width).map(light) };
  }
  throw badData(
    `This TIFF's colours (photometric ${photometric}) are not grey, RGB, a palette or CMYK. Convert it to PNG.`,
  );
}

/** Unsigned samples of up to 16 bits give an image, and others an array. */
export function decodeTiff(bytes: Buffer): Raster {
  const directory = new Directory(bytes);
  const layout = layoutOf(directory);
  const image = upright(
    coloured(directory, layout, readSamples(bytes, directory, layout)),
    directory.value(TAG.orientation),
  );
  return directory.hasNext ? { ...image, notes: ['The TIFF holds several images. Only the first was read.'] } : image;
}
