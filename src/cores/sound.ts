// Recordings to and from ports. Integer ports take samples as they are; fixed and float ones have full scale ±1.
import type { DataPort } from '../../sim/index.js';
import type { Raster, Sound } from '../formats/index.js';
import { type Design, describeType, itemsIn, type PortData, scalarsOf, type Type } from '../hdl/index.js';
import { MillraceError } from '../support/index.js';

type ScalarType = ReturnType<typeof scalarsOf>[number]['type'];

/** For an output when no input has a rate. */
export const DEFAULT_RATE = 48_000;
const DEPTHS = [16, 24, 32];
/** An 8-bit file stores silence as this. */
const BYTE_OFFSET = 128;

const isInteger = (type: ScalarType): boolean => type.kind === 'number' && type.fractionBits === 0;
const isUnsigned = (type: ScalarType): boolean => type.kind === 'number' && !type.signed;

/** The largest value of a fixed-point type that ends just short of 1. */
function justBelowOne(type: ScalarType): number | undefined {
  const endsAtOne = type.kind === 'number' && type.width - Number(type.signed) === type.fractionBits;
  return endsAtOne ? 1 - 2 ** -type.fractionBits : undefined;
}

/** A recording's samples, as values of a port's type. */
export function samplesFor(type: Type, data: Raster['data'], sound: Sound, note: (sentence: string) => void): PortData {
  const parts = scalarsOf(type).map((part) => part.type);
  const tops = parts.map(justBelowOne);
  const scale = sound.float ? 1 : 2 ** (1 - sound.bits);
  let lowered = 0;
  const samples = Float64Array.from(data, (sample, at) => {
    const part = parts[at % parts.length];
    if (isInteger(part)) {
      if (Number.isInteger(sample)) return Number(sample) + (sound.bits === 8 && isUnsigned(part) ? BYTE_OFFSET : 0);
      throw new MillraceError(
        'bad-data',
        `Its samples are floats, such as ${sample}, and ${describeType(part)} takes them as they are. Save it as PCM, or use a fixed or float port.`,
      );
    }
    const value = Number(sample) * scale;
    const top = tops[at % parts.length];
    if (top === undefined || !(value > top && value <= 1)) return value;
    lowered++;
    return top;
  });
  if (lowered > 0) note(`${lowered} sample(s) at full scale became the port's largest value, which is just below 1.`);
  if (sound.bits === 8 && parts.some((part) => isInteger(part) && !isUnsigned(part))) {
    note(`The port is signed, so the 8-bit samples were taken less ${BYTE_OFFSET}, which makes silence 0.`);
  }
  return samples;
}

/**
 * The samples of an output for each of the input. Frames say only their sizes, which cropping changes too, so they count
 * only in a design that can change its rate, and if they give a whole factor or a whole number of hertz.
 */
export function rateFactor({ inputs, startModel }: Design, { rate, shape }: DataPort, hertz: number): number {
  if (rate) return rate[0] / rate[1];
  if (!startModel || !shape || !inputs[0]?.shape) return 1;
  const [taken, given] = [itemsIn(inputs[0].shape), itemsIn(shape)];
  // A decimation rounds a frame's size up, or down if it starts late.
  const steps = [Math.ceil(taken / given), Math.floor(taken / given)];
  const step = steps.find((each) => each > 1 && Math.abs(taken / each - given) < 1);
  if (step) return 1 / step;
  return (hertz * given) % taken === 0 ? given / taken : 1;
}

/** The bits that a signed sample needs to hold every value of an integer type, or those within ±1 of a fixed one. */
function sampleBits(type: ScalarType): number {
  if (type.kind === 'float') return Number.POSITIVE_INFINITY;
  return isInteger(type) ? type.width + Number(!type.signed) : type.fractionBits + 1;
}

/** A port's values as a recording, in the least depth that loses nothing. */
export function recordingOf(type: Type, values: PortData, like: Sound | undefined): Raster {
  const parts = scalarsOf(type).map((part) => part.type);
  const recording = (bits: number, float: boolean, data: PortData): Raster => ({
    shape: [values.length / parts.length],
    channels: parts.length,
    sound: { rate: like?.rate ?? DEFAULT_RATE, bits, float },
    data,
  });
  const depth = DEPTHS.find((bits) => parts.every((part) => sampleBits(part) <= bits));
  if (parts.every(isInteger)) {
    const isByte = parts.every((part) => part.width <= 8);
    if (isByte && parts.every(isUnsigned))
      return recording(
        8,
        false,
        Int32Array.from(values, (value) => Number(value) - BYTE_OFFSET),
      );
    return recording(isByte && like?.bits === 8 && !parts.some(isUnsigned) ? 8 : (depth ?? 32), false, values);
  }
  if (parts.some(isInteger)) {
    throw new MillraceError(
      'bad-data',
      `A WAV's channels have one scale, but ${describeType(type)} mixes integers and fractions.`,
    );
  }
  const reals = Float64Array.from(values, Number);
  if (depth && reals.every((value) => value >= -1 && value < 1)) {
    return recording(
      depth,
      false,
      reals.map((value) => value * 2 ** (depth - 1)),
    );
  }
  return recording(reals.every((value) => Object.is(Math.fround(value), value)) ? 32 : 64, true, reals);
}
