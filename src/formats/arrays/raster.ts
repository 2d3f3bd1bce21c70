import { MillraceError } from '../../support/index.js';

/** One value of a file. It is a `bigint` only where a `number` would round it. */
export type Sample = number | bigint;

/** Any typed array of numbers. */
export type TypedSamples =
  Uint8Array | Uint16Array | Uint32Array | Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

/** How a recording is stored. */
export interface Sound {
  /** Samples a second. */
  readonly rate: number;
  readonly bits: number;
  /** Full scale is ±1 for floats, and ±2 ** (bits - 1) for integers. */
  readonly float: boolean;
}

/** An image, an array, a table or a recording. */
export interface Raster {
  /** Slowest first: `[rows, columns]` for an image. */
  readonly shape: readonly number[];
  /** Samples at each position. In an image: 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha. */
  readonly channels: number;
  /** The depth of an image's unsigned samples. Arrays of plain numbers have none. */
  readonly bits?: number;
  /** The value of white, where it is not `2 ** bits - 1`. */
  readonly maxValue?: number;
  /** The names of a table's columns. */
  readonly columns?: readonly string[];
  /** Present if it is a recording, whose shape is `[frames]`. */
  readonly sound?: Sound;
  /** A sentence for each part of the file that was left out, or that could be read in another way. */
  readonly notes?: readonly string[];
  /** Row-major, with channels interleaved. */
  readonly data: ArrayLike<Sample>;
}

/** The most that a file may hold. Readers check these before they allocate. */
export const LIMITS = {
  fileBytes: 2 ** 30,
  textBytes: 2 ** 27,
  samples: 2 ** 28,
  textValues: 2 ** 25,
  nesting: 200,
  digits: 20_000,
} as const;

/** Something wrong with a file's content. Whoever knows the file's name adds it. */
export function badData(message: string): MillraceError {
  return new MillraceError('bad-data', message);
}

/** The number of items in a shape. */
export const product = (sizes: readonly number[]): number => sizes.reduce((total, size) => total * size, 1);

/** The number of samples that a header announces. Call it before allocating them. */
export function checkedCount(sizes: readonly number[]): number {
  const count = product(sizes);
  if (count === 0) throw badData(`It is empty: its size is ${sizes.join(' × ')}.`);
  if (count <= LIMITS.samples) return count;
  throw new MillraceError('too-large', `It holds ${sizes.join(' × ')} samples; the limit is ${LIMITS.samples} in all.`);
}

/** Refuses more values than a CSV or JSON file may hold. */
export function checkTextCount(count: number): void {
  if (count <= LIMITS.textValues) return;
  throw new MillraceError('too-large', `Text can hold up to ${LIMITS.textValues} values. Use .npy for more.`);
}

/** Refuses a raster whose data does not have the length that its shape gives. */
export function checkRaster({ shape, channels, data }: Raster): void {
  if (product(shape) * channels === data.length) return;
  throw badData(`The shape ${shape.join(' × ')} with ${channels} channel(s) does not match ${data.length} samples.`);
}

/** The shape as an array file has it: channels are the last axis. */
export function fullShape({ shape, channels }: Raster): readonly number[] {
  return channels > 1 ? [...shape, channels] : shape;
}

/** The narrowest unsigned array for samples of this depth. */
export function allocateSamples(bits: number, count: number): Uint8Array | Uint16Array | Uint32Array {
  if (bits <= 8) return new Uint8Array(count);
  return bits <= 16 ? new Uint16Array(count) : new Uint32Array(count);
}

/** The largest sample of this depth. */
export const whiteOf = (bits: number): number => 2 ** bits - 1;

/** Reads an array as rows and columns of pixels; a last axis of up to four is taken for channels. */
export function asImage(raster: Raster): Raster {
  checkRaster(raster);
  if (raster.sound) throw badData('It is a recording, and an image is needed.');
  const [rows, columns, channels = 1, ...more] = fullShape(raster);
  if (rows > 0 && columns > 0 && channels >= 1 && channels <= 4 && more.length === 0) {
    return { ...raster, shape: [rows, columns], channels };
  }
  throw badData(
    `An image has rows, columns and up to 4 channels, but this has shape [${fullShape(raster).join(', ')}].`,
  );
}

/** The largest sample of an image. Throws unless all are whole numbers from 0 to `white`. */
export function checkPixels({ shape, channels, data }: Raster, white: number, remedy: string): number {
  let largest = 0;
  for (let index = 0; index < data.length; index++) {
    const value = Number(data[index]);
    if (!(Number.isInteger(value) && value >= 0 && value <= white)) {
      const pixel = Math.floor(index / channels);
      const place = `row ${Math.floor(pixel / shape[1])}, column ${pixel % shape[1]}`;
      throw badData(`The value ${data[index]} at ${place} is not a whole number from 0 to ${white}. ${remedy}`);
    }
    if (value > largest) largest = value;
  }
  return largest;
}

/** Readies data for an image file. An array gets 8 bits if that holds it, else 16. */
export function storableImage(raster: Raster): Raster & { readonly bits: number } {
  const image = asImage(raster);
  const stated = image.bits !== undefined && image.bits <= 16 ? image.bits : undefined;
  const maxValue = stated === undefined ? undefined : image.maxValue;
  const largest = checkPixels(image, maxValue ?? whiteOf(stated ?? 16), 'Write .npy, .csv or .json instead.');
  return { ...image, maxValue, bits: stated ?? (image.bits === undefined && largest < 256 ? 8 : 16) };
}
