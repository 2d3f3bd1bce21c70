// Everyday kernels with states, tables and rates, and some whose graphs are awkward to print.
import { comb, constant, fixed, float, kernel, select, sint, struct, ufixed, uint, vector } from 'millrace';
import { times } from '../support/random.js';

const wrap = { overflow: 'wrap' } as const;
const nearest = { round: 'nearest', overflow: 'saturate' } as const;
const [byte, word, sample] = [uint(8), sint(20), fixed(2, 14)];
const complex = struct({ re: fixed(2, 6), im: fixed(2, 6) });

/** A kernel of one input `x`, and of outputs that all have one type. */
function simple(outline, type, names, body) {
  const outputs = Object.fromEntries([...names].map((name) => [name, type]));
  return kernel({ name: 'simple', inputs: { x: byte }, outputs, ...outline }, body);
}

export const EVERYDAY = {
  biquad: () =>
    kernel({ name: 'poles', inputs: { v: sample }, outputs: { y: sample } }, ({ v }, frame) => {
      const y = frame.state('y', sample);
      return { y: y.set(v.sub(y.at(-1).mul(-1.125)).sub(y.at(-2).mul(0.4375)), nearest) };
    }),
  cic: () =>
    simple({ inputs: { x: sint(8) } }, word, 'y', ({ x }, frame) => {
      let v = x;
      for (let k = 0; k < 3; k++) {
        const total = frame.state(`integrator${k}`, word);
        v = total.set(total.last.add(v), wrap);
      }
      v = frame.every([16], v);
      for (let k = 0; k < 3; k++) v = v.sub(v.at(-1)).to(word, wrap);
      return { y: v };
    }),
  integral: () =>
    simple({ shape: [4, 6] }, uint(13), 'y', ({ x }, frame) => {
      const row = frame.state('row', uint(13));
      const area = frame.state('area', uint(13));
      return { y: area.set(area.at(-1, 0).add(row.set(row.at(0, -1).add(x), wrap)), wrap) };
    }),
  equaliser: () =>
    simple({ shape: [8, 8] }, byte, 'y', ({ x }, frame) => {
      const bins = frame.table('bins', uint(7), 256);
      bins.set(x, bins.get(x).add(1), wrap);
      const below = frame.state('below', uint(7));
      const curve = below.set(below.last.add(bins.contents), wrap).mul(255).shr(6).to(byte, wrap);
      return { y: frame.stored(curve, { previous: true }).get(x) };
    }),
  product: () =>
    simple({ shape: [2, 3, 4], inputs: { a: sint(8), b: sint(8) } }, word, 'c', ({ a, b }, frame) => ({
      c: frame.sum(a.mul(b), { axis: 2 }),
    })),
};

