// Where each label lies in memory. No amplitude depends on it, but a read-out's order and a dense gate's cycles do.
import type { Engine } from '../parameters.js';

/** The label at each position. */
export type Order = Int32Array;

const withoutBit = (label: number, bit: number): number => (label & ((1 << bit) - 1)) | ((label >> (bit + 1)) << bit);

export function inOrder(size: number): Order {
  const order = new Int32Array(size);
  for (let label = 0; label < size; label++) order[label] = label;
  return order;
}

/** Flips `targets` where the controls are set: one target always, and two where they differ. */
export function relabel(order: Order, targets: number, controls: number): void {
  const single = (targets & (targets - 1)) === 0;
  for (let index = 0; index < order.length; index++) {
    const label = order[index];
    const set = label & targets;
    if ((label & controls) === controls && (single || (set !== 0 && set !== targets))) order[index] = label ^ targets;
  }
}

export function merged(streamed: Order, held: Order): Order {
  const order = new Int32Array(streamed.length * held.length);
  let index = 0;
  for (const high of held) for (const low of streamed) order[index++] = high * streamed.length + low;
  return order;
}

export function without(order: Order, qubit: number, outcome: number): Order {
  return order.filter((label) => ((label >> qubit) & 1) === outcome).map((label) => withoutBit(label, qubit));
}

/** A pass of the paired unit, and its steps: one for each round of a word, and two between rounds that find pairs. */
export function paired(
  { lanes, laneBits, pairs, pairBits, digitBits }: Engine,
  source: Order,
  target: number,
): { order: Order; steps: number } {
  const order = new Int32Array(source.length);
  const waits = new Uint8Array(pairs);
  const width = Math.min(lanes, source.length);
  const sweeps = digitBits > 0 ? 1 : Math.ceil(source.length / 2 / pairs);
  // For each bank, the labels of the word that are queued for it.
  const [queued, lengths] = [new Int32Array(lanes * lanes), new Int32Array(lanes)];
  let [written, steps, lastFound] = [0, 0, -1];
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let start = 0; start < source.length; start += width) {
      let rounds = 1;
      for (let lane = 0; lane < width; lane++) {
        const index = withoutBit(source[start + lane], target);
        if (sweeps > 1 && index >> pairBits !== sweep) continue;
        let bank = 0;
        for (let rest = index & (pairs - 1); laneBits > 0 && rest > 0; rest >>= laneBits) bank ^= rest & (lanes - 1);
        queued[bank * lanes + lengths[bank]++] = source[start + lane];
        rounds = Math.max(rounds, lengths[bank]);
      }
      for (let round = 0; round < rounds; round++) {
        const first = written;
        for (let bank = 0; bank < lanes; bank++) {
          if (round >= lengths[bank]) continue;
          const label = queued[bank * lanes + round];
          const place = withoutBit(label, target) & (pairs - 1);
          waits[place] ^= 1;
          if (waits[place] === 0) order[written++] = label;
        }
        const found = written - first;
        for (let pair = 0; pair < found; pair++) order[written++] = order[first + pair] ^ (1 << target);
        steps = found > 0 ? Math.max(steps + 1, lastFound + 2) : steps + 1;
        if (found > 0) lastFound = steps;
      }
      for (let bank = 0; bank < lanes; bank++) lengths[bank] = 0;
    }
  }
  return { order, steps };
}

/** A bucket's chunk: the step that would fill it if nothing stalled, and the word of the result at which it starts. */
export interface Chunk {
  readonly step: number;
  readonly bucket: number;
  readonly word: number;
}

/** A pass of the partitioner on the digit that starts at bit `lowest` of the pair index. A step serves one bucket. */
export function sorted(
  { lanes, pairs, digitBits, chunk, skewWords }: Engine,
  source: Order,
  target: number,
  lowest: number,
): { order: Order; chunks: Chunk[] } {
  const order = new Int32Array(source.length);
  const buckets = Math.min(2 ** digitBits, source.length >> (lowest + 1));
  const [size, full] = [source.length / buckets, chunk * lanes];
  const [counts, servedIn, servedAt] = [0, -1, 0].map((initial) => new Int32Array(buckets).fill(initial));
  const chunks: Chunk[] = [];
  for (let index = 0, steps = 0; index < source.length; index++) {
    const bucket = (withoutBit(source[index], target) >> lowest) & (buckets - 1);
    const start = index & -lanes;
    if (servedIn[bucket] !== start) servedAt[bucket] = ++steps;
    servedIn[bucket] = start;
    const place = bucket * size + (counts[bucket]++ ^ ((bucket * skewWords * lanes) & (2 * pairs - 1)));
    order[place] = source[index];
    if ((counts[bucket] & (full - 1)) === 0)
      chunks.push({ step: servedAt[bucket], bucket, word: (place + 1 - full) / lanes });
  }
  return { order, chunks: chunks.sort((a, b) => a.step - b.step) };
}
