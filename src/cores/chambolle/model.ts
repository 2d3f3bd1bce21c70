// Chambolle's projection algorithm (2004) in fixed point, on integers that count steps of 2 ** -fractionBits.
import type { PortData } from '../../hdl/index.js';
import { type Parameters, weightOf } from './parameters.js';

function floorRoot(value: number): number {
  const root = Math.floor(Math.sqrt(value));
  return root * root > value ? root - 1 : root;
}

export function denoise(given: Parameters, image: PortData, iterations: number): Float64Array {
  const { width, height, bits, fractionBits, outputFractionBits } = given;
  const { lambda, reciprocal } = weightOf(given);
  const one = 2 ** fractionBits;
  const grey = Float64Array.from(image, Number);
  const scaled = grey.map((sample) => Math.floor(sample * reciprocal * one + 0.5));
  const [across, down] = [new Float64Array(grey.length), new Float64Array(grey.length)];
  const divergence = (cell: number): number =>
    across[cell] - (cell % width > 0 ? across[cell - 1] : 0) + down[cell] - (cell >= width ? down[cell - width] : 0);

  for (let done = 0; done < iterations; done++) {
    const residual = scaled.map((sample, cell) => divergence(cell) - sample);
    residual.forEach((here, cell) => {
      const dx = cell % width < width - 1 ? residual[cell + 1] - here : 0;
      const dy = cell < width * (height - 1) ? residual[cell + width] - here : 0;
      // With a step of 1/4: (p + v / 4) / (1 + |v| / 4).
      const divisor = 4 * one + floorRoot(dx * dx + dy * dy);
      across[cell] = Math.min(one - 1, Math.trunc(((4 * across[cell] + dx) * one) / divisor));
      down[cell] = Math.min(one - 1, Math.trunc(((4 * down[cell] + dy) * one) / divisor));
    });
  }

  const steps = 2 ** outputFractionBits;
  return grey.map((sample, cell) => {
    const rounded = Math.floor((sample - (lambda * divergence(cell)) / one) * steps + 0.5);
    return Math.max(0, Math.min(2 ** bits * steps - 1, rounded)) / steps;
  });
}
