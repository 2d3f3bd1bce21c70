// `millrace/dsp` against SciPy, NumPy and zlib themselves. It needs Debian's python3-scipy.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { compile, estimate, fixed, interpret, pack, simulate, sint, synthesize, ufixed, uint, vector } from 'millrace';
import * as dsp from 'millrace/dsp';
import { describe, expect, it } from 'vitest';
import { decimator, fftBound, iq, kernelOf, noise, sample, transform, worstError } from '../dsp/designs.js';
import { ROOT, scratchFolder } from '../support/files.js';

const PRELUDE = `
import binascii, json, sys, zlib
import numpy as np
given = json.load(sys.stdin)
if 'signal.' in given['code']: from scipy import signal
if 'wavfile.' in given['code']: from scipy.io import wavfile
globals().update({name: np.array(value) if isinstance(value, list) else value for name, value in given['values'].items()})
pairs = lambda values: values[0::2] + 1j * values[1::2]
*steps, last = given['code'].strip().splitlines()
exec('\\n'.join(step.strip() for step in steps))
result = np.ravel(eval(last.strip()))
print(json.dumps((result.view(float) if np.iscomplexobj(result) else result).tolist()))`;

/** The value of the last line, flat, with each complex number as two. */
const python = (code, values = {}) =>
  JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', PRELUDE], {
      input: JSON.stringify({ code, values }),
      encoding: 'utf8',
      maxBuffer: 2 ** 26,
    }),
  );

const STEP = 2 ** -15;
const device = 'ecp5-25f';

/** What the hardware gives under stalls. `simulate` also holds it to the interpreter. */
async function built(source, data, options = {}) {
  const { outputs, matchesModel } = await simulate(compile(source, { device, ...options }), data, { stall: 0.2 });
  expect(matchesModel).toBe(true);
  return outputs.y;
}

const listed = (values, type = fixed(20, 30)) => pack(vector(type, values.length), values);
const movedEveryClock = ({ first, last, transfers }) => last - first + 1 === transfers;

it('complex arithmetic equals NumPy', async () => {
  const x = noise(sample, 400);
  const body = (_, pair) => {
    const [a, b] = pair.elements();
    const all = [dsp.complexAdd(a, b), dsp.complexSub(a, b), dsp.complexMul(a, b), dsp.conjugate(a)];
    return listed([...all, dsp.complexOf(dsp.magnitudeSquared(a), 0)], dsp.complex(fixed(4, 30)));
  };
  const code = 'a, b = pairs(x)[0::2], pairs(x)[1::2]\nnp.stack([a + b, a - b, a * b, a.conj(), a * a.conj()], 1)';
  expect(worstError(await built(kernelOf(vector(iq, 2), body), { x }), python(code, { x }))).toBe(0);
});

it.each([
  [17, 1, 1],
  [23, 1, 5],
  [22, 4, 1],
  [3, 5, 1],
  [19, 3, 2],
])('a FIR of %i taps, up %i and down %i, equals upfirdn', async (length, interpolate, decimate) => {
  const [x, h] = [noise(sample, 240), noise(sample, length, 2)];
  const values = { x, h, interpolate, decimate };
  const expected = python(
    'signal.upfirdn(h, np.append(pairs(x), 0), interpolate, decimate)[:120 * interpolate // decimate]',
    values,
  );
  const body = (frame, v, { taps }) => dsp.fir(frame, v, taps ?? h, { interpolate, decimate });
  expect(worstError(await built(kernelOf(iq, body), { x }), expected)).toBe(0);
  const loaded = kernelOf(iq, body, { scalars: { taps: vector(sample, length) } });
  expect(worstError(await built(loaded, { x, taps: h }), expected)).toBe(0);
});

