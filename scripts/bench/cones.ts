import { compile, cone, estimate, type LoopOptions, simulate, sweepLoop, synthesize } from 'millrace';
import { chambolleLoop } from '../../src/cores/chambolle/chambolle.js';
import { gaussianLoop } from '../../src/cores/gaussian-cones/gaussian-cones.js';
import { CASES, CHAMBOLLE, FAST_GAUSSIAN, FRAME, GAUSSIAN } from '../cones/cases.js';
import { digestOf, modelOf, printErrors, readMeasurements } from '../cones/measurements.js';

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);
const rounded = (value: number): number => Number(value.toFixed(1));

function printOverheads(): void {
  console.log('Recomputed updates in percent, for an 8 x 8 window. The paper claims at most 50 below depth 5.');
  const row = ({ loop }: (typeof CASES)['gaussian']): object =>
    Object.fromEntries(
      [2, 3, 4, 10].map((depth) => [`depth ${depth}`, Math.round(100 * cone(loop, { window: 8, depth }).overhead)]),
    );
  console.table({ gaussian: row(CASES.gaussian), chambolle: row(CASES.chambolle) });
}

function printAreaModels(): void {
  for (const name of ['gaussian', 'chambolle'] as const) {
    const measurements = readMeasurements()[name] ?? [];
    printErrors(name, measurements);
    const changed = measurements.filter(({ size, verilog }) => {
      return digestOf(compile(cone(CASES[name].loop, { window: size.slice(0, 2), depth: size[2] }))) !== verilog;
    });
    if (changed.length > 0) {
      console.log(
        `The Verilog of ${changed.length} of these has changed since: \`npm run cones:area\` measures it again.`,
      );
    }
  }
}

async function printFastPoint(): Promise<void> {
  const design = compile(CASES.gaussian.loop, FAST_GAUSSIAN);
  const { device, window, depth, tile } = FAST_GAUSSIAN;
  const pixel = Uint8Array.from(
    { length: FRAME.width * FRAME.height },
    (_, index) => Math.imul(index, 0x9e3779b1) >>> 24,
  );
  const { cycles, memory = {} } = await simulate(
    design,
    { pixel },
    { simulator: 'verilator', check: 'skip', typed: true },
  );
  const bytes = Object.values(memory).reduce((total, port) => total + port.bytesRead + port.bytesWritten, 0);
  const { luts, ffs, brams } = await synthesize(design);
  const cost = estimate(design);
  const inCones = cost.breakdown
    .filter(({ module }) => /_cone\d/.test(module))
    .reduce((total, part) => total + part.luts, 0);
  const clockMHz = Math.min(FAST_GAUSSIAN.clockMHz, Math.floor(cost.fmaxMHz));
  const fps = (clockMHz * 1e6) / cycles;
  console.log(`Gaussian at 1024 x 768 and 10 iterations: window ${window}, depth ${depth}, tile ${tile}`);
  console.table({
    device: { paper: 'XC6VLX760', ours: device },
    'frames a second': { paper: 110, ours: rounded(fps) },
    'clock, MHz (estimated)': { ours: clockMHz },
    'cycles (simulated / predicted)': { ours: `${cycles} / ${cost.cycles}` },
    'MB a second (simulated)': { ours: Math.round((bytes * fps) / 1e6) },
    'LUTs / flip-flops / RAMs (synthesised)': { ours: `${luts} / ${ffs} / ${brams}` },
    'LUTs outside the cones, % (estimated)': { paper: 2.3, ours: rounded(100 - (100 * inCones) / cost.luts) },
  });
}

function printFrameRates(): void {
  const options = { device: 'xc7a100t', clockMHz: 150, window: 2, tile: 64 } satisfies LoopOptions;
  const row = (paper: number, loop: typeof CASES.gaussian.loop, more: LoopOptions = {}): object => {
    const { cycles = 0, luts, dsps, brams, fmaxMHz } = estimate(compile(loop, { ...options, ...more }));
    const clockMHz = Math.min(options.clockMHz, Math.floor(fmaxMHz));
    return { 'paper, fps': paper, 'ours, fps': rounded((clockMHz * 1e6) / cycles), clockMHz, luts, dsps, brams };
  };
  console.log('Other frame rates, estimated for the xc7a100t at 10 iterations. The paper uses other devices.');
  console.table({
    'Gaussian 1920 x 1080': row(35, gaussianLoop({ ...GAUSSIAN, width: 1920, height: 1080 }), { window: 4 }),
    'Chambolle 1024 x 768': row(24, CASES.chambolle.loop),
    'Chambolle 512 x 512': row(72, chambolleLoop({ ...CHAMBOLLE, width: 512, height: 512 })),
  });
}

function printSweeps(): void {
  const model = modelOf(readMeasurements().gaussian ?? []);
  const before = process.cpuUsage();
  const space = { window: upTo(10), depth: upTo(10), instances: upTo(5), iterationsPerPass: [2, 4, 5, 8, 10] };
  const { points, front } = sweepLoop(CASES.gaussian.loop, model, space, { device: 'xc7vx690t' });
  const { user, system } = process.cpuUsage(before);
  console.log(
    `Swept ${points.length} points in ${rounded((user + system) / 1e6)} CPU seconds; ${front.length} are on the front.`,
  );

  console.log('The fastest that fits the iCE40 HX8K, by the two-synthesis model, as lines grow');
  const small = { window: upTo(3), depth: upTo(3), instances: upTo(2), lanes: [1, 2, 4] };
  const fastest = [512, 1024, 4096].map((width) => {
    const best = sweepLoop(gaussianLoop({ ...GAUSSIAN, width }), model, small).front.at(-1);
    const speed = best && Number(((width * FRAME.height) / best.cost.cycles).toFixed(2));
    return [`${width} wide`, { ...best?.params, brams: best?.cost.brams, 'pixels a cycle': speed }];
  });
  console.table(Object.fromEntries(fastest));
}

export async function run(): Promise<void> {
  printOverheads();
  printAreaModels();
  await printFastPoint();
  printFrameRates();
  printSweeps();
}
