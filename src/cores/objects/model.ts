// What the golden models share: flood fill, which knows nothing of runs, links or labels.
import type { PortData, Scalar } from '../../hdl/index.js';
import type { Pixel } from './features.js';
import { featuresOf, type ObjectParameters, thresholdOf } from './parameters.js';

/** 1 for each object pixel. */
export function binarise(given: ObjectParameters, pixels: PortData): Uint8Array {
  const threshold = thresholdOf(given);
  const bright = given.polarity === 'bright';
  const image = new Uint8Array(pixels.length);
  for (let index = 0; index < image.length; index++) image[index] = Number(pixels[index] >= threshold === bright);
  return image;
}

/** The pixels of each connected region of one value other than 0, as indices into the image, its first pixel first. */
export function floodFill(image: Uint8Array | Uint32Array, width: number, connectivity: 4 | 8): number[][] {
  const unseen = image.slice();
  const objects: number[][] = [];
  for (let seed = 0; seed < image.length; seed++) {
    if (!unseen[seed]) continue;
    unseen[seed] = 0;
    const members = [seed];
    for (const member of members) {
      const x = member % width;
      for (let dy = -1; dy <= 1; dy++) {
        for (let dx = x > 0 ? -1 : 0; dx <= (x < width - 1 ? 1 : 0); dx++) {
          const neighbour = member + dy * width + dx;
          if (neighbour < 0 || unseen[neighbour] !== image[seed] || (connectivity === 4 && dx !== 0 && dy !== 0))
            continue;
          unseen[neighbour] = 0;
          members.push(neighbour);
        }
      }
    }
    objects.push(members);
  }
  return objects;
}

/** How an algorithm in software measures objects: `of` a pixel, by its index in the image. */
export interface Measure<T> {
  of(index: number): T;
  combine(a: T, b: T): T;
}

/** The transfers of a frame that has these objects. With `endsOnRecord`, the last of them carries the frame's end. */
export function transfersOf(
  given: ObjectParameters,
  pixels: PortData,
  objects: readonly (readonly number[])[],
  endsOnRecord = false,
): Scalar[] {
  const features = Object.values(featuresOf(given));
  const pixelAt = (index: number): Pixel<number> => ({
    x: index % given.width,
    y: Math.floor(index / given.width),
    value: Number(pixels[index]),
  });
  const transfers: Scalar[] = [];
  for (const members of objects) {
    if (members.length < given.minArea) continue;
    const object = members.map(pixelAt);
    transfers.push(
      ...features.map((feature) => feature.model(object)),
      1,
      Number(endsOnRecord && members === objects.at(-1)),
    );
  }
  if (transfers.at(-1) !== 1) transfers.push(...features.map(() => 0), 0, 1);
  return transfers;
}
