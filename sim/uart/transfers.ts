// Between a stream's data and the bytes of its transfers.
import type { UartChannel, UartField } from '../../src/blocks/index.js';
import { marksFrameEnds, type Scalar, type StreamPort, scalarsOf } from '../../src/hdl/index.js';
import { checkMarks, ENDS_LINE, FrameEnds, isVideo, marksOf } from '../bench/side-band.js';
import type { Traffic } from '../data/inputs.js';
import { Packer } from '../data/items.js';
import type { Expectation } from '../data/outputs.js';
import { bytesOf } from '../data/stored.js';

const fieldOf = ({ fields }: UartChannel, name: string | undefined): UartField | undefined =>
  fields.find(({ signal }) => signal === name);

export function putBits(bytes: Uint8Array, offset: number, bits: bigint): void {
  for (let rest = bits << BigInt(offset % 8), at = offset >> 3; rest > 0n; rest >>= 8n) {
    bytes[at++] |= Number(rest & 0xffn);
  }
}

const bitAt = (bytes: Uint8Array, offset: number): number => (bytes[offset >> 3] >> (offset % 8)) & 1;

/** All the transfers of an input. Lanes that pad a frame are zero. */
export function inputBytes({ port, data, frames }: Traffic, channel: UartChannel): Uint8Array {
  const packer = new Packer(port, frames);
  const bytes = new Uint8Array(packer.transfers * channel.bytes);
  const pieces = new Uint32Array(packer.piecesPerTransfer);
  const packed = bytesOf(pieces).subarray(0, Math.ceil((port.type.width * port.lanes) / 8));
  const scalars = scalarsOf(port.type).length;
  const marks = isVideo(port) ? fieldOf(channel, port.signals.user) : undefined;
  for (let start = 0; start < bytes.length; start += channel.bytes) {
    const first = packer.position / scalars;
    packer.pack(data, pieces, () => 0);
    bytes.set(packed, start);
    if (marks) putBits(bytes, 8 * start + marks.offset, BigInt(marksOf(port, first, packer.position / scalars)));
  }
  return bytes;
}

/** Makes an output's data of its bytes, as they arrive. */
export class Collector {
  readonly data: Scalar[] = [];
  /** Counted in frames if `tlast` ends them, in items if there is a mask, else in transfers. Infinite if nothing says it. */
  readonly due: number;
  readonly unit: 'frames' | 'items' | 'transfers';
  /** No more transfers than this are needed for all that is due. */
  readonly mostTransfers: number;
  given = 0;
  private readonly port: StreamPort;
  private readonly packer: Packer;
  private readonly scalars: number;
  private readonly pieces: Uint32Array;
  private readonly transfer: Uint8Array;
  private readonly mask: UartField | undefined;
  private readonly marks: UartField | undefined;
  private readonly ends: FrameEnds | undefined;
  private filled = 0;

  constructor(
    { port, frames }: Expectation<StreamPort>,
    private readonly channel: UartChannel,
    framesInRun: number,
  ) {
    this.port = port;
    this.packer = new Packer(port, frames ?? [Number.POSITIVE_INFINITY]);
    this.scalars = scalarsOf(port.type).length;
    this.pieces = new Uint32Array(Math.max(this.packer.piecesPerTransfer, Math.ceil(channel.bytes / 4)));
    this.transfer = bytesOf(this.pieces);
    this.mask = fieldOf(channel, port.signals.mask);
    this.marks = isVideo(port) ? fieldOf(channel, port.signals.user) : undefined;
    this.ends = marksFrameEnds(port) ? new FrameEnds(port.name, frames) : undefined;
    const unit = this.mask ? 'items' : 'transfers';
    [this.unit, this.due] = this.ends ? ['frames', framesInRun] : [unit, this.packer[unit]];
    this.mostTransfers = this.packer[unit] + (this.ends ? framesInRun : 0);
  }

  /** Whether what has come could be all. */
  get isWhole(): boolean {
    return this.filled === 0 && (this.given >= this.due || !Number.isFinite(this.due));
  }

  take(byte: number): void {
    const { packer, port, transfer, mask, marks } = this;
    transfer[this.filled++] = byte;
    if (this.filled < this.channel.bytes) return;
    this.filled = 0;
    const [first, isDue] = [packer.position / this.scalars, this.given < this.due];
    if (mask) {
      const lanes = new Uint32Array(Math.ceil(mask.width / 32));
      for (let lane = 0; lane < mask.width; lane++) lanes[lane >> 5] |= bitAt(transfer, mask.offset + lane) << lane;
      const items = packer.unpackLanes(this.pieces, lanes, this.data);
      // `tlast` lies just below the mask.
      const isLast = this.ends ? bitAt(transfer, mask.offset - 1) : 0;
      if (isDue) this.ends?.check(isLast * ENDS_LINE, items);
      this.given += this.ends ? isLast : items;
    } else {
      packer.unpack(this.pieces.subarray(0, packer.piecesPerTransfer), this.data);
      this.given++;
    }
    if (!marks || !isDue) return;
    const seen = bitAt(transfer, marks.offset) + 2 * bitAt(transfer, marks.offset + 1);
    checkMarks(port, seen, first, packer.position / this.scalars);
  }
}
