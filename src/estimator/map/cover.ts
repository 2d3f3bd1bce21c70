// Covers the logic with LUTs in ABC's manner: first as fast as can be, then as small as the deadline allows.
import type { Fabric } from '../../devices/index.js';
import { type Bit, BLOCK, BLOCK_OUTPUT, CARRY, FLOP, type Gates, isSoft, SUM_LUT } from '../lower/gates.js';
import { Cuts } from './cuts.js';

/** The polarities in which a gate can be needed, as flags. */
export const PLAIN = 1;
export const INVERTED = 2;

/** Which cut each LUT has, and which LUTs are in use. */
export interface Selection {
  /** For each gate of logic, the position in `pool` of its LUT's cut. It is built only if it has `references`. */
  readonly chosen: Int32Array;
  readonly references: Int32Array;
}

/** The LUTs that implement the logic. */
export interface Cover extends Selection {
  readonly pool: Int32Array;
  /** How many of a gate's references are pins of hard cells. */
  readonly pins: Int32Array;
  /** Which of `PLAIN` and `INVERTED` the pins of hard cells need of each gate. */
  readonly polarities: Uint8Array;
  /** Whether a gate settles as late as the fastest cover's slowest. */
  readonly isLast: (gate: number) => boolean;
  /** Whether a gate is on a path that is two or more levels longer than the fastest cover's longest. */
  readonly isLate: (gate: number) => boolean;
  /** The cover of fewest levels, if the fabric's `speedCost` asks for it. */
  readonly shallowest?: Selection;
}

/** Recursion deeper than this adds nothing to the estimate of what a cut would free. */
const DEEPEST_CONE = 8;
const isChain = (kind: number): boolean => kind >= CARRY && kind <= SUM_LUT;

class Coverer implements Cover {
  readonly chosen: Int32Array;
  readonly references: Int32Array;
  readonly polarities: Uint8Array;
  pool: Int32Array = new Int32Array(0);
  readonly pins: Int32Array;
  /** The live gates that take time, operands first. */
  private readonly timed: number[] = [];
  private readonly arrival: Float64Array;
  private readonly required: Float64Array;
  private readonly flow: Float64Array;
  private readonly cuts: Cuts;
  private readonly areas: Float64Array;

  shallowest: Selection | undefined;
  private deadline = 0;

  constructor(
    private readonly gates: Gates,
    private readonly fabric: Fabric,
    private readonly fanout: Int32Array,
  ) {
    const { count } = gates;
    this.chosen = new Int32Array(count);
    this.references = new Int32Array(count);
    this.polarities = new Uint8Array(count);
    this.pins = new Int32Array(count);
    this.arrival = new Float64Array(count);
    this.required = new Float64Array(count);
    this.flow = new Float64Array(count);

    this.cuts = new Cuts(gates, fabric, this.arrival, this.flow);
    this.areas = this.cuts.areas;
  }

  readonly isLast = (gate: number): boolean => this.arrival[gate] >= this.deadline;
  readonly isLate = (gate: number): boolean => this.arrival[gate] > this.required[gate] + 1;

  run(): void {
    const { gates, fanout, arrival, timed, pins } = this;
    const { mapperDelays, speedCost } = this.fabric;
    this.findPins();
    for (let gate = 1; gate < gates.count; gate++) {
      if (fanout[gate] === 0) continue;
      if (gates.kind[gate] === BLOCK_OUTPUT && gates.blocks[gates.first[gates.first[gate] >> 1]].kind === 'ram') {
        arrival[gate] = mapperDelays?.ram ?? 0;
      }
      if (isSoft(gates.kind[gate])) this.cuts.enumerate(gate, fanout[gate]);
      else if (mapperDelays && isChain(gates.kind[gate])) this.timeChain(gate);
      else continue;
      timed.push(gate);
      if (pins[gate] > 0 && arrival[gate] > this.deadline) this.deadline = arrival[gate];
    }

    this.pool = this.cuts.pool;
    if (speedCost === 'shallowest') {
      const [earliest, leastFlow] = [arrival.slice(), this.flow.slice()];
      this.select(this.deadline);
      this.shallowest = { chosen: this.chosen.slice(), references: this.references.slice() };
      arrival.set(earliest);
      this.flow.set(leastFlow);
    }
    this.select(mapperDelays ? this.deadline : Number.POSITIVE_INFINITY);
    if (speedCost === 'late') this.updateRequiredTimes(this.deadline);
  }

  private select(deadline: number): void {
    for (const aim of ['speed', 'flow', 'exact'] as const) {
      this.choose(aim);
      this.updateRequiredTimes(deadline);
    }
  }

