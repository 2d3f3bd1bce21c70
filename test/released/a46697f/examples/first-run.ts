// `npm start [-- IMAGE]`: builds a Sobel filter, checks it against its model, and writes the Verilog and the picture.
import { mkdir, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { compile, cores, estimate, type Image, MillraceError, readImage, simulate, writeImage } from 'millrace';

/** A disc, a ring and a chequered band on a ramp: edges in every direction. */
function testScene(width: number, height: number): Image {
  const data = Uint8Array.from({ length: width * height }, (_, index) => {
    const [x, y] = [index % width, Math.floor(index / width)];
    if (y > 0.8 * height) return ((x >> 4) + (y >> 4)) % 2 === 0 ? 230 : 25;
    if (Math.hypot(x - 0.28 * width, y - 0.4 * height) < 0.25 * height) return 210;
    if (Math.abs(Math.hypot(x - 0.72 * width, y - 0.4 * height) - 0.2 * height) < 9) return 15;
    return 50 + (100 * x) / width;
  });
  return { width, height, channels: 1, bits: 8, data };
}

async function main(path: string | undefined): Promise<void> {
  // npm runs scripts in the package's folder, and says here where the user really is.
  const image = path
    ? await readImage(resolve(process.env.INIT_CWD ?? '.', path), { channels: 1, bits: 8 })
    : testScene(320, 240);
  for (const note of image.notes ?? []) console.error(note);

  const { width, height } = image;
  const design = compile(cores.sobel, { width, height, device: 'ice40-hx8k', clockMHz: 100 });
  const { outputs, cycles } = await simulate(design, { pixel: image.data }, { typed: true });
  console.log(`Simulated a ${width} x ${height} Sobel filter for ${cycles} cycles. Every pixel matches the model.`);

  await mkdir('out', { recursive: true });
  await writeFile('out/sobel.v', design.verilog);
  await writeImage('out/sobel.png', { ...image, data: outputs.out });
  console.log('Wrote out/sobel.v and out/sobel.png.');

  const { luts, ffs, brams, fmaxMHz, ewgt = 0, fits } = estimate(design);
  console.log(
    `Estimated for the ${design.device.name}: ${luts} LUTs, ${ffs} flip-flops, ${brams} block RAMs, ` +
      `${fmaxMHz.toFixed(0)} MHz, ${ewgt.toFixed(0)} frames a second. It ${fits ? 'fits' : 'does not fit'}.`,
  );
}

try {
  await main(process.argv[2]);
} catch (error) {
  if (!(error instanceof MillraceError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = error.kind === 'input' ? 2 : 1;
}
