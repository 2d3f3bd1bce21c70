import { z } from 'zod';
import type { PortData } from '../../hdl/index.js';
import { compileAligned } from '../../systems/index.js';
import { core } from '../core.js';
import { pixelType } from '../image/filter.js';
import { imageFiles, passesParameter, videoParameters } from '../image/parameters.js';

const parameters = videoParameters
  .extend({
    factor: z.int().min(1).max(16).default(3).describe('The lines that become one. Lines left over are dropped.'),
    order: z
      .union([z.array(z.int().min(0)), z.literal('auto')])
      .default('auto')
      .describe('Which of those lines gives each pixel of a group, from the left. `auto` is 0, 1, 2 and so on.'),
    passes: passesParameter,
  })
  .refine(
    ({ factor, order }) => order === 'auto' || String(order.toSorted((a, b) => a - b)) === String(inOrder(factor)),
    {
      path: ['order'],
      error: 'It must list each of the `factor` lines once, counting from 0',
    },
  );

function inOrder(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

function orderOf({ factor, order }: z.output<typeof parameters>): readonly number[] {
  return order === 'auto' ? inOrder(factor) : order;
}

export const superResolution = core({
  name: 'super-resolution',
  summary: 'Interleaves each `factor` lines into one that is `factor` times as wide.',
  parameters,
  files: imageFiles,

  hardware: (given, target) =>
    compileAligned(
      {
        name: 'super_resolution',
        pixel: pixelType(given),
        windowWidth: 1,
        windowHeight: given.factor,
        stacked: true,
        item: pixelType(given),
        itemsPerWindow: given.factor,
        itemsOf: (column) => orderOf(given).map((line) => column[line][0]),
      },
      { ...given, ...target },
    ),

  model(given) {
    const { width, height, channels, factor } = given;
    const order = orderOf(given);
    return (frame) => {
      const pixel = frame.pixel as PortData;
      const out = new Uint16Array(Math.floor(height / factor) * factor * width * channels);
      for (let index = 0; index < out.length; index++) {
        const place = Math.floor(index / channels);
        const [y, x] = [Math.floor(place / (factor * width)), place % (factor * width)];
        const source = (factor * y + order[x % factor]) * width + Math.floor(x / factor);
        out[index] = Number(pixel[source * channels + (index % channels)]);
      }
      return { out };
    };
  },
});
