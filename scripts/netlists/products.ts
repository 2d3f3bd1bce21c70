// Random sums of products, with the widths, registers and casts at which a DSP's packing changes.
import { type Device, FAMILIES } from '../../src/devices/index.js';
import {
  type Builder,
  bool,
  concat,
  type Design,
  input,
  module,
  mux,
  type NumberType,
  output,
  type Signal,
  sint,
  uint,
} from '../../src/hdl/index.js';
import { compile, kernel } from '../../src/ir/index.js';
import { Random } from '../calibrate/random.js';
import type { Body } from '../calibrate/sample.js';

const WRAP = { overflow: 'wrap' } as const;
/** The adders of an iCE40's DSP and of a Xilinx's. */
const ADDER_BITS = [32, 48];

/** What the same random expression is built from, in a kernel and in a module. */
interface Materials {
  readonly random: Random;
  readonly device: Device;
  fresh(type: NumberType): Signal;
  /** A boundary that synthesis may pack across: registers, or the edge of a module. */
  boundary(value: Signal): Signal;
}

const anyType = (random: Random, width: number): NumberType => (random.chance(0.55) ? sint(width) : uint(width));

function factorWidth({ random, device }: Materials, side: number): number {
  const limit = (FAMILIES[device.family].dsp ?? [8, 8])[side];
  if (random.chance(0.12)) return random.between(limit + 2, 2 * limit + 4);
  return random.chance(0.5) ? limit + random.between(-2, 1) : random.between(3, limit);
}

/** Mostly the value itself; else with bits cut off, added or read another way. */
function recast({ random, fresh }: Materials, value: Signal): Signal {
  const { width } = value.type;
  const casts = [
    (): Signal => value.to(anyType(random, random.between(Math.max(2, width - 12), width)), WRAP),
    (): Signal => value.to(anyType(random, width + random.between(0, 3)), WRAP),
    (): Signal => value.shr(random.pick([1, 4, 16, 17].filter((bits) => bits === 1 || bits < width - 1))),
    (): Signal => value.shl(random.between(1, 3)),
    (): Signal => concat(fresh(uint(2)), value),
  ];
  return random.chance(0.3) ? random.pick(casts)() : value;
}

function factor(from: Materials, side: number): Signal {
  const { random, fresh, boundary } = from;
  const width = factorWidth(from, side);
  if (!random.chance(0.25)) return boundary(recast(from, fresh(anyType(random, width))));
  const [a, b] = [width - 1, random.between(2, width)].map((bits) => boundary(fresh(anyType(random, bits))));
  return boundary(recast(from, random.chance(0.8) ? a.add(b) : a.sub(b)));
}

function product(from: Materials): Signal {
  const { random, boundary } = from;
  const a = factor(from, 0);
  const fixed = random.between(-40_000, 40_000) | 0x101;
  const other = random.pick([a, fixed, ...new Array<undefined>(10)]) ?? factor(from, 1);
  return boundary(recast(from, boundary(a.mul(other))));
}

function sumOfProducts(from: Materials): Signal {
  const { random, fresh, boundary } = from;
  const addend = (): Signal => {
    const width = random.chance(0.5) ? random.pick(ADDER_BITS) + random.between(-2, 1) : random.between(2, 34);
    return random.chance(0.15) ? fresh(uint(1)).and(0).add(random.between(-9000, 9000)) : fresh(anyType(random, width));
  };
  let total = product(from);
  for (let terms = random.pick([0, 1, 1, 1, 2, 3]); terms > 0; terms--) {
    const term = random.chance(0.5) ? product(from) : boundary(recast(from, addend()));
    total = boundary(recast(from, random.chance(0.85) ? total.add(term) : total.sub(term)));
  }
  const narrower = anyType(random, Math.max(2, total.type.width - random.between(1, 4)));
  return random.chance(0.2) ? total.to(narrower, { overflow: 'saturate' }) : total;
}

/** A kernel, at a clock from one that needs no register to one that needs several. */
export function productKernel(seed: string, device: Device): Design {
  const types: NumberType[] = [];
  const describe = (fresh: Materials['fresh']): Signal =>
    sumOfProducts({ random: new Random(seed), device, fresh, boundary: (value) => value });
  let result: NumberType = bool;
  // A first run finds the ports.
  module({ name: 'ports', ports: { bits: input(uint(64)) } }, (_, { bits }) => {
    result = describe((type) => bits.to(types[types.push(type) - 1], WRAP)).type as NumberType;
  });
  const inputs = Object.fromEntries(types.map((type, index) => [`in${index}`, type]));
  const described = kernel({ name: 'products', shape: [16], inputs, outputs: { y: result } }, (values) => {
    let next = 0;
    return { y: describe(() => values[`in${next++}`]) };
  });
  const clocks = device.family.startsWith('ice40') ? [8, 12, 24] : [20, 60, 120];
  return compile(described, { device, clockMHz: new Random(`${seed} clock`).pick([...clocks, undefined]) });
}

function throughModule(m: Builder, value: Signal): Signal {
  const { type } = value;
  const link = m.instance(
    'link',
    module({ name: 'link', ports: { a: input(type), y: output(type) } }, (_, io) => io.y.set(io.a)),
  );
  link.a.set(value);
  return link.y;
}

/** A module, with registers of every kind between the operators, and perhaps an accumulator. */
export function productModule(seed: string, device: Device): Body {
  return (m, fresh) => {
    const random = new Random(seed);
    const enables = [undefined, undefined, fresh(bool), fresh(bool)].slice(0, random.between(1, 4));
    const starts = random.pick([[{}], [{}], [{ reset: 0 }], [{}, { reset: 0 }, { reset: 1 }, { initial: 1 }]]);
    const clears = fresh(bool);
    const density = random.pick([0, 0.2, 0.5, 0.6]);
    const boundary = (value: Signal): Signal => {
      let held = random.chance(0.05) ? throughModule(m, value) : value;
      for (let stage = 0; stage < 3 && random.chance(density); stage++) {
        const next = random.chance(0.08) ? mux(clears, random.pick([0, 1]), held) : held;
        held = m.delay('held', next, { enable: random.pick(enables), ...random.pick<object>(starts) });
      }
      return held;
    };
    const from = { random, device, fresh, boundary };
    if (random.chance(0.7)) return [sumOfProducts(from)];
    const term = product(from);
    const width = random.chance(0.6) ? random.pick(ADDER_BITS) + random.between(-1, 1) : random.between(12, 40);
    const type = anyType(random, width);
    const total = m.register('total', type, { reset: random.pick([0, 0, 5]), enable: random.pick(enables) });
    const loaded = random.chance(0.5) ? fresh(anyType(random, random.between(4, width))) : 0;
    const updates = [total.add(term), mux(clears, loaded, total.add(term)), mux(clears, loaded, total).add(term)];
    total.set(random.pick(updates), WRAP);
    return [total];
  };
}
