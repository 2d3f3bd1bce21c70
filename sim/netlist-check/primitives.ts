// Our models of the cells for which Yosys has none, in the modes that its synthesis uses.
import { any, type Builder, concat, constant, mux, type Signal } from '../../src/hdl/index.js';
import type { Bit, Cell } from '../../src/toolchain/index.js';
import { type BlockRamPort, blockRam, PARITY_BYTE } from './block-ram.js';
import { bitsOf, type Driver, low, type Nets, type Word } from './nets.js';
import { everyBitIf } from './operators.js';

/** Nothing if the cell is in a mode that the model lacks. */
type Model = (m: Builder, cell: Cell, values: Nets) => Driver | undefined;

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** A cell's pins and parameters. An open pin reads 0. */
class Pins {
  constructor(
    private readonly cell: Cell,
    private readonly values: Nets,
  ) {}

  /** A bus may be one pin, or as on an ECP5, a numbered pin for each bit. */
  nets(name: string, width = 1): Bit[] {
    const { connections } = this.cell;
    return range(width).map((bit) => connections[name]?.[bit] ?? connections[`${name}${bit}`]?.[0] ?? '0');
  }

  read(name: string, width = 1): Word {
    return this.values.read(this.nets(name, width));
  }

  text(name: string): string | undefined {
    return this.cell.parameters?.[name]?.trim();
  }

  number(name: string): bigint {
    return bitsOf(this.text(name) ?? '');
  }

  /** Only a user's own instance is in the RTL. It counts as known while its inputs are. */
  driving(outputs: readonly Bit[], value: () => Signal): Driver {
    const driven = new Set(outputs);
    const inputs = Object.values(this.cell.connections).flatMap((bits) => bits.filter((bit) => !driven.has(bit)));
    return { outputs, value, unknowns: (unknowns) => everyBitIf(unknowns.read(inputs).ne(0)) };
  }
}

/** The clock goes straight through, since the check counts edges and not time. */
const pll: Model = (_m, cell, values) => {
  const pins = new Pins(cell, values);
  const clock = (): Word => pins.read(cell.connections.PACKAGEPIN ? 'PACKAGEPIN' : 'REFERENCECLK');
  const outputs = ['PLLOUTGLOBAL', 'PLLOUTCORE', 'LOCK'].flatMap((pin) => pins.nets(pin));
  return pins.driving(outputs, () => concat(pins.read('RESETB'), clock(), clock()));
};

const ecp5Multiplier: Model = (_m, cell, values) => {
  if (Object.keys(cell.parameters ?? {}).length > 0) return undefined;
  const pins = new Pins(cell, values);
  const factor = (pin: string): Signal =>
    mux(pins.read(`SIGNED${pin}`), pins.read(pin, 18).asSigned(), pins.read(pin, 18));
  return pins.driving(pins.nets('P', 36), () => factor('A').mul(factor('B')));
};

const ultraScaleMultiplier: Model = (_m, cell, values) => {
  const pins = new Pins(cell, values);
  const isUnclocked = ['AREG', 'BREG', 'MREG', 'PREG'].every((name) => pins.text(name) && pins.number(name) === 0n);
  const controls = [pins.nets('OPMODE', 9), pins.nets('ALUMODE', 4), pins.nets('INMODE', 5)];
  if (!isUnclocked || !/^1010+$/.test(controls.flat().join(''))) return undefined;
  return pins.driving(pins.nets('P', 48), () => pins.read('A', 27).asSigned().mul(pins.read('B', 18).asSigned()));
};

const ECP5_WRITE_MODES: Readonly<Record<string, BlockRamPort['whileWriting']>> = {
  NORMAL: 'holds',
  WRITETHROUGH: 'new',
  READBEFOREWRITE: 'old',
};

