// The tagged fields of TIFF, BigTIFF and Exif.
import { badData } from '../../arrays/raster.js';

/** The tags that decide the pixels. */
export const TAG = {
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  stripOffsets: 273,
  orientation: 274,
  channels: 277,
  rowsPerStrip: 278,
  stripBytes: 279,
  planar: 284,
  predictor: 317,
  palette: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileBytes: 325,
  sampleFormat: 339,
  jpegTables: 347,
} as const;

/** The bytes of each type of field that holds whole numbers. */
const SIZES: Readonly<Record<number, number>> = { 1: 1, 3: 2, 4: 4, 7: 1, 8: 2, 9: 4, 16: 8 };
const BIG_TIFF = 43;

/** An error about a TIFF's content. */
export const damaged = (reason: string): Error => badData(`The TIFF is damaged: ${reason}.`);

/** The fields of a file's first image. */
export class Directory {
  readonly littleEndian: boolean;
  /** Whether another image follows. */
  readonly hasNext: boolean;
  /** The bytes of an offset. */
  private readonly word: number;
  private readonly entries = new Map<number, number>();

  constructor(private readonly bytes: Buffer) {
    this.littleEndian = bytes[0] === 0x49;
    this.word = this.number(2, 2) === BIG_TIFF ? 8 : 4;
    const start = this.number(this.word, this.word);
    const countBytes = this.word === 8 ? 8 : 2;
    let at = start + countBytes;
    for (let left = this.number(start, countBytes); left > 0; left--, at += 4 + 2 * this.word) {
      this.entries.set(this.number(at, 2), at);
    }
    this.hasNext = bytes.subarray(at, at + this.word).some((byte) => byte !== 0);
  }

  /** A field's numbers; none if it is absent. */
  values(tag: number): number[] {
    const entry = this.entries.get(tag);
    const size = entry && SIZES[this.number(entry + 2, 2)];
    if (!entry || !size) return [];
    const count = this.number(entry + 4, this.word);
    const inline = entry + 4 + this.word;
    const start = count * size > this.word ? this.number(inline, this.word) : inline;
    if (start + count * size > this.bytes.length) throw damaged('it is cut short');
    return Array.from({ length: count }, (_, index) => this.number(start + index * size, size));
  }

  value(tag: number): number | undefined {
    return this.values(tag)[0];
  }

  private number(at: number, size: number): number {
    const { bytes, littleEndian } = this;
    if (at + size > bytes.length) throw damaged('it is cut short');
    if (size === 8) return Number(littleEndian ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
    return littleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
}
