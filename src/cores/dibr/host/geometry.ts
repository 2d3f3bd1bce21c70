// From two cameras to the mapping between their images, in float64.

import { MillraceError } from '../../../support/index.js';
import type { Camera } from '../cameras/index.js';

/** Three by three, row by row. */
type Matrix = readonly number[];
type Vector = readonly number[];

/** The factors of u, v, 1 and the depth level. */
export type Row = readonly number[];

/** A pixel lands at (`u` / `w`, `v` / `w`), with the depth level `level` / `w`. It is in front where `w` > 0. */
export type Mapping = Readonly<Record<'u' | 'v' | 'level' | 'w', Row>>;

/** Level d is at 1/z = far + step * d. */
export interface DepthScale {
  readonly far: number;
  readonly step: number;
}

/** A camera that counts rows from the top, and its depth map's levels. */
export interface Viewpoint {
  readonly camera: Camera;
  readonly scale: DepthScale;
}

const AXES = [0, 1, 2];
const rowOf = (matrix: Matrix, row: number): Vector => matrix.slice(3 * row, 3 * row + 3);
const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector =>
  AXES.map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
const apply = (matrix: Matrix, vector: Vector): Vector => AXES.map((row) => dot(rowOf(matrix, row), vector));
const transposed = (matrix: Matrix): Matrix => AXES.flatMap((column) => AXES.map((row) => matrix[3 * row + column]));
const product = (a: Matrix, b: Matrix): Matrix => AXES.flatMap((row) => apply(transposed(b), rowOf(a, row)));
const determinant = (matrix: Matrix): number => dot(rowOf(matrix, 0), cross(rowOf(matrix, 1), rowOf(matrix, 2)));
const unit = (vector: Vector): Vector => vector.map((value) => value / Math.hypot(...vector));

function inverse(matrix: Matrix): Matrix {
  const columns = AXES.flatMap((row) => cross(rowOf(matrix, (row + 1) % 3), rowOf(matrix, (row + 2) % 3)));
  return transposed(columns).map((value) => value / determinant(matrix));
}

export const valueAt = (row: Row, u: number, v: number, level: number): number =>
  row[0] * u + row[1] * v + row[2] + row[3] * level;

export const plusMultiple = (row: Row, factor: number, other: Row): Row =>
  row.map((value, term) => value + factor * other[term]);

export const centreOf = ({ rotation, translation }: Camera): Vector =>
  apply(inverse(rotation), translation).map((value) => -value);

function checkCamera({ name, intrinsics, rotation, translation }: Camera): void {
  const refuse = (problem: string): Error => new MillraceError('bad-camera', `The camera \`${name}\` ${problem}`);
  const parts = { intrinsics: [intrinsics, 9], rotation: [rotation, 9], translation: [translation, 3] } as const;
  for (const [part, [values, count]] of Object.entries(parts)) {
    if (values?.length !== count || !values.every(Number.isFinite))
      throw refuse(`needs ${count} finite numbers as its \`${part}\`.`);
  }
  for (const [part, matrix] of Object.entries({ 'intrinsic matrix': intrinsics, 'rotation matrix': rotation })) {
    const largest = AXES.reduce((volume, row) => volume * Math.hypot(...rowOf(matrix, row)), 1);
    if (Math.abs(determinant(matrix)) <= 1e-9 * largest) throw refuse(`has a singular ${part}: [${matrix.join(' ')}].`);
  }
  if (intrinsics[6] !== 0 || intrinsics[7] !== 0) {
    throw refuse(
      `has an intrinsic matrix whose last row is [${rowOf(intrinsics, 2).join(' ')}], not [0 0 1]. Is it transposed?`,
    );
  }
  if (
    product(rotation, transposed(rotation)).some((value, index) => Math.abs(value - Number(index % 4 === 0)) > 0.02)
  ) {
    throw refuse(`has a rotation matrix whose rows are not of length 1 and at right angles: [${rotation.join(' ')}].`);
  }
}

/** The same camera, checked, with rows counted from the top and a K that ends in 1. */
export function upright(camera: Camera, height: number): Camera {
  if (typeof camera !== 'object') throw new MillraceError('bad-camera', `A camera is ${camera}. Check its name.`);
  checkCamera(camera);
  const scaled = camera.intrinsics.map((value) => value / camera.intrinsics[8]);
  const flip = [1, 0, 0, 0, -1, height - 1, 0, 0, 1];
  return { ...camera, origin: 'top', intrinsics: camera.origin === 'bottom' ? product(flip, scaled) : scaled };
}

/** The camera that has come `share` of the way between two upright ones. */
export function cameraBetween(from: Camera, to: Camera, share: number): Camera {
  const blend = (a: Vector, b: Vector): Vector => a.map((value, index) => value + share * (b[index] - value));
  const rough = blend(from.rotation, to.rotation);
  const forward = unit(rowOf(rough, 2));
  const right = unit(plusMultiple(rowOf(rough, 0), -dot(rowOf(rough, 0), forward), forward));
  const down = cross(forward, right).map((value) => value * Math.sign(determinant(from.rotation)));
  const rotation = [...right, ...down, ...forward];
  const translation = apply(rotation, blend(centreOf(from), centreOf(to))).map((value) => -value);
  return { name: to.name, intrinsics: blend(from.intrinsics, to.intrinsics), rotation, translation };
}

/** The world's Z of what the pixel (u, v) sees at depth z is `base + z * valueAt(slope, u, v, 0)`. */
export function worldDepthOf(camera: Camera): { base: number; slope: Row } {
  return { base: centreOf(camera)[2], slope: [...rowOf(inverse(product(camera.intrinsics, camera.rotation)), 2), 0] };
}

/** The thesis's equation 1.4, with no row divided by b, which is 0 on a rectified rig. */
export function mappingOf({ camera: source, scale }: Viewpoint, { camera: target, scale: landed }: Viewpoint): Mapping {
  const turn = product(target.rotation, inverse(source.rotation));
  const a = product(product(target.intrinsics, turn), inverse(source.intrinsics));
  const b = apply(target.intrinsics, plusMultiple(target.translation, -1, apply(turn, source.translation)));
  const inverseDepth = [0, 0, scale.far, scale.step];
  const [u, v, w] = AXES.map((row) => plusMultiple([...rowOf(a, row), 0], b[row], inverseDepth));
  return { u, v, w, level: plusMultiple(inverseDepth, -landed.far, w).map((value) => value / landed.step) };
}

/** Where the source sees the target's centre, in homogeneous coordinates: -A⁻¹b. */
export function epipoleOf(source: Camera, target: Camera): Vector {
  return apply(source.intrinsics, plusMultiple(source.translation, 1, apply(source.rotation, centreOf(target))));
}
