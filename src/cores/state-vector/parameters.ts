import { z } from 'zod';
import { powerOfTwoFrom } from '../../blocks/index.js';
import { resolveDevice } from '../../devices/index.js';
import type { TargetOptions } from '../../ir/index.js';
import { MillraceError } from '../../support/index.js';

const DEFAULTS = {
  maxQubits: 10,
  amplitudeBits: 27,
  rounding: 'even',
  lanes: 1,
  dense: 'paired',
  maxStates: 4,
  tensorBuffer: 16,
  classicalBits: 32,
  memory: 'bram',
} as const;

const PRESETS = {
  default: {},
  thesis: {
    maxQubits: 29,
    coefficientBits: 18,
    rounding: 'truncate',
    lanes: 4,
    dense: 'array',
    maxStates: 29,
    tensorBuffer: 64,
    memory: 'axi4',
  },
  ecp5: { maxQubits: 12, amplitudeBits: 18, pairs: 2048 },
  ice40: { maxQubits: 9, amplitudeBits: 12, classicalBits: 16 },
} as const;

export const MOST_QUBITS = 29;
export const MOST_CLASSICAL_BITS = 4096;
/** AXI's page, to which each channel's part of a state is aligned. */
const PAGE_BYTES = 4096;
export const DRAM_PAGE_BYTES = 1024;
/** 8 GB of the thesis's elements. */
const MOST_CAPACITY = 2 ** 29;

const range = (least: number, most: number): z.ZodInt => z.int().min(least).max(most);
const powerOfTwo = (least: number, most: number): z.ZodInt =>
  range(least, most).refine((value) => Number.isInteger(Math.log2(value)), 'Expected a power of two');

/** A parameter that follows from the preset and the others, unless it is set. */
function auto<T extends z.ZodType>(
  values: T,
  description: string,
): z.ZodType<z.output<T> | 'auto', z.input<T> | 'auto'> {
  const schema: z.ZodType = z.union([values, z.literal('auto')], {
    error: ({ input }) => values.safeParse(input).error?.issues[0].message,
  });
  return schema.default('auto').describe(description) as never;
}

const schema = z.object({
  preset: z
    .enum(['default', 'thesis', 'ecp5', 'ice40'])
    .default('default')
    .describe('Chooses the parameters that are left at auto. The descriptions below give those of default.'),
  maxQubits: auto(range(1, MOST_QUBITS), 'The qubits of the largest state, and the bits of a label: 10.'),
  amplitudeBits: auto(range(8, 32), 'The bits of a real or imaginary part, two of them before the point: 27.'),
  coefficientBits: auto(range(8, 32), "The same for a multiplier's other operand: amplitudeBits."),
  rounding: auto(z.enum(['even', 'truncate']), 'How a sum of products becomes an amplitude: even, the nearest.'),
  lanes: auto(powerOfTwo(1, 64), 'Elements in each cycle: 1 for each channel, or as many as busBits holds.'),
  dense: auto(z.enum(['paired', 'array']), "The unit for dense gates: paired. array is the thesis's, and quadratic."),
  levels: powerOfTwo(2, 64).default(4).describe('The depth of the array: the results of one of its passes.'),
  pairs: auto(powerOfTwo(2, 2 ** 20), "The paired unit's buffer: a whole state with bram, and 2048 at most with axi4."),
  radixBits: range(0, 8)
    .default(6)
    .describe('The label bits by which one pass sorts a state too large for pairs. With 0, it is read again instead.'),
  maxStates: auto(range(1, 256), 'The entries of the table of states: 4.'),
  tensorBuffer: auto(powerOfTwo(2, 4096), 'The elements that a tensor product holds at a time: 16.'),
  classicalBits: auto(range(8, MOST_CLASSICAL_BITS).multipleOf(8), 'The bits for outcomes and conditions: 32.'),
  queue: range(2, 4096).default(32).describe('The words of the instruction queue.'),
  memory: auto(z.enum(['bram', 'axi4']), 'Where the states are: bram.'),
  capacity: auto(powerOfTwo(4, 2 ** 31), "The memory's elements: two of the largest state, or four with axi4."),
  channels: powerOfTwo(1, 16).default(1).describe('With axi4, the masters in each of the two groups.'),
  busBits: auto(powerOfTwo(32, 1024), "With axi4, a master's data bits: what its share of the lanes needs."),
  burst: auto(powerOfTwo(1, 256), 'The words of a burst: 16, or 4 for the buckets in bram.'),
  outstanding: range(2, 256).default(16).describe('With axi4, the bursts that a master has under way.'),
  baseAddress: range(0, 2 ** 46)
    .multipleOf(PAGE_BYTES)
    .default(0)
    .describe("With axi4, the byte address of the first channel's memory."),
  memoryModel: z
    .enum(['hbm', 'ideal'])
    .default('hbm')
    .describe('With axi4, the memory that simulations and the cycle model assume.'),
  shots: auto(range(0, 2 ** 24), 'For run, the samples to count: 1024, or fewer if each is a long run of its own.'),
  seed: range(0, 2 ** 32 - 1)
    .default(1)
    .describe('For run, chooses the outcomes of measurements.'),
  merge: z.boolean().default(true).describe('For run, whether the compiler merges gates.'),
});

export type Parameters = z.output<typeof schema>;

