import {
  ANYTHING,
  checkArgument,
  checkNoSurplus,
  checkOptions,
  checkSoleArgument,
  designError,
  OURS,
  optionsAmong,
  type Rules,
  TEXT,
  wholeNumber,
} from '../../support/index.js';
import { asImage, type Raster, type Sample } from '../arrays/raster.js';
import { readData, writeData } from '../data.js';
import { aboutFile } from '../disk/files.js';
import { sparingFiles } from '../disk/spared.js';
import { fitImage, type ImageFormat } from './fit-image.js';

/** A grey or RGB picture in memory. */
export interface Image extends ImageFormat {
  /** Pixels in a row. */
  readonly width: number;
  /** Rows. */
  readonly height: number;
  /** Row by row, with channels interleaved: what `simulate` takes for a port. */
  readonly data: ArrayLike<Sample>;
  /** A sentence for each conversion made in reading it. */
  readonly notes?: readonly string[];
}

/** An image, or its outline, may be spread into a format. */
const FORMAT_RULES: Rules<Image> = {
  channels: ANYTHING,
  bits: ANYTHING,
  width: OURS,
  height: OURS,
  data: OURS,
  notes: OURS,
};

const IMAGE_RULES: Rules<Image> = {
  width: wholeNumber(0),
  height: wholeNumber(0),
  channels: wholeNumber(1),
  bits: wholeNumber(1),
  data: ['an array of samples', (value) => typeof value === 'object' && value !== null && 'length' in value],
  notes: OURS,
};

/**
 * The size of an image, and the grey or RGB format of 8 or 16 bits that holds it.
 *
 * @param raster The image, as `rasterFiles` hands it to a core.
 */
export function outlineOf(raster: Raster, ...surplus: []): Omit<Image, 'data' | 'notes'> {
  checkSoleArgument('`outlineOf`', surplus, 'outlineOf(raster)');
  const { shape, channels, bits = 8 } = asImage(raster);
  return { width: shape[1], height: shape[0], channels: channels >= 3 ? 3 : 1, bits: bits > 8 ? 16 : 8 };
}

/**
 * Reads an image in any format of `docs/reference/files.md`, whatever the file is called.
 *
 * @param path The file.
 * @param format The channels and bits to convert it to. By default, the grey or RGB of 8 or 16 bits that holds it.
 * @example
 * const { width, height, data } = await readImage('photo.jpg', { channels: 1, bits: 8 });
 */
export async function readImage(path: string, ...rest: [format?: Partial<ImageFormat>]): Promise<Image> {
  const format = optionsAmong('`readImage`', rest, 'readImage(path, { channels, bits })');
  checkOptions<Partial<Image>>('`readImage`', format, FORMAT_RULES);
  const raster = await readData(path);
  return aboutFile(path, () => {
    const own = outlineOf(raster);
    const outline = { ...own, channels: format.channels ?? own.channels, bits: format.bits ?? own.bits };
    const { raster: fitted, notes } = fitImage(raster, outline);
    return { ...outline, data: fitted.data, notes: [...(raster.notes ?? []), ...notes] };
  });
}

/**
 * Writes an image, whole or not at all. No sample is scaled or clipped.
 *
 * @param path The file, whose extension chooses the format.
 * @param image Its size, format and samples.
 * @example
 * await writeImage('edges.png', { width, height, channels: 1, bits: 8, data: outputs.out });
 */
export async function writeImage(path: string, image: Image, ...surplus: []): Promise<void> {
  const usage = 'writeImage(path, { width, height, channels, bits, data })';
  checkArgument('The path', path, TEXT, usage);
  checkOptions('`writeImage`', image, IMAGE_RULES);
  checkNoSurplus('`writeImage`', surplus, usage);
  const { width, height, channels, bits, data } = image;
  const missing = Object.entries({ width, height, channels, data }).find(([, value]) => value === undefined);
  if (missing) throw designError('bad-data', `\`writeImage\` needs the image's \`${missing[0]}\`.`);
  // A new scope spares no file, so a design's own code may write one that its source names.
  await sparingFiles(() => writeData(path, { shape: [height, width], channels, bits, data }));
}
