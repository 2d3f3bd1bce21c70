// The longest path through the mapped design. Ports count as registers, as they do when a design is routed.
import type { Delays, Fabric } from '../devices/index.js';
import { locate } from '../support/index.js';
import type { Mapped } from './area.js';
import type { PathStep } from './cost.js';
import {
  type Bit,
  BLOCK,
  BLOCK_OUTPUT,
  CARRY,
  FLOP,
  INPUT,
  isCarry,
  isSoft,
  ONE,
  ROLES,
  SUM,
  SUM_LUT,
} from './lower/gates.js';

/** A route's delay stops growing at this fan-out, where the router turns to long lines. */
const LARGEST_FANOUT = 255;
/** Endpoints within this share of the period compete for the critical path. */
const NEARLY_CRITICAL = 0.1;

/** Yosys reshapes control logic that is deeper than this, which the estimator's mapper does not. */
const PLAIN_LEVELS = 2;
const CONTROL = ROLES.indexOf('control');

/** nextpnr gives an enable or reset with more loads than this to an iCE40's global network. */
const MOST_LOCAL_CONTROLS = 15;

/** The nets that drive a global buffer, each with the number of flip-flops that the buffer serves. */
function globalNets({ gates, fanout }: Mapped): Map<number, number> {
  const controls = new Int32Array(gates.count);
  for (let gate = 1; gate < gates.count; gate++) {
    if (fanout[gate] === 0 || gates.kind[gate] !== FLOP) continue;
    controls[gates.second[gate] >> 1]++;
    controls[gates.third[gate] >> 1]++;
  }
  const nets = new Map<number, number>();
  for (let gate = 1; gate < gates.count; gate++)
    if (controls[gate] > MOST_LOCAL_CONTROLS) nets.set(gate, controls[gate]);
  return nets;
}

/** Static timing analysis of a mapped design. */
export class Timer {
  /** In nanoseconds. */
  readonly period: number;
  /** When each gate's output settles, and the gate that it waited for. */
  private readonly arrival: Float64Array;
  private readonly cause: Int32Array;
  private readonly loads: Int32Array;
  /** How many LUTs in a row lead up to each gate. */
  private readonly levels: Int32Array;
  private readonly routes = new Float64Array(LARGEST_FANOUT + 1);
  /** What each net that drives a global buffer adds, since the buffer draws its source towards the edge. */
  private readonly detours: Float64Array;
  private readonly endpoints: number[] = [];
  private worst = { time: 0, from: 0, to: 0 };

  /** `cells` is how many logic cells the design spreads over. */
  constructor(
    private readonly mapped: Mapped,
    private readonly fabric: Fabric,
    private readonly delays: Delays,
    cells: number,
  ) {
    const { gates, fanout, cover } = mapped;
    this.arrival = new Float64Array(gates.count).fill(delays.clockToOutput, 1);
    this.cause = new Int32Array(gates.count);
    this.levels = new Int32Array(gates.count);
    this.loads = cover.references.slice();
    for (let gate = 1; gate < gates.count; gate++) {
      // A sum shares its pins with the carry beside it.
      if (fanout[gate] === 0 || (gates.kind[gate] !== SUM_LUT && gates.kind[gate] !== SUM)) continue;
      this.loads[gates.first[gate] >> 1]--;
      this.loads[gates.second[gate] >> 1]--;
    }
    this.detours = new Float64Array(gates.count);
    for (const [gate, served] of delays.globalDetour > 0 ? globalNets(mapped) : []) {
      this.loads[gate] -= served - 1;
      this.detours[gate] = delays.globalDetour * Math.sqrt(Math.max(1, cells) / 1000);
    }
    const stretch = 1 + delays.spread * Math.sqrt(cells / 1000);
    for (let pins = 0; pins <= LARGEST_FANOUT; pins++) {
      this.routes[pins] = (delays.route + delays.fanout * Math.log2(pins || 1)) * stretch;
    }
    for (let gate = 1; gate < gates.count; gate++)
      if ((isSoft(gates.kind[gate]) ? cover.references : fanout)[gate] > 0) this.propagate(gate);
    for (let gate = 1; gate < gates.count; gate++) if (fanout[gate] > 0) this.addEndpointsOf(gate);
    for (const bit of gates.outputs) this.addEndpoint(this.atData(bit), bit, bit >> 1);
    const longest = Math.max(this.worst.time, delays.clockToOutput + delays.route + delays.lut + delays.setup);
    let contenders = 0;
    for (const time of this.endpoints) contenders += Math.max(0, 1 - (longest - time) / (longest * NEARLY_CRITICAL));
    this.period = longest + delays.crowding * Math.log(Math.max(1, contenders));
  }

