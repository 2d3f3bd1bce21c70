// `npm run union-retire:exhaustive [-- models|verilator|proof]`: the checks that are too slow for the tests.
import { simulate } from '../../sim/index.js';
import { cores } from '../../src/cores/index.js';
import { compile } from '../../src/ir/index.js';
import { everyImage, hardFrames, noise } from './images.js';
import { proveLists } from './list-proof.js';
import { checkEveryImage } from './models.js';
import { prove } from './proof.js';

const CONNECTIVITIES = [8, 4] as const;
const upTo = (last: number): number[] => Array.from({ length: last }, (_, index) => index + 1);

function models(): void {
  for (const connectivity of CONNECTIVITIES) {
    const counts = upTo(10).map((width) => checkEveryImage(width, Math.floor(20 / width), connectivity));
    console.log(
      `${connectivity}-connected: both schemes equal flood fill on ${counts.reduce((a, b) => a + b)} images.`,
    );
  }
}

async function verilator(): Promise<void> {
  const small = upTo(8).map((width) => [width, Math.floor(16 / width)]);
  const sizes = [...small, [33, 1], [37, 21], [1024, 9], [1920, 1080]];
  for (const links of ['bounded', 'paper'] as const) {
    for (const connectivity of CONNECTIVITIES) {
      for (const [width, height] of sizes) {
        const size = width * height;
        const pixel = size <= 16 ? everyImage(size) : size < 1e6 ? hardFrames(width, height) : noise(width, height);
        const design = compile(cores['union-retire'], { width, height, bits: 1, links, connectivity });
        const { transfers, last } = (await simulate(design, { pixel }, { simulator: 'verilator', typed: true })).ports
          .inputs.pixel;
        if (links === 'bounded' && last !== transfers) throw new Error(`It stalled at ${width} x ${height}.`);
        const some = pixel.subarray(0, size * (size < 1e6 ? 4096 : 0));
        if (some.length > 0)
          await simulate(design, { pixel: some }, { simulator: 'verilator', stall: 0.3, typed: true });
        console.log(
          `${links}, ${connectivity}-connected, ${width} x ${height}: ${transfers / size} frames in ${last} cycles.`,
        );
      }
    }
  }
}

function proof(): void {
  for (const connectivity of CONNECTIVITIES) {
    for (const width of upTo(5)) {
      const whole = width <= 4;
      const states = prove({ width, connectivity, gaps: whole, marked: whole });
      console.log(`${connectivity}-connected netlist, ${width} wide${whole ? '' : ', times only'}: ${states} states.`);
    }
    const states = upTo(10).map((width) => proveLists({ width, connectivity }));
    console.log(`${connectivity}-connected software, 1 to 10 wide: ${states.join(', ')} states.`);
  }
}

const PARTS: Readonly<Record<string, () => void | Promise<void>>> = { models, verilator, proof };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown !== undefined) {
  console.error(`There is no part \`${unknown}\`. Choose from: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
for (const name of wanted) await PARTS[name]();
