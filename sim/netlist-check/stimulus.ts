// Inputs for the check. Synthesis must keep what any input does, so they need not obey a protocol.
import {
  assembleDesign,
  bool,
  concat,
  type Design,
  designParts,
  Extension,
  input,
  integer,
  opaqueModule,
  output,
  type PortData,
  uint,
  type Workload,
} from '../../src/hdl/index.js';
import { MillraceError, type Random, randomBits, seeded } from '../../src/support/index.js';
import { itemBits } from '../data/items.js';
import { sampleWorkload } from '../data/sample.js';
import { simulate } from '../simulate.js';
import { encodeUart } from '../uart/index.js';
import type { Step } from './miter.js';
import { low } from './nets.js';

/** The clock and reset pins of a module. */
export interface Clocking {
  readonly clocks: readonly string[];
  readonly resets: readonly string[];
}

const RESET_CYCLES = 16;
/** The cycles for which each pin keeps one kind of behaviour. */
const EPOCH = 400;
/** Long enough to fill the line buffers of a large frame. */
const EPOCHS_BETWEEN_RESETS = 64;

const allAt = (pins: readonly string[], level: bigint): [string, bigint][] => pins.map((pin) => [pin, level]);

function* reset({ clocks, resets }: Clocking): Generator<Step> {
  yield [new Map(allAt([...clocks, ...resets], 1n)), RESET_CYCLES];
  yield [new Map(allAt(resets, 0n)), 0];
}

/** Long runs of ones and zeros put each field of a word at or near its limits, wherever the fields lie. */
function extremeBits(random: Random, width: number): bigint {
  let bits = 0n;
  for (let filled = 0, level = random() & 1; filled < width; level ^= 1) {
    const length = 1 + (random() & 3 ? random() % 32 : 0);
    if (level) bits |= ((1n << BigInt(length)) - 1n) << BigInt(filled);
    filled += length;
  }
  return BigInt.asUintN(width, bits);
}

function behaviourOf(random: Random, pin: string, width: number, isBusy: boolean): () => bigint {
  if (width === 1) {
    const sixteenths = isBusy && /(valid|ready)$/.test(pin) ? 15 : [0, 1, 8, 8, 8, 15, 16][random() % 7];
    return () => BigInt(random() % 16 < sixteenths);
  }
  const held = extremeBits(random, width);
  const uniform = (): bigint => randomBits(random, width);
  const extreme = (): bigint => extremeBits(random, width);
  // Small numbers make addresses meet.
  const small = (): bigint => randomBits(random, Math.min(width, 3));
  return [uniform, uniform, uniform, extreme, extreme, small, () => held][random() % 7];
}

/** Endless seeded noise on every input, with a reset now and then. */
export function* randomInputs(inputs: ReadonlyMap<string, number>, clocking: Clocking, seed: number): Generator<Step> {
  const random = seeded(seed);
  const pins = [...inputs].filter(([pin]) => !clocking.clocks.includes(pin) && !clocking.resets.includes(pin));
  for (let epoch = 0; ; epoch++) {
    if (epoch % EPOCHS_BETWEEN_RESETS === 0 || epoch < 4) yield* reset(clocking);
    const isBusy = random() % 4 > 0;
    const behaviours = [
      ...pins.map(([pin, width]) => [pin, behaviourOf(random, pin, width, isBusy)] as const),
      ...clocking.clocks.map((pin) => [pin, () => BigInt(isBusy || random() % 4 > 0)] as const),
    ];
    for (let cycle = 0; cycle < EPOCH; cycle++) yield [new Map(behaviours.map(([pin, next]) => [pin, next()])), 1];
  }
}

/** The design, with a tap that gives `record` all its input bits in each cycle after reset. */
function tapped(design: Design, record: (cycle: number, bits: bigint) => void): Design {
  const extension = new Extension(design.netlist);
  const { m } = extension;
  const inputs = design.netlist.ports.filter(({ direction }) => direction === 'input');
  const bits = concat(...inputs.map(({ node, type }) => low(integer(node), type.width)).reverse());
  const cycle = m.register('tap_cycle', uint(32), { reset: 0, initial: 0 });
  cycle.set(cycle.add(1), { overflow: 'wrap' });
  const probe = opaqueModule({
    name: 'tap',
    ports: { cycle: input(cycle.type), bits: input(bits.type), result: output(bool) },
    domains: [],
    feedthrough: [[], [], [0, 1]],
    evaluate([now, value]: readonly bigint[]): bigint {
      record(Number(now), value);
      return 0n;
    },
  });
  const tap = m.instance('tap', probe);
  tap.cycle.set(cycle);
  tap.bits.set(bits);
  m.assert(tap.result.not(), 'The tap stays low');
  return assembleDesign({ ...designParts(design), netlist: extension.finish() });
}

/** Writes every word of every table, during a reset. */
function* tableWrites({ tables = [] }: Design, data: Workload, clocking: Clocking): Generator<Step> {
  for (const { name, type, signals } of tables) {
    yield [new Map(allAt([...clocking.clocks, ...clocking.resets, signals.write], 1n)), 0];
    for (const [address, word] of itemBits(type, data[name] as PortData).entries())
      yield [new Map<string, bigint>().set(signals.address, BigInt(address)).set(signals.data, word), 1];
    yield [new Map(allAt([signals.write], 0n)), 0];
  }
}

/** What a stalled simulation of the design's sample puts on its inputs, for up to `most` cycles. */
export async function sampleInputs(design: Design, clocking: Clocking, most: number): Promise<Iterable<Step>> {
  const recorded: bigint[] = [];
  const record = (cycle: number, bits: bigint): void => {
    if (cycle >= most) throw new MillraceError('enough', 'The recording is complete.');
    recorded[cycle] = bits;
  };
  let data: Workload | undefined;
  try {
    data = sampleWorkload(design);
    await simulate(tapped(design, record), data, { stall: 0.1, check: 'skip', typed: true });
  } catch (error) {
    // However the run ends, its inputs so far are as good as any.
    if (!(error instanceof MillraceError)) throw error;
  }
  const inputs = design.netlist.ports.filter(({ direction }) => direction === 'input');
  return (function* replay(): Generator<Step> {
    if (data) yield* tableWrites(design, data, clocking);
    yield* reset(clocking);
    for (let bits of recorded) {
      const values = new Map<string, bigint>();
      for (const { name, type } of inputs) {
        values.set(name, BigInt.asUintN(type.width, bits));
        bits >>= BigInt(type.width);
      }
      yield [values, 1];
    }
  })();
}

/** The design's sample on a board's `rx` pin, and then silence while the answer comes. */
export function* uartInputs(design: Design, idle: ReadonlyMap<string, bigint>, cyclesPerBit: number): Generator<Step> {
  const bytes = encodeUart(design, sampleWorkload(design));
  let bit = 0;
  const send = (level: number): Step => [
    new Map([['rx', BigInt(level)]]),
    Math.round(++bit * cyclesPerBit) - Math.round((bit - 1) * cyclesPerBit),
  ];
  yield [idle, Math.ceil(20 * cyclesPerBit)];
  for (const byte of bytes) {
    const framed = 0x200 | (byte << 1);
    for (let place = 0; place < 10; place++) yield send((framed >> place) & 1);
  }
  for (let place = 0; place < 10 * bytes.length; place++) yield send(1);
}
