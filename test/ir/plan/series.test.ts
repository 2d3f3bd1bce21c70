import { expect, it } from 'vitest';
import { backlog, Series } from '../../../src/ir/plan/series.js';
import { Random, times } from '../../support/random.js';

const listOf = (series: Series) => times(series.length, (index) => series.at(index));

it('a series computes what a plain list does', () => {
  const random = new Random(1);
  const rising = () =>
    times(5, () => 0).reduce(
      (series) => series.push((series.length ? series.last : 0) + random.int(0, 9), random.int(0, 4), random.int(1, 6)),
      new Series(),
    );
  for (let round = 0; round < 300; round++) {
    const [a, b, step] = [rising(), rising(), random.int(1, 4)];
    const [xs, ys] = [a, b].map(listOf);
    const shared = xs.slice(0, ys.length);
    const served = [];
    for (const time of xs) served.push(Math.max(time, (served.at(-1) ?? -step) + step));
    expect(listOf(a.max(b))).toEqual(shared.map((x, index) => Math.max(x, ys[index])));
    expect(listOf(a.plus(b))).toEqual(shared.map((x, index) => x + ys[index]));
    expect(listOf(a.through(b))).toEqual(ys.filter((place) => place < xs.length).map((place) => xs[place]));
    expect(listOf(a.roundedUp(step))).toEqual(xs.map((x) => Math.ceil(x / step) * step));
    expect(listOf(a.queued(step))).toEqual(served);
    const waiting = xs.map(
      (time, index) => served.filter((taken, other) => other === index || (other < index && taken >= time)).length,
    );
    expect(backlog(a, a.queued(step))).toBe(Math.max(...waiting));
  }
});

it('an even series takes no space', () => {
  const cycles = Series.of(3, 2, 2 ** 40)
    .queued(4)
    .roundedUp(4);
  expect([cycles.isEven, cycles.last]).toEqual([true, 2 ** 42]);
});
