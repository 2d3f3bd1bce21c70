import { z } from 'zod';
import { type PortData, type Signal, uint } from '../../hdl/index.js';
import { compile, kernel } from '../../ir/index.js';
import { iterate, type StencilLoop } from '../../systems/index.js';
import { core } from '../core.js';
import { pixelType } from '../image/filter.js';
import { filterModel } from '../image/model.js';
import { imageFiles, imageParameters } from '../image/parameters.js';
import { iterationsOf, loopOptionsOf, loopParameters, windowParameter, withIterations } from './parameters.js';

const parameters = imageParameters.omit({ lanes: true }).extend({
  border: z
    .enum(['constant', 'replicate', 'reflect', 'reflect101'])
    .default('replicate')
    .describe('What lies beyond the frame in each iteration, as in OpenCV.'),
  ...loopParameters.shape,
  window: windowParameter(2),
});

type Parameters = z.output<typeof parameters>;

/** Weights of 1, 2, 1 as two sums of neighbours: the cell next door needs one of them too, and a cone shares it. */
function binomial(at: (offset: number) => Signal): Signal {
  return at(-1)
    .add(at(0))
    .add(at(0).add(at(1)));
}

export function gaussianLoop(
  given: Pick<Parameters, 'width' | 'height' | 'bits' | 'channels' | 'border' | 'iterations'>,
): StencilLoop {
  const { width, height, bits, channels, border, iterations } = given;
  const type = pixelType(given);
  const blur = kernel(
    { name: 'gaussian', shape: [height, width], border, inputs: { pixel: type }, outputs: { out: type } },
    ({ pixel }) => {
      const blurred = (sample: (item: Signal) => Signal): Signal =>
        binomial((dx) => binomial((dy) => sample(pixel.at(dy, dx))))
          .add(8)
          .shr(4)
          .to(uint(bits));
      if (channels === 1) return { out: blurred((item) => item) };
      return { out: Array.from({ length: channels }, (_, channel) => blurred((item) => item.get(channel))) };
    },
  );
  return iterate(blur, { name: 'gaussian_cones', iterations });
}

export const gaussianCones = core({
  name: 'gaussian-cones',
  summary: 'A 3x3 Gaussian blur, applied and rounded many times, by stencil cones or by a chain.',
  parameters,
  files: withIterations(imageFiles),

  hardware: (given, target) => compile(gaussianLoop(given), { ...loopOptionsOf(given), ...target }),

  model(given) {
    const once = filterModel(given, (at) => {
      const corners = at(-1, -1) + at(-1, 1) + at(1, -1) + at(1, 1);
      const sides = at(-1, 0) + at(0, -1) + at(0, 1) + at(1, 0);
      return (corners + 2 * sides + 4 * at(0, 0) + 8) >> 4;
    });
    return (frame) => {
      let out = frame.pixel as PortData;
      for (let left = iterationsOf(given, frame); left > 0; left--) out = once({ pixel: out }).out;
      return { out };
    };
  },
});
