// The JSON of MPEG's RVS and TMIV. Its axes are x forward, y left and z up.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { badData, parseJson, quote } from '../../../formats/index.js';
import { type Camera, translationFor } from './camera.js';

const pair = z.tuple([z.number(), z.number()]);
const triple = z.tuple([z.number(), z.number(), z.number()]);
const entry = z.object({
  Name: z.string(),
  Projection: z.literal('Perspective', 'Only "Perspective" cameras can be used').optional(),
  Position: triple,
  Rotation: triple,
  Focal: pair,
  Principle_point: pair,
  Resolution: pair.optional(),
  Depth_range: z.tuple([z.number(), z.number().or(z.literal(Number.POSITIVE_INFINITY))]).optional(),
  BitDepthDepth: z.int().optional(),
  HasInvalidDepth: z.boolean().optional(),
});

/** Its rows are the camera's right, down and forward. It turns by yaw about z, pitch about y, and roll about x. */
function rotationOf(degrees: readonly number[]): number[] {
  const [cy, cp, cr] = degrees.map((angle) => Math.cos((angle * Math.PI) / 180));
  const [sy, sp, sr] = degrees.map((angle) => Math.sin((angle * Math.PI) / 180));
  const forward = [cy * cp, sy * cp, -sp];
  const left = [cy * sp * sr - sy * cr, sy * sp * sr + cy * cr, cp * sr];
  const up = [cy * sp * cr + sy * sr, sy * sp * cr - cy * sr, cp * cr];
  return [...[...left, ...up].map((value) => 0 - value), ...forward];
}

function cameraOf(given: unknown, index: number): Camera {
  const parsed = entry.safeParse(given);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    throw badData(`\`${z.core.toDotPath(['cameras', index, ...path])}\`: ${message}.`);
  }
  const { Name, Position, Rotation, Focal, Principle_point: centre, Resolution, Depth_range, ...depth } = parsed.data;
  const rotation = rotationOf(Rotation);
  return {
    name: Name,
    // The format puts the middle of the first pixel at (0.5, 0.5).
    intrinsics: [Focal[0], 0, centre[0] - 0.5, 0, Focal[1], centre[1] - 0.5, 0, 0, 1],
    rotation,
    translation: translationFor(rotation, Position),
    ...(Resolution && { width: Resolution[0], height: Resolution[1] }),
    ...(Depth_range && { zNear: Depth_range[0], zFar: Depth_range[1] }),
    ...(depth.HasInvalidDepth !== undefined && { zeroDepth: depth.HasInvalidDepth ? 'unknown' : 'far' }),
    ...(depth.BitDepthDepth !== undefined && { depthBits: depth.BitDepthDepth }),
  };
}

export function parseRvs(text: string): Camera[] {
  const { cameras } = Object(parseJson(text));
  if (!Array.isArray(cameras) || cameras.length === 0) throw badData('It has no list of `cameras`.');
  const read = cameras.map(cameraOf);
  const twice = read.find(
    (camera) =>
      !isDeepStrictEqual(
        camera,
        read.find(({ name }) => name === camera.name),
      ),
  );
  if (twice) throw badData(`The camera ${quote(twice.name)} is given twice, with different values. Remove one.`);
  return read;
}
