// Draws docs/images/dibr.png with the core's model: one view warped, two fused and filtered, high quality, and the true view.
import { fileURLToPath } from 'node:url';
import type { Scene } from '../../src/cores/dibr/host/rig.js';
import type { Parameters } from '../../src/cores/dibr/parameters.js';
import { cores, dibrParameters, dibrView, dibrWorkload } from '../../src/cores/index.js';
import { type Image, writeImage } from '../../src/formats/index.js';
import { compile } from '../../src/ir/index.js';
import { MOTIONS, PAIR, photograph, sceneFrom } from './scene.js';

const size = { width: 220, height: 165 };
const GAP = 4;

function rendered(scene: Scene, given: Partial<Parameters>): Image {
  const design = compile(cores.dibr, dibrParameters(scene, given));
  return dibrView(design, design.model?.(dibrWorkload(design, scene)) ?? {}).image;
}

const scene = sceneFrom(size, PAIR, MOTIONS.forward);
const panels = [
  rendered({ ...scene, sources: scene.sources.slice(0, 1) }, { filter: false }),
  rendered(scene, {}),
  rendered(scene, { quality: 'high' }),
  photograph(scene.target, size).image,
];
const width = panels.length * (size.width + GAP) - GAP;
const data = new Uint8Array(3 * width * size.height).map((_, at) => {
  const [column, row] = [Math.floor(at / 3) % width, Math.floor(at / 3 / width)];
  const [panel, x] = [Math.floor(column / (size.width + GAP)), column % (size.width + GAP)];
  return x < size.width ? Number(panels[panel].data[3 * (row * size.width + x) + (at % 3)]) : 255;
});
await writeImage(fileURLToPath(new URL('../../docs/images/dibr.png', import.meta.url)), {
  width,
  height: size.height,
  channels: 3,
  bits: 8,
  data,
});
