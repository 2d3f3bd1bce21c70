// Between a measurement's two passes: the probabilities, the outcome, and the inverse root of its probability.
import {
  type Builder,
  bool,
  concat,
  constant,
  input,
  module,
  mux,
  output,
  type Signal,
  sum,
  ufixed,
  uint,
  vector,
} from '../../../hdl/index.js';
import { kernel, pipelined, type TargetOptions } from '../../../ir/index.js';
import { ITERATIONS } from '../model/arithmetic.js';
import { type Engine, rootTarget } from '../parameters.js';
import { narrow, times, typesOf, upTo, WRAP } from './types.js';
import { weightsType } from './update.js';
import { drive } from './wiring.js';

const rotated = (word: Signal, by: number): Signal => concat(word.bits(31 - by, 0), word.bits(31, 32 - by));

/** xoshiro128** (Blackman and Vigna). Its word settles two cycles after a step. */
function generator(m: Builder, step: Signal, seeds: Signal, seed: Signal): Signal {
  const state = times(4, (index) => m.register(`random${index}`, uint(32), { reset: index + 1 }));
  const [a, b, c, d] = state;
  const stepped = [a.xor(d).xor(b), b.xor(c).xor(a), c.xor(a).xor(b.shl(9).bits(31, 0)), rotated(d.xor(b), 11)];
  for (const [index, word] of state.entries()) {
    m.when(seeds, () => word.set(state[index + 1] ?? seed)).elseWhen(step, () => word.set(stepped[index]));
  }
  const scrambled = rotated(m.delay('random_by_5', b.add(b.shl(2)).bits(31, 0)), 7);
  return m.delay('random_word', scrambled.add(scrambled.shl(3)).bits(31, 0));
}

interface Inputs {
  /** The sums are zero while this is 0. */
  readonly weighs: Signal;
  readonly weights: Signal;
  /** 1 for a cycle, once the last weights have been given. */
  readonly start: Signal;
  /** While `seeds` is 1, `seed` is shifted into the generator. */
  readonly seeds: Signal;
  readonly seed: Signal;
}

export interface Measurement {
  /** 1 for a cycle. The others then hold until the next start. */
  readonly done: Signal;
  readonly outcome: Signal;
  /** The collapse multiplies by `factor` and by 2 to the power `shift`. */
  readonly factor: Signal;
  readonly shift: Signal;
  /** From `start` to `done`, less `shift`. */
  readonly latency: number;
}

export function measure(m: Builder, engine: Engine, target: TargetOptions, inputs: Inputs): Measurement {
  const { weight, realCoefficient } = typesOf(engine);
  const fraction = engine.amplitudeBits - 2;
  const [real, exact] = [ufixed(1, fraction), ufixed(2, 2 * fraction)];
  const sums = kernel(
    { name: 'weight_tree', inputs: { weights: weightsType(engine) }, outputs: { sums: vector(weight, 2) } },
    ({ weights }) => {
      const share = (lane: Signal, bit: number): Signal =>
        mux(lane.field('present').and(lane.field('bit').eq(bit)), lane.field('weight'), 0);
      return { sums: times(2, (bit) => sum(weights.elements().map((lane) => share(lane, bit))).to(weight, WRAP)) };
    },
  );
  const product = kernel(
    { name: 'root_product', inputs: { a: real, b: real }, outputs: { exact, rounded: real } },
    ({ a, b }) => ({
      exact: a.mul(b),
      rounded: a.mul(b).to(real, { round: 'nearest', ...WRAP }),
    }),
  );
  const [tree, multiplier] = [pipelined(sums, target), pipelined(product, rootTarget(engine, target))];

  const ports = {
    weighs: input(bool),
    weights: input(weightsType(engine)),
    start: input(bool),
    seeds: input(bool),
    seed: input(uint(32)),
    done: output(bool),
    outcome: output(bool),
    factor: output(realCoefficient),
    shift: output(upTo(fraction)),
  };
  const unit = module({ name: 'measurement', ports }, (m, io) => {
    m.section('The probabilities of 0 and 1, at the full width of the products');
    const summed = tree.call(m, 'tree', { weights: io.weights }, { valid: io.start });
    const [p0, p1] = summed.outputs.sums.elements().map((share, bit) => {
      const total = m.register(`probability${bit}`, weight);
      total.set(mux(io.weighs, total.add(share), 0), WRAP);
      return total;
    });

    m.section("The draw, and Goldschmidt's iteration, in which x tends to the root and g to its inverse");
    const state = m.stateMachine('state', ['idle', 'draw', 'choose', 'normalise', 'check', 'second', 'takeX', 'takeG']);
    const random = generator(m, state.is('choose'), io.seeds, io.seed);
    const [a, b, x, g] = ['a', 'b', 'x', 'g'].map((name) => m.register(name, real));
    const [issues, done] = ['issues', 'finished'].map((name) => m.register(name, bool, { reset: 0 }));
    const [p, outcome] = [m.register('p', weight), m.register('drawn', bool)];
    const [shift, left] = [m.register('shifted', io.shift.type), m.register('left', upTo(ITERATIONS))];
    const { outputs, valid } = multiplier.call(m, 'multiplier', { a, b }, { valid: issues });
    const multiply = (first: Signal, second: Signal): void => {
      a.set(first);
      b.set(second);
      issues.set(1);
    };
    const cut = (value: Signal): Signal => value.to(real, { round: 'floor', ...WRAP });
    issues.set(0);
    done.set(0);
    state.on({
      // The draw is odd and below 1, and is scaled by the sum, so neither drift nor residue picks an empty branch.
      idle: () =>
        m.when(summed.valid, () => {
          multiply(
            random
              .bits(31, 32 - fraction)
              .or(1)
              .to(uint(fraction + 1))
              .as(real),
            cut(cut(p0).add(cut(p1))),
          );
          state.goto('draw');
        }),
      draw: () => {
        outcome.set(outputs.exact.ge(p0));
        m.when(valid, () => state.goto('choose'));
      },
      choose: () => {
        p.set(mux(outcome, p1, p0));
        shift.set(0);
        left.set(ITERATIONS - 1);
        state.goto('normalise');
      },
      normalise: () =>
        m
          .when(p.lt(0.5).and(shift.ne(fraction)), () => {
            p.set(p.mul(4), WRAP);
            shift.set(shift.add(1), WRAP);
          })
          .otherwise(() => {
            x.set(cut(p));
            g.set(1);
            multiply(cut(p), constant(1));
            state.goto('check');
          }),
      check: () =>
        m.when(valid, () => {
          multiply(x, cut(constant(3).sub(outputs.rounded).mul(0.5)));
          state.goto('second');
        }),
      second: () => {
        multiply(g, b);
        state.goto('takeX');
      },
      takeX: () => {
        x.set(outputs.rounded);
        m.when(valid, () => state.goto('takeG'));
      },
      takeG: () => {
        g.set(outputs.rounded);
        left.set(left.sub(1), WRAP);
        m.when(left.eq(0), () => {
          done.set(1);
          state.goto('idle');
        }).otherwise(() => {
          multiply(x, outputs.rounded);
          state.goto('check');
        });
      },
    });
    io.done.set(done);
    io.outcome.set(outcome);
    io.factor.set(narrow(g, realCoefficient, engine));
    io.shift.set(shift);
  });
  const latency = tree.latency + multiplier.latency + 4 + ITERATIONS * (2 * multiplier.latency + 3);
  return { ...drive(m.instance('measurement', unit), inputs), latency };
}
