// NumPy's .npy files, versions 1 to 3.
import { endianness } from 'node:os';
import { quote } from '../../support/index.js';
import { badData, checkedCount, fullShape, product, type Raster, type Sample } from './raster.js';

interface Samples extends ArrayLike<Sample> {
  [index: number]: Sample;
  readonly buffer: ArrayBufferLike;
}

const ARRAYS: Readonly<Record<string, new (length: number) => Samples>> = {
  b1: Uint8Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  u8: BigUint64Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  i8: BigInt64Array,
  f2: Uint16Array,
  f4: Float32Array,
  f8: Float64Array,
};
const NATIVE = endianness() === 'LE' ? '<' : '>';
const CUT_SHORT = 'The .npy file is cut short.';

function halfToNumber(half: number): number {
  const sign = half & 0x8000 ? -1 : 1;
  const exponent = (half >> 10) & 31;
  const fraction = half & 1023;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

function fromColumnMajor(source: Samples, shape: number[], target: Samples): Samples {
  const position = shape.map(() => 0);
  const strides = shape.map((_, axis) => product(shape.slice(0, axis)));
  for (let to = 0, from = 0; to < target.length; to++) {
    target[to] = source[from];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++position[axis] < shape[axis]) break;
      from -= strides[axis] * shape[axis];
      position[axis] = 0;
    }
  }
  return target;
}

/** 64-bit integers become numbers if that is exact for all of them. */
function narrowed(data: Samples): Samples {
  const numbers = Float64Array.from(data, Number);
  return numbers.every(Number.isSafeInteger) ? numbers : data;
}

export function decodeNpy(bytes: Buffer): Raster {
  if (bytes.length < 12) throw badData(CUT_SHORT);
  const version = bytes[6];
  if (version < 1 || version > 3) throw badData(`There is no reader for version ${version} of .npy.`);
  const start = version === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  if (start > bytes.length) throw badData(CUT_SHORT);
  const header = bytes.toString('latin1', version === 1 ? 10 : 12, Math.min(start, 4096)).replaceAll('"', "'");
  const descr = /'descr' *: *('[^']*'|\[)/.exec(header)?.[1];
  const order = /'fortran_order' *: *(True|False)/.exec(header)?.[1];
  const sizes = /'shape' *: *\(([\dL, ]*)\)/.exec(header)?.[1];
  if (!descr || !order || sizes === undefined) throw badData('The .npy header is damaged.');
  const [, byteOrder, type] = /^'([<>|=]?)([biuf]\d)'$/.exec(descr) ?? [];
  if (!ARRAYS[type]) {
    const what = descr === '[' ? 'records' : `the type ${quote(descr.slice(1, -1))}`;
    throw badData(`It holds ${what}. Save booleans, integers or floats of up to 64 bits.`);
  }
  const shape = sizes.match(/\d+/g)?.map(Number) ?? [1];
  const count = checkedCount(shape);
  const size = Number(type[1]);
  if (bytes.length - start < count * size) throw badData(CUT_SHORT);
  if (bytes.length - start > count * size) throw badData('More follows the array. Save one array in each file.');

  let data = new ARRAYS[type](count);
  const raw = Buffer.from(data.buffer);
  bytes.copy(raw, 0, start);
  if (size > 1 && byteOrder === (NATIVE === '<' ? '>' : '<')) raw[`swap${(size * 8) as 16 | 32 | 64}`]();
  if (order === 'True') data = fromColumnMajor(data, shape, new ARRAYS[type](count));
  if (type === 'f2') data = Float32Array.from(data, (half) => halfToNumber(Number(half)));
  return { shape, channels: 1, data: typeof data[0] === 'bigint' ? narrowed(data) : data };
}

/** A typed array keeps its type. Other data gets the narrowest that holds it exactly. */
function chooseType({ data, bits = 0 }: Raster): string {
  const own = Object.keys(ARRAYS).find((type) => type !== 'b1' && data instanceof ARRAYS[type]);
  if (own) return own;
  let least: Sample = 0;
  let most: Sample = bits <= 64 ? (1n << BigInt(bits)) - 1n : 0;
  let whole = true;
  let inexact: Sample | undefined;
  for (let index = 0; index < data.length; index++) {
    const value = data[index];
    if (typeof value === 'number') whole &&= Number.isSafeInteger(value) && !Object.is(value, -0);
    else if (!Number.isSafeInteger(Number(value))) inexact = value;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const size = [1, 2, 4, 8].find((bytes) =>
    least < 0 ? least >= -(2 ** (8 * bytes - 1)) && most < 2 ** (8 * bytes - 1) : most < 2 ** (8 * bytes),
  );
  if (whole && size) return `${least < 0 ? 'i' : 'u'}${size}`;
  if (inexact === undefined) return 'f8';
  throw badData(`No .npy type holds all of these values exactly, such as ${inexact}. Write .csv or .json instead.`);
}

export function encodeNpy(raster: Raster): Buffer {
  const type = chooseType(raster);
  const data = new ARRAYS[type](raster.data.length);
  const convert = type === 'u8' || type === 'i8' ? BigInt : Number;
  for (let index = 0; index < data.length; index++) data[index] = convert(raster.data[index]);
  const shape = fullShape(raster);
  const sizes = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${type[1] === '1' ? '|' : NATIVE}${type}', 'fortran_order': False, 'shape': (${sizes}), }`;
  // The data starts on a multiple of 64 bytes.
  const text = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  const header = Buffer.from(`\x93NUMPY\x01\x00\0\0${text}`, 'latin1');
  header.writeUInt16LE(text.length, 8);
  return Buffer.concat([header, Buffer.from(data.buffer)]);
}
