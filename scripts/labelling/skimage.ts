// scikit-image as the oracle for label images. It needs Debian's python3-skimage.
import { execFileSync } from 'node:child_process';

const PROGRAM = `
import struct, sys
import numpy as np
from skimage.measure import label
read = sys.stdin.buffer.read
while header := read(12):
    width, height, reach = struct.unpack('<3I', header)
    image = np.frombuffer(read(width * height), np.uint8).reshape(height, width).astype(int)
    regions = label(image, background=-1, connectivity=reach).ravel()
    _, first, which = np.unique(regions, return_index=True, return_inverse=True)
    sys.stdout.buffer.write((first[which] + width + 1).astype('<u4').tobytes())
`;

export interface Question {
  readonly width: number;
  readonly height: number;
  readonly connectivity?: 4 | 8;
  readonly pixel: ArrayLike<number>;
}

/** Each image's regions of equal value, named after their first pixels as in the paper. */
export function skimageLabels(images: readonly Question[]): number[][] {
  const parts = images.flatMap(({ width, height, connectivity = 8, pixel }) => [
    new Uint8Array(Uint32Array.of(width, height, connectivity / 4).buffer),
    Uint8Array.from(pixel),
  ]);
  const bytes = execFileSync('/usr/bin/python3', ['-c', PROGRAM], { input: Buffer.concat(parts), maxBuffer: 2 ** 30 });
  let read = 0;
  return images.map(({ width, height }) =>
    Array.from({ length: width * height }, () => bytes.readUInt32LE(4 * read++)),
  );
}
