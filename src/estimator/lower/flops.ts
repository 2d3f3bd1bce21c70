// What Yosys does to flip-flops: it finds their enables and resets, merges equal ones, and makes shift registers.
import type { Fabric } from '../../devices/index.js';
import { type Bit, FLOP, type Gates, MUX, ONE, ZERO } from './gates.js';
import { isConst } from './vectors.js';

/** Deeper trees of multiplexers are left as logic. */
const DEEPEST_CHOICE = 200;

export interface Control {
  readonly enable: Bit;
  /** `ZERO` if there is none. It overrides the enable. */
  readonly reset: Bit;
  readonly domain: number;
}

/** A flip-flop whose data is known: none if that is a constant, and an earlier one if that is the same. */
export function flop(gates: Gates, data: Bit, { enable, reset, domain }: Control, resetValue: Bit = ZERO): Bit {
  if (isConst(data) && (reset === ZERO || data === resetValue)) return data;
  if (enable === ZERO) return resetValue;
  return gates.shared(FLOP, data, enable, reset, domain * 2 + resetValue);
}

/** Gives its operands to a flip-flop that was made before they were known. */
export function connect(
  gates: Gates,
  bit: Bit,
  data: Bit,
  { enable, reset, domain }: Control,
  resetValue = ZERO,
): void {
  const gate = bit >> 1;
  gates.first[gate] = data;
  gates.second[gate] = enable;
  gates.third[gate] = reset;
  gates.variant[gate] = domain * 2 + resetValue;
}

class ControlFinder {
  readonly gated: number[] = [];
  private data = ZERO;
  private reset = ZERO;
  private resetValue = ZERO;
  /** When the last result of `withoutFeedback` is to be loaded. */
  private loads = ONE;

  constructor(
    private readonly gates: Gates,
    private readonly fanout: Int32Array,
    private readonly fabric: Fabric,
  ) {}

  infer(gate: number): void {
    const { gates } = this;
    let enable = gates.second[gate];
    this.data = gates.first[gate];
    this.reset = gates.third[gate];
    this.resetValue = gates.variant[gate] & 1;
    if (this.reset === ZERO && !this.isPrivateChoice(this.data)) return;
    gates.origin = gates.origins[gate];
    if (enable === ONE) this.takeResets(gate * 2);
    const resetWins = this.reset !== ZERO;
    gates.setRole('word');
    this.data = this.withoutFeedback(this.data, gate * 2, 0);
    gates.setRole('control');
    enable = gates.and(enable, this.loads);
    if (!resetWins) this.takeResets(gate * 2);
    if (resetWins && this.fabric.resetNeedsEnable) enable = gates.or(enable, this.reset);
    const gated = !resetWins && !this.fabric.resetNeedsEnable && this.reset !== ZERO && enable !== ONE;
    if (gated) this.gated.push(gate);
    const reset = gated ? gates.and(this.reset, enable) : this.reset;
    connect(gates, gate * 2, this.data, { enable, reset, domain: gates.variant[gate] >> 1 }, this.resetValue);
  }

  private isPrivateChoice(bit: Bit): boolean {
    return (bit & 1) === 0 && this.gates.kind[bit >> 1] === MUX && (this.fanout[bit >> 1] ?? 1) <= 1;
  }

  /** Multiplexers that load one and the same constant become the reset. */
  private takeResets(self: Bit): void {
    const { gates } = this;
    while (this.isPrivateChoice(this.data)) {
      const choice = this.data >> 1;
      const inverted = isConst(gates.second[choice]) ? 0 : 1;
      const value = inverted ? gates.third[choice] : gates.second[choice];
      const rest = inverted ? gates.second[choice] : gates.third[choice];
      if (!isConst(value) || rest === self || (this.reset !== ZERO && value !== this.resetValue)) return;
      gates.setRole('control');
      this.reset = gates.or(this.reset, gates.first[choice] ^ inverted);
      this.resetValue = value;
      this.data = rest;
    }
  }

