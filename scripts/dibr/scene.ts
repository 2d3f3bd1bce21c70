// A ray-traced scene of our own, which any camera can photograph: balls on a floor, before a wall.
import type { Scene } from '../../src/cores/dibr/host/rig.js';
import type { Camera } from '../../src/cores/index.js';
import type { Image } from '../../src/formats/index.js';
import type { Scalar, Workload } from '../../src/hdl/index.js';

type Vector = readonly number[];

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Pose {
  /** x is right, y down and z forward. */
  readonly at?: Vector;
  /** Degrees about y, x and z. */
  readonly turn?: Vector;
  readonly zoom?: number;
}

export const RANGE = { zNear: 3, zFar: 14 } as const;
const [WALL, FLOOR] = [10, 1.6];
const BALLS = [
  { centre: [-1.1, 0.7, 5.5], radius: 0.9, colour: [220, 90, 60] },
  { centre: [1.2, 0.3, 7.5], radius: 1.3, colour: [70, 170, 110] },
  { centre: [0.4, 1.1, 4.8], radius: 0.5, colour: [240, 200, 70] },
  { centre: [-0.9, -1.2, 6.5], radius: 0.45, colour: [150, 110, 220] },
];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function cameraAt(
  name: string,
  { width, height }: Size,
  { at = [0, 0, 0], turn = [0, 0, 0], zoom = 1 }: Pose = {},
): Camera {
  const [cy, cx, cz] = turn.map((degrees) => Math.cos((degrees * Math.PI) / 180));
  const [sy, sx, sz] = turn.map((degrees) => Math.sin((degrees * Math.PI) / 180));
  const rows = [
    [cz * cy + sz * sx * sy, sz * cx, sz * sx * cy - cz * sy],
    [cz * sx * sy - sz * cy, cz * cx, sz * sy + cz * sx * cy],
    [cx * sy, -sx, cx * cy],
  ];
  const focal = 1.2 * zoom * Math.max(width, height);
  const intrinsics = [focal, 0, (width - 1) / 2, 0, focal, (height - 1) / 2, 0, 0, 1];
  return { name, intrinsics, rotation: rows.flat(), translation: rows.map((row) => -dot(row, at)), ...RANGE };
}

/** What lies along a ray, and how many times `direction` away. */
function trace(from: Vector, direction: Vector): { distance: number; colour: Vector } {
  let [distance, colour]: [number, Vector] = [(WALL - from[2]) / direction[2], [110, 150, 200]];
  const toFloor = (FLOOR - from[1]) / direction[1];
  if (toFloor > 0 && toFloor < distance) [distance, colour] = [toFloor, [190, 170, 150]];
  for (const ball of BALLS) {
    const offset = ball.centre.map((value, axis) => value - from[axis]);
    const [a, b] = [dot(direction, direction), dot(direction, offset)];
    const hit = (b - Math.sqrt(b * b - a * (dot(offset, offset) - ball.radius ** 2))) / a;
    if (hit > 0 && hit < distance) [distance, colour] = [hit, ball.colour];
  }
  const [x, y, z] = from.map((value, axis) => value + distance * direction[axis]);
  const shade = 0.75 + 0.15 * Math.sin(5 * x + z) * Math.sin(5 * y + 3 * z) + 0.1 * Math.sin(11 * (x - y));
  return { distance, colour: colour.map((value) => value * shade) };
}

/** The picture, its depth along the camera's axis, and that depth as levels of `RANGE`. */
export function photograph(
  { intrinsics: k, rotation, translation }: Camera,
  { width, height }: Size,
): { image: Image; z: Float32Array; depth: Image } {
  const toWorld = (vector: Vector): Vector =>
    [0, 1, 2].map((axis) => dot([rotation[axis], rotation[3 + axis], rotation[6 + axis]], vector));
  const from = toWorld(translation).map((value) => -value);
  const [data, z] = [new Uint8Array(3 * width * height), new Float32Array(width * height)];
  for (let at = 0; at < z.length; at++) {
    const { distance, colour } = trace(
      from,
      toWorld([((at % width) - k[2]) / k[0], (Math.floor(at / width) - k[5]) / k[4], 1]),
    );
    data.set(colour.map(Math.round), 3 * at);
    z[at] = distance;
  }
  const level = (distance: number): number =>
    (255 * (1 / distance - 1 / RANGE.zFar)) / (1 / RANGE.zNear - 1 / RANGE.zFar);
  const levels = new Uint8Array(Uint8ClampedArray.from(z.map(level)));
  return {
    image: { width, height, channels: 3, bits: 8, data },
    z,
    depth: { width, height, channels: 1, bits: 8, data: levels },
  };
}

export function sceneFrom(size: Size, sources: readonly Pose[], target: Pose): Scene {
  const cameras = sources.map((pose, index) => cameraAt(['left', 'right'][index], size, pose));
  return {
    sources: cameras.map((camera) => ({ camera, ...photograph(camera, size) })),
    target: cameraAt('middle', size, target),
  };
}

/** Two cameras that look inward, and targets that move in every way. */
export const PAIR: readonly Pose[] = [
  { at: [-0.5, 0, 0], turn: [3, 0, 1] },
  { at: [0.5, 0.05, 0], turn: [-3, 1, 0] },
];

export const MOTIONS = {
  identity: {},
  sideways: { at: [0.4, 0, 0] },
  upward: { at: [0.02, -0.4, 0], turn: [0, 1, 1] },
  rotated: { at: [-0.4, 0.03, 0.05], turn: [4, -1, 2] },
  diagonal: { at: [0.3, 0.3, 0] },
  forward: { at: [0.05, 0, 0.7] },
  backward: { at: [0, 0.05, -0.9] },
} as const satisfies Record<string, Pose>;

/** One workload that has these frames in turn, each with its own registers. */
export function inTurn(frames: readonly Workload[]): Workload {
  const valuesOf = (value: Workload[string]): Scalar[] => (typeof value === 'object' ? Array.from(value) : [value]);
  return Object.fromEntries(
    Object.keys(frames[0]).map((name) => [name, frames.flatMap((frame) => valuesOf(frame[name]))]),
  );
}
