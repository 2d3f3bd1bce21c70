// Portable float maps: a text header, then 32-bit floats with the bottom row first.
import { badData, checkedCount, type Raster } from '../arrays/raster.js';

const HEADER = /^P([fF])(?:\s|#.*\n)+(\d+)\s+(\d+)\s+([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?=\s)/;

/** The scale's sign gives the byte order. Its size names a unit, and is not applied. */
export function decodePfm(bytes: Buffer): Raster {
  const [header, kind, ...fields] = HEADER.exec(bytes.toString('latin1', 0, 1024)) ?? [];
  const [width, height, scale] = fields.map(Number);
  if (!header || !scale) throw badData('A PFM header has `Pf` or `PF`, a width, a height and a scale that is not 0.');
  const channels = kind === 'F' ? 3 : 1;
  const count = checkedCount([height, width, channels]);
  const start = bytes.length - 4 * count;
  if (start <= header.length) throw badData('The PFM image is cut short.');
  // The header ends in one blank, or in two if it was written on Windows.
  if (!/^(\s|\r\n| \n)$/.test(bytes.toString('latin1', header.length, Math.min(start, header.length + 3)))) {
    throw badData(`More follows the ${width} × ${height} image: its size is wrong, or the file holds several images.`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  const row = width * channels;
  const values = new Float32Array(count).map((_, index) =>
    view.getFloat32(4 * ((height - 1 - Math.floor(index / row)) * row + (index % row)), scale < 0),
  );
  return { shape: [height, width], channels, data: values };
}