/** 36 bits take the data pins of both ports: A then only writes, and B only reads. */
const ecp5Ram: Model = (m, cell, values) => {
  const pins = new Pins(cell, values);
  if (['A', 'B'].some((side) => pins.text(`REGMODE_${side}`) !== 'NOREG')) return undefined;
  const isWide = (side: string): boolean => pins.number(`DATA_WIDTH_${side}`) === 36n;
  const port = (side: string): BlockRamPort => {
    const width = Number(pins.number(`DATA_WIDTH_${side}`));
    const ticks = pins.read(`CLK${side}`).eq(Number(pins.text(`CLK${side}MUX`) !== 'INV'));
    const bytes = width >= 18 ? pins.read(`AD${side}`, width / PARITY_BYTE) : constant(1).bit(0);
    return {
      readWidth: width,
      writeWidth: width,
      ticks,
      enable: pins.read(`CE${side}`),
      address: pins.read(`AD${side}`, 14),
      data: isWide(side) ? concat(pins.read('DIB', 18), pins.read('DIA', 18)) : pins.read(`DI${side}`, 18),
      writes: low(bytes.and(everyBitIf(pins.read(`WE${side}`))), bytes.type.width),
      whileWriting: ECP5_WRITE_MODES[pins.text(`WRITEMODE_${side}`) ?? 'NORMAL'],
      resets: pins.read(`RST${side}`),
      resetValue: 0n,
      initial: 0n,
    };
  };
  // Each parameter has 16 fields of 20 bits, with two bytes of nine in each.
  const contents = range(64).flatMap((row) => {
    const fields = pins.number(`INITVAL_${row.toString(16).toUpperCase().padStart(2, '0')}`);
    return range(32).map((byte) => BigInt.asUintN(PARITY_BYTE, fields >> BigInt(20 * (byte >> 1) + 9 * (byte & 1))));
  });
  return pins.driving([...pins.nets('DOA', 18), ...pins.nets('DOB', 18)], () => {
    const [a, b] = blockRam(m, contents, [port('A'), port('B')]);
    return isWide('B') ? b : concat(low(b, 18), low(a, 18));
  });
};

const XILINX_WRITE_MODES: Readonly<Record<string, BlockRamPort['whileWriting']>> = {
  NO_CHANGE: 'holds',
  WRITE_FIRST: 'new',
  READ_FIRST: 'old',
};

const XILINX_CONTROLS = {
  A: { clock: 'CLKARDCLK', enable: 'ENARDEN', address: 'ADDRARDADDR', writes: 'WEA', resets: 'RSTRAMARSTRAM' },
  B: { clock: 'CLKBWRCLK', enable: 'ENBWREN', address: 'ADDRBWRADDR', writes: 'WEBWE', resets: 'RSTRAMB' },
} as const;

