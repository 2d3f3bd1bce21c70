// Kernels whose loops the compiler has to fit to a clock.
import { fixed, kernel, mux, type Signal, sint, uint } from 'millrace';

export const wrap = { overflow: 'wrap' } as const;
export const byte = uint(8);

export const poles = (channels = 1) =>
  kernel({ name: 'poles', inputs: { v: fixed(2, 14) }, outputs: { y: fixed(2, 14) } }, ({ v }, frame) => {
    const y = frame.state('y', fixed(2, 14));
    const next = v.sub(y.at(-channels).mul(-1.56103515625)).sub(y.at(-2 * channels).mul(0.641357421875));
    return { y: y.set(next, { round: 'nearest', overflow: 'saturate' }) };
  });

export const cic = kernel({ name: 'cic', inputs: { x: sint(16) }, outputs: { y: sint(28) } }, ({ x }, frame) => {
  let v: Signal = x;
  for (let k = 0; k < 3; k++) {
    const total = frame.state(`integrator${k}`, sint(28));
    v = total.set(total.last.add(v), wrap);
  }
  v = frame.every([16], v);
  for (let k = 0; k < 3; k++) v = v.sub(v.at(-1)).to(sint(28), wrap);
  return { y: v };
});

export const integral = (shape: number[]) =>
  kernel({ name: 'integral', shape, inputs: { pixel: byte }, outputs: { out: uint(27) } }, ({ pixel }, frame) => {
    const row = frame.state('row', uint(27));
    const area = frame.state('area', uint(27));
    return { out: area.set(area.at(-1, 0).add(row.set(row.at(0, -1).add(pixel), wrap)), wrap) };
  });

/** Of frames of 2 to the `bits` pixels. */
export const equaliser = (bits: number) =>
  kernel(
    { name: 'equaliser', shape: [2 ** (bits - 8), 256], inputs: { pixel: byte }, outputs: { out: byte } },
    ({ pixel }, frame) => {
      const bins = frame.table('bins', uint(17), 256);
      bins.set(pixel, bins.get(pixel).add(1), wrap);
      const below = frame.state('below', uint(17));
      const curve = below.set(below.last.add(bins.contents), wrap).mul(255).shr(bits).to(byte, wrap);
      return { out: frame.stored(curve, { previous: true }).get(pixel) };
    },
  );

export const accumulator = kernel(
  { name: 'acc', inputs: { x: uint(32) }, outputs: { y: uint(48) } },
  ({ x }, frame) => {
    const s = frame.state('s', uint(48));
    return { y: s.set(s.last.add(x), wrap) };
  },
);

export const crc32 = kernel({ name: 'crc', inputs: { x: byte }, outputs: { y: uint(32) } }, ({ x }, frame) => {
  const s = frame.state('s', uint(32), { initial: 0xffffffff });
  let c = s.last.xor(x);
  for (let bit = 0; bit < 8; bit++) c = mux(c.bit(0), c.shr(1).xor(0xedb88320), c.shr(1));
  return { y: s.set(c, wrap).not() };
});
