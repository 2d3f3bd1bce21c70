import { itemsIn, mux, sint, uint } from '../../../src/hdl/index.js';
import { kernel } from '../../../src/ir/index.js';
import { seeded } from '../../../src/support/random.js';
import { launch } from '../../../src/systems/index.js';

export const word = uint(18);

/** The paper's first example, from block RAM. */
export function simple(items: number) {
  const compute = kernel(
    {
      name: 'simple',
      shape: [items],
      inputs: { a: word, b: word, c: word },
      scalars: { k: word },
      outputs: { y: word },
    },
    ({ a, b, c, k }) => ({ y: k.add(a.add(b).mul(c.add(c))).to(word, { overflow: 'wrap' }) }),
  );
  const memory = { type: word, shape: [items] };
  return launch({ kernel: compute, memories: { a: memory, b: memory, c: memory, y: memory } });
}

/** The paper's successive relaxation. */
export function relaxation(shape: number[], location: 'bram' | 'external', count: number | string) {
  const step = kernel(
    { name: 'relax', shape, inputs: { a: word }, outputs: { y: word } },
    ({ a }, { index: [i, j] }) => {
      const edge = i
        .eq(0)
        .or(i.eq(shape[0] - 1))
        .or(j.eq(0))
        .or(j.eq(shape[1] - 1));
      return {
        y: mux(
          edge,
          a,
          a
            .at(0, 1)
            .add(a.at(0, -1))
            .add(a.at(1, 0).add(a.at(-1, 0)))
            .div(4),
        ),
      };
    },
  );
  const memory = { type: word, shape, location };
  return launch({ kernel: step, memories: { a: memory, y: memory }, repeat: { count, swap: { a: 'y' } } });
}

/** A launch with its options and data, all chosen by the seed. */
export function randomLaunch(seed: number) {
  const random = seeded(seed);
  const below = (count: number) => random() % count;
  const pick = (...choices) => choices[below(choices.length)];
  const shape = pick(
    [1 + below(70)],
    [1 + below(7), 1 + below(9)],
    [2 + below(4), 8],
    [1 + below(3), 1 + below(3), 1 + below(5)],
  );
  const type = pick(uint(5), sint(12), uint(18), sint(40), uint(70));
  const [stencil, reduces] = [below(3) === 0, below(3) === 0];
  const outputs = { y: type, ...(reduces && { most: type }) };
  const compute = kernel(
    { name: 'mix', shape, inputs: { a: type, b: type }, scalars: { k: type }, outputs },
    ({ a, b, k }, frame) => {
      const near = stencil ? a.at(...shape.map(() => 1)) : a;
      return { y: near.add(b.mul(3)).add(k).to(type, { overflow: 'wrap' }), ...(reduces && { most: frame.max(a) }) };
    },
  );

  const place = pick('bram', 'external', 'mixed');
  const somewhere = () => (place === 'mixed' ? pick('bram', 'external') : place);
  /** Contiguous, or with the axes in any order, spaced out and reversed. */
  const access = (dense: boolean) => {
    let [start, size] = [dense ? 0 : pick(0, 4, below(9)), 1];
    const plain = below(2) === 0;
    const axes = [...shape.keys()];
    const strides = [];
    const margin = start;
    for (const axis of plain || below(2) ? axes.reverse() : axes) {
      const stride = size + (plain || dense ? 0 : pick(0, 0, 1, 4));
      const reversed = !plain && below(4) === 0;
      strides[axis] = reversed ? -stride : stride;
      start += reversed ? stride * (shape[axis] - 1) : 0;
      size = stride * shape[axis];
    }
    return { start, strides, size: size + margin };
  };
  const mode = pick('plain', 'shared', 'in place', 'swap');
  const [a, b] = [access(mode === 'swap'), access(false)];
  const y = mode === 'in place' ? a : access(mode === 'swap');
  const location = somewhere();
  const memories = { first: { type, shape: [mode === 'shared' ? Math.max(a.size, b.size) : a.size], location } };
  if (mode !== 'shared') memories.second = { type, shape: [b.size], location: somewhere() };
  if (mode !== 'in place')
    memories.result = { type, shape: [y.size], location: mode === 'swap' ? location : somewhere() };
  if (reduces && below(2)) memories.most = { type, shape: [1], location: somewhere() };
  const stream = (memory, { start, strides }) => ({ memory, start, strides });
  const count = pick(1, 2, 3, 'steps');
  const source = launch({
    kernel: compute,
    memories,
    streams: {
      a: stream('first', a),
      b: stream(mode === 'shared' ? 'first' : 'second', b),
      y: stream(mode === 'in place' ? 'first' : 'result', y),
    },
    repeat: { count, ...(mode === 'swap' && { swap: { first: 'result' } }) },
    bus: pick({}, {}, { dataBits: 128, burst: 4 }, { dataBits: 256, addressBits: 40 }),
  });
  const options = {
    lanes: pick(1, 1, 2, 3, 4, 4, 6),
    ...pick({}, {}, {}, { schedule: 'comb' }, { schedule: 'seq' }, { interval: 2 }),
  };

  const value = () => {
    const bits = (BigInt(random()) << 64n) | (BigInt(random()) << 32n) | BigInt(random());
    const exact = type.signed ? BigInt.asIntN(type.width, bits) : BigInt.asUintN(type.width, bits);
    return type.width > 53 ? exact : Number(exact);
  };
  const dataFor = ({ memories: objects }, frames: number) => ({
    k: value(),
    ...(count === 'steps' && { steps: 1 + below(4) }),
    ...Object.fromEntries(
      objects
        .filter(({ direction }) => direction === 'input' || direction === 'inout')
        .map((each) => [each.name, Array.from({ length: frames * itemsIn(each.shape) }, value)]),
    ),
  });
  return { source, options, dataFor };
}
