// Between a measurement's two passes: the probabilities, the outcome, and the inverse root of its probability.

import { type Drivers, drive, type Outside, type StateMachine, times, valueType, WRAP } from '../../../blocks/index.js';
import {
  type Builder,
  bool,
  concat,
  constant,
  input,
  module,
  mux,
  type NumberType,
  output,
  type Signal,
  sum,
  ufixed,
  uint,
  vector,
  type Wire,
} from '../../../hdl/index.js';
import { type Kernel, kernel, pipelined, type TargetOptions } from '../../../ir/index.js';
import { ITERATIONS } from '../model/arithmetic.js';
import { type Engine, rootTarget } from '../parameters.js';
import { narrow, typesOf } from './types.js';
import { weightsType } from './update.js';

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

const measurementPorts = (engine: Engine) => ({
  /** The sums are zero while this is 0. */
  weighs: input(bool),
  weights: input(weightsType(engine)),
  /** 1 for a cycle, once the last weights have been given. */
  start: input(bool),
  /** While `seeds` is 1, `seed` is shifted into the generator. */
  seeds: input(bool),
  seed: input(uint(32)),
  /** 1 for a cycle. The other outputs then hold until the next start. */
  done: output(bool),
  outcome: output(bool),
  /** The collapse multiplies by `factor` and by 2 to the power `shift`. */
  factor: output(typesOf(engine).realCoefficient),
  shift: output(valueType(engine.amplitudeBits - 2)),
});

/** Adds up the weights of a word, separately for the elements whose bit is 0 and those whose bit is 1. */
function weightTree(engine: Engine): Kernel {
  const { weight } = typesOf(engine);
  const outline = {
    name: 'weight_tree',
    inputs: { weights: weightsType(engine) },
    outputs: { sums: vector(weight, 2) },
  };
  return kernel(outline, ({ weights }) => {
    const share = (lane: Signal, bit: number): Signal =>
      mux(lane.field('present').and(lane.field('bit').eq(bit)), lane.field('weight'), 0);
    return { sums: times(2, (bit) => sum(weights.elements().map((lane) => share(lane, bit))).to(weight, WRAP)) };
  });
}

/** The one multiplier that the draw and the iteration share. */
function rootProduct(real: NumberType): Kernel {
  const outputs = { exact: ufixed(2, 2 * real.fractionBits), rounded: real };
  return kernel({ name: 'root_product', inputs: { a: real, b: real }, outputs }, ({ a, b }) => ({
    exact: a.mul(b),
    rounded: a.mul(b).to(real, { round: 'nearest', ...WRAP }),
  }));
}

const STATES = ['idle', 'draw', 'choose', 'normalise', 'check', 'second', 'takeX', 'takeG'] as const;
type State = (typeof STATES)[number];
type Actions = Partial<Record<State, () => void>>;

/** The registers and the multiplier. `p` is the outcome's probability, and `left` counts the iterations. */
interface Datapath extends Record<'b' | 'x' | 'g' | 'p' | 'outcome' | 'shift' | 'left' | 'done', Wire> {
  readonly state: StateMachine<State>;
  readonly real: NumberType;
  readonly product: Record<string, Signal>;
  multiply(first: Signal, second: Signal): void;
}

const truncate = (value: Signal, real: NumberType): Signal => value.to(real, { round: 'floor', ...WRAP });

/** The draw is odd and below 1, and is scaled by the sum, so neither drift nor residue picks an empty branch. */
function drawOutcome(
  m: Builder,
  datapath: Datapath,
  start: Signal,
  random: Signal,
  [p0, p1]: readonly Signal[],
): Actions {
  const { state, real, product, multiply, p, outcome, shift, left } = datapath;
  const draw = random.bits(31, 32 - real.fractionBits).or(1);
  return {
    idle: () =>
      m.when(start, () => {
        multiply(draw.to(uint(real.width)).as(real), truncate(truncate(p0, real).add(truncate(p1, real)), real));
        state.goto('draw');
      }),
    draw: () => {
      outcome.set(product.exact.ge(p0));
      m.when(product.valid, () => state.goto('choose'));
    },
    choose: () => {
      p.set(mux(outcome, p1, p0));
      shift.set(0);
      left.set(ITERATIONS - 1);
      state.goto('normalise');
    },
  };
}

