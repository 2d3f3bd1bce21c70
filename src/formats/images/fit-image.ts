// Converting an image to the channels and depth that a design takes.

import { allocateSamples, asImage, badData, checkPixels, type Raster, whiteOf } from '../arrays/raster.js';
import { pngDepth } from './png-write.js';

/** The channels and depth of a pixel. */
export interface ImageFormat {
  /** 1 for grey, 3 for RGB. */
  readonly channels: number;
  /** The bits of one sample, from 1 to 32. */
  readonly bits: number;
}

export interface FittedImage {
  readonly raster: Raster & { readonly bits: number; readonly data: Uint8Array | Uint16Array | Uint32Array };
  /** A sentence for each conversion made. */
  readonly notes: readonly string[];
}

/** ITU-R BT.601 in the 15-bit fixed point of OpenCV's `cvtColor`. */
const luma = (red: number, green: number, blue: number): number =>
  Math.floor((9798 * red + 19_235 * green + 3735 * blue + 16_384) / 32_768);

/** The value in the source that becomes the target's white. */
function sourceWhite(image: Raster, bits: number, notes: string[]): number {
  const target = whiteOf(bits);
  if (image.bits === undefined) {
    checkPixels(image, target, `Arrays are never scaled: bring the values into ${bits} bits.`);
    return target;
  }
  const white = image.maxValue ?? whiteOf(image.bits);
  if (white === target) return target;
  // PNG has no depth such as 12, so such samples are commonly stored unscaled in the next one up.
  const padded = image.maxValue === undefined && pngDepth(bits, image.channels) === image.bits;
  if (padded && checkPixels(image, white, '') <= target) {
    notes.push(`The ${image.bits}-bit samples all fit in ${bits} bits, and were kept as they are.`);
    return target;
  }
  notes.push(`Samples from 0 to ${white} were scaled to ${bits} bits (0 to ${target}), to the nearest value.`);
  return white;
}

/** Drops alpha, scales the samples, and then converts between colour and grey. */
export function fitImage(raster: Raster, { channels, bits }: ImageFormat): FittedImage {
  if ((channels !== 1 && channels !== 3) || !Number.isInteger(bits) || bits < 1 || bits > 32) {
    throw badData(`An image can be fitted to 1 or 3 channels of 1 to 32 bits, not to ${channels} of ${bits}.`);
  }
  const image = asImage(raster);
  const colour = image.channels >= 3;
  const notes = image.channels % 2 === 0 ? ['The alpha channel was dropped.'] : [];
  const white = sourceWhite(image, bits, notes);
  if (colour && channels === 1) notes.push('Colour was converted to grey (0.299 R + 0.587 G + 0.114 B).');
  if (!colour && channels === 3) notes.push('Grey was copied to red, green and blue.');

  const target = whiteOf(bits);
  const scaled = (index: number): number => Math.round((Number(image.data[index]) * target) / white);
  const data = allocateSamples(bits, image.shape[0] * image.shape[1] * channels);
  for (let from = 0, to = 0; to < data.length; from += image.channels) {
    if (colour && channels === 1) data[to++] = luma(scaled(from), scaled(from + 1), scaled(from + 2));
    else for (let c = 0; c < channels; c++) data[to++] = scaled(colour ? from + c : from);
  }
  return { raster: { shape: image.shape, channels, bits, data }, notes };
}
