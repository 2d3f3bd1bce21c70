// Blur, threshold and connected components in one design: pixels in, and a record out for each object.
// `tsx examples/count-objects.ts [IMAGE] [--route]`. Without an image, it draws three discs among specks.
import {
  compile,
  cores,
  dataflow,
  type Image,
  kernel,
  objectsIn,
  readImage,
  type Signal,
  simulate,
  sum,
  synthesize,
  uint,
} from 'millrace';

function scene(): Image {
  const [width, height] = [96, 48];
  const discs = [20, 50, 78].map((x, index) => ({ x, y: 16 + 8 * index, radius: 12 - 2 * index }));
  const data = Array.from({ length: width * height }, (_, index) => {
    const inDisc = discs.some(
      ({ x, y, radius }) => Math.hypot((index % width) - x, Math.floor(index / width) - y) < radius,
    );
    return inDisc || index % 37 === 0 ? 200 : 40;
  });
  return { width, height, channels: 1, bits: 8, data };
}

const path = process.argv.slice(2).find((argument) => argument !== '--route');
const { width, height, data } = path ? await readImage(path, { channels: 1, bits: 8 }) : scene();
const shape = [height, width];
const byte = uint(8);

const blur = kernel(
  { name: 'blur', shape, border: 'replicate', inputs: { pixel: byte }, outputs: { out: byte } },
  ({ pixel }) => {
    const row = (dy: number): Signal => sum([pixel.at(dy, -1), pixel.at(dy, 0).mul(2), pixel.at(dy, 1)]);
    return { out: sum([row(-1), row(0).mul(2), row(1), 8]).shr(4) };
  },
);

const threshold = kernel(
  { name: 'threshold', inputs: { pixel: byte }, scalars: { level: byte }, outputs: { out: uint(1) } },
  ({ pixel, level }) => ({ out: pixel.ge(level) }),
);

const components = compile(cores['union-retire'], {
  width,
  height,
  bits: 1,
  features: ['box', 'centroid'],
  minArea: 100,
});

const counter = dataflow(
  { name: 'count_objects', shape, inputs: { pixel: byte }, scalars: { level: byte } },
  ({ pixel, level }, graph) => {
    const { out: soft } = graph.stage(blur, { pixel });
    const { out: mask } = graph.stage(threshold, { pixel: soft, level });
    return graph.stage(components, { pixel: mask });
  },
);

const design = compile(counter, { device: 'ice40-hx8k', clockMHz: 74.25 });
const { outputs, cycles } = await simulate(design, { pixel: data, level: 120 });
const [objects] = objectsIn(design, outputs);
console.log(`Found ${objects.length} objects in ${cycles} cycles, for ${width * height} pixels.`);
for (const { area, xsum, ysum } of objects) {
  const centre = [xsum, ysum].map((total) => (Number(total) / Number(area)).toFixed(1));
  console.log(`  ${area} pixels around (${centre.join(', ')})`);
}

if (process.argv.includes('--route')) {
  const { luts, brams, fmaxMHz } = await synthesize(design, { route: true });
  console.log(`Routed at ${fmaxMHz?.toFixed(1)} MHz, in ${luts} LUTs and ${brams} block RAMs.`);
}
