// From a cover to a count of LUTs for each gate.
import type { Fabric } from '../../devices/index.js';
import { CARRY_PAIR, type Gates, isSoft, SUM_LUT } from '../lower/gates.js';
import type { Lowered } from '../lower/lower.js';
import { type Cover, INVERTED, PLAIN, type Selection } from './cover.js';

/** The LUTs that a cover really takes, once inverters and adders are accounted for. */
export interface Packing {
  /** The LUTs that compute each gate, in both polarities if need be. */
  readonly luts: Uint8Array;
  /** Whether a hard cell's output has a LUT after it only to invert it. */
  readonly inverters: Uint8Array;
  /** Whether an adder's LUT has taken in the LUT after it. */
  readonly merged: Uint8Array;
  /** Flip-flops that have their own copy of the LUT that drives their reset. */
  readonly copies: readonly number[];
}

/** An iCE40 adder leaves one input of its LUT free, so a LUT that is its only reader can often move into it. */
function mergeSums(gates: Gates, { chosen, pool, references }: Cover, fanout: Int32Array, packing: Packing): void {
  const { kind, first, second, third } = gates;
  const inputs: number[] = [];
  const take = (gate: number): void => {
    if (gate !== 0 && !inputs.includes(gate)) inputs.push(gate);
  };
  for (let gate = 1; gate < gates.count; gate++) {
    const cut = chosen[gate];
    if (fanout[gate] === 0 || packing.luts[gate] !== 1 || cut === 0) continue;
    const end = cut + 2 + pool[cut];
    for (let index = cut + 2; index < end; index++) {
      const sum = pool[index];
      if (kind[sum] !== SUM_LUT || references[sum] !== 1) continue;
      inputs.length = 0;
      for (let other = cut + 2; other < end; other++) if (other !== index) take(pool[other]);
      for (const operand of [first[sum], second[sum], third[sum]]) {
        // The output of an inverter is another signal than its input.
        take(operand & 1 && operand > 1 ? -(operand >> 1) : operand >> 1);
      }
      if (inputs.length > 4) continue;
      packing.luts[sum] = 0;
      packing.merged[sum] = 1;
      break;
    }
  }
}

/**
 * For Xilinx, Yosys gives each flip-flop its own gate to make the reset wait for the enable. ABC shares them again
 * unless they are in the last level of logic, and a flip-flop's own LUT can take the gate in.
 */
function resetCopies({ gates, fanout, gatedResets }: Lowered, { references, isLast }: Cover): number[] {
  return gatedResets.filter((flop) => {
    const data = gates.first[flop] >> 1;
    const hasOwnLut = isSoft(gates.kind[data]) && references[data] === 1;
    return fanout[flop] > 0 && !hasOwnLut && isLast(gates.third[flop] >> 1);
  });
}

/** Xilinx has a cell for an inverter, which counts as no LUT. */
const inverterLuts = ({ chain }: Fabric): number => (chain === 'xilinx' ? 0 : 1);

function softLuts(
  gate: number,
  fabric: Fabric,
  { pool, polarities }: Cover,
  { chosen, references }: Selection,
): number {
  if (references[gate] === 0) return 0;
  const size = pool[chosen[gate]];
  const each = size > fabric.lutInputs ? 1 << (size - fabric.lutInputs) : size > 1 ? 1 : inverterLuts(fabric);
  return polarities[gate] === (PLAIN | INVERTED) ? each * 2 : each;
}

/** The further LUTs that Yosys may spend to make this gate faster: see a fabric's `speedCost`. */
export function speedLuts(gate: number, fabric: Fabric, cover: Cover, { luts }: Packing): number {
  if (cover.shallowest) return softLuts(gate, fabric, cover, cover.shallowest) - luts[gate];
  return fabric.speedCost === 'late' && cover.isLate(gate) ? luts[gate] : 0;
}

/** Counts each gate's LUTs by the family's rules. */
export function pack(lowered: Lowered, fabric: Fabric, cover: Cover): Packing {
  const { gates, fanout } = lowered;
  const { chain } = fabric;
  const { references, polarities } = cover;
  const { count, kind } = gates;
  const packing = {
    luts: new Uint8Array(count),
    inverters: new Uint8Array(count),
    merged: new Uint8Array(count),
    copies: chain === 'xilinx' ? resetCopies(lowered, cover) : [],
  };
  for (let gate = 1; gate < count; gate++) {
    if (fanout[gate] === 0) continue;
    if (isSoft(kind[gate])) {
      packing.luts[gate] = softLuts(gate, fabric, cover, cover);
      continue;
    }
    packing.luts[gate] = kind[gate] === SUM_LUT ? 1 : kind[gate] === CARRY_PAIR ? 2 : 0;
    if ((polarities[gate] & INVERTED) === 0) continue;
    const onlyInverted =
      kind[gate] === SUM_LUT && polarities[gate] === INVERTED && references[gate] === cover.pins[gate];
    packing.inverters[gate] = onlyInverted ? 0 : inverterLuts(fabric);
  }
  if (chain === 'ice40') mergeSums(gates, cover, fanout, packing);
  return packing;
}
