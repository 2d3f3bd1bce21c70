// The ways in which each gate could be the output of one LUT. Only the few most promising are kept.
import type { Fabric } from '../../devices/index.js';
import { type Gates, isSoft, MUX } from '../lower/gates.js';

/** More cuts find slightly smaller covers, at a cost in time that grows with the square. */
const KEPT = 4;

function countOnes(mask: number): number {
  const pairs = mask - ((mask >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/**
 * A cut is a position in `pool`, which holds its number of leaves, a mask of their low five bits, and then the
 * leaves in ascending order. A gate's cuts follow one another, from `start` to `end`, after the one that has only
 * the gate itself as leaf.
 */
export class Cuts {
  pool: Int32Array;
  readonly start: Int32Array;
  readonly end: Int32Array;
  private used = 0;
  private readonly widest: number;
  private readonly stride: number;
  /** Room for the candidates of one gate: `KEPT` by area, the fastest, and two partial unions. */
  private readonly scratch: Int32Array;
  private readonly order = new Int32Array(KEPT + 1);
  private readonly scores = new Float64Array(KEPT + 1);
  readonly areas: Float64Array;

  private readonly pinDelays: Float64Array | undefined;
  private readonly sorted: Float64Array;
  private candidates = 0;
  private fastest = 0;
  private fastestFlow = 0;

  constructor(
    private readonly gates: Gates,
    { lutAreas, pinArea, mapperDelays }: Fabric,
    /** The earliest time, and the least share of area, at which each gate's value can be had. */
    private readonly arrival: Float64Array,
    private readonly flow: Float64Array,
  ) {
    this.areas = Float64Array.from(lutAreas, (area, inputs) => area + inputs * pinArea);

    this.widest = lutAreas.length - 1;
    this.stride = this.widest + 2;
    this.pinDelays = mapperDelays && Float64Array.from(mapperDelays.pins);
    this.sorted = new Float64Array(this.stride);
    this.pool = new Int32Array(4096);
    this.start = new Int32Array(gates.count);
    this.end = new Int32Array(gates.count);
    this.scratch = new Int32Array((KEPT + 4) * this.stride);
  }

  /** Finds a gate's cuts from those of its operands, and sets its arrival and flow. */
  enumerate(gate: number, fanout: number): void {
    const { gates, start, end, scratch, stride, order } = this;
    if (this.used + (KEPT + 5) * stride > this.pool.length) {
      const larger = new Int32Array(this.pool.length * 4);
      larger.set(this.pool);
      this.pool = larger;
    }
    const { pool } = this;
    const a = this.prepared(gates.first[gate] >> 1);
    const b = this.prepared(gates.second[gate] >> 1);
    const c = gates.kind[gate] === MUX ? this.prepared(gates.third[gate] >> 1) : 0;
    const pair = (KEPT + 2) * stride;
    const triple = pair + stride;
    this.candidates = 0;
    this.fastest = Number.POSITIVE_INFINITY;
    for (let slot = 0; slot <= KEPT; slot++) order[slot] = slot * stride;
    for (let x = start[a]; x < end[a]; x += pool[x] + 2) {
      for (let y = start[b]; y < end[b]; y += pool[y] + 2) {
        if (!this.unite(pool, x, y, pair)) continue;
        if (c === 0) this.offer(pair);
        else
          for (let z = start[c]; z < end[c]; z += pool[z] + 2)
            if (this.unite(scratch, pair, z, triple)) this.offer(triple);
      }
    }
    start[gate] = this.used;
    this.addSingle(gate);
    const quickest = (KEPT + 1) * stride;
    let hasQuickest = false;
    for (let rank = 0; rank < this.candidates; rank++) {
      hasQuickest ||= scratch[order[rank]] === scratch[quickest] && scratch[order[rank] + 1] === scratch[quickest + 1];
      this.keep(order[rank]);
    }
    if (!hasQuickest) this.keep(quickest);
    end[gate] = this.used;
    this.arrival[gate] = this.fastest;
    this.flow[gate] = this.scores[0] / fanout;
  }

  /** When a LUT on this cut would settle, with the latest leaf on the fastest pin. Without delays, its level. */
  arrivalOf(source: Int32Array, cut: number): number {
    const { arrival, pinDelays, sorted } = this;
    const size = source[cut];
    let latest = 0;
    if (!pinDelays) {
      for (let index = cut + 2; index < cut + 2 + size; index++)
        if (arrival[source[index]] > latest) latest = arrival[source[index]];
      return latest + 1;
    }
    for (let leaf = 0; leaf < size; leaf++) {
      const time = arrival[source[cut + 2 + leaf]];
      let pin = leaf;
      for (; pin > 0 && sorted[pin - 1] < time; pin--) sorted[pin] = sorted[pin - 1];
      sorted[pin] = time;
    }
    for (let pin = 0; pin < size; pin++) {
      const time = sorted[pin] + pinDelays[pin];
      if (time > latest) latest = time;
    }
    return latest;
  }

  /** The delay from one leaf of a cut in the pool, given by its position there. */
  delayFrom(cut: number, position: number): number {
    const { arrival, pinDelays, pool } = this;
    if (!pinDelays) return 1;
    const time = arrival[pool[position]];
    let pin = 0;
    for (let other = cut + 2; other < cut + 2 + pool[cut]; other++) {
      if (arrival[pool[other]] > time || (arrival[pool[other]] === time && other < position)) pin++;
    }
    return pinDelays[pin];
  }

  /** A gate that is no logic has only itself as a cut, and the constant has the empty one. */
  private prepared(gate: number): number {
    if (this.end[gate] !== 0 || isSoft(this.gates.kind[gate])) return gate;
    this.start[gate] = this.used;
    if (gate === 0) this.used += 2;
    else this.addSingle(gate);
    this.end[gate] = this.used;
    return gate;
  }

  private addSingle(gate: number): void {
    this.pool[this.used++] = 1;
    this.pool[this.used++] = 1 << gate;
    this.pool[this.used++] = gate;
  }

  private keep(cut: number): void {
    const { pool, scratch } = this;
    for (let index = cut, last = cut + scratch[cut] + 1; index <= last; index++) pool[this.used++] = scratch[index];
  }

  /** Writes the union of a cut in `source` and one in the pool to `scratch`, unless it is too wide. */
  private unite(source: Int32Array, x: number, y: number, into: number): boolean {
    const { pool, scratch, widest } = this;
    const mask = source[x + 1] | pool[y + 1];
    if (source[x] + pool[y] > widest && countOnes(mask) > widest) return false;
    const endOfX = x + 2 + source[x];
    const endOfY = y + 2 + pool[y];
    let size = 0;
    for (let i = x + 2, j = y + 2; i < endOfX || j < endOfY; size++) {
      if (size === widest) return false;
      const p = i < endOfX ? source[i] : 0x3fffffff;
      const q = j < endOfY ? pool[j] : 0x3fffffff;
      scratch[into + 2 + size] = Math.min(p, q);
      if (p <= q) i++;
      if (q <= p) j++;
    }
    scratch[into] = size;
    scratch[into + 1] = mask;
    return true;
  }

  private offer(cut: number): void {
    const { scratch, order, scores, flow } = this;
    const size = scratch[cut];
    let score = this.areas[size];
    for (let index = cut + 2; index < cut + 2 + size; index++) score += flow[scratch[index]];
    const latest = this.arrivalOf(scratch, cut);
    if (latest < this.fastest || (latest === this.fastest && score < this.fastestFlow)) {
      this.fastest = latest;
      this.fastestFlow = score;
      this.copy(cut, (KEPT + 1) * this.stride);
    }
    let rank = this.candidates;
    if (rank === KEPT && score >= scores[KEPT - 1]) return;
    for (let other = 0; other < rank; other++) {
      if (scores[other] === score && scratch[order[other] + 1] === scratch[cut + 1]) return;
    }
    const free = order[rank];
    this.copy(cut, free);
    for (; rank > 0 && scores[rank - 1] > score; rank--) {
      order[rank] = order[rank - 1];
      scores[rank] = scores[rank - 1];
    }
    order[rank] = free;
    scores[rank] = score;
    if (this.candidates < KEPT) this.candidates++;
  }

  private copy(from: number, to: number): void {
    const { scratch } = this;
    for (let index = scratch[from] + 1; index >= 0; index--) scratch[to + index] = scratch[from + index];
  }
}
