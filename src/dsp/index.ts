// `millrace/dsp`: signal processing for the body of a kernel. Whatever is exported here is promised for good.
export { type BiquadOptions, biquadCascade } from './biquad.js';
export { type CicOptions, cicDecimator, cicInterpolator } from './cic.js';
export {
  type Complex,
  type ComplexType,
  complex,
  complexAdd,
  complexMul,
  complexOf,
  complexSub,
  conjugate,
  magnitudeSquared,
} from './complex.js';
export { type CordicOptions, cordicRotate, cordicVector, type Polar } from './cordic.js';
export { type CrcOptions, crc } from './crc.js';
export { type FftOptions, fft } from './fft.js';
export { type FirOptions, fir } from './fir.js';
export { type NcoOptions, nco } from './nco.js';
export { argmax, argmin, type Extreme, median, popcount, sort } from './networks.js';
