// Small structures that each show one habit of the mapper.
import { FAMILY_NAMES, type FamilyName } from '../../src/devices/index.js';
import {
  type Builder,
  bitsToIndex,
  bool,
  concat,
  constant,
  mux,
  type Ram,
  type Signal,
  select,
  sint,
  sum,
  uint,
} from '../../src/hdl/index.js';
import { Random } from './random.js';
import { type Body, circuit, type Sample } from './sample.js';

/** Without multipliers and memories, the iCE40 UP maps as the HX does. */
export const LOGIC_FAMILIES: readonly FamilyName[] = ['ice40hx', 'ecp5', 'xc7', 'xcup'];
const DSP_FAMILIES: readonly FamilyName[] = ['ice40up', 'ecp5', 'xc7', 'xcup'];

const sample = (name: string, families: readonly FamilyName[], body: Body): Sample => ({
  name,
  families,
  build: circuit(body),
});

const OPERATIONS: Readonly<Record<string, (a: Signal, b: Signal, c: Signal) => Signal>> = {
  add: (a, b) => a.add(b),
  sub: (a, b) => a.sub(b),
  increment: (a) => a.add(1),
  'add-shifted': (a, b) => a.add(b.shl(2)),
  add3: (a, b, c) => a.add(b).add(c),
  'add-sub': (a, b, c) => a.add(b).sub(c),
  lt: (a, b) => a.lt(b),
  le: (a, b) => a.le(b),
  'lt-constant': (a) => a.lt(5),
  'gt-constant': (a) => a.gt(5),
  eq: (a, b) => a.eq(b),
  min: (a, b) => a.min(b),
  distance: (a, b) => a.sub(b).abs(),
  saturate: (a, b) => a.add(b).to(uint(a.type.width - 1), { overflow: 'saturate' }),
  shl: (a, b) => a.shl(b.bits(2, 0)),
  shr: (a, b) => a.shr(b.bits(3, 0)),
};

function operators(): Sample[] {
  return Object.entries(OPERATIONS).flatMap(([name, operation]) =>
    [uint(4), uint(9), sint(12), uint(20)].map((type) =>
      sample(`${name}-${type.signed ? 's' : 'u'}${type.width}`, LOGIC_FAMILIES, (m, fresh) => [
        m.delay('result', operation(fresh(type), fresh(type), fresh(type))),
      ]),
    ),
  );
}

function trees(): Sample[] {
  const many = (count: number, make: () => Signal): Signal[] => Array.from({ length: count }, make);
  return [4, 6, 9, 16].flatMap((count) => [
    sample(`sum-${count}`, LOGIC_FAMILIES, (_, fresh) => [sum(many(count, () => fresh(uint(8))))]),
    sample(`chain-${count}`, LOGIC_FAMILIES, (_, fresh) => [
      many(count, () => fresh(sint(6))).reduce((total, term) => total.add(term)),
    ]),
    sample(`select-${count}`, LOGIC_FAMILIES, (_, fresh) => [
      select(
        fresh(uint(bitsToIndex(count))),
        many(count, () => fresh(uint(8))),
      ),
    ]),
    sample(`delay-${count}`, ['xc7'], (m, fresh) => {
      const enable = fresh(bool);
      let value = fresh(uint(4));
      for (let stage = 0; stage < (count * count) / 4; stage++) value = m.delay('held', value, { enable });
      return [value];
    }),
  ]);
}

function multipliers(): Sample[] {
  const shapes = [
    [uint(4), uint(4)],
    [uint(8), uint(8)],
    [sint(8), uint(5)],
    [sint(12), sint(12)],
    [uint(16), uint(3)],
    [sint(18), uint(3)],
    [uint(18), uint(17)],
    [uint(24), uint(24)],
    [sint(32), sint(20)],
    [sint(40), uint(9)],
  ];
  return shapes.flatMap(([left, right]) => {
    const name = `${left.signed ? 's' : 'u'}${left.width}x${right.width}`;
    const families = left.width > 16 ? DSP_FAMILIES : FAMILY_NAMES;
    const staged = (stalled: boolean, accumulate: boolean): Sample =>
      sample(`mul-${name}${stalled ? '-stalled' : '-free'}${accumulate ? '-add' : ''}`, DSP_FAMILIES, (m, fresh) => {
        const enable = stalled ? fresh(bool) : 1;
        const hold = (value: Signal): Signal => m.delay('held', value, { enable });
        const product = hold(hold(hold(fresh(left))).mul(hold(fresh(right))));
        return [hold(accumulate ? product.add(hold(fresh(left))) : product)];
      });
    return [
      sample(`mul-${name}`, families, (_, fresh) => [fresh(left).mul(fresh(right))]),
      sample(`mul-${name}-constant`, families, (_, fresh) => [fresh(left).mul(right.signed ? -45 : 90)]),
      sample(`mul-${name}-sum`, families, (m, fresh) => [
        m.delay('result', fresh(left).add(fresh(left)).mul(fresh(right)).add(fresh(left))),
      ]),
      staged(true, false),
      staged(true, true),
      staged(false, true),
    ];
  });
}

