// A camera's front end as one kernel, between video ports: demosaic, a gamma curve that the host loads, and half the size.
// `tsx examples/camera-pipeline.ts [IMAGE]` shows a picture, or else colour bars, to the sensor, and writes out/camera.png.
import { mkdir } from 'node:fs/promises';
import {
  compile,
  estimate,
  type Image,
  kernel,
  mux,
  readImage,
  type Signal,
  simulate,
  sum,
  uint,
  vector,
  writeImage,
} from 'millrace';

function colourBars(): Image {
  const [width, height] = [64, 16];
  const data = Array.from({ length: width * height }, (_, index) => 7 - Math.floor((index % width) / 8)).flatMap(
    (bar) => [2, 4, 1].map((bit) => (bar & bit ? 128 : 0)),
  );
  return { width, height, channels: 3, bits: 8, data };
}

const scene = process.argv[2] ? await readImage(process.argv[2], { channels: 3, bits: 8 }) : colourBars();
// A sensor has whole cells of 2 x 2: red and green above green and blue.
const [height, width] = [scene.height, scene.width].map((size) => size - (size % 2));
const byte = uint(8);

const camera = kernel(
  {
    name: 'camera',
    shape: [height, width],
    // This border keeps each neighbour's colour.
    border: 'reflect101',
    inputs: { raw: byte },
    tables: { gamma: vector(byte, 256) },
    outputs: { rgb: vector(byte, 3) },
  },
  ({ raw, gamma }, frame) => {
    const mean = (values: Signal[]): Signal => sum([...values, values.length / 2]).div(values.length);
    const sides = [raw.at(0, -1), raw.at(0, 1)];
    const ends = [raw.at(-1, 0), raw.at(1, 0)];
    const corners = [raw.at(-1, -1), raw.at(-1, 1), raw.at(1, -1), raw.at(1, 1)];
    const [oddRow, oddColumn] = frame.index.map((coordinate) => coordinate.bit(0));

    const redOrBlue = (inRow: Signal, inColumn: Signal): Signal =>
      mux(inRow, mux(inColumn, raw, mean(sides)), mux(inColumn, mean(ends), mean(corners)));
    const red = redOrBlue(oddRow.not(), oddColumn.not());
    const green = mux(oddRow.xor(oddColumn), raw, mean([...sides, ...ends]));
    const blue = redOrBlue(oddRow, oddColumn);

    const cells = [red, green, blue].map((colour) => frame.sum(gamma.get(colour), { block: [2, 2] }));
    return { rgb: cells.map((total) => total.add(2).shr(2)) };
  },
);

const raw = Uint8Array.from({ length: height * width }, (_, index) => {
  const [row, column] = [Math.floor(index / width), index % width];
  return Number(scene.data[3 * (row * scene.width + column) + (row % 2) + (column % 2)]);
});
const gamma = Array.from({ length: 256 }, (_, level) => Math.round(255 * (level / 255) ** (1 / 2.2)));

const design = compile(camera, { device: 'ice40-hx8k', clockMHz: 74.25, video: true });
const { outputs, cycles } = await simulate(design, { raw, gamma });
const { luts, brams } = estimate(design);
console.log(`${width} x ${height} samples took ${cycles} cycles, in about ${luts} LUTs and ${brams} block RAMs.`);

await mkdir('out', { recursive: true });
await writeImage('out/camera.png', { width: width / 2, height: height / 2, channels: 3, bits: 8, data: outputs.rgb });
console.log(`Wrote out/camera.png, of ${width / 2} x ${height / 2}. Its first pixel is ${outputs.rgb.slice(0, 3)}.`);
