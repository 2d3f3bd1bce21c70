// Histogram equalisation at one pixel a clock. Each frame is mapped by the curve of the one before, so none is stored.
// `tsx examples/equalise-histogram.ts [IMAGE]` takes a picture, or else a dull ramp, and writes out/equalised.png.
import { mkdir } from 'node:fs/promises';
import { compile, estimate, type Image, kernel, readImage, simulate, uint, writeImage } from 'millrace';

function dullRamp(): Image {
  const [width, height] = [64, 32];
  const data = Array.from({ length: width * height }, (_, index) => 100 + ((index % width) >> 1));
  return { width, height, channels: 1, bits: 8, data };
}

const image = process.argv[2] ? await readImage(process.argv[2], { channels: 1, bits: 8 }) : dullRamp();
const pixels = image.width * image.height;
const byte = uint(8);
const count = uint(pixels.toString(2).length);
const wrap = { overflow: 'wrap' } as const;

const equalise = kernel(
  { name: 'equalise', shape: [image.height, image.width], inputs: { pixel: byte }, outputs: { out: byte } },
  ({ pixel }, frame) => {
    const bins = frame.table('bins', count, 256);
    bins.set(pixel, bins.get(pixel).add(1), wrap);

    // The contents come once a frame, so this part has 256 items, and many cycles for each.
    const below = frame.state('below', count);
    const scaled = below.set(below.last.add(bins.contents), wrap).mul(255);
    const rounded = scaled.add(pixels >> 1).div(pixels);
    const curve = rounded.to(byte, wrap);

    return { out: frame.stored(curve, { previous: true }).get(pixel) };
  },
);

// A still picture is two equal frames of video: the first gives the curve for the second.
const pixel = Array.from(image.data, Number);
const design = compile(equalise, { device: 'ice40-hx8k', clockMHz: 100 });
const { outputs, cycles } = await simulate(design, { pixel: pixel.concat(pixel) });
const { luts, brams } = estimate(design);
console.log(`Two frames of ${pixels} pixels took ${cycles} cycles, in about ${luts} LUTs and ${brams} block RAMs.`);

const data = outputs.out.slice(pixels);
const span = (levels: number[]): string => `${Math.min(...new Set(levels))} to ${Math.max(...new Set(levels))}`;
await mkdir('out', { recursive: true });
await writeImage('out/equalised.png', { ...image, data });
console.log(`Wrote out/equalised.png. Levels ${span(pixel)} became ${span(data)}.`);