/** Scales `p` up by fours to at least 1/2, and then runs Goldschmidt's iteration: x tends to its root, g to the inverse. */
function invertRoot(m: Builder, { state, real, product, multiply, b, x, g, p, shift, left, done }: Datapath): Actions {
  return {
    normalise: () =>
      m
        .when(p.lt(0.5).and(shift.ne(real.fractionBits)), () => {
          p.set(p.mul(4), WRAP);
          shift.set(shift.add(1), WRAP);
        })
        .otherwise(() => {
          x.set(truncate(p, real));
          g.set(1);
          multiply(truncate(p, real), constant(1));
          state.goto('check');
        }),
    check: () =>
      m.when(product.valid, () => {
        multiply(x, truncate(constant(3).sub(product.rounded).mul(0.5), real));
        state.goto('second');
      }),
    second: () => {
      multiply(g, b);
      state.goto('takeX');
    },
    takeX: () => {
      x.set(product.rounded);
      m.when(product.valid, () => state.goto('takeG'));
    },
    takeG: () => {
      g.set(product.rounded);
      left.set(left.sub(1), WRAP);
      m.when(left.eq(0), () => {
        done.set(1);
        state.goto('idle');
      }).otherwise(() => {
        multiply(x, product.rounded);
        state.goto('check');
      });
    },
  };
}

/** `latency` runs from `start` to `done`, not counting one cycle for each unit of `shift`. */
export function measure(
  m: Builder,
  engine: Engine,
  target: TargetOptions,
  inputs: Drivers<typeof measurementPorts>,
): Outside<typeof measurementPorts> & { latency: number } {
  const { weight, realCoefficient } = typesOf(engine);
  const real = ufixed(1, engine.amplitudeBits - 2);
  const tree = pipelined(weightTree(engine), target);
  const multiplier = pipelined(rootProduct(real), rootTarget(engine, target));
  const unit = module({ name: 'measurement', ports: measurementPorts(engine) }, (m, io) => {
    m.section('The probabilities of 0 and 1, at the full width of the products');
    const summed = tree.call(m, 'tree', { weights: io.weights }, { valid: io.start });
    const probabilities = summed.outputs.sums.elements().map((share, bit) => {
      const total = m.register(`probability${bit}`, weight);
      total.set(mux(io.weighs, total.add(share), 0), WRAP);
      return total;
    });

    m.section("The draw, and Goldschmidt's iteration, in which x tends to the root and g to its inverse");
    const state = m.stateMachine('state', STATES);
    const random = generator(m, state.is('choose'), io.seeds, io.seed);
    const [a, b, x, g] = ['a', 'b', 'x', 'g'].map((name) => m.register(name, real));
    const [issues, done] = ['issues', 'finished'].map((name) => m.register(name, bool, { reset: 0 }));
    const p = m.register('p', weight);
    const outcome = m.register('drawn', bool);
    const shift = m.register('shifted', io.shift.type);
    const left = m.register('left', valueType(ITERATIONS));
    const { outputs, valid } = multiplier.call(m, 'multiplier', { a, b }, { valid: issues });
    const multiply = (first: Signal, second: Signal): void => {
      a.set(first);
      b.set(second);
      issues.set(1);
    };
    issues.set(0);
    done.set(0);
    const datapath = { state, real, product: { ...outputs, valid }, multiply, b, x, g, p, outcome, shift, left, done };
    state.on({ ...drawOutcome(m, datapath, summed.valid, random, probabilities), ...invertRoot(m, datapath) });
    drive(io, { done, outcome, shift, factor: narrow(g, realCoefficient, engine) });
  });
  const latency = tree.latency + multiplier.latency + 4 + ITERATIONS * (2 * multiplier.latency + 3);
  return { ...drive(m.instance('measurement', unit), inputs), latency };
}
