// The golden model: flood fill, which knows nothing of runs, links or lists.
import type { PortData, Scalar, Workload } from '../../hdl/index.js';
import type { Pixel } from './features.js';
import { featuresOf, type Parameters, thresholdOf } from './parameters.js';

/** 1 for each object pixel. */
export function binarise(given: Parameters, pixels: PortData): Uint8Array {
  const [threshold, bright] = [thresholdOf(given), given.polarity === 'bright'];
  const image = new Uint8Array(pixels.length);
  for (let index = 0; index < image.length; index++) image[index] = Number(pixels[index] >= threshold === bright);
  return image;
}

/** The pixels of each object, as indices into the image. */
export function floodFill(image: Uint8Array, width: number, connectivity: 4 | 8): number[][] {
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
          if (neighbour < 0 || !unseen[neighbour] || (connectivity === 4 && dx !== 0 && dy !== 0)) continue;
          unseen[neighbour] = 0;
          members.push(neighbour);
        }
      }
    }
    objects.push(members);
  }
  return objects;
}

/** Gives a frame's transfers: its records, in the order in which the scan leaves their objects, and its end. */
export function objectModel(given: Parameters): (frame: Workload) => { objects: Scalar[] } {
  const { width, height, connectivity, links, minArea } = given;
  const features = Object.values(featuresOf(given));
  // A pixel is last seen from the row below, except that the bounded scheme stops at the frame's last row.
  const end = width * (links === 'bounded' ? height : height + 1);
  const lastSeen = (index: number): number => (index + width < end ? index + width : index);
  return (frame) => {
    const pixels = frame.pixel as PortData;
    const pixelAt = (index: number): Pixel<number> => ({
      x: index % width,
      y: Math.floor(index / width),
      value: Number(pixels[index]),
    });
    const found = floodFill(binarise(given, pixels), width, connectivity)
      .filter((members) => members.length >= minArea)
      .map((members) => ({ members, leaves: members.reduce((latest, index) => Math.max(latest, lastSeen(index)), 0) }))
      .sort((a, b) => a.leaves - b.leaves);
    const objects: Scalar[] = [];
    for (const { members, leaves } of found) {
      const object = members.map(pixelAt);
      objects.push(...features.map((feature) => feature.model(object)), 1, Number(leaves === end - 1));
    }
    if (objects.at(-1) !== 1) objects.push(...features.map(() => 0), 0, 1);
    return { objects };
  };
}
