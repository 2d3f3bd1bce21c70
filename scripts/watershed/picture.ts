// `npx tsx scripts/watershed/picture.ts`: docs/images/watershed.png, a made-up landscape and the basins that the core finds.
import { fileURLToPath } from 'node:url';
import { compile, cores, simulate, writeImage } from '../../src/index.js';
import { seeded } from '../../src/support/index.js';
import { colourLabels } from '../labelling/colours.js';
import { draw } from './frames.js';

const [width, height, scale, gap] = [128, 96, 3, 12];
const TERRACE = 16;

const random = seeded(11);
const pits = Array.from({ length: 22 }, () => [random() % height, random() % width, 0.8 + (random() % 50) / 100]);
// Bowls, cut into terraces so that nearly every pixel is on a plateau.
const pixel = draw(width, height, (row, column) => {
  const distance = Math.min(...pits.map(([y, x, slope]) => slope * Math.hypot(row - y, column - x)));
  return Math.min(255, TERRACE * Math.floor((10 * distance) / TERRACE));
});

const { outputs } = await simulate(compile(cores.watershed, { width, height }), { pixel });
const basins = colourLabels(outputs.out, width, scale);
const data = draw(3 * (2 * basins.width + gap), basins.height, (row, sample) => {
  const column = Math.floor(sample / 3);
  if (column < basins.width) return pixel[Math.floor(row / scale) * width + Math.floor(column / scale)];
  const inBasins = sample - 3 * (basins.width + gap);
  return inBasins < 0 ? 255 : Number(basins.data[3 * row * basins.width + inBasins]);
});
const path = fileURLToPath(new URL('../../docs/images/watershed.png', import.meta.url));
await writeImage(path, { ...basins, width: 2 * basins.width + gap, data });
console.log(`${outputs.summary[0]} basins, in ${path}.`);
