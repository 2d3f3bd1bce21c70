// DIBR's picture quality against its area. One camera sees a card before a wall; the view from its right is rendered.
import { writeFileSync } from 'node:fs';
import { explore, writeImage } from 'millrace';

const [width, height, FOCAL, out] = [48, 32, 60, 'out/sweep-dibr'];
const [CARD, WALL] = [5, 17];

/** What the camera at `position` sees at a pixel: how far away it is, and its shade. */
function look(position: number, pixel: number): { z: number; shade: number } {
  const at = (z: number): number[] => [
    position + (((pixel % width) - width / 2) * z) / FOCAL,
    ((Math.floor(pixel / width) - height / 2) * z) / FOCAL,
  ];
  const z = at(CARD).every((offset) => Math.abs(offset) < 0.8) ? CARD : WALL;
  const [x, y] = at(z);
  return { z, shade: (z === CARD ? 170 : 80) + 60 * Math.sin((30 * x) / z) * Math.cos((20 * y) / z) };
}

async function picture(port: string, value: (pixel: number) => number): Promise<{ port: string; path: string }> {
  const data = Uint8Array.from({ length: width * height }, (_, pixel) => Math.round(value(pixel)));
  await writeImage(`${out}/${port}.png`, { width, height, channels: 1, bits: 8, data });
  return { port, path: `${out}/${port}.png` };
}

const camera = (name: string, position: number): string =>
  `${name}\n${FOCAL} 0 ${width / 2}\n0 ${FOCAL} ${height / 2}\n0 0 1\n0 0\n1 0 0 ${position}\n0 1 0 0\n0 0 1 0\n`;

const files = [
  await picture('left', (pixel) => look(0, pixel).shade),
  await picture('leftDepth', (pixel) => (look(0, pixel).z === CARD ? 255 : 0)),
  await picture('truth', (pixel) => look(0.4, pixel).shade),
  { port: 'cameras', path: `${out}/cameras.txt` },
];
writeFileSync(`${out}/cameras.txt`, camera('left', 0) + camera('middle', 0.4));

// `psnr` compares the golden model's picture with the true one.
const { front } = await explore('dibr', {
  sweep: { quality: ['standard', 'high'], filter: [false, true] },
  params: { device: 'ecp5-45f', projection: 'affine', sources: ['left'], zNear: CARD, zFar: WALL, zeroDepth: 'far' },
  files,
  minimize: ['luts'],
  maximize: ['psnr'],
  // Four points are not worth starting threads for.
  workers: 0,
  out,
});

for (const { params, cost, quality } of front) {
  const holes = params.filter ? 'filled' : 'left';
  console.log(`Quality ${params.quality}, holes ${holes}: about ${cost.luts} LUTs and ${quality?.psnr.toFixed(1)} dB.`);
}
