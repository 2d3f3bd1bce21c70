// Depth maps of every kind become 8-bit levels of 1/z, along the camera's axis.

import type { Image } from '../../../formats/index.js';
import { MillraceError } from '../../../support/index.js';
import type { Camera } from '../cameras/index.js';
import { type DepthScale, valueAt, worldDepthOf } from './geometry.js';

/** An image holds levels. Floats are depths, or disparities if the camera has `disparity`; not finite is unknown. */
export type DepthMap = Image | Float32Array;

export interface Levels {
  readonly levels: Uint8Array;
  readonly scale: DepthScale;
  /** Whether level 0 means unknown, and not farthest. */
  readonly skipsZero: boolean;
}

export type Note = (sentence: string) => void;

interface Measured {
  readonly camera: Camera;
  readonly depth: DepthMap;
}

const TOP = 255;

function scaleOf({ name, zNear, zFar, disparity }: Camera): DepthScale {
  if (zNear === undefined && zFar === undefined && disparity) {
    return { far: disparity.offset / disparity.scale, step: 1 / disparity.scale };
  }
  if (zNear === undefined || zFar === undefined) {
    throw new MillraceError(
      'no-depth-range',
      `The camera \`${name}\` has no depth range. Give \`zNear\` and \`zFar\`.`,
    );
  }
  // Only the world's Z can be negative.
  if (zNear * zFar > 0 && Math.abs(zNear) < Math.abs(zFar))
    return { far: 1 / zFar, step: (1 / zNear - 1 / zFar) / TOP };
  throw new MillraceError(
    'bad-depth-range',
    `\`zNear\` must lie between 0 and \`zFar\`, but they are ${zNear} and ${zFar}.`,
  );
}

/** The first channel in 8 bits. */
function levelsIn({ name, depthBits, zeroDepth }: Camera, image: Image, note: Note): Uint8Array {
  const { width, height, channels, data } = image;
  const samples = new Uint32Array(width * height).map((_, at) => Number(data[at * channels]));
  const tinted = (sample: number, at: number): boolean =>
    Math.max(Math.abs(sample - Number(data[at * channels + 1])), Math.abs(sample - Number(data[at * channels + 2]))) >
    2 ** (image.bits - 3);
  if (channels >= 3 && samples.some(tinted)) {
    throw new MillraceError(
      'bad-depth',
      `The depth map of \`${name}\` is in colour. It must hold grey levels, not a colour scale.`,
    );
  }
  const largest = samples.reduce((most, sample) => Math.max(most, sample), 0);
  const bits = [depthBits ?? 8, image.bits].find((each) => each <= image.bits && largest < 2 ** each) ?? image.bits;
  if (image.bits !== 8)
    note(`The depth map of \`${name}\` was read as ${bits}-bit levels${bits === 8 ? '' : ', and scaled to 8 bits'}.`);
  const least = zeroDepth === 'unknown' ? 1 : 0;
  return Uint8Array.from(
    samples.map((sample) => sample && Math.max(least, Math.round((sample * TOP) / (2 ** bits - 1)))),
  );
}

/** Unknown depth is a minority of pixels, whose level 0 stands apart from the scene's levels. */
function zeroLooksUnknown(maps: readonly Uint8Array[], note: Note): boolean {
  const counts = new Array<number>(TOP + 1).fill(0);
  for (const levels of maps) for (const level of levels) counts[level]++;
  const share = counts[0] / (maps.length * maps[0].length);
  const unknown = share > 0 && share < 0.25 && counts[1] + counts[2] <= counts[0] / 100;
  const [meaning, other] = unknown ? ['unknown', 'far'] : ['the farthest', 'unknown'];
  if (share > 0) {
    note(
      `Depth level 0 (${(100 * share).toPrecision(2)}% of pixels) was taken as ${meaning}. If it is not, set \`zeroDepth\` to ${other}.`,
    );
  }
  return unknown;
}

/** 1/z along the camera's axis, or NaN. */
function inverseDepths({ camera, depth }: Measured, given: Levels | undefined, width: number): Float64Array {
  const { disparity, depthAxis, zNear = 0, zFar = Number.POSITIVE_INFINITY } = camera;
  const { base, slope } = worldDepthOf(camera);
  return Float64Array.from(given?.levels ?? (depth as Float32Array)).map((value, at) => {
    if (!Number.isFinite(value) || (given?.skipsZero && value === 0)) return Number.NaN;
    const z = disparity ? disparity.scale / (value + disparity.offset) : value;
    // A range, if there is one, keeps a stray value from taking up the levels.
    const fromFloat = 1 / (z > 0 && zFar > 0 ? Math.min(zFar, Math.max(zNear, z)) : z);
    const stated = given ? given.scale.far + given.scale.step * value : fromFloat;
    const along =
      depthAxis === 'world' ? valueAt(slope, at % width, Math.floor(at / width), 0) / (1 / stated - base) : stated;
    return along >= 0 && Number.isFinite(along) ? along : Number.NaN;
  });
}

/** Levels 1 to 255 span what is there. Disparities in whole pixels, halves or quarters keep their values if they can. */
function quantised(maps: readonly Float64Array[], { name, disparity }: Camera): Levels[] {
  const extreme = (pick: (a: number, b: number) => number, start: number): number =>
    maps.reduce((outer, map) => map.reduce((best, value) => (value >= 0 ? pick(best, value) : best), outer), start);
  const [least, most] = [extreme(Math.min, Number.POSITIVE_INFINITY), extreme(Math.max, 0)];
  if (least > most)
    throw new MillraceError('bad-depth', `The depth map of \`${name}\` has no depth in front of the camera.`);
  const finest = (most - least || most || 1) / (TOP - 1);
  const round = disparity ? 2 ** Math.ceil(Math.log2(finest * disparity.scale) - 1e-9) / disparity.scale : finest;
  const isOff = (value: number): boolean =>
    Math.abs((value - least) / round - Math.round((value - least) / round)) > 1e-3;
  const step = maps.some((map) => map.some(isOff)) ? finest : round;
  return maps.map((map) => ({
    levels: Uint8Array.from(map.map((value) => (value >= 0 ? 1 + Math.round((value - least) / step) : 0))),
    scale: { far: least - step, step },
    skipsZero: true,
  }));
}

/** The cameras must be upright. Maps that have to be quantised get one scale, so that their levels can be compared. */
export function levelsOf(views: readonly Measured[], width: number, note: Note): Levels[] {
  const maps = views.map(({ camera, depth }) => ('data' in depth ? levelsIn(camera, depth, note) : undefined));
  const undecided = maps.flatMap((map, index) => (map && !views[index].camera.zeroDepth ? [map] : []));
  const guess = undecided.length > 0 && zeroLooksUnknown(undecided, note) ? 'unknown' : 'far';
  const given = views.map(({ camera }, index): Levels | undefined => {
    const levels = maps[index];
    return levels && { levels, scale: scaleOf(camera), skipsZero: (camera.zeroDepth ?? guess) === 'unknown' };
  });
  const needsNoChange = (each: Levels | undefined, index: number): each is Levels => {
    const { base, slope } = worldDepthOf(views[index].camera);
    const isWorld = Math.hypot(base, slope[0], slope[1], slope[2] - 1) < 1e-12;
    return each !== undefined && each.scale.step > 0 && (views[index].camera.depthAxis !== 'world' || isWorld);
  };
  if (given.every(needsNoChange)) return given;
  return quantised(
    views.map((view, index) => inverseDepths(view, given[index], width)),
    views[0].camera,
  );
}
