// Seeded networks of stream blocks and of multiplexers.
import { counter, fifo, fork, join, registerSlice, type Stream } from '../../src/blocks/index.js';
import { bitsToIndex, bool, mux, type Signal, select, uint } from '../../src/hdl/index.js';
import { Random } from './random.js';
import type { Body } from './sample.js';

export function plumbing(seed: string, steps: number): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const type = uint(random.pick([8, 12, 16, 24]));
    const results: Signal[] = [];
    const source = (): Stream => {
      const ready = m.wire('ready', bool);
      results.push(ready);
      return { data: fresh(type), valid: fresh(bool), ready };
    };
    const open = [source()];
    const take = (): Stream => open.splice(random.between(0, open.length - 1), 1)[0] ?? source();
    const moves = [
      (): Stream[] => [registerSlice(m, 'slice', take())],
      (): Stream[] => [fifo(m, 'queue', take(), { depth: random.pick([4, 8, 16, 24, 64, 200, 512]) })],
      (): Stream[] => fork(m, 'split', take(), 2).map((branch) => registerSlice(m, 'branch', branch)),
      (): Stream[] => {
        const both = join(m, 'pair', { a: take(), b: take() });
        const { last } = counter(m, 'beat', { length: random.between(3, 900), enable: both.valid.and(both.ready) });
        const [a, b] = [both.data.field('a'), both.data.field('b')];
        return [registerSlice(m, 'merged', { ...both, data: mux(last, a, a.xor(b)).as(type) })];
      },
    ];
    for (let step = 0; step < steps; step++) open.push(...random.pick(moves)());
    for (const { data, valid, ready } of open) {
      ready.set(fresh(bool));
      results.push(data, valid);
    }
    return results;
  };
}

/** Ranks of word multiplexers: rotations, free choices and swaps, some of them registered. */
export function crossbar(seed: string): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const enable = fresh(bool);
    const type = uint(random.pick([4, 8]));
    const count = random.between(3, 8);
    let words = Array.from({ length: count }, () => fresh(type));
    for (let rank = random.between(2, 3); rank > 0; rank--) {
      const before = words;
      const options = random.between(2, count);
      const index = (): Signal => fresh(uint(bitsToIndex(options)));
      const shared = random.chance(0.6) ? index() : undefined;
      words = before.map((_, lane) =>
        select(
          shared ?? index(),
          Array.from({ length: options }, (_, step) => before[(lane + step) % count]),
        ),
      );
      if (rank === 1 || random.chance(0.5)) words = words.map((word) => m.delay('held', word, { enable }));
    }
    return words;
  };
}
