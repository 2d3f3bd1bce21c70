// Each family's cells, and the limits and scores by which the pinned Yosys chooses among them.
import type { FamilyName } from './families.js';

export interface RamShape {
  /** The widths that it can take. Each has half the depth of the one before. */
  readonly widths: readonly number[];
  readonly depth: number;
  /** Bits for each write enable, if less than a word. */
  readonly byte?: number;
  /** What the memory mapper charges for one, and how much of that falls away with unused width. */
  readonly score: number;
  readonly scoreByWidth?: number;
  readonly brams: number;
  readonly luts: number;
  readonly writePorts: number;
  /** Ports that only read. */
  readonly readPorts: number;
  /** Whether a write port can also read, at its own address. */
  readonly writersRead: boolean;
  /** Whether a block RAM gives the old data while another port writes the word. */
  readonly readsOld?: boolean;
}

export interface DspShape {
  readonly widths: readonly [number, number];
  readonly signedOnly: boolean;
  /** A narrower product is left to the fabric. */
  readonly narrowestProduct: number;
  /** Whether the products of slices go into one compressor tree, not onto a chain each. */
  readonly sumsInTree?: boolean;
  /** What Yosys moves into the block: adders after and before the multiplier, and ranks of registers. */
  readonly adderBits: number;
  readonly preAdderBits: number;
  readonly inputRegisters: number;
  readonly outputRegisters: number;
  /** Whether all those registers have an enable and a reset to zero. */
  readonly resets: boolean;
}

/** The delays that the LUT mapper assumes, in picoseconds. */
export interface MapperDelays {
  /** Through a LUT and the wire before it, for each pin from the fastest. */
  readonly pins: readonly number[];
  /** From an operand and from the carry. */
  readonly carry: readonly [number, number];
  readonly sum: readonly [number, number];
  /** How much later than a flip-flop's output a block RAM's comes. */
  readonly ram: number;
}

export interface Fabric {
  readonly lutInputs: number;
  /**
   * What the mapper charges for a LUT, by its inputs from none up. Above `lutInputs`, these are several LUTs joined
   * by dedicated multiplexers.
   */
  readonly lutAreas: readonly number[];
  /** What each input adds to that. It stands for the mapper's passes that save wires, and is tuned to the corpus. */
  readonly pinArea: number;
  /**
   * With these, the estimator maps for speed first, as Yosys does. Where there are wide LUTs, which of them Yosys
   * spends on speed cannot be foreseen, so it takes the smallest cover and adds a share of `speedCost`.
   */
  readonly mapperDelays?: MapperDelays;
  /** The LUTs that the cover of fewest levels has more, or those on paths that are far longer than it needs. */
  readonly speedCost?: 'shallowest' | 'late';
  readonly chain: 'ice40' | 'ecp5' | 'xilinx';
  /** A shorter adder is plain logic. */
  readonly shortestChain: number;
  /** Whether a flip-flop obeys its reset only while it is enabled. */
  readonly resetNeedsEnable: boolean;
  readonly shiftRegisters: boolean;
  readonly rams: readonly RamShape[];
  readonly dsp?: DspShape;
}

const ONE_WAY = { writePorts: 1, readPorts: 1, writersRead: false } as const;
const TWO_WAY = { writePorts: 2, readPorts: 0, writersRead: true } as const;
const BARE_DSP = { adderBits: 0, preAdderBits: 0, inputRegisters: 0, outputRegisters: 0, resets: false } as const;

const ICE40: Fabric = {
  lutInputs: 4,
  lutAreas: [0, 1, 1, 1, 1],
  pinArea: 0.4,
  mapperDelays: { pins: [566, 629, 650, 699], carry: [245, 126], sum: [390, 316], ram: 1606 },
  chain: 'ice40',
  shortestChain: 3,
  resetNeedsEnable: true,
  shiftRegisters: false,
  rams: [
    { ...ONE_WAY, widths: [2, 4, 8], depth: 2048, score: 64, brams: 1, luts: 0 },
    { ...ONE_WAY, widths: [2, 4, 8, 16], depth: 2048, byte: 1, score: 64, brams: 1, luts: 0 },
  ],
};

