import { compile, cores, type Design, estimate, synthesize } from '../../src/index.js';
import { STAIRCASE } from '../labelling/images.js';
import { type Bits, builtBits, correctedBits, PRINTED, totalOf } from '../labelling/memory.js';
import { draw, noise, PATTERNS } from '../union-retire/images.js';

interface Frame {
  readonly width: number;
  readonly height: number;
  readonly device?: string;
}

/** All take one bit a pixel, 8-connected. Those that give records give box and area. */
const ARCHITECTURES: Readonly<Record<string, (frame: Frame) => Design>> = {
  'linear-array': (frame) => compile(cores['linear-array'], { ...frame, bits: 1 }),
  'label-recycling': (frame) => compile(cores['label-recycling'], { ...frame, bits: 1 }),
  'union-retire, bounded': (frame) => compile(cores['union-retire'], { ...frame, bits: 1 }),
  'union-retire, paper': (frame) => compile(cores['union-retire'], { ...frame, bits: 1, links: 'paper' }),
};

/** The most cycles that a lone frame takes, over every pattern that is known to be slow for some core. */
function worstCycles(design: Design, { width, height }: Frame): number {
  if (!design.timing?.dependsOnData) return design.timing?.cycles() ?? 0;
  const frames = [STAIRCASE, PATTERNS.tile, PATTERNS.checkerboard].map((pattern) => draw(width, height, pattern));
  return Math.max(...[...frames, noise(width, height)].map((pixel) => design.timing?.cycles({ pixel }) ?? 0));
}

const both = (measured: number | undefined, estimated: number, digits = 0): string =>
  `${measured?.toFixed(digits)} (${estimated.toFixed(digits)})`;

export async function printArchitectures(device: 'ecp5-85f' | 'ice40-hx8k'): Promise<void> {
  const [frame, route] = [{ width: 32, height: 32, device }, device === 'ice40-hx8k'];
  console.log(`32 x 32 on the ${device}: synthesised${route ? ' and routed' : ''}, with estimates in brackets.`);
  const table: Record<string, object> = {};
  for (const [name, build] of Object.entries(ARCHITECTURES)) {
    const design = build(frame);
    const [cost, measured] = [estimate(design), await synthesize(design, { route })];
    table[name] = {
      bits: cost.memoryBits,
      'block RAMs': both(measured.brams, cost.brams),
      LUTs: both(measured.luts, cost.luts),
      'flip-flops': both(measured.ffs, cost.ffs),
      'worst cycles': worstCycles(design, frame),
      ...(route && { MHz: both(measured.fmaxMHz, cost.fmaxMHz, 1) }),
    };
  }
  console.table(table);
}

export function printSweep(): void {
  console.log('Larger frames on the ecp5-85f, estimated.');
  const rows = [
    [128, 128],
    [640, 480],
    [1920, 1080],
  ].flatMap(([width, height]) =>
    Object.entries(ARCHITECTURES)
      // The linear array does not fit, and the paper's links would take minutes to time.
      .filter(([name]) => (name === 'linear-array' ? width <= 128 : !name.endsWith('paper') || width <= 640))
      .map(([name, build]) => {
        const frame = { width, height, device: 'ecp5-85f' };
        const design = build(frame);
        const [{ memoryBits, brams, luts, fmaxMHz }, cycles] = [estimate(design), worstCycles(design, frame)];
        const [MHz, rate] = [fmaxMHz, (fmaxMHz * 1e6) / cycles].map((figure) => Number(figure.toFixed(1)));
        return { frame: `${width} x ${height}`, name, memoryBits, brams, luts, MHz, cycles, 'frames/s': rate };
      }),
  );
  console.table(rows);
}

export function printTables(): void {
  const row = (bits: Bits): object => ({ ...bits, total: totalOf(bits) });
  for (const [size, printed] of Object.entries(PRINTED)) {
    const [width, height] = size.split(' x ').map(Number);
    const built = (labels: 'safe' | 'paper'): object => row(builtBits({ width, height, connectivity: 8, labels }));
    console.log(`Label recycling's bits at ${size}, with box and area.`);
    console.table({
      printed,
      corrected: row(correctedBits(width, height)),
      'built, paper': built('paper'),
      'built, safe': built('safe'),
    });
  }
}

export function printPauses(): void {
  const [width, height] = [640, 480];
  console.log(`Label recycling's pushes for each pixel, ${width} x ${height}, by its cycle model.`);
  const { timing } = ARCHITECTURES['label-recycling']({ width, height });
  const images = [
    ['staircase', draw(width, height, STAIRCASE)] as const,
    ...[10, 30, 40, 50, 60, 90].map(
      (percent) => [`noise, ${percent}%`, noise(width, height, { density: percent / 100 })] as const,
    ),
  ];
  const extra = (pixel: Uint8Array): number =>
    ((timing?.cycles({ pixel }) ?? 0) - (timing?.cycles() ?? 0)) / pixel.length;
  console.table(Object.fromEntries(images.map(([name, pixel]) => [name, Number(extra(pixel).toFixed(4))])));
}

/** By bisection. The estimate grows with the side, but for the steps between shapes of RAM. */
export function printWidest(): void {
  console.log("The linear array's largest square frame of 8 bits that the estimate fits.");
  const devices = ['ice40-up5k', 'ice40-hx8k', 'ecp5-25f', 'ecp5-45f', 'ecp5-85f', 'xc7a100t', 'xc7vx690t', 'xcu55c'];
  const rows = devices.map((device) => {
    const fullest = (side: number): [string, number] => {
      const { utilisation } = estimate(compile(cores['linear-array'], { width: side, height: side, device }));
      return Object.entries(utilisation).reduce((a, b) => (b[1] > a[1] ? b : a));
    };
    let [fits, fails, wall] = [0, 2049, 'width'];
    for (let side = 32; fails - fits > 1; ) {
      const [resource, share] = fullest(side);
      if (share <= 1) fits = side;
      else [fails, wall] = [side, resource];
      // Logic grows with the side, and memory with its square, so this guess saves most of the steps.
      const guess = Math.round(side / share ** (resource === 'brams' ? 0.5 : 0.9));
      side = guess > fits && guess < fails ? guess : share <= 1 && guess === fits ? fits + 1 : (fits + fails) >> 1;
    }
    return { device, side: fits, 'runs out of': wall };
  });
  console.table(rows);
}

export async function run(): Promise<void> {
  printTables();
  printPauses();
  printSweep();
  printWidest();
  await printArchitectures('ecp5-85f');
  await printArchitectures('ice40-hx8k');
}