/** The parameters of the hardware, with nothing left at `auto`. */
type Settled = { readonly [K in Exclude<keyof Parameters, 'shots'>]: Exclude<Parameters[K], 'auto'> };

const refuse = (reason: string): Error =>
  new MillraceError('bad-parameter', `Bad parameters for \`state-vector\`. ${reason}`);

/** The lanes and the bus, either of which follows from the other. */
function widthsOf(given: Partial<Settled>, lanesEach: number, elementBits: number): { lanes: number; busBits: number } {
  const { channels = 1, memory } = given;
  const slotBits = Math.max(32, powerOfTwoFrom(elementBits));
  if (memory === 'bram') return { lanes: given.lanes ?? lanesEach, busBits: given.busBits ?? slotBits };
  const lanes = given.lanes ?? channels * (given.busBits ? Math.max(1, given.busBits / slotBits) : lanesEach);
  if (lanes < channels) throw refuse(`Each channel needs a lane. Raise \`lanes\` to ${channels}.`);
  if (lanes > 64) throw refuse(`That makes ${lanes} lanes, and 64 is the most. Lower \`channels\` or \`busBits\`.`);
  const needed = (slotBits * lanes) / channels;
  if (needed <= (given.busBits ?? 1024)) return { lanes, busBits: given.busBits ?? needed };
  const remedy = needed > 1024 ? 'Raise `channels`' : `Raise \`busBits\` to ${needed}`;
  throw refuse(`${lanes / channels} lane(s) of ${slotBits} bits do not fit a channel's bus. ${remedy}.`);
}

function settle(parameters: Parameters): Settled {
  const given: Partial<Settled> = Object.fromEntries(Object.entries(parameters).filter(([, set]) => set !== 'auto'));
  const preset = { ...DEFAULTS, ...PRESETS[parameters.preset] };
  const chosen = { ...preset, ...given };
  const { maxQubits, amplitudeBits, maxStates, memory } = chosen;
  const external = memory === 'axi4';
  const { lanes, busBits } = widthsOf({ ...given, memory }, preset.lanes, maxQubits + 2 * amplitudeBits);
  const granule = lanes * (external ? (8 * PAGE_BYTES) / busBits : 2);
  const roomy = Math.max(256, 2 * granule * powerOfTwoFrom(maxStates), 2 ** maxQubits * (external ? 4 : 2));
  const { capacity = Math.min(roomy, MOST_CAPACITY), pairs = external ? 2048 : 2 ** 20 } = chosen;
  if (capacity < 2 * granule) throw refuse(`Each half of the memory needs ${granule} elements. Raise \`capacity\`.`);
  if (!external && capacity > 2 ** 26) throw refuse('That is too much for block RAM. Set `memory` to axi4.');
  if (given.pairs && pairs < 2 * lanes) throw refuse(`Each lane needs two pairs. Raise \`pairs\` to ${2 * lanes}.`);
  return {
    coefficientBits: amplitudeBits,
    burst: external ? 16 : 4,
    ...chosen,
    lanes,
    busBits,
    capacity,
    pairs: Math.max(2 * lanes, Math.min(pairs, 2 ** (maxQubits - 1))),
    tensorBuffer: Math.max(lanes, chosen.tensorBuffer),
  } as Settled;
}

/** Parsing settles each `auto`, so that a design's `parameters` say what was built. */
export const parameters = schema.check((payload) => {
  if (payload.issues.length === 0) payload.value = { ...payload.value, ...settle(payload.value) };
});

/** What the hardware and its models are made from. A word is one element for each lane. */
export interface Engine extends Settled {
  readonly laneBits: number;
  readonly pairBits: number;
  /** Of a word's address. The top bit chooses a half of the memory, which with AXI4 is a group of channels. */
  readonly addressBits: number;
  /** The words of the smallest allocation. */
  readonly granule: number;
  /** The label bits that one pass sorts by, or 0 if the engine has no partitioner. */
  readonly digitBits: number;
  /** The words that a bucket gathers before it writes them. */
  readonly chunk: number;
  /** The words by which each bucket's chunks are shifted from the one before's: a page of DRAM, or 0. */
  readonly skewWords: number;
}

export function engineOf(given: Parameters): Engine {
  const settled = settle(given);
  const { maxQubits, lanes, pairs, capacity, busBits, radixBits, memory, dense } = settled;
  const granule = memory === 'axi4' ? (8 * PAGE_BYTES) / busBits : 1;
  const burst = memory === 'axi4' ? Math.min(settled.burst, granule) : settled.burst;
  const pairBits = Math.log2(pairs);
  return {
    ...settled,
    burst,
    laneBits: Math.log2(lanes),
    pairBits,
    addressBits: Math.log2(capacity / lanes),
    granule,
    digitBits: dense === 'paired' ? Math.max(0, Math.min(radixBits, maxQubits - 1 - pairBits)) : 0,
    chunk: Math.min(burst, (2 * pairs) / lanes),
    skewWords: memory === 'axi4' ? Math.max(burst, (8 * DRAM_PAGE_BYTES) / busBits) : 0,
  };
}

/** On a device whose DSPs the lanes' eight multipliers use up, the inverse root's one is made of LUTs. */
export function rootTarget({ lanes }: Engine, target: TargetOptions): TargetOptions {
  const device = resolveDevice(target.device);
  return device.dsps === 8 * lanes ? { ...target, device: { ...device, dsps: 0 } } : target;
}