const ECP5_BLOCK = { depth: 16_384, byte: 9, score: 128, brams: 1, luts: 0 } as const;
const ECP5: Fabric = {
  lutInputs: 4,
  lutAreas: [0, 1, 1, 1, 1, 2, 4, 8],
  pinArea: 0.1,
  speedCost: 'late',
  chain: 'ecp5',
  shortestChain: 5,
  resetNeedsEnable: false,
  shiftRegisters: false,
  rams: [
    { ...ONE_WAY, widths: [4], depth: 16, score: 4, brams: 0, luts: 6 },
    { ...ECP5_BLOCK, ...TWO_WAY, widths: [1, 2, 4, 9, 18] },
    { ...ECP5_BLOCK, ...ONE_WAY, widths: [36], depth: 512 },
  ],
  dsp: { ...BARE_DSP, widths: [18, 18], signedOnly: false, narrowestProduct: 1, sumsInTree: true },
};

const HALF_BLOCK = { depth: 16_384, byte: 9, score: 129, brams: 0.5, luts: 0, readsOld: true } as const;
const FULL_BLOCK = { ...HALF_BLOCK, depth: 32_768, score: 257, brams: 1 } as const;
const XILINX_BLOCKS: readonly RamShape[] = [
  { ...HALF_BLOCK, ...TWO_WAY, widths: [1, 2, 4, 9, 18] },
  { ...FULL_BLOCK, ...TWO_WAY, widths: [1, 2, 4, 9, 18, 36] },
  { ...HALF_BLOCK, ...ONE_WAY, widths: [1, 2, 4, 9, 18, 36] },
  { ...FULL_BLOCK, ...ONE_WAY, widths: [1, 2, 4, 9, 18, 36, 72] },
];

/** The LUT RAMs of one slice, which has `luts` LUTs to share among the ports. */
function sliceRams(luts: number, quadScore: number, simpleByWidth: number): RamShape[] {
  const score = luts * 2;
  const common = { score, scoreByWidth: score, brams: 0, luts, writePorts: 1, writersRead: true };
  const depths = (widest: number, count: number, more: Partial<RamShape> & { readPorts: number }): RamShape[] =>
    Array.from({ length: count }, (_, step) => ({ ...common, widths: [widest >> step], depth: 32 << step, ...more }));
  return [
    ...depths(luts * 2, 4, { readPorts: 0 }),
    ...depths(luts, Math.log2(luts) + 1, { readPorts: 1 }),
    ...depths(luts / 2, 2, { readPorts: 3, score: quadScore, scoreByWidth: quadScore }),
    ...(luts === 8 ? depths(2, 2, { readPorts: 7 }) : []),
    ...depths(luts * 2 - 2, 2, { ...ONE_WAY, scoreByWidth: simpleByWidth }),
  ];
}

const XC7: Fabric = {
  lutInputs: 6,
  lutAreas: [0, 2, 2, 3, 5, 5, 5, 10, 20],
  pinArea: 0.5,
  speedCost: 'shallowest',
  chain: 'xilinx',
  shortestChain: 3,
  resetNeedsEnable: false,
  shiftRegisters: true,
  rams: [
    ...sliceRams(4, 7, 7),
    ...XILINX_BLOCKS,
    { ...FULL_BLOCK, ...TWO_WAY, widths: [1], depth: 65_536, score: 513, brams: 2 },
  ],
  dsp: {
    widths: [25, 18],
    signedOnly: true,
    narrowestProduct: 9,
    adderBits: 48,
    preAdderBits: 25,
    inputRegisters: 2,
    outputRegisters: 2,
    resets: true,
  },
};

export const FABRICS: Readonly<Record<FamilyName, Fabric>> = {
  ice40hx: ICE40,
  ice40up: {
    ...ICE40,
    dsp: {
      ...BARE_DSP,
      widths: [16, 16],
      signedOnly: false,
      narrowestProduct: 11,
      adderBits: 33,
      inputRegisters: 1,
      outputRegisters: 3,
    },
  },
  ecp5: ECP5,
  xc7: XC7,
  xcup: {
    ...XC7,
    lutAreas: [...XC7.lutAreas, 40],
    rams: [...sliceRams(8, 16, 16), ...XILINX_BLOCKS],
    dsp: { ...BARE_DSP, widths: [27, 18], signedOnly: true, narrowestProduct: 9 },
  },
};
