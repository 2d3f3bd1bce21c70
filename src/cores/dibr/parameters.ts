import { z } from 'zod';
import { CAMERA_FORMATS } from './cameras/index.js';

const side = z.int().min(2).max(8192);
/** MSR's cameras have numbers for names. */
const cameraName = z.union([z.string(), z.int().min(0)]);
const auto = z.literal('auto');

export const parameters = z.object({
  width: side.default(1024).describe('Pixels in a line.'),
  height: side.default(768).describe('Lines in a frame.'),
  sources: z
    .union([z.array(cameraName).min(1).max(2), cameraName])
    .default(['left', 'right'])
    .describe('The cameras of the left and the right view. With one name, the core is built for one view.'),
  target: cameraName.default('middle').describe('The camera whose view is rendered.'),
  travel: z.number().default(1).describe('Where the view is, from the first source (0) to the target (1).'),
  zNear: z.union([z.number(), auto]).default('auto').describe('The depth of level 255. auto: from the files.'),
  zFar: z.union([z.number(), auto]).default('auto').describe('The depth of level 0. auto: from the files.'),
  zeroDepth: z
    .enum(['auto', 'unknown', 'far'])
    .default('auto')
    .describe('What level 0 means. auto: as the camera file says, or else judged from the depth maps.'),
  depthAxis: z
    .enum(['auto', 'camera', 'world'])
    .default('auto')
    .describe(
      "Whether depth is along each camera's axis, or the world's Z. auto: camera, unless `config` says otherwise.",
    ),
  cameraFormat: z.enum(CAMERA_FORMATS).default('auto').describe('The format of the camera file.'),
  frame: z.int().min(0).default(0).describe('Which frame of a YUV file to take.'),

  quality: z
    .enum(['standard', 'high'])
    .default('standard')
    .describe("standard: the thesis's forward warp. high: warps depth, then fetches and interpolates colour."),
  filter: z
    .boolean()
    .default(true)
    .describe('Fills holes: by the hybrid median, or at high quality from the background.'),
  projection: z
    .enum(['perspective', 'affine', 'paper'])
    .default('perspective')
    .describe("perspective: any pose. affine: no dividers, for rectified rigs. paper: the thesis's 25-bit form."),
  rounding: z.enum(['nearest', 'floor']).default('nearest').describe('How a warped position becomes a pixel.'),
  fractionBits: z.int().min(0).max(20).default(14).describe('Bits of the coefficients below a pixel.'),
  integerBits: z.int().min(2).max(10).default(3).describe("Bits of the sums above a frame's size, with the sign."),
  tile: z.literal([8, 16, 32]).default(16).describe('The side of a tile, and so of a cache line.'),
  lanes: z.literal([1, 2, 4]).default(1).describe('Projection lanes. The thesis has 4; one keeps up with the cache.'),
  cacheLines: z.literal([1, 2, 4, 8, 16, 32]).default(8).describe('Tiles in the write-back cache.'),
  busBits: z
    .literal([32, 64, 128, 256])
    .default(128)
    .describe('The width of the ports that move several pixels a clock.'),
  addressBits: z.int().min(16).max(48).default(32).describe('The width of an AXI4 address.'),
});

export type Parameters = z.output<typeof parameters>;
