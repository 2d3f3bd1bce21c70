import type { Raster, TypedSamples } from '../arrays/raster.js';

/** Turns a picture by its Exif or TIFF orientation, from 1 (upright) to 8, as viewers and OpenCV do. */
export function upright(image: Raster & { readonly data: TypedSamples }, orientation = 1): Raster {
  if (orientation < 2 || orientation > 8) return image;
  const { shape, channels } = image;
  const [height, width] = shape;
  const transposed = orientation >= 5;
  const mirrored = [2, 3, 7, 8].includes(orientation);
  const flipped = [3, 4, 6, 7].includes(orientation);
  const data = image.data.slice();
  for (let row = 0, from = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const x = mirrored ? width - 1 - column : column;
      const y = flipped ? height - 1 - row : row;
      const to = (transposed ? x * height + y : y * width + x) * channels;
      for (let c = 0; c < channels; c++) data[to + c] = image.data[from++];
    }
  }
  return { ...image, shape: transposed ? [width, height] : shape, data };
}