  private findPins(): void {
    const { gates, fanout, pins, polarities } = this;
    const pin = (bit: Bit): void => {
      pins[bit >> 1]++;
      polarities[bit >> 1] |= PLAIN << (bit & 1);
    };
    const anyEnable = this.fabric.chain === 'ecp5';
    for (const bit of gates.outputs) pin(bit);
    for (let gate = 1; gate < gates.count; gate++) {
      const kind = gates.kind[gate];
      if (fanout[gate] === 0 || isSoft(kind)) continue;
      if (kind === BLOCK) {
        const { through, sampled } = gates.blocks[gates.first[gate]];
        for (const port of [...through, sampled]) for (const bit of port) pin(bit);
        continue;
      }
      pin(gates.first[gate]);
      pin(kind === FLOP && anyEnable ? gates.second[gate] & ~1 : gates.second[gate]);
      pin(gates.third[gate]);
    }
  }

  private chainDelays(gate: number): readonly [fromOperand: number, fromCarry: number] {
    return this.fabric.mapperDelays?.[this.gates.kind[gate] === CARRY ? 'carry' : 'sum'] ?? [0, 0];
  }

  private timeChain(gate: number): void {
    const { gates, arrival } = this;
    const delays = this.chainDelays(gate);
    const operands = Math.max(arrival[gates.first[gate] >> 1], arrival[gates.second[gate] >> 1]);
    arrival[gate] = Math.max(operands + delays[0], arrival[gates.third[gate] >> 1] + delays[1]);
  }

  /** Gives each gate its best cut among those that are early enough. */
  private choose(aim: 'speed' | 'flow' | 'exact'): void {
    const { gates, pool, arrival, required, flow, chosen, references, areas, fanout } = this;
    const { start, end } = this.cuts;
    for (const gate of this.timed) {
      if (!isSoft(gates.kind[gate])) {
        this.timeChain(gate);
        continue;
      }
      const first = start[gate] + 3;
      const exact = aim === 'exact' && first + pool[first] + 2 < end[gate];
      const held = exact && references[gate] > 0;
      if (held) this.refer(chosen[gate], -1, 0);
      const limit = aim === 'speed' ? arrival[gate] : required[gate];
      let least = Number.POSITIVE_INFINITY;
      let leastFlow = 0;
      for (let cut = first; cut < end[gate]; cut += pool[cut] + 2) {
        const latest = this.cuts.arrivalOf(pool, cut);
        let share = areas[pool[cut]];
        for (let index = cut + 2; index < cut + 2 + pool[cut]; index++) share += flow[pool[index]];
        let score = latest > limit ? 1e6 + latest : share;
        if (exact && latest <= limit) {
          score = this.refer(cut, 1, 0) + share * 1e-3;
          this.refer(cut, -1, 0);
        }
        if (score >= least) continue;
        least = score;
        leastFlow = share;
        chosen[gate] = cut;
        arrival[gate] = latest;
      }
      if (held) this.refer(chosen[gate], 1, 0);
      flow[gate] =
        leastFlow / (aim === 'speed' ? fanout[gate] : Math.max(1, (fanout[gate] + 2 * references[gate]) / 3));
    }
  }

  /** Adds or removes one use of a cut's leaves. Returns the area that this brings in or frees. */
  private refer(cut: number, change: number, depth: number): number {
    const { pool, references, chosen } = this;
    let area = this.areas[pool[cut]];
    for (let index = cut + 2; index < cut + 2 + pool[cut]; index++) {
      const leaf = pool[index];
      if (chosen[leaf] === 0) continue;
      references[leaf] += change;
      const turned = references[leaf] === (change > 0 ? 1 : 0);
      if (turned && depth < DEEPEST_CONE) area += this.refer(chosen[leaf], change, depth + 1);
    }
    return area;
  }

  /** Counts the uses of each gate in the present cover, and works out by when its value is needed. */
  private updateRequiredTimes(deadline: number): void {
    const { gates, pool, required, references, chosen, pins, timed } = this;
    const need = (gate: number, time: number): void => {
      if (time < required[gate]) required[gate] = time;
    };
    references.set(pins);
    for (const gate of timed) required[gate] = pins[gate] > 0 ? deadline : Number.POSITIVE_INFINITY;
    for (let position = timed.length - 1; position >= 0; position--) {
      const gate = timed[position];
      if (references[gate] === 0) continue;
      const cut = chosen[gate];
      if (cut === 0) {
        const delays = this.chainDelays(gate);
        need(gates.first[gate] >> 1, required[gate] - delays[0]);
        need(gates.second[gate] >> 1, required[gate] - delays[0]);
        need(gates.third[gate] >> 1, required[gate] - delays[1]);
        continue;
      }
      for (let index = cut + 2; index < cut + 2 + pool[cut]; index++) {
        references[pool[index]]++;
        need(pool[index], required[gate] - this.cuts.delayFrom(cut, index));
      }
    }
  }
}

/** Chooses a cut, and so a LUT, for each gate of logic that is needed. */
export function cover(gates: Gates, fabric: Fabric, fanout: Int32Array): Cover {
  const coverer = new Coverer(gates, fabric, fanout);
  coverer.run();
  return coverer;
}
