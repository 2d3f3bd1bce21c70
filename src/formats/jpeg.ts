import { badData, checkedCount, LIMITS, type Raster } from './raster.js';

const APP1 = 0xe1;
const ORIENTATION_TAG = 0x0112;
/** Markers C0 to CF start a frame, but for these. */
const NOT_FRAMES = [0xc4, 0xc8, 0xcc];

/** The Exif orientation, from 1 (upright) to 8. Damaged metadata counts as none. */
function readOrientation(segment: Buffer): number | undefined {
  if (segment.toString('latin1', 0, 6) !== 'Exif\0\0') return undefined;
  const tiff = new DataView(segment.buffer, segment.byteOffset + 6, segment.length - 6);
  try {
    const little = tiff.getUint8(0) === 0x49;
    const directory = tiff.getUint32(4, little);
    for (let entry = 0; entry < tiff.getUint16(directory, little); entry++) {
      const at = directory + 2 + 12 * entry;
      if (tiff.getUint16(at, little) === ORIENTATION_TAG) return tiff.getUint16(at + 8, little);
    }
  } catch {
    // An offset points outside the segment.
  }
  return undefined;
}

function readHeader(bytes: Buffer): { channels: number; orientation: number } {
  let orientation = 1;
  for (let at = bytes.indexOf(0xff, 2); at >= 0 && at + 10 <= bytes.length; ) {
    const marker = bytes[at + 1];
    const end = marker === 0xff ? at + 1 : at + 2 + bytes.readUInt16BE(at + 2);
    if (marker === APP1) orientation = readOrientation(bytes.subarray(at + 4, end)) ?? orientation;
    if (marker >> 4 === 0xc && !NOT_FRAMES.includes(marker)) {
      if (marker > 0xc2 || bytes[at + 4] !== 8) {
        throw badData('Only baseline and progressive JPEG of 8 bits can be read. Convert it to PNG.');
      }
      checkedCount([bytes.readUInt16BE(at + 5), bytes.readUInt16BE(at + 7), 3]);
      return { channels: bytes[at + 9] === 1 ? 1 : 3, orientation: orientation > 8 ? 1 : orientation };
    }
    at = bytes.indexOf(0xff, end);
  }
  throw badData('The JPEG is damaged: it has no frame.');
}

/** Turns the picture upright, as viewers and OpenCV do. */
export async function decodeJpeg(bytes: Buffer): Promise<Raster> {
  const { channels, orientation } = readHeader(bytes);
  const { decode } = await import('jpeg-js');
  let rgb: { width: number; height: number; data: Uint8Array };
  try {
    const limits = { maxResolutionInMP: LIMITS.samples / 3e6, maxMemoryUsageInMB: 2048 };
    rgb = decode(bytes, { useTArray: true, formatAsRGBA: false, tolerantDecoding: true, ...limits });
  } catch (error) {
    throw badData(`The JPEG is damaged or cut short: ${(error as Error).message}.`);
  }
  const { width, height } = rgb;
  const transposed = orientation >= 5;
  const mirrored = [2, 3, 7, 8].includes(orientation);
  const flipped = [3, 4, 6, 7].includes(orientation);
  const data = new Uint8Array(width * height * channels);
  for (let row = 0, from = 0; row < height; row++) {
    for (let column = 0; column < width; column++, from += 3) {
      const x = mirrored ? width - 1 - column : column;
      const y = flipped ? height - 1 - row : row;
      const to = (transposed ? x * height + y : y * width + x) * channels;
      for (let c = 0; c < channels; c++) data[to + c] = rgb.data[from + c];
    }
  }
  return { shape: transposed ? [width, height] : [height, width], channels, bits: 8, data };
}