export const AWKWARD = {
  'host tables of any type': () =>
    kernel(
      {
        name: 'hosted',
        inputs: { x: uint(3) },
        tables: { gain: vector(ufixed(1, 7), 5), turn: vector(complex, 3), idle: vector(float(5, 10), 2) },
        outputs: { y: ufixed(4, 7), z: complex },
      },
      ({ x, gain, turn }) => ({ y: gain.get(x).mul(x), z: turn.get(x.at(-1)) }),
    ),
  'states and tables of floats and structs': () =>
    kernel(
      { name: 'typed', shape: [5], inputs: { x: complex, r: float(5, 10) }, outputs: { y: complex, s: float(5, 10) } },
      ({ x, r }, frame) => {
        const turned = frame.state('turned', complex, { initial: { re: 0.5, im: -0.25 }, keep: true });
        const sums = frame.table('sums', float(5, 10), 2, { initial: -0.5, keep: true });
        const [place] = frame.index;
        sums.set(place.and(1), sums.get(0).add(r), { when: place.ne(3) });
        const re = turned.last.field('im').mul(x.field('re')).to(fixed(2, 6), nearest);
        return { y: turned.set({ re, im: x.field('im') }), s: frame.spread([2], sums.contents) };
      },
    ),
  'constants on other grids': () =>
    simple({ shape: [4, 6] }, byte, 'abcde', ({ x }, frame) => {
      const none = frame.every([2, 3], x.sub(x), { from: [1, 0] }).abs();
      const count = frame.state('count', byte);
      const idle = frame.table('idle', byte, 3, { initial: 7 });
      return {
        a: none,
        b: count.set(count.last.add(none).add(1), wrap),
        c: frame.sum(frame.spread([1, 2], [none, none.add(3)]), { block: [2, 3] }).to(byte, wrap),
        d: frame.indexOf(idle.contents)[0],
        e: frame.spread([3], frame.max(none)),
      };
    }),
  'values that fold to an input with a border value': () =>
    simple({ shape: [5], borderValue: 9 }, byte, 'abc', ({ x }) => ({
      a: x.at(-1),
      b: x.max(x).or(0).at(-1),
      c: x.or(0).at(1),
    })),
  'the same on an endless stream': () =>
    simple({ borderValue: 9 }, byte, 'ab', ({ x }) => ({ a: x.at(-2), b: x.or(0).at(-1) })),
  'a border value of a struct on an endless stream': () =>
    simple({ inputs: { x: complex }, borderValue: { x: { re: 1, im: -0.5 } } }, complex, 'y', ({ x }) => ({
      y: x.at(-2),
    })),
  'blocks of a reduction that a condition keeps': () =>
    simple({ shape: [3] }, word, 'y', ({ x }, frame) => {
      const total = frame.sum(x);
      return { y: frame.sum(frame.where(total.gt(380), total), { block: [4] }) };
    }),
  'work after a condition': () =>
    simple({ shape: [3, 5] }, uint(12), 'abcd', ({ x }, frame) => {
      const bright = frame.where(x.gt(90), x);
      const c = frame.sum(bright, { block: [3] });
      return { a: bright.add(bright.at(-2)), b: frame.every([2], bright), c, d: frame.argmax(bright)[0] };
    }),
  'six dimensions': () =>
    simple({ shape: [2, 1, 3, 2, 2, 3] }, word, 'abc', ({ x }, frame) => ({
      a: frame.index.reduce((sum, each) => sum.mul(3).add(each), x),
      b: frame.argmin(x, { axis: 2 })[2],
      c: frame.max(frame.sum(x, { axis: 1 }), { block: [2, 2, 1, 2, 2] }),
    })),
  'a transposed frame': () =>
    simple({ shape: [3, 3], inputs: { x: sample } }, fixed(7, 14), 'ab', ({ x }, frame) => ({
      a: frame.stored(x, { previous: true, initial: -0.75 }).get(...frame.index.toReversed()),
      b: x.sub(frame.stored(frame.sum(x)).get()),
    })),
  'offsets of offsets with no border': () =>
    simple({ shape: [5, 6], border: 'none' }, word, 'y', ({ x }) => ({ y: x.add(x.at(0, 1)).at(-1, 1).sub(x) })),
  'a long chain of states': () =>
    simple({}, byte, 'y', ({ x }, frame) => ({
      y: times(40, (k) => frame.state(`s${k}`, byte)).reduce((value, state) => {
        state.set(value);
        return state.last;
      }, x),
    })),
  'fixed point beyond a double, in a call and in a table': () =>
    simple({ inputs: { x: sample } }, fixed(8, 60), 'y', ({ x }, frame) => {
      const total = frame.state('total', fixed(8, 60), { initial: 0.1 });
      const wave = times(12, (k) => constant(Math.sin(k), sample));
      const shaped = comb('shape', (v) => v.mul(v).div(3).add(0.5))(x).mul(select(x.bits(3, 0), wave));
      return { y: total.set(total.last.add(shaped.mul(x).mul(x)), nearest) };
    }),
};
