// Seeded arithmetic in the manner of signal and image processing, for kernels and for bare pipelines.
import { bool, mux, type Signal, select, sint, sum, uint } from '../../src/hdl/index.js';
import { Random } from './random.js';
import type { Body } from './sample.js';

type Step = (operand: () => Signal, random: Random) => Signal;

function narrowed(value: Signal, most: number, random: Random): Signal {
  if (value.node.width <= most) return value;
  const type = (value.node.signed ? sint : uint)(most);
  if (random.chance(0.3)) return value.shr(value.node.width - most - 1).to(type, { overflow: 'saturate' });
  return value.shr(value.node.width - most).to(type, { overflow: 'wrap' });
}

const STEPS: readonly (readonly [weight: number, step: Step])[] = [
  [5, (x) => x().add(x())],
  [4, (x) => x().sub(x())],
  [2, (x, random) => x().add(x().shl(random.between(1, 3)))],
  [1, (x, random) => x().add(random.between(1, 100)).shr(random.between(0, 3))],
  [2, (x, random) => sum(Array.from({ length: random.between(3, 5) }, x))],
  [2, (x, random) => x().mul(random.pick([3, 5, 6, 7, 11, 19, 29, 77, 150, -3, -10]))],
  [1, (x, random) => narrowed(x(), random.between(5, 12), random).mul(narrowed(x(), random.between(4, 9), random))],
  [2, (x) => x().sub(x()).abs()],
  [2, (x, random) => (random.chance(0.5) ? x().min(x()) : x().max(x()))],
  [2, (x, random) => mux(x()[random.pick(['lt', 'ge', 'gt', 'eq'] as const)](x()), x(), x())],
  [1, (x, random) => mux(x().gt(random.between(3, 100)), x(), random.between(0, 255))],
  [2, (x, random) => x()[random.pick(['xor', 'xor', 'and', 'or'] as const)](x())],
  [1, (x, random) => x()[random.pick(['shl', 'shr'] as const)](x().bits(random.between(1, 2), 0))],
  [1, (x) => select(x().bits(1, 0), [x(), x(), x(), x()])],
];
const WEIGHTED = STEPS.flatMap(([weight, step]) => Array.from({ length: weight }, () => step));

/** Applies `count` steps, each to earlier results. Returns the results that no later step has used. */
export function arithmetic(
  random: Random,
  inputs: readonly Signal[],
  count: number,
  finish: (value: Signal) => Signal = (value) => value,
): Signal[] {
  const known = [...inputs];
  const unused = [...inputs];
  const widest = Math.max(...inputs.map(({ type }) => type.width)) + random.between(3, 8);
  const operand = (): Signal =>
    unused.length > 0 && random.chance(0.7)
      ? unused.splice(random.between(0, unused.length - 1), 1)[0]
      : random.pick(known);
  for (let step = 0; step < count; step++) {
    const value = narrowed(random.pick(WEIGHTED)(operand, random), widest, random);
    if (value.node.op === 'const') continue;
    known.push(finish(value));
    unused.push(known[known.length - 1]);
  }
  return unused.length > 0 ? unused : known.slice(-1);
}

/** Arithmetic with a register after some of its steps, as someone might pipeline it by hand. */
export function datapath(seed: string, steps: number): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const enable = random.chance(0.7) ? fresh(bool) : 1;
    const density = random.pick([0.5, 0.8, 1]);
    const type = random.pick([uint(8), uint(8), uint(12), sint(10), sint(16)]);
    const inputs = Array.from({ length: random.between(3, 8) }, () => fresh(type));
    return arithmetic(random, inputs, steps, (value) =>
      random.chance(density) ? m.delay('held', value, { enable }) : value,
    );
  };
}
