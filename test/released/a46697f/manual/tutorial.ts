function smoothInSoftware(x: number[], gain: number): number[] {
  return x.map((_, n) => {
    const [before, after] = [x[Math.max(n - 1, 0)], x[Math.min(n + 1, x.length - 1)]];
    return Math.min(4095, Math.floor(((before + 2 * x[n] + after) * gain) / 64));
  });
}

import { compile, estimate, interpret, kernel, simulate, uint } from 'millrace';

const sample = uint(12);

const smooth = kernel(
  {
    name: 'smooth',
    shape: [1000],
    border: 'replicate',
    inputs: { x: sample },
    scalars: { gain: uint(8) },
    outputs: { y: sample },
  },
  ({ x, gain }) => {
    const total = x.at(-1).add(x.mul(2)).add(x.at(1));
    return { y: total.mul(gain).shr(6).to(sample, { overflow: 'saturate' }) };
  },
);

const x = Array.from({ length: 1000 }, (_, n) => (n * n * 31) % 4096);
const expected = smoothInSoftware(x, 20);
console.log(interpret(smooth, { x, gain: 20 }).y.join() === expected.join()); // true

const design = compile(smooth, { device: 'ice40-hx8k', clockMHz: 100 });
const { outputs } = await simulate(design, { x, gain: 20 }, { stall: 0.3 });
console.log(outputs.y.join() === expected.join()); // true

for (const options of [{}, { lanes: 4 }, { schedule: 'seq' }] as const) {
  const { luts, ffs, cycles } = estimate(compile(smooth, { clockMHz: 100, ...options }));
  console.log(`${JSON.stringify(options)}: ${luts} LUTs, ${ffs} flip-flops, ${cycles} cycles`);
}

import { writeFileSync } from 'node:fs';

writeFileSync(`${design.top}.v`, design.verilog);
export default smooth;
