// The combiner: from supports and old estimates to new estimates, and whether they have changed.
import { addressBits, delayLine, keyed, times, valueType, WRAP, wordOf } from '../../blocks/index.js';
import {
  type Builder,
  bool,
  constant,
  input,
  type Module,
  module,
  mux,
  output,
  type Signal,
  select,
  uint,
  vector,
} from '../../hdl/index.js';
import { share } from './divider.js';
import type { Sizes } from './parameters.js';
import { byModeOf, type Lines, linesOf } from './words.js';

const combinerPorts = ({ labels, bits, mostScale }: Sizes, { x, y, w }: Lines) => ({
  supports: input(vector(y, labels)),
  olds: input(vector(w, labels)),
  live: input(bool),
  probabilistic: input(bool),
  tolerance: input(uint(bits)),
  scale: input(valueType(mostScale)),
  estimate: output(x),
  ...keyed(['valid', 'ends', 'changed', 'exhausted'], () => output(bool)),
});

/** An object's new and old estimates: the paper's outputs R and P. */
interface Results {
  readonly fresh: Signal;
  readonly old: Signal;
  readonly valid: Signal;
  /** The object has nothing left: an empty domain, or a denominator of zero. */
  readonly exhausted: Signal;
}

/**
 * The paper's stages in discrete mode. The registers of supports (G) and of old estimates (H) are read in parallel, the
 * product (I) is an AND, and the adder (A), the accumulator (ACC) and the divider (D) only delay.
 */
function discreteStages(m: Builder, g: readonly Signal[], h: readonly Signal[], live: Signal): Results {
  const lowBits = (values: readonly Signal[]): Signal => wordOf(values.map((each) => each.bit(0)));
  const old = m.delay('a_present', lowBits(h));
  const kept = m.delay('i_kept', m.delay('a_supported', lowBits(g)).and(old));
  const fresh = delayLine(m, 'kept', kept, { cycles: 2 });
  return {
    fresh,
    old: delayLine(m, 'present', old, { cycles: 3 }),
    valid: delayLine(m, 'domain_valid', live, { cycles: 5, reset: 0 }),
    exhausted: fresh.eq(0),
  };
}

/** G and H are read in series. Normalising undoes any common factor, so the 1 is scaled up, not the support down. */
function probabilisticStages(m: Builder, sizes: Sizes, g: Signal, h: Signal, live: Signal, scale: Signal): Results {
  const { labels, bits, coefficientBits, mostScale, dividerLatency } = sizes;
  const pending = m.register('pending', uint(labels), { reset: 0 });
  pending.set(mux(live, 2n ** BigInt(labels) - 1n, pending.shr(1)));

  const ones = times(mostScale + 1, (power) => 2n ** BigInt(bits - 1 + coefficientBits - 2 + power));
  // Rounded probabilities need not add up to 1, so a support can fall just below -1.
  const raised = g.add(m.delay('one', select(scale, ones)));
  const gain = m.delay('a_gain', raised.max(0));
  const old = m.delay('a_old', h);
  const product = m.delay('i_product', gain.mul(old));

  const valid = delayLine(m, 'share_valid', pending.bit(0), { cycles: 2, reset: 0 });
  const last = delayLine(m, 'last_label', pending.bit(0).and(pending.bit(1).not()), { cycles: 2, reset: 0 });
  const total = m.register('acc_total', uint(product.type.width + addressBits(labels)));
  const sum = total.add(product).to(total.type, WRAP);
  total.set(mux(valid.and(last.not()), sum, 0));
  const denominator = m.delay('acc_denominator', sum, { enable: last });
  const numerator = delayLine(m, 'numerator', product, { cycles: labels });

  const quotient = share(m, numerator, denominator, bits, dividerLatency);
  const isZero = delayLine(m, 'is_zero', denominator.eq(0), { cycles: dividerLatency - 1 });
  const before = delayLine(m, 'old', old, { cycles: labels + dividerLatency });
  return {
    fresh: m.delay('d_share', mux(isZero, before, quotient)),
    old: m.delay('d_old', before),
    valid: delayLine(m, 'quotient_valid', valid, { cycles: labels + dividerLatency, reset: 0 }),
    exhausted: m.delay('d_zero', isZero),
  };
}

/** Its outputs come from the comparator, a clock after D. An iteration's estimates come with no gap, up to `ends`. */
export function combiner(sizes: Sizes): Module<ReturnType<typeof combinerPorts>> {
  const { labels, hasDiscrete, hasProbabilistic } = sizes;

  return module({ name: 'combiner_stages', ports: combinerPorts(sizes, linesOf(sizes)) }, (m, io) => {
    const byMode = byModeOf(sizes, io.probabilistic);
    const shifts = byMode(0, io.live.not());
    const [g, h] = [io.supports, io.olds].map((rows, index) => {
      const held = m.register('gh'[index], rows.type);
      const loaded = rows.elements();
      held.set(loaded.map((row, label) => (label + 1 < labels ? mux(shifts, held.get(label + 1), row) : row)));
      return held.elements();
    });

    // A mode's stages see nothing while the other runs, so that none of its results is still in them after a switch.
    const liveIn = (mode: number): Signal => io.live.and(sizes.mode === 'switchable' ? io.probabilistic.eq(mode) : 1);
    const none = constant(0);
    const absent = { fresh: none, old: none, valid: none, exhausted: none };
    const sets = hasDiscrete ? discreteStages(m, g, h, liveIn(0)) : absent;
    const shares = hasProbabilistic ? probabilisticStages(m, sizes, g[0], h[0], liveIn(1), io.scale) : absent;
    const result = (name: keyof Results): Signal => byMode(sets[name], shares[name]);

    m.section('The comparator');
    const valid = sets.valid.or(shares.valid).named('new_valid');
    const differs = byMode(
      () => sets.fresh.ne(sets.old),
      () => shares.fresh.sub(shares.old).abs().gt(io.tolerance),
    );
    const compared = m.delay('compared', valid, { reset: 0 });
    io.estimate.set(m.delay('new_estimate', result('fresh')));
    io.changed.set(m.delay('differs', valid.and(differs), { reset: 0 }));
    io.exhausted.set(m.delay('has_nothing', valid.and(result('exhausted')), { reset: 0 }));
    io.valid.set(compared);
    io.ends.set(compared.and(valid.not()));
  });
}
