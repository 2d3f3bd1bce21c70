// How a stream's scalars lie in its transfers.
import {
  decodeScalar,
  encodeScalar,
  type Member,
  type PortData,
  type Scalar,
  type ScalarType,
  type StreamPort,
  scalarsOf,
  type Type,
} from '../../src/hdl/index.js';

/** What a stream has in common with a memory object or a register: items, in frames. */
export type Carrier = Omit<StreamPort, 'signals'>;

/** Whether it is an integer of up to 32 bits, which can be packed without a `bigint`. */
export function isSmallInteger(type: ScalarType): boolean {
  return type.kind === 'number' && type.fractionBits === 0 && type.width <= 32;
}

type IntegerArray = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array;

/** What an array can hold, if it is a typed array of integers. */
export function rangeOfArray(data: object): { min: number; max: number } | undefined {
  const [, unsigned, bits] = /^\[object (?:(Ui)|I)nt(8|16|32)Array\]$/.exec(Object.prototype.toString.call(data)) ?? [];
  const size = 2 ** Number(bits);
  return bits ? { min: unsigned ? 0 : -size / 2, max: (unsigned ? size : size / 2) - 1 } : undefined;
}

/** The width of the shared memory that holds values of `width` bits. */
export function paddedWidth(width: number): number {
  return width <= 32 ? 32 : 64 * Math.ceil(width / 64);
}

function putBits(pieces: Uint32Array, offset: number, width: number, value: number): void {
  if (width === 0) return;
  const index = offset >>> 5;
  const shift = offset & 31;
  const mask = -1 >>> (32 - width);
  pieces[index] = (pieces[index] & ~(mask << shift)) | ((value & mask) << shift);
  if (shift + width <= 32) return;
  pieces[index + 1] = (pieces[index + 1] & ~(mask >>> (32 - shift))) | ((value & mask) >>> (32 - shift));
}

function getBits(pieces: Uint32Array, offset: number, width: number, signed: boolean): number {
  if (width === 0) return 0;
  const index = offset >>> 5;
  const shift = offset & 31;
  const low = pieces[index] >>> shift;
  const top = (shift + width > 32 ? low | (pieces[index + 1] << (32 - shift)) : low) << (32 - width);
  return signed ? top >> (32 - width) : top >>> (32 - width);
}

/** A scalar's place in a transfer. */
interface Slot extends Member<ScalarType> {
  readonly width: number;
  readonly signed: boolean;
  readonly small: boolean;
}

function scalarAt(pieces: Uint32Array, start: number, { type, offset, width, signed, small }: Slot): Scalar {
  if (small) return getBits(pieces, start + offset, width, signed);
  let bits = 0n;
  for (let low = 0; low < width; low += 32) {
    bits |= BigInt(getBits(pieces, start + offset + low, Math.min(32, width - low), false)) << BigInt(low);
  }
  return decodeScalar(type, bits);
}

/** Walks through a stream's frames a transfer at a time, packing or unpacking its entries. */
export class Packer {
  readonly piecesPerTransfer: number;
  readonly transfers: number;
  /** With those of the frames of junk that fill the last group of continuous frames. */
  readonly items: number;
  /** The entries done so far. */
  position = 0;
  private readonly frames: readonly number[];
  private readonly slots: Slot[];
  private readonly scalars: number;
  private readonly entries: number;
  private frame = 0;
  private frameEnd = 0;

  /** `frames` has the number of items in each, which may be infinite. */
  constructor({ type, lanes, frameGroup }: Carrier, frames: readonly number[]) {
    const scalars = scalarsOf(type);
    this.slots = Array.from({ length: lanes }, (_, lane) =>
      scalars.map(
        (scalar): Slot => ({
          ...scalar,
          offset: lane * type.width + scalar.offset,
          width: scalar.type.width,
          signed: scalar.type.kind === 'number' && scalar.type.signed,
          small: isSmallInteger(scalar.type),
        }),
      ),
    ).flat();
    this.scalars = scalars.length;
    this.piecesPerTransfer = paddedWidth(type.width * lanes) / 32;
    const given = frames.reduce((total, items) => total + items, 0);
    this.entries = given * scalars.length;
    this.frames = frameGroup ? [given] : frames;
    this.items = frameGroup ? Math.ceil(frames.length / frameGroup) * frameGroup * frames[0] : given;
    this.transfers = (frameGroup ? [this.items] : frames).reduce((total, items) => total + Math.ceil(items / lanes), 0);
  }

