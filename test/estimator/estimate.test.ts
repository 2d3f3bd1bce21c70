import { describe, expect, test } from 'vitest';
import { type Body, circuit, deviceOf } from '../../scripts/calibrate/sample.js';
import { cores } from '../../src/cores/index.js';
import { FAMILY_NAMES, resolveDevice } from '../../src/devices/index.js';
import { estimate } from '../../src/estimator/index.js';
import { bool, input, module, mux, opaqueModule, output, type Signal, uint } from '../../src/hdl/index.js';
import { compile, kernel } from '../../src/ir/index.js';
import { randomExpressions } from '../support/expressions.js';

const costOf = (body: Body, device = 'ice40-hx8k') => estimate(circuit(body)(resolveDevice(device)));

const adder = module({ name: 'adder', ports: { a: input(uint(8)), b: input(uint(8)), y: output(uint(9)) } }, (m, io) =>
  io.y.set(m.delay('total', io.a.add(io.b))),
);

describe('area', () => {
  test('an instance is priced for its constant inputs and the outputs that are used', () => {
    const using = (b: (fresh: Parameters<Body>[1]) => Signal | number, high: number) =>
      costOf((m, fresh) => {
        const io = m.instance('inner', adder);
        io.a.set(fresh(uint(8)));
        io.b.set(b(fresh));
        return [io.y.bits(high, 0)];
      });
    expect(using((fresh) => fresh(uint(8)), 8)).toMatchObject({ luts: 8, ffs: 9 });
    expect(using((fresh) => fresh(uint(8)), 3)).toMatchObject({ luts: 4, ffs: 4 });
    expect(using(() => 0, 8)).toMatchObject({ luts: 0, ffs: 8 });
  });

  test('equal registers are one, and logic that only feeds an assertion is free', () => {
    const cost = costOf((m, fresh) => {
      const value = fresh(uint(8));
      m.assert(m.delay('square', value.mul(value)).ne(2), 'no square is 2');
      return [m.delay('first', value), m.delay('second', value)];
    });
    expect(cost).toMatchObject({ luts: 0, ffs: 8 });
  });

  test('a constant bit is followed round a loop', () => {
    const cost = costOf((m, fresh) => {
      const word = m.register('word', uint(12));
      word.set(mux(fresh(bool), fresh(uint(8)), word.shr(1)));
      return [word];
    });
    expect(cost.ffs).toBe(8);
  });

  test('a state machine takes a flip-flop for each state', () => {
    const cost = costOf((m, fresh) => {
      const state = m.register('state', uint(3), { reset: 2 });
      state.set(mux(state.eq(2), mux(fresh(bool), 4, 5), mux(state.eq(4), 6, mux(state.eq(5), 7, 2))));
      return [state.eq(7)];
    });
    expect(cost.ffs).toBe(5);
  });

  test('the breakdown names each instance and adds up', () => {
    const cost = estimate(compile(cores.sobel, { lanes: 2 }));
    expect(cost.breakdown.map(({ path }) => path)).toEqual(
      expect.arrayContaining(['sobel', 'sobel.lane0', 'sobel.lane1']),
    );
    for (const key of ['luts', 'ffs', 'brams', 'dsps'] as const) {
      expect(cost.breakdown.reduce((total, part) => total + part[key], 0)).toBe(cost[key]);
    }
    expect(cost.breakdown.find(({ path }) => path === 'sobel.lane1')?.luts).toBeGreaterThan(50);
  });

  test('what feeds an opaque instance stays', () => {
    const outside = opaqueModule({ name: 'outside', ports: { a: input(uint(9)) } });
    const cost = costOf((m, fresh) => {
      m.instance('box', outside).a.set(fresh(uint(8)).add(fresh(uint(8))));
      return [];
    });
    expect(cost.luts).toBe(8);
  });

  test('a device without a resource does not fit a design that needs it', () => {
    const cost = estimate(compile(cores.sobel, { device: { ...resolveDevice(), name: 'bare', brams: 0 } }));
    expect(cost).toMatchObject({ fits: false, wall: { resource: 'brams', lanes: 0 } });
    expect(JSON.parse(JSON.stringify(cost))).toEqual(cost);
  });
});

