import { z } from 'zod';
import { objectParameters } from '../objects/parameters.js';

const { features, minArea, video, ...image } = objectParameters.shape;

export const parameters = z.object({
  ...image,
  links: z
    .enum(['bounded', 'paper'])
    .default('bounded')
    .describe("bounded: our variant, which never stalls. paper: Bailey and Klaiber's, which stalls on some images."),
  features,
  minArea,
  video,
});

export type Parameters = z.output<typeof parameters>;
