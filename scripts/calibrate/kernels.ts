// Seeded kernels of the kinds that users write.
import { BORDERS } from '../../src/blocks/index.js';
import type { Device } from '../../src/devices/index.js';
import { type Design, fixed, float, mux, type Signal, select, sint, sum, uint } from '../../src/hdl/index.js';
import { type CompileOptions, compile, type Item, type Kernel, kernel } from '../../src/ir/index.js';
import { arithmetic } from './expressions.js';
import { Random } from './random.js';

const SATURATE = { overflow: 'saturate' } as const;
const WRAP = { overflow: 'wrap' } as const;

const many = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
const combined = (values: readonly Signal[]): Signal => values.reduce((all, value) => all.xor(value));

function imageKernel(random: Random, body: (pixel: Item, bits: number) => Signal): Kernel {
  const bits = random.pick([8, 8, 8, 10, 12]);
  const shape = random.pick([
    [48, 64],
    [120, 160],
    [240, 320],
    [480, 640],
    [600, 800],
    [720, 1280],
  ]);
  const type = uint(bits);
  const outline = {
    name: 'filter',
    shape,
    border: random.pick(BORDERS),
    inputs: { pixel: type },
    outputs: { out: type },
  };
  return kernel(outline, ({ pixel }) => ({ out: body(pixel, bits).to(type, SATURATE) }));
}

function taps(pixel: Item, rows: number, columns: number): Signal[] {
  return many(rows * columns, (tap) =>
    pixel.at(Math.floor(tap / columns) - (rows >> 1), (tap % columns) - (columns >> 1)),
  );
}

const STYLES: Readonly<Record<string, (random: Random) => Kernel>> = {
  linear: (random) =>
    imageKernel(random, (pixel) => {
      const [rows, columns] = random.pick([
        [3, 3],
        [3, 3],
        [1, 7],
        [3, 5],
        [5, 1],
      ]);
      return sum(taps(pixel, rows, columns).map((tap) => tap.mul(random.between(-4, 14)))).shr(random.between(3, 5));
    }),
  stencil: (random) =>
    imageKernel(random, (pixel) => {
      const some = taps(pixel, 3, 3).filter((_, tap) => tap % 2 === 1 || random.chance(0.5));
      return combined(arithmetic(random, some, random.between(5, 14)));
    }),
  rank: (random) =>
    imageKernel(random, (pixel) => {
      const values = taps(pixel, random.pick([1, 3]), 3)
        .concat(pixel.at(0, 2), pixel.at(0, -2))
        .slice(0, 9);
      for (let round = random.between(1, 3); round >= 0; round--) {
        for (let low = round % 2; low + 1 < values.length; low += 2) {
          const swap = values[low + 1].lt(values[low]);
          values.splice(low, 2, mux(swap, values[low + 1], values[low]), mux(swap, values[low], values[low + 1]));
        }
      }
      return values[values.length >> 1].add(values[0].max(values[values.length - 1])).shr(1);
    }),
  gradient: (random) =>
    imageKernel(random, (pixel, bits) => {
      const slope = (dy: number, dx: number): Signal => pixel.at(dy, dx).sub(pixel.at(-dy, -dx));
      const size = sum(many(random.between(2, 4), (way) => slope([0, 1, 1, 1][way], [1, 0, 1, -1][way]).abs()));
      return mux(size.gt(random.between(20, 2 ** bits)), pixel.add(size.mul(random.between(1, 5)).shr(2)), pixel);
    }),
  mixer: (random) => {
    const type = random.pick([uint(8), uint(12), sint(12), sint(16)]);
    const outputs = { y: sint(type.width + 6) };
    return kernel({ name: 'mixer', shape: [1000], inputs: { a: type, b: type, c: type }, outputs }, ({ a, b, c }) => ({
      y: combined(arithmetic(random, [a, b, c], random.between(8, 22))).to(outputs.y, WRAP),
    }));
  },
  fir: (random) => {
    const type = sint(random.pick([8, 12, 16]));
    const outline = {
      name: 'fir',
      shape: [4096],
      inputs: { x: type },
      outputs: { y: type },
      scalars: { gain: uint(6) },
    };
    return kernel(outline, ({ x, gain }) => {
      const total = sum(many(random.between(3, 9), (tap) => x.at(-tap).mul(random.between(-90, 120)))).shr(7);
      return { y: (random.chance(0.5) ? total.mul(gain).shr(5) : total.add(gain)).to(type, SATURATE) };
    });
  },
  ratio: (random) => {
    const type = uint(random.between(6, 12));
    return kernel({ name: 'ratio', shape: [512], inputs: { a: type, b: type }, outputs: { y: type } }, ({ a, b }) => {
      const forms = [
        (): Signal => a.shl(4).div(a.add(b).add(1)),
        (): Signal =>
          a
            .mul(a)
            .add(b.mul(random.between(3, 200)))
            .sqrt(),
        (): Signal => a.mod(b.or(1)).add(a.div(random.pick([3, 7, 10]))),
      ];
      return { y: random.pick(forms)().to(type, SATURATE) };
    });
  },
  curve: (random) => {
    const size = random.pick([16, 32, 64, 256]);
    const power = 0.3 + 2 * random.fraction();
    const table = many(size, (entry) => Math.round(255 * (entry / (size - 1)) ** power));
    const inputs = { x: uint(8), under: uint(8), alpha: uint(random.between(3, 8)) };
    return kernel({ name: 'curve', shape: [64, 64], inputs, outputs: { y: uint(8) } }, ({ x, under, alpha }) => {
      const over = select(x.shr(8 - Math.log2(size)), table);
      return { y: over.sub(under).mul(alpha).shr(alpha.type.width).add(under).to(uint(8), SATURATE) };
    });
  },
  polynomial: (random) => {
    const type = fixed(random.between(2, 4), random.between(4, 8));
    const step = (total: Signal, x: Signal): Signal =>
      total
        .mul(x)
        .add(random.between(-7, 7) / 8)
        .to(type, { round: 'nearest', ...SATURATE });
    return kernel({ name: 'polynomial', shape: [256], inputs: { x: type }, outputs: { y: type } }, ({ x }) => ({
      y: many(random.between(1, 3), () => x).reduce(step, x),
    }));
  },
  floating: (random) => {
    const type = float(random.between(4, 6), random.between(5, 10));
    return kernel(
      { name: 'floating', shape: [256], inputs: { a: type, b: type }, outputs: { y: type } },
      ({ a, b }) => ({
        y: random.pick([a.add(b), a.mul(b), a.mul(b).max(a), a.sub(b).abs()]),
      }),
    );
  },
  statistics: (random) => {
    const inputs = { a: uint(random.between(6, 12)), b: uint(8) };
    const shape = [random.between(20, 200), 8 * random.between(4, 40)];
    const outputs = { total: uint(32), peak: uint(16), column: uint(12) };
    return kernel({ name: 'statistics', shape, inputs, outputs }, ({ a, b }, frame) => {
      const distance = a.sub(b).abs();
      return { total: frame.sum(distance), peak: frame.max(distance), column: frame.argmin(a)[1] };
    });
  },
};
const STYLE_NAMES = Object.keys(STYLES);

export const styleOf = (index: number): string => STYLE_NAMES[index % STYLE_NAMES.length];

/** Kernel number `index` of a series. The styles take turns. */
export function randomKernel(series: string, index: number, options: CompileOptions = {}): (device: Device) => Design {
  return (device) => {
    const random = new Random(`${series} ${index}`);
    const lanes = random.pick([1, 1, 1, 2]);
    return compile(STYLES[styleOf(index)](random), { lanes, device, ...options });
  };
}
