// Recordings for scripts. Samples are real numbers with full scale ±1, as a fixed-point or float port takes them.
import {
  checkArgument,
  checkNoSurplus,
  checkOptions,
  checkSoleArgument,
  LIST,
  oneOf,
  type Rules,
  TEXT,
  wholeNumber,
} from '../../support/index.js';
import { badData, type Sample } from '../arrays/raster.js';
import { readData, writeData } from '../data.js';
import { aboutFile } from '../disk/files.js';
import { sparingFiles } from '../disk/spared.js';

/** Sound in memory. */
export interface Recording {
  /** Samples a second, in each channel. */
  readonly rate: number;
  /** 1 for mono, 2 for stereo, and so on. */
  readonly channels: number;
  /** The depth of the PCM that it is written as: 8, 16, 24 or 32. Without it, it is written as floats. */
  readonly bits?: number;
  /** With channels interleaved and full scale ±1: what `simulate` takes for a fixed-point port. */
  readonly data: ArrayLike<Sample>;
}

const RULES: Rules<Recording> = {
  rate: wholeNumber(1, 2 ** 32 - 1),
  channels: wholeNumber(1, 2 ** 12),
  bits: oneOf([8, 16, 24, 32]),
  data: LIST,
};

/**
 * Reads a WAV file, whatever it is called.
 *
 * @param path The file.
 * @example
 * const { rate, channels, data } = await readSound('speech.wav');
 */
export async function readSound(path: string, ...surplus: []): Promise<Recording> {
  checkArgument('The path', path, TEXT, 'readSound(path)');
  checkSoleArgument('`readSound`', surplus, 'readSound(path)');
  const { sound, channels, data } = await readData(path);
  return aboutFile(path, () => {
    if (!sound) throw badData('It is an image or a table, and a recording is needed.');
    const scale = sound.float ? 1 : 2 ** (1 - sound.bits);
    const bits = sound.float ? undefined : 8 * Math.ceil(sound.bits / 8);
    return { rate: sound.rate, channels, bits, data: Float64Array.from(data, (sample) => Number(sample) * scale) };
  });
}

/**
 * Writes a recording, whole or not at all. PCM samples are rounded to the nearest step, and never clipped.
 *
 * @param path The file, such as `out.wav`.
 * @param recording Its rate, format and samples.
 * @example
 * await writeSound('quiet.wav', { rate, channels, bits: 16, data: outputs.y });
 */
export async function writeSound(path: string, recording: Recording, ...surplus: []): Promise<void> {
  const usage = 'writeSound(path, { rate, channels, bits, data })';
  checkArgument('The path', path, TEXT, usage);
  checkOptions('`writeSound`', recording, RULES);
  checkNoSurplus('`writeSound`', surplus, usage);
  for (const name of ['rate', 'channels', 'data'] as const)
    checkArgument(`\`${name}\``, recording[name], RULES[name], usage);
  const { rate, channels, bits } = recording;
  const data = Float64Array.from(recording.data, (sample) =>
    bits ? Math.round(Number(sample) * 2 ** (bits - 1)) : Number(sample),
  );
  await aboutFile(path, () => {
    if (data.length % channels !== 0) throw badData(`${data.length} samples do not fill ${channels} channels.`);
    if (bits && data.some(Number.isNaN)) throw badData('PCM cannot hold NaN. Leave out `bits` to write floats.');
  });
  const floatBits = data.every((sample) => Object.is(Math.fround(sample), sample)) ? 32 : 64;
  const sound = { rate, bits: bits ?? floatBits, float: !bits };
  // A new scope spares no file, so a design's own code may write one that its source names.
  await sparingFiles(() => writeData(path, { shape: [data.length / channels], channels, sound, data }));
}
