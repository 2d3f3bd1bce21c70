// Seeded control-heavy modules: state machines, counters, flags and registers loaded under conditions.
import { all, any, type Builder, bool, concat, mux, type Signal, uint, type Wire } from '../../src/hdl/index.js';
import { Random } from './random.js';
import type { Body } from './sample.js';

const wrapped = (target: Wire, value: Signal): void => target.set(value.to(target.type, { overflow: 'wrap' }));

function unit(m: Builder, random: Random, bits: Signal[], words: Signal[]): Signal[] {
  const many = <T>(least: number, most: number, make: (index: number) => T): T[] =>
    Array.from({ length: random.between(least, most) }, (_, index) => make(index));
  const width = random.pick([8, 8, 12, 16]);
  const states = many(2, 7, (index) => `s${index}`);
  const machine = m.stateMachine('state', states);
  const flags = many(1, 3, () => m.register('flag', bool, { reset: 0 }));
  const counters = many(1, 3, () => m.register('count', uint(random.between(3, 12)), { reset: 0 }));
  const stores = many(1, 3, () => m.register('word', uint(width)));
  const tests = counters.map((count) => {
    const limit = random.between(2, 2 ** count.type.width - 2);
    return random.pick([count.eq(limit), count.eq(limit), count.lt(limit), count.eq(random.pick(words))]);
  });
  const literal = (): Signal => {
    const bit = random.pick(random.pick<readonly Signal[]>([bits, bits, flags, tests]));
    return random.chance(0.3) ? bit.not() : bit;
  };
  const condition = (): Signal => random.pick([all, all, any])(many(1, 3, literal));
  const word = (): Signal => random.pick([...words, ...stores]);

  const actions = [
    ...flags.flatMap((flag) => [(): void => flag.set(1), (): void => flag.set(literal())]),
    ...counters.flatMap((count, index) => [
      (): void => wrapped(count, random.chance(0.5) ? count.add(1) : mux(tests[index], 0, count.add(1))),
      (): void => (random.chance(0.7) ? count.set(0) : wrapped(count, word())),
    ]),
    ...stores.flatMap((store) => [
      (): void => wrapped(store, random.pick(words)),
      (): void =>
        wrapped(store, random.pick([concat(store, literal()), store.add(word()), store.xor(word()), store.shr(1)])),
    ]),
  ];
  const homes = actions.map(() => random.pick(states));
  const body = (state: string, index: number) => (): void => {
    for (const [position, action] of actions.entries()) {
      if (homes[position] !== state) continue;
      // A register's second action must not hide its first.
      if (position % 2 === 1 || random.chance(0.4)) m.when(condition(), action);
      else action();
    }
    const onward = m.when(condition(), () => machine.goto(states[(index + 1) % states.length]));
    if (random.chance(0.4)) onward.elseWhen(condition(), () => machine.goto(random.pick(states)));
  };
  machine.on(Object.fromEntries(states.map((state, index) => [state, body(state, index)])));

  const busy = machine.is(random.pick(states));
  const result = m.delay('result', mux(condition(), word(), random.pick(stores)), { enable: literal() });
  bits.push(busy, ...flags);
  words.push(result);
  return [busy, result, ...flags, ...tests];
}

/** `units` small controllers, each of which may watch the earlier ones. */
export function controller(seed: string, units: number): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const bits = Array.from({ length: 4 + units }, () => fresh(bool));
    const words = [fresh(uint(8)), fresh(uint(16))];
    return Array.from({ length: units }, () => unit(m, random, bits, words)).flat();
  };
}
