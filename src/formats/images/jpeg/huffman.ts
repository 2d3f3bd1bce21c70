// The entropy-coded bits of a JPEG scan.
import { badData } from '../../arrays/raster.js';

/** An error about a JPEG's content. */
export const damaged = (reason: string): Error => badData(`The JPEG is damaged: ${reason}.`);

const LONGEST_CODE = 16;

/** For any next 16 bits, the length of the code that they start with, times 256, plus its symbol. */
export type HuffmanTable = Uint16Array;

/** The tables of ITU-T T.81, annex K, as a DHT segment. Motion JPEG relies on them, and leaves them out. */
export const USUAL_TABLES = Buffer.from(
  '0000010501010101010100000000000000000102030405060708090a0b100002010303020403050504040000017d010203000411' +
    '05122131410613516107227114328191a1082342b1c11552d1f02433627282090a161718191a25262728292a3435363738393a43' +
    '4445464748494a535455565758595a636465666768696a737475767778797a838485868788898a92939495969798999aa2a3a4a5' +
    'a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae1e2e3e4e5e6e7e8e9eaf1f2f3f4f5f6f7f8f9fa' +
    '0100030101010101010101010000000000000102030405060708090a0b1100020102040403040705040400010277000102031104' +
    '052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f11718191a262728292a35363738393a' +
    '434445464748494a535455565758595a636465666768696a737475767778797a82838485868788898a92939495969798999aa2a3' +
    'a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae2e3e4e5e6e7e8e9eaf2f3f4f5f6f7f8f9fa',
  'hex',
);

/** Adds a DHT segment's tables. A table's key is its number, plus 16 if it is for AC coefficients. */
export function readHuffmanTables(segment: Buffer, tables: Map<number, HuffmanTable>): void {
  for (let at = 0; at < segment.length; ) {
    const table = new Uint16Array(2 ** LONGEST_CODE);
    const counts = segment.subarray(at + 1, at + 1 + LONGEST_CODE);
    tables.set(segment[at], table);
    at += 1 + LONGEST_CODE;
    let filled = 0;
    for (const [index, count] of counts.entries()) {
      const span = table.length >> (index + 1);
      for (let code = 0; code < count; code++, filled += span) {
        table.fill(((index + 1) << 8) | segment[at++], filled, filled + span);
      }
    }
    if (filled > table.length || at > segment.length) throw damaged('a Huffman table is impossible');
  }
}

/** Reads bits up to the next marker. */
export class BitReader {
  private held = 0;
  private count = 0;
  /** How many of the held bits are zeros made up past the marker, so that a last short code can be looked up. */
  private padding = 0;

  constructor(
    private readonly bytes: Buffer,
    public at: number,
  ) {}

  /** The next `count` bits, of 16 at most. */
  bits(count: number): number {
    const value = this.peek() >> (LONGEST_CODE - count);
    this.skip(count);
    return value;
  }

  /** A coefficient of `size` bits. Those that start with 0 are negative. */
  signed(size: number): number {
    const value = this.bits(size);
    return size === 0 || value >> (size - 1) ? value : value + 1 - (1 << size);
  }

  symbol(table: HuffmanTable): number {
    const entry = table[this.peek()];
    if (entry === 0 && this.padding === 0) throw damaged('it holds an unknown Huffman code');
    this.skip(entry >> 8 || LONGEST_CODE);
    return entry & 0xff;
  }

  /** Goes on after the restart marker that ends the interval with this number. */
  restart(interval: number): void {
    this.at = nextMarker(this.bytes, this.at);
    if (this.bytes[this.at + 1] !== 0xd0 + (interval % 8)) throw damaged('a part is missing, or it is cut short');
    this.at += 2;
    this.count = 0;
    this.padding = 0;
  }

  private peek(): number {
    for (; this.count < LONGEST_CODE; this.count += 8) {
      const byte = this.bytes[this.at];
      const ended = byte === undefined || (byte === 0xff && this.bytes[this.at + 1] !== 0);
      if (ended) this.padding += 8;
      else this.at += byte === 0xff ? 2 : 1;
      this.held = (this.held << 8) | (ended ? 0 : byte);
    }
    return (this.held >> (this.count - LONGEST_CODE)) & 0xffff;
  }

  private skip(count: number): void {
    this.count -= count;
    if (this.count < this.padding) throw damaged('it is cut short');
  }
}

/** Where the next marker starts, or else the end of the file. */
export function nextMarker(bytes: Buffer, from: number): number {
  for (let at = bytes.indexOf(0xff, from); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    if (bytes[at + 1] > 0 && bytes[at + 1] < 0xff) return at;
  }
  return bytes.length;
}
