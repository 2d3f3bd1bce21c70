// A radio's down-converter: an oscillator moves one station to 0 Hz, and a CIC and a FIR filter keep it alone.
// `tsx examples/down-converter.ts [IN.wav OUT.wav HERTZ]`. IN is mono, or I and Q; OUT is I and Q, at a 16th of the rate.
// Without files, it tunes to the weaker of two carriers.
import { compile, estimate, fixed, kernel, type Recording, readSound, simulate, writeSound } from 'millrace';
import { cicDecimator, complex, complexMul, fir, nco } from 'millrace/dsp';

const sample = fixed(1, 15);
const iq = complex(sample);
const narrow = { round: 'even', overflow: 'saturate' } as const;
const [CIC_RATE, CIC_STAGES, FIR_RATE, TAPS] = [8, 4, 2, 32];

// A sinc under a Hann window, which passes what the lower rate can hold.
const sinc = Array.from({ length: TAPS }, (_, tap) => {
  const time = tap - (TAPS - 1) / 2;
  return (Math.sin((0.8 * Math.PI * time) / FIR_RATE) / time) * Math.cos((Math.PI * time) / TAPS) ** 2;
});
const lowPass = sinc.map((weight) => weight / sinc.reduce((total, each) => total + each));

function twoCarriers(): Recording {
  const rate = 192_000;
  const carrier = (hertz: number, n: number): number => Math.cos((2 * Math.PI * hertz * n) / rate);
  const data = Array.from({ length: 2048 }, (_, n) => 0.2 * carrier(40_500, n) + 0.7 * carrier(49_000, n));
  return { rate, channels: 1, data };
}

const [from, to = 'baseband.wav', hertz = '40000'] = process.argv.slice(2);
const { rate, channels, data } = from ? await readSound(from) : twoCarriers();
if (channels > 2) throw new Error(`${from} has ${channels} channels. It must be mono, or I and Q.`);

const converter = kernel(
  {
    name: 'down_converter',
    inputs: { x: channels === 2 ? iq : sample },
    scalars: { tuning: fixed(0, 32) },
    outputs: { y: iq },
  },
  ({ x, tuning }, frame) => {
    const mixed = complexMul(nco(frame, tuning.neg()), x).to(iq, narrow);
    const summed = cicDecimator(frame, mixed, { rate: CIC_RATE, stages: CIC_STAGES });
    const slow = complexMul(summed, CIC_RATE ** -CIC_STAGES).to(iq, narrow);
    return { y: fir(frame, slow, lowPass, { decimate: FIR_RATE, coefficientType: sample }).to(iq, narrow) };
  },
);

// Whole blocks of samples go in, and a float file's peaks are clipped as a converter would clip them.
const block = CIC_RATE * FIR_RATE;
const length = data.length - (data.length % (block * channels));
const x = Float64Array.from({ length }, (_, n) => Math.max(-1, Math.min(Number(data[n]), 1 - 2 ** -15)));

const design = compile(converter, { device: 'ecp5-25f', clockMHz: 80 });
const { outputs, cycles } = await simulate(design, { x, tuning: Number(hertz) / rate });
const { luts, dsps } = estimate(design);
console.log(`Took ${length / channels} samples in ${cycles} cycles, with about ${luts} LUTs and ${dsps} DSPs.`);

if (from) {
  await writeSound(to, { rate: Math.round(rate / block), channels: 2, bits: 16, data: outputs.y });
  console.log(`Wrote ${to}.`);
} else {
  const [a, b, c, d] = outputs.y.slice(-4).map(Number);
  const offset = (Math.atan2(a * d - b * c, a * c + b * d) / (2 * Math.PI)) * (rate / block);
  console.log(
    `A carrier of ${(2 * Math.hypot(c, d)).toFixed(2)} lies ${(offset / 1000).toFixed(1)} kHz above the dial.`,
  );
}
