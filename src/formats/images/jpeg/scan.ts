// One scan of a JPEG, after annexes F and G of ITU-T T.81. A baseline scan is a first pass over the whole band.
import type { Component, Frame } from './frame.js';
import { type BitReader, damaged, type HuffmanTable } from './huffman.js';

/** What the segments before a scan have set. */
export interface Tables {
  readonly huffman: Map<number, HuffmanTable>;
  readonly quantisers: Map<number, readonly number[]>;
  /** The coded units between restart markers; 0 for none. */
  restartInterval: number;
}

/** The coefficients that a scan carries, and which of their bits. */
interface Band {
  readonly first: number;
  readonly last: number;
  /** Whether it adds one bit to what an earlier scan gave. */
  readonly refines: boolean;
  readonly shift: number;
}

const WHOLE_BAND: Band = { first: 0, last: 63, refines: false, shift: 0 };
const SIXTEEN_ZEROS = 15;

/** Decodes the blocks of one component. */
class BlockReader {
  private previousDc = 0;
  /** How many more blocks have no new coefficient in the band. */
  private emptyBlocks = 0;

  constructor(
    readonly component: Component,
    private readonly reader: BitReader,
    private readonly band: Band,
    private readonly dc: HuffmanTable,
    private readonly ac: HuffmanTable,
  ) {}

  restart(): void {
    this.previousDc = 0;
    this.emptyBlocks = 0;
  }

  read(row: number, column: number): void {
    const { reader, band, component } = this;
    const block = 64 * (row * component.blocksInRow + column);
    if (band.first === 0) {
      if (!band.refines) this.previousDc += reader.signed(reader.symbol(this.dc) & 15);
      component.coefficients[block] |= (band.refines ? reader.bits(1) : this.previousDc) << band.shift;
    }
    if (band.last === 0) return;
    if (band.refines) this.refine(block + band.first, block + band.last);
    else this.start(block + Math.max(1, band.first), block + band.last);
    if (this.emptyBlocks > 0) this.emptyBlocks--;
  }

  private start(first: number, last: number): void {
    for (let at = first; at <= last && this.emptyBlocks === 0; at++) {
      const symbol = this.reader.symbol(this.ac);
      const zeros = symbol >> 4;
      const size = symbol & 15;
      at += zeros;
      if (size > 0 && at > last) throw damaged('a block has too many coefficients');
      if (size > 0) this.component.coefficients[at] = this.reader.signed(size) << this.band.shift;
      else if (zeros < SIXTEEN_ZEROS) this.emptyBlocks = (1 << zeros) + this.reader.bits(zeros);
    }
  }

  private refine(first: number, last: number): void {
    let at = first;
    while (at <= last && this.emptyBlocks === 0) {
      const symbol = this.reader.symbol(this.ac);
      const zeros = symbol >> 4;
      const size = symbol & 15;
      if (size === 0 && zeros < SIXTEEN_ZEROS) this.emptyBlocks = (1 << zeros) + this.reader.bits(zeros);
      else {
        const value = size === 0 ? 0 : this.reader.signed(1) << this.band.shift;
        at = this.pass(at, last, zeros);
        if (at <= last) this.component.coefficients[at++] = value;
      }
    }
    this.pass(at, last, 64);
  }

  /** Passes so many zeros and stops at the next. Each other coefficient on the way gets one more bit. */
  private pass(first: number, last: number, zeros: number): number {
    const { coefficients } = this.component;
    let at = first;
    for (let left = zeros; at <= last; at++) {
      if (coefficients[at] !== 0)
        coefficients[at] += Math.sign(coefficients[at]) * (this.reader.bits(1) << this.band.shift);
      else if (left-- === 0) break;
    }
    return at;
  }
}

function bandOf([first, last, bits]: Buffer): Band {
  if (first > last || last > 63 || (first === 0 && last > 0)) throw damaged('a scan names an impossible band');
  return { first, last, refines: bits >> 4 > 0, shift: bits & 15 };
}

/** Adds a scan's coefficients to the frame. */
export function readScan(frame: Frame, header: Buffer, tables: Tables, reader: BitReader): void {
  const count = header[0];
  if (count === 0 || header.length !== 4 + 2 * count) throw damaged('a scan header has the wrong length');
  const band = frame.progressive ? bandOf(header.subarray(-3)) : WHOLE_BAND;
  const unused = [...frame.components];
  const parts = Array.from({ length: count }, (_, index) => {
    const [id, selectors] = header.subarray(1 + 2 * index);
    const position = unused.findIndex((each) => each.id === id);
    const [dc, ac] = [selectors >> 4, 16 + (selectors & 15)].map(
      (key) => tables.huffman.get(key) ?? new Uint16Array(2 ** 16),
    );
    if (position < 0) throw damaged(`a scan names the unknown component ${id}`);
    const [component] = unused.splice(position, 1);
    component.quantiser ??= tables.quantisers.get(component.quantiserId);
    return new BlockReader(component, reader, band, dc, ac);
  });
  // A component that has a scan to itself is coded block by block, without the padding of whole units.
  const alone = count === 1 ? parts[0].component : undefined;
  const columns = Math.ceil((alone?.width ?? frame.width / frame.across) / 8);
  const rows = Math.ceil((alone?.height ?? frame.height / frame.down) / 8);
  for (let unit = 0; unit < rows * columns; unit++) {
    if (unit > 0 && unit % tables.restartInterval === 0) {
      reader.restart(unit / tables.restartInterval - 1);
      for (const part of parts) part.restart();
    }
    const row = Math.floor(unit / columns);
    for (const part of parts) {
      const across = alone ? 1 : part.component.across;
      const down = alone ? 1 : part.component.down;
      for (let y = 0; y < down; y++) {
        for (let x = 0; x < across; x++) part.read(row * down + y, (unit % columns) * across + x);
      }
    }
  }
}
