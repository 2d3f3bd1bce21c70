// The block RAM of ECP5 and Xilinx: bytes of nine bits, behind ports that each have a width of their own.
import { type Builder, concat, constant, mux, type Signal, uint } from '../../src/hdl/index.js';
import { low, type Word } from './nets.js';

/** Ports narrower than a byte never see its ninth bit. */
export const PARITY_BYTE = 9;

/** A width is 1, 2 or 4 bits, a power of two of bytes, or 0 for a side that is not used. */
export interface BlockRamPort {
  readonly readWidth: number;
  readonly writeWidth: number;
  readonly ticks: Signal;
  readonly enable: Signal;
  /** In bits, the ninth bits aside. */
  readonly address: Word;
  readonly data: Word;
  /** A bit for each byte, or one for a narrower word. */
  readonly writes: Word;
  readonly whileWriting: 'holds' | 'new' | 'old';
  /** These three are about the register of the data that was read. */
  readonly resets: Signal;
  readonly resetValue: bigint;
  readonly initial: bigint;
}

/** The byte with index `byte` in the word of `width` bits at an address. */
function byteAddress({ address }: BlockRamPort, width: number, byte: number): Signal {
  const within = Math.max(0, Math.log2(width / PARITY_BYTE));
  return concat(address.bits(address.type.width - 1, 3 + within), constant(byte, uint(within)));
}

const bytesIn = (width: number): number[] => Array.from({ length: Math.ceil(width / PARITY_BYTE) }, (_, byte) => byte);
const placeInByte = ({ address }: BlockRamPort, width: number): Signal => address.bits(2, Math.log2(width));

/** `contents` has each byte at power-up. Gives what each port has read. A port reads another's write a cycle later. */
export function blockRam(m: Builder, contents: readonly bigint[], ports: readonly BlockRamPort[]): Word[] {
  const ram = m.ram('block', { type: uint(PARITY_BYTE), depth: contents.length, initial: contents });
  return ports.map((port) => {
    const { readWidth, writeWidth, ticks, data, writes, whileWriting } = port;
    const active = ticks.and(port.enable);
    const written = bytesIn(writeWidth).map((byte) => {
      const address = byteAddress(port, writeWidth, byte);
      const shift = writeWidth < PARITY_BYTE ? placeInByte(port, writeWidth).mul(writeWidth) : constant(0);
      const size = Math.min(writeWidth, PARITY_BYTE);
      const value = low(low(data.shr(PARITY_BYTE * byte), size).shl(shift), PARITY_BYTE);
      const mask = low(mux(writes.bit(byte), 2 ** size - 1, 0).shl(shift), PARITY_BYTE);
      ram.write(address, value, { enable: active.and(writes.bit(byte)), mask: size < PARITY_BYTE ? mask : undefined });
      return { address, value, mask };
    });
    const bytes = bytesIn(readWidth).map((byte) => {
      const address = byteAddress(port, readWidth, byte);
      let seen: Signal = ram.readNow(address);
      for (const each of whileWriting === 'new' ? written : [])
        seen = mux(each.address.eq(address), seen.xor(seen.xor(each.value).and(each.mask)), seen);
      return low(seen, PARITY_BYTE);
    });
    const word =
      readWidth === 0 || readWidth >= PARITY_BYTE
        ? concat(...bytes.reverse())
        : low(bytes[0].shr(placeInByte(port, readWidth).mul(readWidth)), readWidth);
    const latch = m.register('read', uint(readWidth), { initial: BigInt.asUintN(readWidth, port.initial) });
    m.when(whileWriting === 'holds' ? active.and(writes.eq(0)) : active, () => latch.set(word));
    m.when(ticks.and(port.resets), () => latch.set(BigInt.asUintN(readWidth, port.resetValue)));
    return latch;
  });
}
