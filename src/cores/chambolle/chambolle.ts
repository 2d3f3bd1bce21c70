import { extname } from 'node:path';
import { outlineOf } from '../../formats/index.js';
import { fixed, mux, type PortData, type Signal, ufixed, uint } from '../../hdl/index.js';
import { compile, type Item, kernel } from '../../ir/index.js';
import { iterate, type StencilLoop } from '../../systems/index.js';
import { core } from '../core.js';
import { type FileAdapter, rasterFiles } from '../files.js';
import { iterationsOf, loopOptionsOf, withIterations } from '../gaussian-cones/parameters.js';
import { denoise } from './model.js';
import { type Parameters, parameters, RATIO_BITS, weightOf } from './parameters.js';

/** Backward differences. The `constant` border makes the dual fields zero outside the frame. */
function divergence(px: Item, py: Item, dy: number, dx: number): Signal {
  return px
    .at(dy, dx)
    .add(py.at(dy, dx))
    .sub(px.at(dy, dx - 1).add(py.at(dy - 1, dx)));
}

export function chambolleLoop(
  given: Pick<
    Parameters,
    'width' | 'height' | 'bits' | 'iterations' | 'weight' | 'fractionBits' | 'outputFractionBits'
  >,
): StencilLoop {
  const { width, height, bits, iterations, fractionBits, outputFractionBits } = given;
  const { lambda, reciprocal } = weightOf(given);
  const shape = [height, width];
  const dual = fixed(1, fractionBits);
  const duals = { px: dual, py: dual };
  const fields = { ...duals, pixel: uint(bits) };

  const start = kernel({ name: 'zero', shape, inputs: { pixel: fields.pixel }, outputs: duals }, () => ({
    px: 0,
    py: 0,
  }));

  const update = kernel({ name: 'project', shape, inputs: fields, outputs: duals }, ({ px, py, pixel }, frame) => {
    const [y, x] = frame.index;
    const residual = (dy: number, dx: number): Signal => {
      const scaled = pixel
        .at(dy, dx)
        .mul(reciprocal)
        .to(ufixed(RATIO_BITS + 1, fractionBits), { round: 'nearest' });
      return divergence(px, py, dy, dx).sub(scaled);
    };
    const vx = mux(x.eq(width - 1), 0, residual(0, 1).sub(residual(0, 0)));
    const vy = mux(y.eq(height - 1), 0, residual(1, 0).sub(residual(0, 0)));
    const squared = (value: Signal): Signal => value.abs().mul(value.abs());
    const norm = squared(vx)
      .add(squared(vy))
      .sqrt()
      .to(ufixed(RATIO_BITS + 3, fractionBits), { round: 'floor' });
    const project = (p: Signal, v: Signal): Signal =>
      p.mul(4).add(v).div(norm.add(4)).to(dual, { overflow: 'saturate' });
    return { px: project(px, vx), py: project(py, vy) };
  });

  const out = ufixed(bits, outputFractionBits);
  const finish = kernel({ name: 'subtract', shape, inputs: fields, outputs: { out } }, ({ px, py, pixel }) => ({
    out: pixel.sub(divergence(px, py, 0, 0).mul(lambda)).to(out, { round: 'nearest', overflow: 'saturate' }),
  }));
  return iterate(update, { name: 'chambolle', iterations, start, finish });
}

const ARRAY_FORMATS = ['.npy', '.csv', '.tsv', '.json'];

/** Colour is converted to grey. An array can hold fractions of a grey level, so it gets them. */
const files: FileAdapter = (inputs, outputs) =>
  rasterFiles((first) => {
    const { channels: _, ...outline } = outlineOf(first);
    const asArray =
      outputs.length > 0 && outputs.every(({ path }) => ARRAY_FORMATS.includes(extname(path).toLowerCase()));
    return { ...outline, ...(asArray && { outputFractionBits: 8 }) };
  })(inputs, outputs);

export const chambolle = core({
  name: 'chambolle',
  summary: "Total-variation denoising by Chambolle's projection, by stencil cones or by a chain.",
  parameters,
  files: withIterations(files),
  hardware: (given, target) => compile(chambolleLoop(given), { ...loopOptionsOf(given), ...target }),
  model: (given) => (frame) => ({ out: denoise(given, frame.pixel as PortData, iterationsOf(given, frame)) }),
});