  /** One step for each word on the path, from the register that starts it to the one that ends it. */
  criticalPath(): PathStep[] {
    const { gates, words } = this.mapped;
    const visits = [{ word: gates.origins[this.worst.to], arrival: this.period }];
    for (let gate = this.worst.from; gate !== 0; gate = this.cause[gate]) {
      const word = gates.origins[gate];
      if (word !== visits[visits.length - 1].word || this.cause[gate] === 0)
        visits.push({ word, arrival: this.arrival[gate] });
    }
    if (this.worst.from === 0) return [];
    return visits.reverse().map(({ word, arrival }) => {
      const { name, op, site } = words.nets[word] ?? { name: 'rst' };
      const location = locate(site);
      const path = (words.owners[word] ?? words.placements[0]).path;
      return { name: `${path}.${name ?? op}`, ...(location === undefined ? {} : { location }), arrival };
    });
  }

  /** When a gate's output reaches its loads. */
  private routed(gate: number): number {
    const { packing } = this.mapped;
    if (packing.merged[gate]) return this.arrival[gate] - this.delays.lut;
    return this.arrival[gate] + this.routes[Math.min(this.loads[gate], LARGEST_FANOUT)] + this.detours[gate];
  }

  /** At a pin of a hard cell, after the inverter if it needs one. */
  private atPin(bit: Bit): number {
    if (bit <= ONE) return 0;
    const inverts = bit & this.mapped.packing.inverters[bit >> 1];
    return this.routed(bit >> 1) + (inverts ? this.delays.lut + this.routes[1] : 0);
  }

  /** A flip-flop shares a cell with the LUT that feeds it alone. Any other signal must be routed to it. */
  private atData(bit: Bit): number {
    const { gates, cover, packing } = this.mapped;
    const gate = bit >> 1;
    const isLogic = gates.kind[gate] === CARRY ? bit & 1 : gates.kind[gate] !== INPUT && gates.kind[gate] < FLOP;
    const passes = this.fabric.chain === 'ice40' || bit & packing.inverters[gate] ? this.delays.lut : 0;
    if (isLogic && cover.references[gate] === 1) return this.arrival[gate] + this.delays.setup;
    return bit <= ONE ? 0 : this.routed(gate) + passes + this.delays.setup;
  }

  private waitFor(gate: number, operand: number, time: number): void {
    if (time <= this.arrival[gate]) return;
    this.arrival[gate] = time;
    this.cause[gate] = operand;
  }

