// The engine that suits a program, where the user has not chosen one.
import { instructionsIn } from '../model/instructions.js';
import { MOST_CLASSICAL_BITS, type Parameters } from '../parameters.js';
import type { QuantumProgram } from './program.js';

/** The thesis's card. Its DSPs also simulate much faster than products made of LUTs. */
const CARD = 'xcu55c';
const DEVICES = { default: undefined, ice40: undefined, ecp5: 'ecp5-25f', thesis: CARD };
/** The qubits that fit a small device, and those that the largest pair buffer takes in one pass from block RAM. */
const [MOST_SMALL, MOST_ON_CHIP] = [10, 21];

export interface Needs {
  readonly qubits: number;
  readonly states: number;
  readonly bits: number;
  /** The elements that one run of the first part moves, with an allowance for each instruction. */
  readonly work: number;
}

export function needsOf({ parts }: QuantumProgram): Needs {
  const sizes = new Map<number, number>();
  const needs = { qubits: 1, states: 1, bits: 1, work: 0 };
  for (const [index, { words }] of parts.entries()) {
    for (const { name, state, qubit, other } of instructionsIn(words)) {
      const size = sizes.get(state) ?? 0;
      if (index === 0) needs.work += 40 + (name === 'if' || name === 'report' ? 0 : 2 ** size);
      if (name === 'create' || name === 'set') sizes.set(state, qubit);
      if (name === 'tensor' || name === 'remove')
        sizes.set(state, size + (name === 'remove' ? -1 : (sizes.get(other) ?? 0)));
      if (name === 'measure' || name === 'remove') needs.bits = Math.max(needs.bits, other + 1);
      if (name === 'if' || name === 'report') needs.bits = Math.max(needs.bits, 8 * other + 1);
      if (sizes.has(state)) needs.states = Math.max(needs.states, state + 1);
      needs.qubits = Math.max(needs.qubits, sizes.get(state) ?? 0);
    }
  }
  return needs;
}

/** Room for a source and a result; and with several states, for the gaps between them. */
function capacityFor({ qubits, states }: Needs, external: boolean): number {
  const blocks = states > 1 ? 2 + Math.ceil(Math.log2(states)) : 1;
  return 2 ** Math.max(external ? 18 : 12, qubits + blocks);
}

export function parametersFor(needs: Needs, given: Partial<Parameters>): Record<string, unknown> {
  const { qubits, states, bits } = needs;
  const { preset = 'default' } = given;
  const isLarge = Number(given.maxQubits)
    ? Number(given.maxQubits) > MOST_ON_CHIP
    : preset === 'thesis' || qubits > MOST_ON_CHIP;
  const external = isLarge || given.memory === 'axi4' || Number(given.channels) > 1;
  const capacity = capacityFor(needs, external);
  // A preset is taken as it is, but a large engine's own memory could be too much to simulate.
  if (preset !== 'default')
    return { ...(isLarge && { capacity }), ...(DEVICES[preset] && { device: DEVICES[preset] }) };
  const constrainsLanes = ['channels', 'busBits', 'pairs', 'capacity'].some((name) => name in given);
  return {
    maxQubits: qubits,
    memory: external ? 'axi4' : 'bram',
    ...((isLarge || states > 1) && { capacity }),
    ...(qubits > MOST_SMALL && { device: CARD, ...(!constrainsLanes && { lanes: 4 }) }),
    ...(states > 4 && { maxStates: states }),
    ...(bits > 32 && { classicalBits: Math.min(MOST_CLASSICAL_BITS, 8 * Math.ceil(bits / 8)) }),
  };
}
