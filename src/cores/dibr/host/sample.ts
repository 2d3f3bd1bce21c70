import type { Image } from '../../../formats/index.js';
import type { Workload } from '../../../hdl/index.js';
import type { Camera } from '../cameras/index.js';
import type { DibrPlan } from '../plan.js';
import { rigOf } from './rig.js';
import { workloadFor } from './workload.js';

/** Random pixels, seen from poses that any core can hold. `random` gives numbers from 0 to below 1. */
export function sampleFrame(plan: DibrPlan, random: () => number): Workload {
  const { width, height, sides, projection } = plan;
  const focal = Math.max(width, height);
  const cameraAt = (name: string, offset: number): Camera => ({
    name,
    intrinsics: [focal, 0, width / 2, 0, focal, height / 2, 0, 0, 1],
    rotation: [1, 0, 0, 0, 1, 0, 0, 0, 1],
    translation: [offset, offset / 2, projection === 'affine' ? 0 : offset / 2],
    zNear: 1,
    zFar: 4,
    zeroDepth: 'unknown',
  });
  const noise = (channels: number): Image => {
    const data = new Uint8Array(width * height * channels).map(() => 256 * random());
    return { width, height, channels, bits: 8, data };
  };
  const sources = sides.map((side) => ({
    camera: cameraAt(side, side === 'left' ? 0.04 : -0.04),
    image: noise(3),
    depth: noise(1),
  }));
  return workloadFor(rigOf({ sources, target: cameraAt('middle', 0) }), plan);
}
