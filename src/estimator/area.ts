// Counts what the mapped design uses, by instance.
import type { Fabric } from '../devices/index.js';
import type { Netlist } from '../hdl/index.js';
import { BLOCK, FLOP, isSoft, ROLES } from './lower/gates.js';
import { type Lowered, lower } from './lower/lower.js';
import type { Placement } from './lower/words.js';
import { type Cover, cover } from './map/cover.js';
import { type Packing, pack, speedLuts } from './map/pack.js';

/** A design as LUTs and hard cells. */
export interface Mapped extends Lowered {
  readonly cover: Cover;
  readonly packing: Packing;
}

/** Lowers a netlist to gates, covers those with LUTs, and packs them. */
export function mapNetlist(netlist: Netlist, fabric: Fabric): Mapped {
  const lowered = lower(netlist, fabric);
  const covered = cover(lowered.gates, fabric, lowered.fanout);
  return { ...lowered, cover: covered, packing: pack(lowered, fabric, covered) };
}

/** The kinds of LUT that calibration weighs separately. `hard` ones follow from rules alone, and weigh 1. */
export const LUT_KINDS = [...ROLES, 'choice', 'inverter', 'wide', 'copy', 'speed', 'hard'] as const;
const WORD = LUT_KINDS.indexOf('word');
/** A LUT of a word that uses all its inputs, as those of wide multiplexers do. */
const CHOICE = LUT_KINDS.indexOf('choice');
const INVERTER = LUT_KINDS.indexOf('inverter');
const WIDE = LUT_KINDS.indexOf('wide');
const COPY = LUT_KINDS.indexOf('copy');
/** The further LUTs that Yosys spends to shorten paths: see a fabric's `speedCost`. */
const SPEED = LUT_KINDS.indexOf('speed');
const HARD = LUT_KINDS.indexOf('hard');

/** What one instance uses, before the LUTs are weighted. */
export interface Tally {
  /** By `LUT_KINDS`. */
  readonly luts: number[];
  ffs: number;
  brams: number;
  dsps: number;
}

/** What each instance uses. The top module comes first. */
export function tally(
  { words, gates, fanout, freeFlops, shiftLuts, cover, packing }: Mapped,
  fabric: Fabric,
): Map<Placement, Tally> {
  const tallies = new Map<Placement, Tally>();
  for (const placement of words.placements)
    tallies.set(placement, { luts: LUT_KINDS.map(() => 0), ffs: 0, brams: 0, dsps: 0 });
  const [top] = tallies.values();
  let origin = -1;
  let into = top;
  for (let gate = 1; gate < gates.count; gate++) {
    if (fanout[gate] === 0) continue;
    if (gates.origins[gate] !== origin) {
      origin = gates.origins[gate];
      into = tallies.get(words.owners[origin]) ?? top;
    }
    const kind = gates.kind[gate];
    const luts = packing.luts[gate];
    into.luts[INVERTER] += packing.inverters[gate];
    if (isSoft(kind)) {
      const inputs = luts > 0 ? cover.pool[cover.chosen[gate]] : 0;
      const extra = inputs > fabric.lutInputs ? luts - 1 : 0;
      into.luts[gates.roles[gate] === WORD && inputs >= fabric.lutInputs ? CHOICE : gates.roles[gate]] += luts - extra;
      into.luts[WIDE] += extra;
      into.luts[SPEED] += speedLuts(gate, fabric, cover, packing);
    } else if (kind === FLOP) {
      if (freeFlops.size === 0 || !freeFlops.has(gate)) into.ffs++;
    } else if (kind === BLOCK) {
      const { luts: inside = 0, ffs = 0, brams = 0, dsps = 0 } = gates.blocks[gates.first[gate]];
      into.luts[HARD] += inside;
      into.ffs += ffs;
      into.brams += brams;
      into.dsps += dsps;
    } else into.luts[HARD] += luts;
  }
  for (const gate of shiftLuts) (tallies.get(words.owners[gates.origins[gate]]) ?? top).luts[HARD]++;
  for (const gate of packing.copies) (tallies.get(words.owners[gates.origins[gate]]) ?? top).luts[COPY]++;
  return tallies;
}