  /** Works out a gate's arrival time from those of its operands. */
  private propagate(gate: number): void {
    const { delays, arrival, fabric } = this;
    const { gates, cover } = this.mapped;
    const kind = gates.kind[gate];
    if (kind === FLOP || kind === INPUT) return;
    if (isSoft(kind)) {
      const cut = cover.chosen[gate];
      const size = cover.pool[cut];
      const own = delays.lut + delays.wideMux * Math.max(0, size - fabric.lutInputs);
      for (let index = cut + 2; index < cut + 2 + size; index++) {
        const leaf = cover.pool[index];
        this.waitFor(gate, leaf, this.afterCarryOut(leaf, this.routed(leaf)) + own);
      }
      const before = this.cause[gate];
      this.levels[gate] = this.levels[before] + 1;
      if (this.levels[gate] > PLAIN_LEVELS && gates.roles[gate] === CONTROL) {
        arrival[gate] = arrival[before] + (arrival[gate] - arrival[before]) * delays.deepControl;
      }
    } else if (kind === BLOCK_OUTPUT) {
      this.waitFor(gate, gates.first[gate] >> 1, arrival[gates.first[gate] >> 1]);
    } else if (kind === BLOCK) {
      const block = gates.blocks[gates.first[gate]];
      const levels = Math.log2(1 + (block.luts ?? 0));
      const through = { ram: 0, 'lut-ram': 2 * delays.lut, dsp: delays.dsp + 2 * delays.blockRoute, 'dsp-adder': 0 };
      const own = block.kind === 'logic' ? levels * (delays.lut + this.routes[2]) : through[block.kind];
      if (block.kind === 'ram') arrival[gate] = delays.ram + delays.blockRoute;
      for (const port of block.through) for (const bit of port) this.waitFor(gate, bit >> 1, this.atPin(bit) + own);
    } else {
      const entry = isCarry(kind) ? delays.carryIn : kind === SUM_LUT ? delays.lut : delays.carryOut;
      for (const bit of [gates.first[gate], gates.second[gate]]) {
        // On Xilinx, the LUT before the chain is in the same cell.
        const beside = fabric.chain === 'xilinx' && isSoft(gates.kind[bit >> 1]);
        const ready = beside ? arrival[bit >> 1] : this.afterCarryOut(bit >> 1, this.atPin(bit)) + delays.chainRoute;
        if (bit > ONE) this.waitFor(gate, bit >> 1, ready + entry);
      }
      const carry = gates.third[gate];
      const onChain = isCarry(gates.kind[carry >> 1]);
      const ready = onChain ? arrival[carry >> 1] : this.atPin(carry) + delays.chainRoute + delays.carryIn;
      if (carry > ONE) this.waitFor(gate, carry >> 1, ready + (isCarry(kind) ? delays.carryStep : delays.carryOut));
    }
  }

  /** A carry can only leave its chain through one more cell. */
  private afterCarryOut(gate: number, time: number): number {
    return isCarry(this.mapped.gates.kind[gate]) ? time + this.delays.carryOut : time;
  }

  private addEndpointsOf(gate: number): void {
    const { delays } = this;
    const { gates } = this.mapped;
    if (gates.kind[gate] === BLOCK) {
      for (const bit of gates.blocks[gates.first[gate]].sampled) {
        this.addEndpoint(this.afterCarryOut(bit >> 1, this.atPin(bit)) + delays.blockRoute + delays.setup, bit, gate);
      }
    }
    if (gates.kind[gate] !== FLOP) return;
    const data = gates.first[gate];
    this.addEndpoint(this.afterCarryOut(data >> 1, this.atData(data)), data, gate);
    this.addControlEndpoint(gates.second[gate], gate);
    this.addControlEndpoint(gates.third[gate], gate);
  }

  private addControlEndpoint(bit: Bit, gate: number): void {
    if (bit <= ONE) return;
    const { delays } = this;
    const driven = this.arrival[bit >> 1];
    const local = this.atPin(bit) - driven + delays.controlRoute;
    const detour = this.detours[bit >> 1];
    // Other routers are taken to use the global network only where it is the faster.
    const longest = delays.globalDetour > 0 ? local : delays.globalRoute;
    const route = detour > 0 ? delays.globalRoute + detour : Math.min(local, longest);
    this.addEndpoint(this.afterCarryOut(bit >> 1, driven + route) + delays.setup, bit, gate);
  }

  private addEndpoint(time: number, from: Bit, to: number): void {
    if (from <= ONE || time < this.worst.time * (1 - NEARLY_CRITICAL)) return;
    this.endpoints.push(time);
    if (time > this.worst.time) this.worst = { time, from: from >> 1, to };
  }
}