describe('timing', () => {
  const chained = (count: number) =>
    costOf((m, fresh) => {
      let value = m.delay('start', fresh(uint(16)));
      for (let step = 0; step < count; step++) value = value.min(fresh(uint(16)));
      return [m.delay('end', value)];
    });

  test('the critical path runs from register to register, by the lines that made it', () => {
    const { criticalPath, fmaxMHz } = costOf((m, fresh) => {
      const start = m.delay('start', fresh(uint(24)));
      const total = start.add(12_345).named('total');
      return [m.delay('end', total), m.delay('quick', fresh(bool))];
    });
    expect(criticalPath.map(({ name }) => name)).toEqual(['sample.start', 'sample.total', 'sample.end']);
    expect(criticalPath[1].location).toMatch(/estimate\.test\.ts:\d+:\d+$/);
    expect(criticalPath[2].arrival).toBeCloseTo(1000 / fmaxMHz);
  });

  test('each further operator in a stage adds its delay', () => {
    const [one, two, three] = [1, 2, 3].map((count) => 1000 / chained(count).fmaxMHz);
    expect(two - one).toBeGreaterThan(3);
    expect(three - two).toBeCloseTo(two - one, 0);
  });

  test('the clock counts as validated only where it has been routed, and not through a DSP', () => {
    const product: Body = (_, fresh) => [fresh(uint(12)).mul(fresh(uint(12)))];
    const validated = ['ice40-hx8k', 'ice40-up5k', 'ecp5-25f', 'xc7a100t'].map(
      (device) => costOf(product, device).validated.fmaxMHz,
    );
    expect(validated).toEqual([true, false, false, false]);
  });
});

describe('any design', () => {
  test.each(FAMILY_NAMES.map((family) => deviceOf(family).name))('gets finite figures on the %s', (device) => {
    const bodies: Body[] = [
      () => [],
      (m, fresh) => [m.delay('nothing', fresh(uint(0)))],
      (_, fresh) => [
        fresh(uint(400))
          .mul(fresh(uint(400)))
          .bits(799, 790),
      ],
      ...[1, 2 ** 28].flatMap((depth) =>
        (['read', 'readNow'] as const).map(
          (read): Body =>
            (m, fresh) => {
              const index = uint(Math.log2(depth));
              const ram = m.ram('store', { type: uint(16), depth });
              ram.write(fresh(index), fresh(uint(16)));
              return [ram[read](fresh(index))];
            },
        ),
      ),
    ];
    const kernels = [1].map((seed) => compile(randomExpressions(seed, { widest: 40 }).source, { device }));
    for (const cost of [...bodies.map((body) => costOf(body, device)), ...kernels.map((design) => estimate(design))]) {
      for (const figure of [cost.luts, cost.ffs, cost.brams * 2, cost.dsps])
        expect(Number.isInteger(figure) && figure >= 0).toBe(true);
      expect(cost.fmaxMHz > 0 && cost.fmaxMHz < 5000).toBe(true);
    }
  });

  test('cycles are nominal without the data that they depend on, and absent for a bare module', () => {
    const design = compile(
      kernel({ name: 'copy', inputs: { a: uint(8) }, outputs: { y: uint(8) } }, ({ a }) => ({ y: a })),
    );
    const [nominal, known] = [estimate(design), estimate(design, { a: new Uint8Array(101) })];
    expect([nominal.nominal, known.nominal]).toEqual([true, false]);
    expect(known.cycles).toBe((nominal.cycles ?? 0) + 100);
    expect(estimate(compile(adder))).not.toHaveProperty('ewgt');
  });
});