it.each([1, 4])('biquads on %i channels equal sosfilt, but for their rounding', async (channels) => {
  const sos = python("np.round(signal.ellip(6, 1, 50, 0.3, output='sos') * 2 ** 16) / 2 ** 16");
  const sections = [0, 6, 12].map((start) => sos.slice(start, start + 6));
  const x = noise(sample, 800);
  const body = (frame, v) => dsp.biquadCascade(frame, v, sections, { channels, type: fixed(3, 24) });
  const expected = python('signal.sosfilt(sections, x.reshape(-1, channels), axis=0)', { sections, x, channels });
  // Each section's rounding goes through its own poles, and then the later sections.
  const [gain] = python(
    `paths = [np.vstack([[1, 0, 0, *sections[k, 3:]], sections[k + 1:]]) for k in range(3)]
     sum(abs(signal.sosfilt(path, signal.unit_impulse(800))).sum() for path in paths)`,
    { sections },
  );
  expect(worstError(await built(kernelOf(sample, body), { x }), expected)).toBeLessThan(gain * 2 ** -25);
});

it.each([
  { rate: 16, stages: 3, delay: 1 },
  { rate: 5, stages: 4, delay: 2 },
  { rate: 2, stages: 1, delay: 1 },
])('CIC filters of %j equal upfirdn with moving sums', async (options) => {
  const x = [...noise(sint(12), 160), ...new Array(80).fill(-2048), ...new Array(80).fill(2047)];
  const expected = python(
    `h = (np.poly1d(np.ones(rate * delay)) ** stages).coeffs
     np.append(signal.upfirdn(h, x, 1, rate)[:len(x) // rate], signal.upfirdn(h, x, rate)[:len(x) * rate])`,
    { x, ...options },
  );
  const down = await built(
    kernelOf(sint(12), (frame, v) => dsp.cicDecimator(frame, v, options)),
    { x },
  );
  const up = await built(
    kernelOf(sint(12), (frame, v) => dsp.cicInterpolator(frame, v, options)),
    { x },
  );
  expect(worstError([...down, ...up], expected)).toBe(0);
});

it.each([2, 6, 12])("an oscillator with a table of %i bits is within its bound of NumPy's exp", async (tableBits) => {
  const x = noise(fixed(0, 24), 2000);
  const y = await built(
    kernelOf(fixed(0, 24), (frame, step) => dsp.nco(frame, step, { tableBits })),
    { x },
  );
  const expected = python('np.exp(2j * np.pi * (np.cumsum(x) - x))', { x });
  expect(worstError(y, expected)).toBeLessThan(Math.PI / 2 ** tableBits + STEP);
});

describe('a CORDIC is within its bounds of NumPy', () => {
  const corners = [-1, -STEP, 0, STEP, 1 - STEP].flatMap((re, _, all) => all.flatMap((im) => [re, im]));
  const x = [...corners, ...noise(sample, 6000), ...noise(fixed(-9, 15), 1000)];

  it('when it rotates', async () => {
    const angle = noise(ufixed(0, 16), x.length / 2, 3).map((turn, n) => (n % 5 ? turn : (n % 8) / 8));
    const inputs = { x: iq, angle: ufixed(0, 16) };
    const y = await built(
      kernelOf(iq, (_, z, ports) => dsp.cordicRotate(z, ports.angle), { inputs }),
      { x, angle },
    );
    expect(worstError(y, python('pairs(x) * np.exp(2j * np.pi * angle)', { x, angle }))).toBeLessThan(STEP);
  });

  it('when it measures', async () => {
    const y = await built(
      kernelOf(iq, (_, z) => listed(Object.values(dsp.cordicVector(z)))),
      { x },
    );
    const [magnitude, angle] = python(
      `z, miss = pairs(x), abs(np.angle(pairs(x) * np.exp(-2j * np.pi * y[1::2])))
       [abs(y[0::2] - abs(z)).max() / step, (miss / (2 * np.pi * 2 ** -16 + step / 4 / np.maximum(abs(z), 1e-30))).max()]`,
      { x, y, step: STEP },
    );
    expect(Math.max(magnitude, angle)).toBeLessThan(1);
  });
});

