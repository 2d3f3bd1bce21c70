import { z } from 'zod';
import { BORDERS } from '../../blocks/index.js';
import { outlineOf } from '../../formats/index.js';
import { MOST_LANES, SCHEDULES } from '../../ir/index.js';
import { type FileAdapter, rasterFiles } from '../files.js';

const side = z.int().min(1).max(65_536);

/** The parameters of every core that takes an image. */
export const imageParameters = z.object({
  width: side.default(640).describe('Pixels in a line.'),
  height: side.default(480).describe('Lines in a frame.'),
  bits: z.int().min(1).max(16).default(8).describe('Bits in a sample.'),
  channels: z.literal([1, 3]).default(1).describe('1 for grey; 3 for RGB, with red in the low bits.'),
  lanes: z.int().min(1).max(MOST_LANES).default(1).describe('Pixels in a transfer.'),
});

/** Those of a filter that gives a pixel for each pixel. */
export const filterParameters = imageParameters.extend({
  border: z.enum(BORDERS).default('replicate').describe('What lies beyond the frame, as in OpenCV.'),
  schedule: z.enum(SCHEDULES).default('pipe').describe('A pipeline, a sequencer, or one block of logic.'),
});

export type ImageParameters = z.output<typeof imageParameters>;
export type FilterParameters = z.output<typeof filterParameters>;

/** Takes the frame's size, depth and colour from the input image. */
export const imageFiles: FileAdapter = rasterFiles(outlineOf);
