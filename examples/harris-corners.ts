// Harris's corner detector as one kernel: three windows, one after another, and a list of the corners as its output.
// `tsx examples/harris-corners.ts [IMAGE]`. Without an image, it draws a rectangle.
import { all, compile, estimate, type Image, kernel, readImage, type Signal, simulate, sum, uint } from 'millrace';

function rectangle(): Image {
  const [width, height] = [48, 32];
  const data = Array.from({ length: width * height }, (_, index) => {
    const [row, column] = [Math.floor(index / width), index % width];
    return row >= 8 && row <= 20 && column >= 10 && column <= 35 ? 200 : 40;
  });
  return { width, height, channels: 1, bits: 8, data };
}

const image = process.argv[2] ? await readImage(process.argv[2], { channels: 1, bits: 8 }) : rectangle();
const steps = [-1, 0, 1];
const around = (value: Signal): Signal[] => steps.flatMap((dy) => steps.map((dx) => value.at(dy, dx)));

const harris = kernel(
  {
    name: 'harris',
    shape: [image.height, image.width],
    border: 'reflect101',
    inputs: { pixel: uint(8) },
    scalars: { threshold: uint(48) },
    outputs: { row: uint(16), column: uint(16) },
  },
  ({ pixel, threshold }, frame) => {
    const sobel = (change: (step: number) => Signal): Signal => sum([change(-1), change(0).mul(2), change(1)]);
    const gx = sobel((dy) => pixel.at(dy, 1).sub(pixel.at(dy, -1)));
    const gy = sobel((dx) => pixel.at(1, dx).sub(pixel.at(-1, dx)));
    const [xx, xy, yy] = [gx.mul(gx), gx.mul(gy), gy.mul(gy)].map((product) => sum(around(product)));

    // Harris's measure with k = 1/25, times 25, so that it stays whole.
    const trace = xx.add(yy);
    const score = xx.mul(yy).sub(xy.mul(xy)).mul(25).sub(trace.mul(trace));

    const isCorner = all([score.gt(threshold), ...around(score).map((other) => score.ge(other))]);
    const [row, column] = frame.index.map((coordinate) => frame.where(isCorner, coordinate));
    return { row, column };
  },
);

const design = compile(harris, { device: 'xc7a100t', clockMHz: 150 });
const { outputs, cycles } = await simulate(design, { pixel: image.data, threshold: 2e12 });
const { luts, dsps } = estimate(design);
console.log(`Found ${outputs.row.length} corners in ${cycles} cycles, with about ${luts} LUTs and ${dsps} DSPs.`);
for (const [index, row] of outputs.row.entries()) console.log(`  row ${row}, column ${outputs.column[index]}`);
