// The choice among block RAM, LUT RAM and flip-flops, by the scores that Yosys's memory mapper gives them.
import type { Fabric, RamShape } from '../../devices/index.js';

export interface ReadNeeds {
  readonly clocked: boolean;
  /** Whether a write in the same cycle must not show in the data. */
  readonly needsOld: boolean;
  /** The write port that has the same address, or -1. */
  readonly sharesWith: number;
  /** Whether it reads in every cycle in which that port writes. */
  readonly readsWhenWriting: boolean;
}

export interface MemoryNeeds {
  readonly width: number;
  readonly depth: number;
  /** How many parts of a word have their own enable, for each write port. */
  readonly writes: readonly number[];
  readonly reads: readonly ReadNeeds[];
}

/** How the ports are made to fit, and the logic that this takes. */
interface PortPlan {
  /** Copies of the whole memory, for more read ports than a RAM has. */
  readonly copies: number;
  /** Writes happen a cycle late and are bypassed to the reads, where the RAM cannot give the old data. */
  readonly delaysWrites: boolean;
  /** For each read port, whether flip-flops must hold its data while it is not enabled. */
  readonly holds: readonly boolean[];
  readonly penalty: number;
}

export interface MemoryPlan extends PortPlan {
  readonly shape: RamShape;
  readonly tileWidth: number;
  readonly tileDepth: number;
  /** Ranges of addresses, between which a multiplexer chooses. */
  readonly rows: number;
  /** The bits that each part of a word takes up, with padding to the next write enable. */
  readonly partSpan: number;
  readonly tiles: number;
}

const SCORE_OF_A_ROM_BIT = 1 / 16;
const SCORE_OF_A_CHOICE = 0.5;
const SCORE_OF_A_PENALTY = 2;
const EMULATION_PENALTY = 3;

function planPorts(shape: RamShape, { writes, reads }: MemoryNeeds, share: boolean): PortPlan | undefined {
  const isBlock = shape.brams > 0;
  if (writes.length > shape.writePorts || (isBlock ? reads.some(({ clocked }) => !clocked) : writes.length === 0)) {
    return undefined;
  }
  const shared = reads.map(
    ({ sharesWith }, index) =>
      share && sharesWith >= 0 && reads.findIndex((other) => other.sharesWith === sharesWith) === index,
  );
  const alone = reads.filter((_, index) => !shared[index]);
  const free = shape.readPorts + (isBlock && shape.writersRead ? shape.writePorts - writes.length : 0);
  const delaysWrites = isBlock && !shape.readsOld && alone.some(({ needsOld }) => needsOld);
  if (share && (!shape.writersRead || !shared.includes(true) || delaysWrites)) return undefined;
  if (alone.length > 0 && free === 0) return undefined;
  // Delaying the writes would part the ports that share an address.
  if (isBlock && !shape.readsOld && share && writes.length > 1 && reads.some(({ needsOld }) => needsOld))
    return undefined;
  const holds = reads.map((read, index) => isBlock && shared[index] && read.needsOld && !read.readsWhenWriting);
  const emulated = holds.filter(Boolean).length + (delaysWrites ? writes.length * (1 + reads.length) : 0);
  const copies = alone.length === 0 ? 1 : Math.ceil(alone.length / free);
  return { copies, delaysWrites, holds, penalty: alone.length + EMULATION_PENALTY * emulated };
}

interface Scored {
  /** Only the winner's is ever made. */
  readonly plan: (() => MemoryPlan) | undefined;
  readonly score: number;
}

/** The first of the lowest. In two of its three choices, Yosys keeps only the whole part of the best score so far. */
function lowest(options: readonly Scored[], kept: (score: number) => number): Scored {
  const none = { plan: undefined, score: Number.POSITIVE_INFINITY };
  return options.reduce((best, option) => (option.score < kept(best.score) ? option : best), none);
}

function bestTiling(shape: RamShape, needs: MemoryNeeds, share: boolean): Scored {
  const { width, depth, writes, reads } = needs;
  const ports = planPorts(shape, needs, share);
  if (!ports) return lowest([], Math.floor);
  const parts = Math.max(1, ...writes);
  const enables = writes.reduce((total, count) => total + count, 0);
  const tilings = shape.widths.map((tileWidth, step) => {
    const tileDepth = shape.depth >> step;
    const rows = Math.ceil(depth / tileDepth);
    const granule = writes.length === 0 ? 1 : Math.min(tileWidth, shape.byte ?? tileWidth);
    const partSpan = Math.ceil(width / parts / granule) * granule;
    const tiles = Math.ceil((rows * parts * partSpan) / tileWidth);
    const scaled = shape.scoreByWidth ?? 0;
    const storage = (shape.score - scaled) * tiles + (scaled * rows * width) / tileWidth;
    const choices = (rows - 1) * width * reads.length + (rows > 1 ? rows * enables : 0);
    const score = storage * ports.copies + choices * SCORE_OF_A_CHOICE + ports.penalty * SCORE_OF_A_PENALTY;
    return { score, plan: (): MemoryPlan => ({ shape, tileWidth, tileDepth, rows, partSpan, tiles, ...ports }) };
  });
  return lowest(tilings, Math.floor);
}

/** The RAM that Yosys would choose, or nothing if it would use flip-flops and logic. */
export function planMemory({ rams }: Fabric, needs: MemoryNeeds): MemoryPlan | undefined {
  const bestOf = (shapes: readonly RamShape[]): Scored =>
    lowest(
      shapes.flatMap((shape) => [bestTiling(shape, needs, false), bestTiling(shape, needs, true)]),
      (score) => score,
    );
  const logic = needs.width * needs.depth * (needs.writes.length === 0 ? SCORE_OF_A_ROM_BIT : 1);
  const kinds = [rams.filter(({ brams }) => brams === 0), rams.filter(({ brams }) => brams > 0)];
  return lowest([{ plan: undefined, score: logic }, ...kinds.map(bestOf)], Math.floor).plan?.();
}

/** About how many LUTs choose one of several words, and decode the address for writing to them. */
export function choiceLuts({ lutInputs }: Fabric, width: number, options: number): number {
  return options > 1 ? width * Math.ceil((options - 1) * (lutInputs === 6 ? 1 / 3 : 3 / 4)) + options : 0;
}

/** The same totals in a single tile. */
export function asOneTile(fabric: Fabric, plan: MemoryPlan, width: number, depth: number): MemoryPlan {
  const { shape, tiles, rows } = plan;
  const whole = {
    brams: shape.brams * tiles,
    luts: shape.luts * tiles + choiceLuts(fabric, width, rows),
    byte: undefined,
  };
  const tileDepth = 2 ** Math.ceil(Math.log2(depth));
  return {
    ...plan,
    shape: { ...shape, ...whole },
    tileWidth: Math.ceil((tiles * plan.tileWidth) / rows),
    tileDepth,
    rows: 1,
    tiles: 1,
  };
}