/** Memories of seeded shapes, rules and ports. */
function memories(): Sample[] {
  return Array.from({ length: 48 }, (_, index) => {
    const random = new Random(`memory ${index}`);
    const width = random.pick([1, 3, 8, 8, 10, 16, 18, 24, 32, 40, 64]);
    const kind = random.pick(['never', 'never', 'never', 'old', 'new', 'shared', 'rom', 'now', 'twice'] as const);
    const depths = [2, 4, 8, 16, 20, 32, 64, 100, 160, 256, 320, 512, 640, 1024, 1280, 1920, 2500, 4096];
    const depth = random.pick(kind === 'now' ? depths.slice(0, 5) : kind === 'rom' ? depths.slice(2, 12) : depths);
    const contents = Array.from({ length: depth }, () => random.between(0, 2 ** Math.min(width, 12) - 1));
    // The pinned Yosys fails on a deep single-port RAM for UltraScale+.
    const families = LOGIC_FAMILIES.filter((family) => family !== 'xcup' || kind !== 'shared' || depth <= 256);
    return sample(`memory-${kind}-${depth}x${width}`, families, (m, fresh) => {
      const type = uint(width);
      const address = (): Signal => fresh(uint(bitsToIndex(depth)));
      if (kind === 'rom') return [m.rom('table', type, contents).read(address(), { enable: fresh(bool) })];
      const readDuringWrite = kind === 'never' || kind === 'new' ? kind : kind === 'twice' ? 'never' : 'old';
      const ram = m.ram('store', { type, depth, readDuringWrite });
      const written = address();
      ram.write(written, fresh(type), { enable: fresh(bool) });
      const read = (): Signal => ram.read(kind === 'shared' ? written : address(), { enable: fresh(bool) });
      if (kind === 'now') return [ram.readNow(address())];
      return kind === 'twice' ? [read(), read()] : [read()];
    });
  });
}

/** Ports that Yosys rearranges: unclocked reads beside a register, byte enables, and two ports that write. */
function memoryPorts(): Sample[] {
  return [
    [16, 8],
    [128, 16],
    [1024, 16],
  ].flatMap(([depth, width]) => {
    const [type, index] = [uint(width), uint(bitsToIndex(depth))];
    const ported = (
      kind: string,
      families: readonly FamilyName[],
      use: (m: Builder, ram: Ram, fresh: Parameters<Body>[1]) => Signal[],
    ): Sample =>
      sample(`memory-${kind}-${depth}x${width}`, families, (m, fresh) => {
        const ram = m.ram('store', { type, depth, readDuringWrite: kind === 'masked' ? 'never' : 'old' });
        ram.write(fresh(index), fresh(type), {
          enable: fresh(bool),
          mask: kind === 'masked' ? fresh(uint(2)) : undefined,
        });
        return use(m, ram, fresh);
      });
    const dual = sample(`memory-dual-${depth}x${width}`, ['ecp5', 'xc7'], (m, fresh) => {
      const ram = m.ram('store', { type, depth, readDuringWrite: depth > 16 ? 'never' : 'old' });
      return [fresh(index), fresh(index)].map((address) => {
        ram.write(address, fresh(type), { enable: fresh(bool) });
        return ram.read(address);
      });
    });
    return [
      ported('addressed', LOGIC_FAMILIES, (m, ram, fresh) => [
        ram.readNow(m.delay('at', fresh(index), { enable: fresh(bool) })),
      ]),
      ported('registered', LOGIC_FAMILIES, (m, ram, fresh) => [
        m.delay('word', ram.readNow(fresh(index)), { enable: fresh(bool) }),
      ]),
      ported('masked', LOGIC_FAMILIES, (_, ram, fresh) => [ram.read(fresh(index))]),
      ...(depth === 128 ? [] : [dual]),
    ];
  });
}

function registers(): Sample[] {
  return [5, 11].flatMap((width) => [
    sample(`counter-${width}`, LOGIC_FAMILIES, (m, fresh) => {
      const count = m.register('count', uint(width), { reset: 0, enable: fresh(bool) });
      const last = count.eq(2 ** width - 7);
      count.set(mux(last, 0, count.add(1).to(uint(width), { overflow: 'wrap' })));
      return [count, last];
    }),
    sample(`cleared-${width}`, LOGIC_FAMILIES, (m, fresh) => [
      m.delay('held', mux(fresh(bool), 0, fresh(uint(width))), { enable: fresh(bool) }),
    ]),
    sample(`level-${width}`, LOGIC_FAMILIES, (m, fresh) => {
      const level = m.register('level', uint(width), { reset: 0 });
      const step = (by: number) => (): void => level.set(level.add(by).to(uint(width), { overflow: 'wrap' }));
      m.when(fresh(bool), step(1)).elseWhen(fresh(bool), step(-1));
      return [level];
    }),
  ]);
}

/** Words with constant bits, which a RAM stores all the same. */
function paddedMemories(): Sample[] {
  return (['wired', 'registered', 'chosen'] as const).map((kind) =>
    sample(`memory-padded-${kind}`, ['ice40hx'], (m, fresh) => {
      const padded = (): Signal => concat(fresh(uint(8)), constant(0, uint(16)), fresh(uint(8)));
      const word = kind === 'chosen' ? mux(fresh(bool), m.delay('spare', padded()), padded()) : padded();
      const ram = m.ram('store', { type: uint(32), depth: 256, readDuringWrite: 'never' });
      ram.write(fresh(uint(8)), kind === 'wired' ? word : m.delay('word', word), { enable: fresh(bool) });
      return [ram.read(fresh(uint(8)))];
    }),
  );
}

export function structures(): Sample[] {
  const all = [
    ...operators(),
    ...trees(),
    ...registers(),
    ...multipliers(),
    ...memories(),
    ...memoryPorts(),
    ...paddedMemories(),
  ];
  return [...new Map(all.map((each) => [each.name, each])).values()];
}
