// `npm run labelling:pictures`: the pictures in the docs, from the simulated hardware.
import { fileURLToPath } from 'node:url';
import { compile, cores, type Image, objectsIn, simulate, writeImage } from '../../src/index.js';
import { draw } from '../union-retire/images.js';
import { colourLabels } from './colours.js';

const inDocs = (name: string): string => fileURLToPath(new URL(`../../docs/images/${name}.png`, import.meta.url));

/** Waves from a few directions, between -1 and 1. Their level sets are blobs, rings and hooks. */
function landscape(x: number, y: number): number {
  const waves = [1, 2, 3, 4, 5, 6, 7].map((wave) => {
    const [angle, pitch] = [wave * 2.4, 0.1 + 0.035 * wave];
    return Math.sin(pitch * (x * Math.cos(angle) + y * Math.sin(angle)) + wave * wave);
  });
  return Math.tanh(waves.reduce((a, b) => a + b) / 2.5);
}

/** Each pixel's colour, `scale` across. */
function painted(
  width: number,
  height: number,
  scale: number,
  colourAt: (x: number, y: number) => ArrayLike<number>,
): Image {
  const [across, down] = [width * scale, height * scale];
  const data = new Uint8Array(3 * across * down);
  for (let index = 0; index < across * down; index++) {
    data.set(colourAt(Math.floor((index % across) / scale), Math.floor(index / across / scale)), 3 * index);
  }
  return { width: across, height: down, channels: 3, bits: 8, data };
}

async function boxes(): Promise<void> {
  const [width, height] = [384, 144];
  const pixel = draw(width, height, (x, y) => landscape(x * 0.6, y * 0.6) > 0.42);
  const design = compile(cores['label-recycling'], { width, height, bits: 1 });
  const [records] = objectsIn(design, (await simulate(design, { pixel })).outputs);
  const edges = records.map(({ xmin, xmax, ymin, ymax }) => [xmin, xmax, ymin, ymax].map(Number));
  const isOnBox = (x: number, y: number): boolean =>
    edges.some(([left, right, top, bottom]) => Math.min(x - left, right - x, y - top, bottom - y) === 0);
  const picture = painted(width, height, 2, (x, y) =>
    isOnBox(x, y) ? [255, 90, 60] : pixel[y * width + x] ? [205, 210, 215] : [24, 24, 28],
  );
  await writeImage(inDocs('label-recycling'), picture);
  console.log(`Label recycling found ${records.length} objects.`);
}

async function regions(): Promise<void> {
  const [width, height, gap] = [96, 72, 3];
  const pixel = Uint8Array.from({ length: width * height }, (_, index) =>
    Math.floor(1.5 * (1 + landscape((index % width) * 0.8, Math.floor(index / width) * 0.8))),
  );
  const { out } = (await simulate(compile(cores['linear-array'], { width, height, bits: 2 }), { pixel })).outputs;
  const colours = Uint8Array.from(colourLabels(out, width).data, Number);
  const picture = painted(2 * width + gap, height, 4, (x, y) => {
    if (x < width + gap) return new Array(3).fill(x < width ? 40 + 85 * pixel[y * width + x] : 255);
    const at = 3 * (y * width + x - width - gap);
    return colours.subarray(at, at + 3);
  });
  await writeImage(inDocs('linear-array'), picture);
  console.log(`The linear array found ${new Set(out).size} regions.`);
}

await boxes();
await regions();
