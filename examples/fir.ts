// A 16-tap low-pass filter in fixed point, at full rate and with its multipliers shared.
import { compile, constant, estimate, fixed, kernel, simulate, sum } from 'millrace';

const TAPS = 16;
const sample = fixed(1, 15);

const hann = Array.from({ length: TAPS }, (_, tap) => Math.sin((Math.PI * (tap + 0.5)) / TAPS) ** 2 / (TAPS / 2));

// With no `shape`, the signal is endless: only a reset clears the filter's history.
const fir = kernel({ name: 'fir', inputs: { x: sample }, outputs: { y: sample } }, ({ x }) => ({
  y: sum(hann.map((weight, tap) => x.at(-tap).mul(constant(weight, sample)))).to(sample, {
    round: 'even',
    overflow: 'saturate',
  }),
}));

// A level of 0.25, under a tone that the filter should remove.
const x = Array.from({ length: 256 }, (_, n) => 0.25 + 0.5 * Math.sin((Math.PI * n) / 2));

for (const options of [{}, { interval: 4 }, { schedule: 'seq' }] as const) {
  const design = compile(fir, { device: 'xc7a100t', clockMHz: 150, ...options });
  const { outputs, cycles } = await simulate(design, { x });
  const { luts, dsps } = estimate(design);
  console.log(
    `${JSON.stringify(options)}: settles at ${Number(outputs.y[255]).toFixed(3)} in ${cycles} cycles; about ${luts} LUTs and ${dsps} DSPs`,
  );
}
