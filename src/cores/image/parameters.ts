import { z } from 'zod';
import { BORDER_CHOICES, BUFFERS } from '../../blocks/index.js';
import { outlineOf } from '../../formats/index.js';
import { type Design, resizedDesign, type Workload } from '../../hdl/index.js';
import { type Framing, MOST_LANES, SCHEDULES } from '../../ir/index.js';
import { type FileAdapter, type OpenFiles, rasterFiles } from '../files.js';

const side = z.int().min(1).max(65_536);

/** The parameters of every core that takes an image. */
export const imageParameters = z.object({
  width: side.default(640).describe('Pixels in a line.'),
  height: side.default(480).describe('Lines in a frame.'),
  bits: z.int().min(1).max(16).default(8).describe('Bits in a sample.'),
  channels: z.literal([1, 3]).default(1).describe('1 for grey; 3 for RGB, with red in the low bits.'),
  lanes: z.int().min(1).max(MOST_LANES).default(1).describe('Pixels in a transfer.'),
});

const option = (description: string, usual = false): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(usual).describe(description);

/** Those of a core whose frames can come and go as `docs/reference/video.md` describes. */
export const videoParameters = imageParameters.extend({
  video: option('Adds tuser and tlast, the repair of short and long lines, and the output frame_error.'),
  continuous: option('A frame starts right after the one before, even in the middle of a transfer.'),
  backPressure: option('Whether the output has tready.', true),
  overflow: option('Adds the output overflow, for a source that cannot wait.'),
});

export const borderParameter = z
  .enum(BORDER_CHOICES)
  .describe('What lies beyond the frame, as in OpenCV. With none, only windows inside the frame give a result.');

export const passesParameter = z
  .union([z.int().min(1).max(MOST_LANES), z.literal('auto')])
  .default('auto')
  .describe("How many alignments each of SWIM's line buffers serves. More passes need fewer buffers.");

/** Those of a filter that gives a pixel for each pixel. */
export const filterParameters = videoParameters.extend({
  border: borderParameter.default('replicate'),
  buffer: z.enum(BUFFERS).default('auto').describe("SWIM's banks, delay lines, or whichever is cheaper."),
  passes: passesParameter,
  resizable: option('Adds the inputs frame_width and frame_height; width and height are then the largest.'),
  schedule: z.enum(SCHEDULES).default('pipe').describe('A pipeline, a sequencer, or one block of logic.'),
});

export type ImageParameters = z.output<typeof imageParameters>;
export type VideoParameters = z.output<typeof videoParameters>;
export type FilterParameters = z.output<typeof filterParameters>;

export function framingOf({ video, continuous, backPressure, overflow }: VideoParameters): Framing {
  return { video, continuous, backPressure, overflow };
}

/** Takes the frame's size, depth and colour from the input image. A resizable design is set to that size. */
export const imageFiles: FileAdapter = async (inputs, outputs): Promise<OpenFiles> => {
  const files = await rasterFiles(outlineOf)(inputs, outputs);
  const { width, height } = files.parameters({});
  const size = { frame_height: Number(height), frame_width: Number(width) };
  const resizes = (design: Design): boolean => design.resized !== undefined && inputs.length > 0;
  const sized = (design: Design): Design => (resizes(design) ? resizedDesign(design, size) : design);
  return {
    parameters: files.parameters,
    workload: async (design, note): Promise<Workload> => ({
      ...(await files.workload(sized(design), note)),
      ...(resizes(design) && size),
    }),
    write: (design, results) => files.write(sized(design), results),
  };
};