/** Each side has pins for `bytes` bytes, with their ninth bits apart. Twice that width takes the pins of both. */
function xilinxRam(bytes: number, inward: 'DI' | 'DIN', outward: 'DO' | 'DOUT'): Model {
  return (m, cell, values) => {
    const pins = new Pins(cell, values);
    const sides = ['A', 'B'] as const;
    if (sides.some((side) => pins.number(`DO${side}_REG`) !== 0n)) return undefined;
    const withParity = <T>(data: readonly T[], parity: readonly T[]): T[] =>
      parity.flatMap((ninth, byte) => [...data.slice(8 * byte, 8 * byte + 8), ninth]);
    const bus = (way: string, side: string): Bit[] =>
      withParity(pins.nets(`${way}${side}${way}`, 8 * bytes), pins.nets(`${way}P${side}${way}P`, bytes));
    const isWide = (width: number): boolean => width > PARITY_BYTE * bytes;
    const latch = (name: string, side: string, width: number): bigint => {
      const own = (each: string): string[] => {
        const count = Math.min(bytes, Math.floor(width / PARITY_BYTE));
        const digits = range(PARITY_BYTE * bytes).map((bit) =>
          String((pins.number(`${name}_${each}`) >> BigInt(bit)) & 1n),
        );
        return count === 0 ? digits : withParity(digits, digits.slice(8 * count, 9 * count));
      };
      return bitsOf((isWide(width) ? sides.flatMap(own) : own(side)).reverse().join(''));
    };
    // Two blocks in cascade are one of twice the depth, and the upper passes on the lower's bit.
    const half = pins.text('RAM_EXTENSION_A') ?? 'NONE';
    const addressBits = 13 + bytes / 2;
    const isOurs = (side: 'A' | 'B'): Signal =>
      any([
        Number(half === 'NONE'),
        pins
          .read(XILINX_CONTROLS[side].address, 16)
          .bit(15)
          .eq(Number(half === 'UPPER')),
      ]);
    const port = (side: 'A' | 'B'): BlockRamPort => {
      const { clock, enable, address, writes, resets } = XILINX_CONTROLS[side];
      const readWidth = Number(pins.number(`READ_WIDTH_${side}`));
      const writeWidth = Number(pins.number(`WRITE_WIDTH_${side}`));
      const parts = Math.ceil(writeWidth / PARITY_BYTE);
      return {
        readWidth,
        writeWidth,
        ticks: pins.read(clock),
        enable: pins.read(enable),
        address: pins.read(address, addressBits),
        data: values.read(isWide(writeWidth) ? sides.flatMap((each) => bus(inward, each)) : bus(inward, side)),
        writes: low(pins.read(writes, parts).and(everyBitIf(isOurs(side))), parts),
        whileWriting: XILINX_WRITE_MODES[pins.text(`WRITE_MODE_${side}`) ?? 'WRITE_FIRST'],
        resets: pins.read(resets).and(pins.read(enable)),
        resetValue: latch('SRVAL', side, readWidth),
        initial: latch('INIT', side, readWidth),
      };
    };
    const rows = (name: string, count: number): bigint[] =>
      range(count).map((row) => pins.number(`${name}_${row.toString(16).toUpperCase().padStart(2, '0')}`));
    const [data, parity] = [rows('INIT', 32 * bytes), rows('INITP', 4 * bytes)];
    const contents = range(1024 * bytes).map(
      (byte) =>
        ((data[byte >> 5] >> BigInt(8 * (byte & 31))) & 255n) |
        (((parity[byte >> 8] >> BigInt(byte & 255)) & 1n) << 8n),
    );
    const outputs = [
      ...sides.flatMap((side) => bus(outward, side)),
      ...sides.flatMap((side) => pins.nets(`CASCADEOUT${side}`)),
    ];
    return pins.driving(outputs, () => {
      const ports = sides.map(port);
      const [a, b] = blockRam(m, contents, ports).map((word, index) => {
        if (half !== 'UPPER') return word;
        const { ticks, enable } = ports[index];
        const wasOurs = m.delay('upper', isOurs(sides[index]), { enable: ticks.and(enable), initial: 0 });
        return mux(wasOurs, word, pins.read(`CASCADEIN${sides[index]}`));
      });
      const width = PARITY_BYTE * bytes;
      return concat(
        b.bit(0),
        a.bit(0),
        isWide(ports[0].readWidth) ? low(a, 2 * width) : concat(low(b, width), low(a, width)),
      );
    });
  };
}

/** By the cell's type. */
export const PRIMITIVES: Readonly<Record<string, Model>> = {
  SB_PLL40_CORE: pll,
  SB_PLL40_PAD: pll,
  MULT18X18D: ecp5Multiplier,
  DP16KD: ecp5Ram,
  DSP48E2: ultraScaleMultiplier,
  RAMB18E1: xilinxRam(2, 'DI', 'DO'),
  RAMB36E1: xilinxRam(4, 'DI', 'DO'),
  RAMB18E2: xilinxRam(2, 'DIN', 'DOUT'),
  RAMB36E2: xilinxRam(4, 'DIN', 'DOUT'),
};
