// RIFF WAVE files of integer or float samples.
import { badData, checkedCount, type Raster, type Sound } from '../arrays/raster.js';

const FORMAT = { pcm: 1, float: 3, extensible: 0xfffe };
/** What follows the format's number in an extensible header's GUID. */
const GUID_TAIL = '000000001000800000aa00389b71';
/** The sizes that a program states when it writes to a pipe, and cannot go back to mend them. */
const isOpenEnded = (size: number): boolean => size === 0 || size >= 0x7fff0000;

const damaged = (reason: string): Error => badData(`The WAV is damaged: ${reason}.`);

function readChunks(bytes: Buffer): { format: Buffer; samples: Buffer } {
  const chunks = new Map<string, Buffer>();
  for (let at = 12; at + 8 <= bytes.length && !(chunks.has('fmt ') && chunks.has('data')); ) {
    const name = bytes.toString('latin1', at, at + 4);
    const stated = bytes.readUInt32LE(at + 4);
    // An empty chunk is truly empty if the file's own size is right.
    const toEnd = name === 'data' && isOpenEnded(stated) && (stated > 0 || bytes.readUInt32LE(4) !== bytes.length - 8);
    const end = toEnd ? bytes.length : at + 8 + stated;
    if (end > bytes.length) throw damaged('it is cut short');
    chunks.set(name, bytes.subarray(at + 8, end));
    at = end + (stated % 2);
  }
  const [format, samples] = [chunks.get('fmt '), chunks.get('data')];
  if (!format || format.length < 16 || !samples) throw damaged('its format or its samples are missing');
  return { format, samples };
}

/** The shape is `[frames]`. Integers are signed, those of 8 bits too, and have only the bits that the file calls valid. */
export function decodeWav(bytes: Buffer): Raster {
  const { format, samples } = readChunks(bytes);
  const [tag, channels, frameBytes, storedBits] = [0, 2, 12, 14].map((at) => format.readUInt16LE(at));
  const isExtensible = tag === FORMAT.extensible && format.length >= 26;
  const code = isExtensible ? format.readUInt16LE(24) : tag;
  const bits = (isExtensible && format.readUInt16LE(18)) || storedBits;
  const size = frameBytes / channels;
  const float = code === FORMAT.float;
  if (!(float ? [4, 8] : code === FORMAT.pcm ? [1, 2, 3, 4] : []).includes(size) || bits < 1 || bits > 8 * size) {
    throw badData(`This WAV has format ${code} with ${bits} bits. Save it as PCM of 8 to 32 bits, or as floats.`);
  }
  if (samples.length % frameBytes !== 0) throw damaged('it ends within a sample');
  const count = checkedCount([samples.length / frameBytes, channels]);
  const integer = (at: number): number =>
    (size === 1 ? samples[at] - 128 : samples.readIntLE(at, size)) >> (8 * size - bits);
  const real = (at: number): number => (size === 4 ? samples.readFloatLE(at) : samples.readDoubleLE(at));
  const data = float
    ? new Float64Array(count).map((_, index) => real(index * size))
    : new Int32Array(count).map((_, index) => integer(index * size));
  return { shape: [count / channels], channels, sound: { rate: format.readUInt32LE(4), bits, float }, data };
}

function chunk(name: string, ...parts: Uint8Array[]): Buffer {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([Buffer.from(name), field(size, 4), ...parts, Buffer.alloc(size % 2)]);
}

function field(value: number, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntLE(value % 2 ** (8 * size), 0, size);
  return bytes;
}

/** More than two channels need the extensible header. Fewer get the plain one, which more programs read. */
function formatChunk({ rate, bits, float }: Sound, channels: number): Buffer {
  const code = float ? FORMAT.float : FORMAT.pcm;
  const frameBytes = (channels * bits) / 8;
  const common = [
    field(channels, 2),
    field(rate, 4),
    field(rate * frameBytes, 4),
    field(frameBytes, 2),
    field(bits, 2),
  ];
  if (channels <= 2) return chunk('fmt ', field(code, 2), ...common, Buffer.alloc(float ? 2 : 0));
  const extension = [field(22, 2), field(bits, 2), field(0, 4), field(code, 2), Buffer.from(GUID_TAIL, 'hex')];
  return chunk('fmt ', field(FORMAT.extensible, 2), ...common, ...extension);
}

/** Takes samples as `decodeWav` gives them, in whole bytes. */
export function encodeWav({ sound, channels, data }: Raster): Buffer {
  if (!sound)
    throw badData('A WAV holds a stream of samples, and this is an image or a table. Choose another extension.');
  const size = sound.bits / 8;
  const limit = 2 ** (sound.bits - 1);
  const samples = Buffer.alloc(data.length * size);
  for (let index = 0; index < data.length; index++) {
    const value = Number(data[index]);
    if (sound.float) samples[size === 4 ? 'writeFloatLE' : 'writeDoubleLE'](value, index * size);
    else if (value < -limit || value >= limit) {
      throw badData(
        `Sample ${index} is ${data[index]}, which does not fit in ${sound.bits} bits. Write .npy or .csv instead.`,
      );
    } else if (size === 1) samples[index] = value + 128;
    else samples.writeIntLE(value, index * size, size);
  }
  const length = sound.float ? [chunk('fact', field(data.length / channels, 4))] : [];
  return chunk('RIFF', Buffer.from('WAVE'), formatChunk(sound, channels), ...length, chunk('data', samples));
}
