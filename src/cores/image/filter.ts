import { type Design, type Signal, type Type, uint, vector } from '../../hdl/index.js';
import { compile, kernel, type TargetOptions } from '../../ir/index.js';
import { type FilterParameters, framingOf, type ImageParameters } from './parameters.js';

/** One channel's sample, `dy` rows down and `dx` columns to the right. */
export type Neighbourhood = (dy: number, dx: number) => Signal;

export function pixelType({ bits, channels }: Pick<ImageParameters, 'bits' | 'channels'>): Type {
  return channels === 1 ? uint(bits) : vector(uint(bits), channels);
}

/** A filter from `pixel` to `out` that applies `stencil` to each channel, and saturates the result. */
export function filterHardware(
  name: string,
  parameters: FilterParameters,
  target: TargetOptions,
  stencil: (at: Neighbourhood) => Signal,
): Design {
  const { width, height, bits, channels, lanes, border, schedule, buffer, passes, resizable } = parameters;
  const type = pixelType(parameters);
  const filter = kernel(
    { name, shape: [height, width], border, inputs: { pixel: type }, outputs: { out: type } },
    ({ pixel }) => {
      const sample = (at: Neighbourhood): Signal => stencil(at).to(uint(bits), { overflow: 'saturate' });
      if (channels === 1) return { out: sample((dy, dx) => pixel.at(dy, dx)) };
      return {
        out: Array.from({ length: channels }, (_, channel) => sample((dy, dx) => pixel.at(dy, dx).get(channel))),
      };
    },
  );
  return compile(filter, { ...target, ...framingOf(parameters), lanes, schedule, buffer, passes, resizable });
}
