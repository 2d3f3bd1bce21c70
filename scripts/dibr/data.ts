// Scenes from other people's data, which lies beside the checkout, and the measure of occlusion errors.
import { fileURLToPath } from 'node:url';
import { coefficientsOf } from '../../src/cores/dibr/host/coefficients.js';
import { rigOf, type Scene } from '../../src/cores/dibr/host/rig.js';
import { workloadFor } from '../../src/cores/dibr/host/workload.js';
import { traceViews } from '../../src/cores/dibr/model/model.js';
import { projector } from '../../src/cores/dibr/model/projection.js';
import { parameters } from '../../src/cores/dibr/parameters.js';
import { planOf } from '../../src/cores/dibr/plan.js';
import { type Camera, readCameras } from '../../src/cores/index.js';
import { type Image, readImage } from '../../src/formats/index.js';

export const dataFile = (name: string): string =>
  fileURLToPath(new URL(`../../../shared/data/dibr/${name}`, import.meta.url));

const ART_RANGE = { zNear: 598_400 / 455, zFar: 2992 } as const;

/** Middlebury's Art (Scharstein and Pal, CVPR 2007): views 1 and 5, and the photograph from between them. */
export async function art(): Promise<Scene & { truth: Image }> {
  const cameras = await readCameras(dataFile('art/cameras.txt'));
  const source = async (view: number): Promise<Scene['sources'][number]> => ({
    camera: { ...cameras[`view${view}`], ...ART_RANGE },
    image: await readImage(dataFile(`art/view${view}.png`)),
    depth: await readImage(dataFile(`art/disp${view}.png`)),
  });
  return {
    sources: [await source(1), await source(5)],
    target: cameras.view3,
    truth: await readImage(dataFile('art/view3.png')),
  };
}

function stretched(image: Image, width: number, height: number): Image {
  const { channels } = image;
  const data = new Uint8Array(width * height * channels).map((_, at) => {
    const pixel = Math.floor(at / channels);
    const x = Math.floor(((pixel % width) * image.width) / width);
    const y = Math.floor((Math.floor(pixel / width) * image.height) / height);
    return Number(image.data[(y * image.width + x) * channels + (at % channels)]);
  });
  return { ...image, width, height, data };
}

/** Art's view 1 and its rectified rig, stretched to 1024 × 768. */
export function largeArt({ sources: [{ camera, image, depth }], target }: Scene): Scene {
  const factors = [1024 / image.width, 768 / image.height, 1];
  const scaled = (each: Camera): Camera => ({
    ...each,
    intrinsics: each.intrinsics.map((value, at) => value * factors[Math.floor(at / 3)]),
  });
  const source = {
    camera: scaled(camera),
    image: stretched(image, 1024, 768),
    depth: stretched(depth as Image, 1024, 768),
  };
  return { sources: [source], target: scaled(target) };
}

/** The thesis's rig, MSR's Ballet, looking at Art's view 1 stretched to 1024 × 768. Each scene has one source. */
export async function balletMotions(): Promise<Record<string, Scene>> {
  const cameras = await readCameras(dataFile('ballet-cameras.txt'));
  const [{ image, depth }] = largeArt(await art()).sources;
  const from = (name: number, target: Camera): Scene => ({
    sources: [{ camera: { ...cameras[name], zNear: 42, zFar: 130 }, image, depth }],
    target,
  });
  const moved = (...centre: number[]): Camera => ({ ...cameras[4], translation: centre.map((value) => -value) });
  return {
    'Ballet 3 to 4': from(3, cameras[4]),
    'Ballet 5 to 4': from(5, cameras[4]),
    forward: from(4, moved(0, 0, 6)),
    backward: from(4, moved(0, 0, -6)),
    diagonal: from(4, moved(3, 3, 0)),
  };
}

/** Of the pixels that the first source writes: those more than four levels farther than a Z-buffer would have chosen. */
export function occlusionErrors(scene: Scene): { wrong: number; written: number } {
  const rig = rigOf({ ...scene, sources: scene.sources.slice(0, 1) });
  const { width, height } = rig;
  const plan = planOf(parameters.parse({ width, height, sources: 'left' }));
  const [{ warped }] = traceViews(plan, workloadFor(rig, plan));
  const [{ pixels, skipsZero, warp }] = rig.views;
  const project = projector(plan.warp, coefficientsOf(warp, plan.warp, plan));
  const [nearest, found] = [new Uint8Array(pixels.length), new Float64Array(2)];
  for (const [at, pixel] of pixels.entries()) {
    const level = pixel & 255;
    if ((skipsZero && level === 0) || !project(at % width, Math.floor(at / width), level, found)) continue;
    const place = Math.floor(found[1]) * width + Math.floor(found[0]);
    nearest[place] = Math.max(nearest[place], level);
  }
  return {
    wrong: warped.frame.filter((pixel, at) => nearest[at] - (pixel & 255) > 4).length,
    written: warped.frame.filter((pixel) => pixel !== 0).length,
  };
}