it.each([
  [[2], {}],
  [[64], { inverse: true }],
  [[128], { scaled: true, guardBits: 3 }],
  [[256], { inverse: true, scaled: false, twiddleBits: 10 }],
  [[3, 16], {}],
  [[8, 5], { axis: 0 }],
])('an FFT of %j with %j is within its bound of NumPy', async (shape, options) => {
  const { inverse = false, scaled = inverse, axis = shape.length - 1 } = options;
  const items = shape.reduce((count, size) => count * size);
  // After noise come the frames that make a part largest.
  const corners = Array.from({ length: items }, (_, n) =>
    [Math.cos, Math.sin].map((f) => (f((2 * Math.PI * n) / items) > 0 ? 1 - STEP : -1)),
  );
  const x = [...noise(sample, 2 * items), ...corners.flat(), ...new Array(2 * items).fill(-1)];
  const norm = scaled === inverse ? 'backward' : 'forward';
  const code = `np.fft.${inverse ? 'ifft' : 'fft'}(pairs(x).reshape(-1, *shape), axis=axis + 1, norm=norm)`;
  const y = await built(transform(shape, options), { x });
  expect(worstError(y, python(code, { x, shape, axis, norm }), 2)).toBeLessThan(
    fftBound(shape[axis], options, STEP, Math.SQRT2),
  );
});

it.each([1, 8, 24, 64])("CRCs of %i bits at a time equal zlib's and binascii's", async (bits) => {
  const bytes = noise(uint(8), 96);
  const [little, big] = [bytes.toReversed(), bytes].map((order) => BigInt(`0x${Buffer.from(order).toString('hex')}`));
  const count = (8 * bytes.length) / bits;
  const words = (whole) => Array.from({ length: count }, (_, n) => BigInt.asUintN(bits, whole >> BigInt(n * bits)));
  const lastOf = async (x, options, lanes) =>
    (
      await built(
        kernelOf(uint(bits), (frame, v) => dsp.crc(frame, v, options), { shape: [count] }),
        { x },
        { lanes },
      )
    ).at(-1);
  const crc32 = { width: 32, polynomial: 0x04c11db7, initial: 0xffffffff, reflected: true, finalXor: 0xffffffff };
  expect([
    await lastOf(words(little), crc32, 1),
    await lastOf(words(big).reverse(), { width: 16, polynomial: 0x1021, initial: 0x1d0f }, 4),
  ]).toEqual(python('data = bytes(x.tolist())\n[zlib.crc32(data), binascii.crc_hqx(data, 0x1d0f)]', { x: bytes }));
});

it.each([2, 9, 16, 25])('networks of %i values equal NumPy', async (length) => {
  const x = noise(sint(5), 100 * length);
  const body = (_, v) =>
    listed([...dsp.sort(v), dsp.median(v), dsp.argmin(v).index, dsp.argmax(v).index, dsp.popcount(v)], fixed(9, 1));
  const expected = python(
    `rows = x.reshape(-1, length)
     ones = np.unpackbits((rows & 31).astype(np.uint8), axis=1).sum(1)
     np.column_stack([np.sort(rows), np.median(rows, 1), rows.argmin(1), rows.argmax(1), ones])`,
    { x, length },
  );
  expect(worstError(await built(kernelOf(vector(sint(5), length), body), { x }), expected)).toBe(0);
});

it.each(['constant', 'run-time'])(
  'a FIR of 64 %s taps that decimates by 8 takes an input every clock, with at most 8 multipliers',
  async (kind) => {
    const [x, taps] = [noise(sample, 1024), noise(sample, 64, 2)];
    const design = compile(decimator(kind === 'constant' ? taps : undefined), { device, clockMHz: 100 });
    const { outputs, ports } = await simulate(design, kind === 'constant' ? { x } : { x, taps });
    expect(movedEveryClock(ports.inputs.x)).toBe(true);
    expect(worstError(outputs.y, python('signal.upfirdn(taps, x, 1, 8)[:128]', { x, taps }))).toBe(0);
    for (const { dsps } of [estimate(design), await synthesize(design)]) {
      // With none, the products would be in LUTs, and not counted.
      expect(dsps).toBeGreaterThan(0);
      expect(dsps).toBeLessThanOrEqual(8);
    }
  },
);

