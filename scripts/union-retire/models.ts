// Checks both schemes' software against flood fill.
import { floodFill } from '../../src/cores/objects/model.js';
import { runAlgorithm } from '../../src/cores/union-retire/paper/algorithm.js';
import { runLists } from './list-model.js';

export const SCHEMES = { bounded: runLists, paper: runAlgorithm };

/** Checks every image of up to 26 pixels at one size, and gives their number. An object is a sum of distinct bits. */
export function checkEveryImage(width: number, height: number, connectivity: 4 | 8): number {
  const image = new Uint8Array(width * height);
  const measure = { of: (index: number): number => 1 << index, combine: (a: number, b: number): number => a + b };
  for (let code = 0; code < 2 ** image.length; code++) {
    for (let index = 0; index < image.length; index++) image[index] = (code >> index) & 1;
    const expected = floodFill(image, width, connectivity).map((members) =>
      members.reduce((bits, index) => bits + (1 << index), 0),
    );
    for (const [name, run] of Object.entries(SCHEMES)) {
      const objects = run(image, { width, connectivity }, measure);
      if (objects.length === expected.length && expected.every((object) => objects.includes(object))) continue;
      throw new Error(`${name} is wrong on ${image.join('')}, ${width} wide and ${connectivity}-connected.`);
    }
  }
  return 2 ** image.length;
}