  /** Fills `pieces` with the next transfers. Padding lanes get `junk`. */
  pack(data: PortData, pieces: Uint32Array, junk: () => number): void {
    const { slots, piecesPerTransfer } = this;
    if (this.isOneToOne(data, pieces)) {
      pieces.set(data.subarray(this.position, this.skip(pieces.length)));
      return;
    }
    for (let start = 0; start < pieces.length; start += piecesPerTransfer) {
      const count = this.nextCount();
      if (count < slots.length) for (let piece = 0; piece < piecesPerTransfer; piece++) pieces[start + piece] = junk();
      for (let index = 0; index < count; index++) {
        const { type, offset, width, small } = slots[index];
        const value = data[this.position++];
        if (small) {
          putBits(pieces, 32 * start + offset, width, Number(value));
          continue;
        }
        for (let low = 0, bits = encodeScalar(type, value); low < width; low += 32, bits >>= 32n) {
          putBits(pieces, 32 * start + offset + low, Math.min(32, width - low), Number(BigInt.asUintN(32, bits)));
        }
      }
    }
  }

  /** Stores the entries of the next transfers. */
  unpack(pieces: Uint32Array, data: { [index: number]: Scalar }): void {
    const { slots, piecesPerTransfer } = this;
    if (this.isOneToOne(data, pieces) && slots[0].width === 8 * data.BYTES_PER_ELEMENT) {
      data.set(pieces, this.position);
      this.skip(pieces.length);
      return;
    }
    for (let start = 0; start < pieces.length; start += piecesPerTransfer) {
      const count = this.nextCount();
      for (let index = 0; index < count; index++) data[this.position++] = scalarAt(pieces, 32 * start, slots[index]);
    }
  }

  /** Stores the entries in the lanes of one transfer that `mask` marks, and counts those lanes. */
  unpackLanes(pieces: Uint32Array, mask: Uint32Array, data: { [index: number]: Scalar }): number {
    const { slots, scalars } = this;
    let marked = 0;
    for (let lane = 0; lane * scalars < slots.length; lane++) {
      if (getBits(mask, lane, 1, false) === 0) continue;
      marked++;
      if (this.nextCount() === 0) continue;
      for (let part = 0; part < scalars; part++)
        data[this.position++] = scalarAt(pieces, 0, slots[lane * scalars + part]);
    }
    return marked;
  }

  /** Whether each piece is one entry of an array of integers, so that the engine can copy them all at once. */
  private isOneToOne(data: object, pieces: Uint32Array): data is IntegerArray {
    const { slots } = this;
    return (
      slots.length === 1 &&
      slots[0].small &&
      rangeOfArray(data) !== undefined &&
      this.position + pieces.length <= this.entries
    );
  }

  /** Gives the new position. */
  private skip(entries: number): number {
    this.position += entries;
    return this.position;
  }

  /** The entries in the next transfer. */
  private nextCount(): number {
    while (this.position >= this.frameEnd && this.frame < this.frames.length) {
      this.frameEnd += this.frames[this.frame++] * this.scalars;
    }
    return Math.min(this.slots.length, this.frameEnd - this.position);
  }
}

/** Where an entry of a stream's data lies. */
export interface Place {
  readonly frame: number;
  /** Slowest dimension first; the item's index in its frame if the port has no shape. */
  readonly coordinate: number[];
  /** The path within a struct or vector, or empty. */
  readonly field: string;
  readonly transfer: number;
}

export function placeOf({ type, lanes, shape }: Carrier, frames: readonly number[], index: number): Place {
  const scalars = scalarsOf(type);
  let item = Math.floor(index / scalars.length);
  let frame = 0;
  let transfer = 0;
  for (; frame < frames.length - 1 && item >= frames[frame]; item -= frames[frame++]) {
    transfer += Math.ceil(frames[frame] / lanes);
  }
  transfer += Math.floor(item / lanes);
  const coordinate = shape ? [] : [item];
  for (const size of shape?.toReversed() ?? []) {
    coordinate.unshift(item % size);
    item = Math.floor(item / size);
  }
  return { frame, coordinate, field: scalars[index % scalars.length].name, transfer };
}

/** The bits of each item in `data`. */
export function itemBits(type: Type, data: PortData): bigint[] {
  const scalars = scalarsOf(type);
  return Array.from({ length: data.length / scalars.length }, (_, item) =>
    scalars.reduce((bits, { type: part, offset }, index) => {
      const value = encodeScalar(part, data[item * scalars.length + index]);
      return bits | (BigInt.asUintN(part.width, value) << BigInt(offset));
    }, 0n),
  );
}
