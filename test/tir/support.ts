import {
  comb,
  concat,
  constant,
  fixed,
  float,
  kernel,
  mux,
  select,
  seq,
  sint,
  struct,
  sum,
  ufixed,
  uint,
  vector,
} from 'millrace';
import { Random, times } from '../support/random.js';

const ROUNDINGS = ['floor', 'ceil', 'zero', 'nearest', 'even', 'away'];
const NAMES = ['sum', 'y', 'n', '7', 'größe', 'a b"c', 'main', 'x_01', '__proto__'];

/** A kernel with offsets, counters, floats, fixed point, structs, tables, reductions and calls, and data for it. */
export function randomMixture(seed: number) {
  const random = new Random(seed);
  const shape = times(random.int(1, 3), () => random.int(1, 5));
  const real = random.pick([float(4, 3), float(5, 10), float(8, 23)]);
  const point = struct({ x: sint(5), 'y z': vector(uint(3), 2) });
  const inputs = { n: sint(7), r: real, q: fixed(3, 4), p: point };
  const outputs = {
    n: sint(12),
    r: real,
    q: fixed(4, 3),
    p: point,
    total: sint(24),
    best: real,
    [random.pick(NAMES.slice(3, 8))]: uint(3),
  };
  const border = random.pick(['constant', 'constant', 'replicate', 'reflect', 'reflect101']);
  const borderValue = random.pick([
    undefined,
    { n: -3, r: -0, q: 0.75, p: { x: -2, 'y z': [1, 7] } },
    { r: Number.NaN },
  ]);
  const modes = () => ({ round: random.pick(ROUNDINGS), overflow: random.pick(['wrap', 'saturate']) });
  const outline = { name: random.pick(NAMES), shape, border, borderValue, inputs, outputs, scalars: { k_01: uint(4) } };
  const source = kernel(outline, ({ n, r, q, p, k_01 }, frame) => {
    const near = (item) => item.at(...shape.map(() => random.int(-2, 2)));
    const numbers = [n, near(n), q, near(q), k_01, near(p).field('x'), p.field('y z').get(1), ...frame.index];
    const reals = [r, near(r)];
    const number = () => random.pick(numbers);
    const whole = () => number().to(uint(4), modes());
    const either = (a, b, c) => [mux(a.lt(b), a.mul(c), b.sub(3)), a.max(c).named('most')];
    const makers = [
      () =>
        number()[random.pick(['add', 'sub', 'mul', 'div', 'mod', 'min', 'max', 'lt'])](
          random.pick([number(), 0.375, -3]),
        ),
      () => number().to(random.pick([fixed(3, 2), ufixed(2, 5), fixed(-1, 6)]), modes()),
      () => number().abs().sqrt(),
      () => random.pick(reals).to(fixed(5, 2), modes()),
      () => random.pick(reals)[random.pick(['lt', 'ge', 'eq', 'ne'])](random.pick(reals)),
      () => concat(random.pick(reals).bits(3, 1), whole(), constant(2, uint(3))),
      () =>
        select(
          whole(),
          times(random.pick([3, 12]), () => random.int(-90, 90)),
        ),
      () =>
        sum(
          random.pick([comb, seq])(random.pick(NAMES), either)(
            number(),
            number(),
            random.pick([number(), constant(3)]),
          ),
        ),
      () => comb('outer', (a) => seq('inner', (b) => b.mul(b).sub(1))(a.add(1)))(whole()),
    ];
    const realMakers = [
      () =>
        random
          .pick(reals)
          [random.pick(['add', 'sub', 'mul', 'div', 'min', 'max'])](
            random.pick([...reals, 0.1, -0, Number.POSITIVE_INFINITY]),
          ),
      () => random.pick(reals)[random.pick(['neg', 'abs', 'sqrt'])](),
      () => number().to(real, { round: random.pick(ROUNDINGS) }),
      () =>
        random
          .pick(reals)
          .to(float(3, 2), { round: random.pick(ROUNDINGS) })
          .to(real),
    ];
    for (let step = 0; step < 14; step++) {
      const made = random.pick(makers)();
      const kept = made.type.width > 20 ? made.to(fixed(8, 6), modes()) : made;
      numbers.push(random.chance(0.3) ? kept.named(random.pick(NAMES)) : kept);
      if (step % 2) reals.push(random.pick(realMakers)());
    }
    const late = () => random.pick(numbers.slice(-5));
    return {
      n: late().to(outputs.n, modes()),
      r: reals.at(-1),
      q: late().to(outputs.q, modes()),
      p: random.chance(0.3) ? near(p) : { x: late().to(sint(5), modes()), 'y z': [5, late().to(uint(3), modes())] },
      total: frame
        .sum(late())
        .mul(random.pick([k_01, 0, 1]))
        .to(outputs.total, modes()),
      best: frame[random.pick(['sum', 'min', 'max'])](random.pick(reals)),
      [Object.keys(outputs).find((name) => outputs[name].width === 3)]: random.pick(frame.argmin(late())),
    };
  });
  const count = shape.reduce((a, b) => a * b);
  const data = {
    n: times(count, () => random.int(-64, 63)),
    r: times(count, () => random.pick([0, -0, Number.NaN, 1, 40, 40, 3, 3, 3, 3]) * (random.next() - 0.5)),
    q: times(count, () => random.int(-64, 63) / 16),
    p: times(count, () => [random.int(-16, 15), random.int(0, 7), random.int(0, 7)]).flat(),
    k_01: random.int(0, 15),
  };
  const options = random.pick([{}, { lanes: 3 }, { schedule: 'seq', lanes: 2 }, { schedule: 'comb' }, { interval: 3 }]);
  return { source, data, options };
}

const SPLINTERS =
  '0 1 -1 99999999999999999999 1e999 0.5 0xff nan ( ) { } [ ] < > , = ! " % @ ; x * / ui0 i1 ui16384 ui99999 float half fix<2,2> pipe par seq comb call reduce @main %y'.split(
    ' ',
  );

/** The text with one to three tokens, lines or characters changed. */
export function mutated(text: string, random: Random) {
  let result = text;
  for (let count = random.pick([1, 1, 1, 2, 3]); count > 0; count--) {
    const parts = result.split(random.pick([/(\n)/, /([%@]?[\w.]+)/, /([%@]?[\w.]+)/, /([%@]?[\w.]+)/, /([^\w\s])/]));
    const [here, there] = times(2, () =>
      Math.min(parts.length - 1, random.int(0, parts.length) | Number(parts[1] !== '\n')),
    );
    const kin = parts.filter((part) => part[0] === parts[here][0] || (/^\d/.test(part) && /^\d/.test(parts[here])));
    random.pick([
      () => parts.splice(here, 1),
      () => parts.splice(here, 0, parts[there], ' '),
      () => parts.splice(here, 1, parts[there]),
      () => parts.splice(here, 1, random.pick(kin) ?? ''),
      () => parts.splice(here, 1, random.pick(kin) ?? ''),
      () => parts.splice(here, 1, random.pick(SPLINTERS)),
      () => parts.splice(here, random.chance(0.2) ? parts.length : 1, String.fromCharCode(random.int(0, 300))),
    ])();
    result = parts.join('');
  }
  return result;
}
