import { badData, checkedCount, type Raster } from '../arrays/raster.js';

/** Looks each pixel up in a list of RGB bytes, and in one of alphas. A palette of greys gives a grey image. */
export function applyPalette(
  shape: readonly number[],
  indexes: ArrayLike<number>,
  palette: Uint8Array,
  alpha?: Uint8Array,
): Raster & { readonly bits: number; readonly data: Uint8Array } {
  const colours = palette.every((value, at) => value === palette[at - (at % 3)]) ? 1 : 3;
  const channels = colours + (alpha ? 1 : 0);
  const data = new Uint8Array(checkedCount([...shape, channels]));
  for (let pixel = 0; pixel < indexes.length; pixel++) {
    const entry = indexes[pixel];
    if (3 * entry + 3 > palette.length) throw badData(`The image is damaged: its palette has no colour ${entry}.`);
    for (let c = 0; c < colours; c++) data[pixel * channels + c] = palette[3 * entry + c];
    if (alpha) data[pixel * channels + colours] = alpha[entry] ?? 255;
  }
  return { shape, channels, bits: 8, data };
}
