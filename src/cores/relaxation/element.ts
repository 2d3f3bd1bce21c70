// A processing element: an input register, a product (I) and an accumulation (A).
import { delayLine, WRAP } from '../../blocks/index.js';
import { bool, concat, input, type Module, module, mux, output, type Signal, vector } from '../../hdl/index.js';
import type { Sizes } from './parameters.js';
import { byModeOf, type Lines, linesOf, type Modes } from './words.js';

const elementPorts = ({ x, y, w, coefficient }: Lines) => ({
  ...{ x_in: input(x), y_in: input(y), w_in: input(w), live_in: input(bool) },
  ...{ x_out: output(x), y_out: output(y), w_out: output(w), live_out: output(bool) },
  ...{ coefficient: input(coefficient), loads: input(bool), probabilistic: input(bool) },
});

/**
 * Y and W take three clocks to pass, and X takes four. So X slips a place at each element, and a support meets every
 * estimate once. `live` marks the clocks in which Y has a support; only those turn the ring of coefficients, which
 * is therefore back in phase for each iteration.
 */
export function element(sizes: Sizes, modes: Modes): Module<ReturnType<typeof elementPorts>> {
  const { objects, labels, bits, coefficientBits } = sizes;
  const lines = linesOf(sizes, modes);
  const { y, coefficient } = lines;
  const kind = modes.hasDiscrete ? (modes.hasProbabilistic ? 'switchable' : 'discrete') : 'probabilistic';

  return module({ name: `${kind}_element`, ports: elementPorts(lines) }, (m, io) => {
    const byMode = byModeOf(modes, io.probabilistic);
    const estimate = m.delay('estimate', io.x_in);
    const live = m.delay('live', io.live_in, { reset: 0 });

    const ring = m.register('coefficients', vector(coefficient, objects), { enable: live.or(io.loads) });
    const [top, ...rest] = ring.elements();
    ring.set([...rest, mux(io.loads, io.coefficient, top)]);

    const supports = (): Signal => top.and(estimate.bits(labels - 1, 0)).ne(0);
    const weighted = (): Signal =>
      top
        .bits(coefficientBits - 1, 0)
        .asSigned()
        .mul(estimate.bits(bits - 1, 0));
    const product = m.delay('product', byMode(supports, weighted));

    const before = delayLine(m, 'y', io.y_in, { cycles: 2 });
    const sum = before.add(product).to(y, WRAP);
    const lowest = byMode(
      () => before.bit(0).and(product.bit(0)),
      () => sum.bit(0),
    );
    io.y_out.set(m.delay('support', concat(sum.bits(y.width - 1, 1), lowest.bit(0)).as(y)));
    io.x_out.set(delayLine(m, 'x', estimate, { cycles: 3 }));
    io.w_out.set(delayLine(m, 'w', io.w_in, { cycles: 3 }));
    io.live_out.set(delayLine(m, 'live', live, { cycles: 2, reset: 0 }));
  });
}
