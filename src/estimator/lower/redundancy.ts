// Flip-flops in loops are made before their operands, so only afterwards can some be seen to be constant or repeated.
import { AND, type Bit, BLOCK, FLOP, type Gates, INPUT, MUX, SUM, XOR, ZERO } from './gates.js';
import { isConst } from './vectors.js';

/** Each round carries a finding through one more register, and looks at every gate. */
const FEWEST_ROUNDS = 32;
const MOST_GATES_VISITED = 2e7;

/** What a flip-flop can be replaced by, if not itself. */
function replacementOf(gates: Gates, gate: number): Bit {
  const resetValue = gates.variant[gate] & 1;
  const data = gates.first[gate] === gate * 2 || gates.second[gate] === ZERO ? resetValue : gates.first[gate];
  return isConst(data) && (gates.third[gate] === ZERO || data === resetValue) ? data : gates.firstEqual(gate) * 2;
}

/** Rebuilds whatever logic has a replaced operand. Returns the flip-flops whose operands change. */
function substitute(gates: Gates, replaced: Map<number, Bit>): number[] {
  const { count } = gates;
  const targets = Int32Array.from({ length: count }, (_, gate) => replaced.get(gate) ?? gate * 2);
  const current = (bit: Bit): Bit => (bit >> 1 < count ? targets[bit >> 1] ^ (bit & 1) : bit);
  const isStale = (gate: number): boolean =>
    current(gates.first[gate]) !== gates.first[gate] ||
    current(gates.second[gate]) !== gates.second[gate] ||
    current(gates.third[gate]) !== gates.third[gate];
  for (let gate = 1; gate < count; gate++) {
    const kind = gates.kind[gate];
    if (kind === INPUT || kind >= FLOP || !isStale(gate)) continue;
    const [a, b, c] = [gates.first, gates.second, gates.third].map((operands) => current(operands[gate]));
    gates.attributeLike(gate);
    if (kind === AND) targets[gate] = gates.and(a, b);
    else if (kind === XOR) targets[gate] = gates.xor(a, b);
    else if (kind === MUX) targets[gate] = gates.mux(a, b, c);
    else targets[gate] = gates.shared(kind, a, b, c, kind === SUM ? current(gates.variant[gate]) : gates.variant[gate]);
    gates.retire(gate);
  }
  const changed: number[] = [];
  const update = (bits: Bit[]): void => {
    for (const [index, bit] of bits.entries()) bits[index] = current(bit);
  };
  update(gates.outputs);
  for (let gate = 1; gate < count; gate++) {
    const block = gates.kind[gate] === BLOCK ? gates.blocks[gates.first[gate]] : undefined;
    if (block) for (const port of [...block.through, block.sampled]) update(port);
    if (gates.kind[gate] !== FLOP || !isStale(gate)) continue;
    for (const operands of [gates.first, gates.second, gates.third]) operands[gate] = current(operands[gate]);
    changed.push(gate);
  }
  return changed;
}

/** Replaces constant and duplicate flip-flops, starting from those in loops, until none is left. */
export function removeRedundant(gates: Gates, loopFlops: readonly Bit[]): void {
  let suspects = loopFlops.map((bit) => bit >> 1);
  const rounds = Math.max(FEWEST_ROUNDS, MOST_GATES_VISITED / gates.count);
  for (let round = 0; round < rounds; round++) {
    const replaced = new Map<number, Bit>();
    for (const gate of suspects) {
      const same = replacementOf(gates, gate);
      if (same !== gate * 2) replaced.set(gate, same);
    }
    if (replaced.size === 0) return;
    // A replacement may itself have been replaced later in the list.
    for (const [gate, same] of replaced) if (replaced.has(same >> 1)) replaced.delete(gate);
    for (const gate of replaced.keys()) gates.retire(gate);
    suspects = substitute(gates, replaced);
  }
}
