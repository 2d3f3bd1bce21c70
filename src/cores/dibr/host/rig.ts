// A scene, checked and brought into the form that the core takes.

import type { Image } from '../../../formats/index.js';
import {
  anyValues,
  checkArgument,
  checkOptions,
  LIST,
  MillraceError,
  RECORD,
  type Rules,
} from '../../../support/index.js';
import type { Camera } from '../cameras/index.js';
import { FINE_LEVEL_BITS } from '../plan.js';
import { type DepthMap, levelsOf, type Note } from './depth.js';
import { type DepthScale, epipoleOf, type Mapping, mappingOf, upright, type Viewpoint, valueAt } from './geometry.js';

/** One or two views with depth, and the camera whose view is wanted. */
export interface Scene {
  readonly sources: readonly { readonly camera: Camera; readonly image: Image; readonly depth: DepthMap }[];
  readonly target: Camera;
}

export interface View extends Viewpoint {
  /** Red, green, blue and the depth level, from the highest byte down. */
  readonly pixels: Uint32Array;
  readonly skipsZero: boolean;
  readonly warp: Mapping;
  readonly back: Mapping;
  readonly epipole: readonly number[];
}

export interface Rig {
  readonly width: number;
  readonly height: number;
  readonly views: readonly View[];
  /** Its scale is that of the fine levels. */
  readonly target: Viewpoint;
}

/** High quality leaves out what comes more than this many times nearer than the sources' range reaches. */
const NEAREST_APPROACH = 4;

const CAMERA_RULES: Rules<Camera> = anyValues(
  'name',
  'intrinsics',
  'rotation',
  'translation',
  'origin',
  'width',
  'height',
  'zNear',
  'zFar',
  'zeroDepth',
  'depthAxis',
  'depthBits',
  'disparity',
);

/** A scene is data, and may carry more than it needs. A camera has options, and a misspelt one changes the view. */
export function checkScene(scene: Scene): Scene {
  const usage = '{ sources: [{ camera, image, depth }], target }';
  checkArgument('`sources`', scene?.sources, LIST, usage);
  for (const source of scene.sources) {
    for (const part of ['image', 'depth'] as const) checkArgument(`\`${part}\``, source?.[part], RECORD, usage);
    checkOptions('`camera`', source.camera, CAMERA_RULES);
  }
  checkOptions('`target`', scene.target, CAMERA_RULES);
  return scene;
}

function checkSizes({ sources, target }: Scene): void {
  if (sources.length !== 1 && sources.length !== 2) {
    throw new MillraceError('bad-scene', `A scene has one source or two, not ${sources.length}.`);
  }
  const { width, height } = sources[0].image;
  const check = (what: string, size: { width?: number; height?: number }): void => {
    if ((size.width ?? width) === width && (size.height ?? height) === height) return;
    const first = `the image of \`${sources[0].camera.name}\` is ${width} × ${height}`;
    throw new MillraceError('wrong-size', `${what} ${size.width} × ${size.height}, but ${first}.`);
  };
  for (const { camera, image, depth } of sources) {
    check(`The image of \`${camera.name}\` is`, image);
    if ('data' in depth) check(`The depth map of \`${camera.name}\` is`, depth);
    else if (depth.length !== width * height) {
      throw new MillraceError(
        'wrong-size',
        `The depth map of \`${camera.name}\` has ${depth.length} values, not ${width} × ${height}.`,
      );
    }
  }
  for (const camera of [...sources.map((source) => source.camera), target]) {
    check(`The camera \`${camera.name}\` is calibrated for`, camera);
  }
}

function pixelsOf({ channels, bits, data }: Image, levels: Uint8Array): Uint32Array {
  const next = channels >= 3 ? 1 : 0;
  const scale = 255 / (2 ** bits - 1);
  const byte = (index: number): number => Math.round(Number(data[index]) * scale);
  return new Uint32Array(levels).map((level, pixel) => {
    const at = pixel * channels;
    return (byte(at) << 24) | (byte(at + next) << 16) | (byte(at + 2 * next) << 8) | level;
  });
}

/** Fine levels that span all that the sources can show. On a rectified rig, level d becomes 4d + 2. */
function fineScale(sources: readonly Viewpoint[], camera: Camera, width: number, height: number): DepthScale {
  const seen = sources.flatMap((source) => {
    const { w } = mappingOf(source, { ...source, camera });
    return Array.from({ length: 8 }, (_, corner) => {
      const [u, v, level] = [width - 1, height - 1, 255].map((most, axis) => most * ((corner >> axis) & 1));
      return (source.scale.far + source.scale.step * level) / Math.max(valueAt(w, u, v, level), 1 / NEAREST_APPROACH);
    });
  });
  const step = (Math.max(...seen) - Math.min(...seen)) / (2 ** FINE_LEVEL_BITS - 4);
  return { far: Math.min(...seen) - 2 * step, step };
}

export function rigOf(scene: Scene, note: Note = () => {}): Rig {
  const { width = 0, height = 0 } = scene.sources[0]?.image ?? {};
  const sources = scene.sources.map((source) => ({ ...source, camera: upright(source.camera, height) }));
  const camera = upright(scene.target, height);
  checkSizes(scene);
  const depths = levelsOf(sources, width, note);
  const viewpoints = sources.map((source, index) => ({ camera: source.camera, scale: depths[index].scale }));
  const target = { camera, scale: fineScale(viewpoints, camera, width, height) };
  const views = viewpoints.map((source, index) => ({
    ...source,
    pixels: pixelsOf(sources[index].image, depths[index].levels),
    skipsZero: depths[index].skipsZero,
    warp: mappingOf(source, target),
    back: mappingOf(target, source),
    epipole: epipoleOf(source.camera, camera),
  }));
  return { width, height, views, target };
}