it.each([
  [false, 95],
  [true, 60],
])('a 1,024-point FFT (scaled: %s) takes a sample a clock with no gap, and equals NumPy', async (scaled, decibels) => {
  const x = noise(sample, 3 * 2 * 1024);
  const source = transform([1024], { scaled });
  const { outputs, ports } = await simulate(compile(source, { device: 'ecp5-85f', clockMHz: 100 }), { x });
  expect([ports.inputs.x, ports.outputs.y].map(movedEveryClock)).toEqual([true, true]);
  expect(outputs.y).toEqual(interpret(source, { x }).y);
  const expected = python('np.fft.fft(pairs(x).reshape(3, -1), norm=norm)', {
    x,
    norm: scaled ? 'forward' : 'backward',
  });
  expect(worstError(outputs.y, expected, 2)).toBeLessThan(fftBound(1024, { scaled }, STEP, Math.SQRT2));
  const error = Math.hypot(...outputs.y.map((value, index) => value - expected[index]));
  expect(20 * Math.log10(Math.hypot(...expected) / error)).toBeGreaterThan(decibels);
});

describe('on WAV files that SciPy writes and reads', () => {
  /** Runs an example on noise at 48 kHz, and gives the paths of its input and output. */
  function ranOn(example, channels, ...settings) {
    const folder = scratchFolder();
    const [source, result] = ['in.wav', 'out.wav'].map((name) => join(folder, name));
    const values = { source, channels, x: noise(sint(14), 3200 * channels) };
    python('wavfile.write(source, 48000, x.reshape(-1, channels).astype(np.int16))\n0', values);
    execFileSync(process.execPath, ['--import', 'tsx', `examples/${example}.ts`, source, result, ...settings], {
      cwd: ROOT,
    });
    return { source, result };
  }

  it.each([1, 2])('the down-converter of %i channel(s) equals a mixer and two decimators', (channels) => {
    const [rate, error] = python(
      `x = wavfile.read(source)[1] / 2 ** 15
       mixed = (x if x.ndim == 1 else pairs(x.ravel())) * np.exp(-2j * np.pi * 9000 / 48000 * np.arange(len(x)))
       slow = signal.upfirdn((np.poly1d(np.ones(8) / 8) ** 4).coeffs, mixed, 1, 8)
       h = signal.firwin(32, 0.4, window='cosine') * signal.windows.cosine(32)
       rate, y = wavfile.read(result)
       [rate, abs(pairs(y.ravel()) / 2 ** 15 - signal.upfirdn(h / h.sum(), slow, 1, 2)[:200]).max()]`,
      ranOn('down-converter', channels, '9000'),
    );
    expect(rate).toBe(3000);
    expect(error).toBeLessThan(3 * STEP);
  });

  it('the equaliser equals analogue peaks under the bilinear transform', () => {
    const [rate, error] = python(
      `peak = lambda w, a: signal.bilinear([1, a * w / 2, w * w], [1, w / a / 2, w * w], 0.5)
       sos = [np.concatenate(peak(np.tan(np.pi * f / 48000), 10 ** (g / 40))) for f, g in [(150, 12), (1000, -6), (5000, 4)]]
       rate, y = wavfile.read(result)
       [rate, abs(y / 2 ** 31 - signal.sosfilt(sos, wavfile.read(source)[1] / 2 ** 15, axis=0)).max()]`,
      ranOn('equaliser', 2, '12', '-6', '4'),
    );
    expect(rate).toBe(48000);
    expect(error).toBeLessThan(2 * STEP);
  });
});
