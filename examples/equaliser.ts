// A three-band audio equaliser, whose gains are set while it runs. All channels take turns in one cascade of biquads.
// `tsx examples/equaliser.ts [IN.wav OUT.wav BASS MIDDLE TREBLE]`, with gains of up to ±12 dB.
// Without files, it measures a tone in each band.
import { compile, estimate, fixed, kernel, type Recording, readSound, simulate, vector, writeSound } from 'millrace';
import { biquadCascade } from 'millrace/dsp';

const BANDS = [150, 1000, 5000];
const sample = fixed(1, 23);
const section = vector(fixed(3, 29), 5);

/** A peak of `gain` decibels at `hertz`, by the bilinear transform, as b0, b1, b2, a1 and a2. */
function peak(hertz: number, gain: number, rate: number): number[] {
  const angle = 2 * Math.PI * Math.min(hertz / rate, 0.45);
  const height = 10 ** (gain / 40);
  const [above, below] = [height, 1 / height].map((factor) => (factor * Math.sin(angle)) / 4);
  const middle = -2 * Math.cos(angle);
  return [1 + above, middle, 1 - above, middle, 1 - below].map((weight) => weight / (1 + below));
}

/** A channel for each band, with a tone at its centre. */
function tones(): Recording {
  const rate = 16_000;
  const moments = Array.from({ length: 1600 }, (_, n) => (2 * Math.PI * n) / rate);
  return { rate, channels: 3, data: moments.flatMap((time) => BANDS.map((hertz) => 0.25 * Math.sin(hertz * time))) };
}

const [from, to = 'equalised.wav', ...given] = process.argv.slice(2);
const gains = [6, -9, 3].map((usual, band) => Number(given[band] ?? usual));
const recording = from ? await readSound(from) : tones();
const { rate, channels } = recording;

const equaliser = kernel(
  { name: 'equaliser', inputs: { x: sample }, scalars: { bands: vector(section, 3) }, outputs: { y: sample } },
  ({ x, bands }, frame) => {
    const sections = bands.elements().map((band) => {
      const [b0, b1, b2, a1, a2] = band.elements();
      return [b0, b1, b2, 1, a1, a2];
    });
    const y = biquadCascade(frame, x, sections, { channels, type: fixed(4, 28) });
    return { y: y.to(sample, { round: 'even', overflow: 'saturate' }) };
  },
);

// Sound is slow, so products can share multipliers.
const design = compile(equaliser, { device: 'ecp5-25f', clockMHz: 25, interval: 16 });
const x = Float64Array.from(recording.data, (value) => Math.max(-1, Math.min(Number(value), 1 - 2 ** -23)));
const bands = BANDS.flatMap((hertz, band) => peak(hertz, gains[band], rate));
const { outputs, cycles } = await simulate(design, { x, bands });
const { luts, dsps } = estimate(design);
console.log(`Took ${x.length} samples in ${cycles} cycles, with about ${luts} LUTs and ${dsps} DSPs.`);

if (from) {
  await writeSound(to, { ...recording, bits: 24, data: outputs.y });
  console.log(`Wrote ${to}.`);
} else {
  for (const [band, hertz] of BANDS.entries()) {
    const level = (data: ArrayLike<number>): number =>
      Math.hypot(...Array.from(data).filter((_, n) => n >= data.length / 2 && n % channels === band));
    console.log(`${hertz} Hz: ${(20 * Math.log10(level(outputs.y) / level(x))).toFixed(0)} dB`);
  }
}