  /** The same choice without the branches that keep the old value. */
  private withoutFeedback(bit: Bit, self: Bit, depth: number): Bit {
    const { gates } = this;
    this.loads = bit === self ? ZERO : ONE;
    if (depth > DEEPEST_CHOICE || !this.isPrivateChoice(bit)) return bit;
    const condition = gates.first[bit >> 1];
    const ifTrue = this.withoutFeedback(gates.second[bit >> 1], self, depth + 1);
    const loadsIfTrue = this.loads;
    const ifFalse = this.withoutFeedback(gates.third[bit >> 1], self, depth + 1);
    const loadsIfFalse = this.loads;
    if (loadsIfTrue === ONE && loadsIfFalse === ONE) return bit;
    gates.setRole('control');
    this.loads = gates.mux(condition, loadsIfTrue, loadsIfFalse);
    gates.setRole('word');
    if (loadsIfTrue === ZERO) return ifFalse;
    return loadsIfFalse === ZERO ? ifTrue : gates.mux(condition, ifTrue, ifFalse);
  }
}

/** If the design has the very multiplexer that an enable stands for, as a skid buffer does, Yosys shares that. */
function shareEnables({ kind, first, second, third }: Gates, fanout: Int32Array): void {
  const share = (choice: number, condition: Bit, loaded: Bit, held: Bit): void => {
    const gate = held >> 1;
    if (held & 1 || kind[gate] !== FLOP || second[gate] !== condition || first[gate] !== loaded) return;
    first[gate] = choice * 2;
    second[gate] = ONE;
    fanout[choice]++;
  };
  for (let gate = 1; gate < fanout.length; gate++) {
    if (kind[gate] !== MUX || fanout[gate] === 0) continue;
    share(gate, first[gate], second[gate], third[gate]);
    share(gate, first[gate] ^ 1, third[gate], second[gate]);
  }
}

/**
 * Moves multiplexers into the enables and resets of the flip-flops that they alone feed. Returns the flip-flops
 * whose reset needs a gate to make it wait for the enable.
 */
export function inferControls(gates: Gates, fabric: Fabric, fanout: Int32Array): number[] {
  shareEnables(gates, fanout);
  const finder = new ControlFinder(gates, fanout, fabric);
  for (let gate = 1; gate < fanout.length; gate++)
    if (gates.kind[gate] === FLOP && fanout[gate] > 0) finder.infer(gate);
  return finder.gated;
}

const SHORTEST_SHIFT_REGISTER = 3;
const STAGES_IN_A_LUT = 32;

/** Xilinx keeps runs of plain flip-flops in LUTs. Adds those flip-flops to `free`, and returns one for each LUT. */
export function findShiftRegisters(gates: Gates, fanout: Int32Array, free: Set<number>): number[] {
  const { kind, first, second, third, variant } = gates;
  const isPlain = (gate: number): boolean => kind[gate] === FLOP && third[gate] === ZERO && !free.has(gate);
  const previous = new Int32Array(fanout.length);
  const continued = new Uint8Array(fanout.length);
  for (let gate = 1; gate < fanout.length; gate++) {
    const before = first[gate] >> 1;
    if (fanout[gate] === 0 || !isPlain(gate) || first[gate] & 1 || !isPlain(before) || fanout[before] > 1) continue;
    if (second[before] !== second[gate] || variant[before] !== variant[gate]) continue;
    previous[gate] = before;
    continued[before] = 1;
  }
  const luts: number[] = [];
  for (let last = 1; last < fanout.length; last++) {
    if (previous[last] === 0 || continued[last]) continue;
    const run: number[] = [];
    for (let gate = last; gate !== 0; gate = previous[gate]) run.push(gate);
    if (run.length < SHORTEST_SHIFT_REGISTER) continue;
    if (run.length % STAGES_IN_A_LUT === 1) run.pop();
    run.forEach((gate, stage) => {
      free.add(gate);
      if (stage % STAGES_IN_A_LUT === 0) luts.push(gate);
    });
  }
  return luts;
}
