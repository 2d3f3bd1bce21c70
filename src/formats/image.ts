import { readData, writeData } from './data.js';
import { aboutFile } from './files.js';
import { fitImage, type ImageFormat } from './fit-image.js';
import { asImage, type Raster, type Sample } from './raster.js';

export interface Image extends ImageFormat {
  readonly width: number;
  readonly height: number;
  /** Row by row, with channels interleaved: what `simulate` takes for a port. */
  readonly data: ArrayLike<Sample>;
  /** A sentence for each conversion made in reading it. */
  readonly notes?: readonly string[];
}

/** The size of an image, and the grey or RGB format of 8 or 16 bits that holds it. */
export function outlineOf(raster: Raster): Omit<Image, 'data' | 'notes'> {
  const { shape, channels, bits = 8 } = asImage(raster);
  return { width: shape[1], height: shape[0], channels: channels >= 3 ? 3 : 1, bits: bits > 8 ? 16 : 8 };
}

/** Reads an image in any format of `docs/files.md`, converted to `format` where that is given. */
export async function readImage(path: string, format: Partial<ImageFormat> = {}): Promise<Image> {
  const raster = await readData(path);
  return aboutFile(path, () => {
    const outline = { ...outlineOf(raster), ...format };
    const { raster: fitted, notes } = fitImage(raster, outline);
    return { ...outline, data: fitted.data, notes };
  });
}

/** The extension chooses the format. */
export function writeImage(path: string, { width, height, channels, bits, data }: Image): Promise<void> {
  return writeData(path, { shape: [height, width], channels, bits, data });
}
