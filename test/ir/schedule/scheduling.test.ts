import { comb, compile, estimate, kernel, mux, select, simulate, sint, sum, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { flatten } from '../../../src/hdl/index.js';
import { Random, times } from '../../support/random.js';

const single = (inputs, y, body) =>
  kernel({ name: 'single', inputs, outputs: { y } }, (signals) => ({ y: body(signals) }));
const datapathOf = ({ netlist }) => netlist.instances.find(({ name }) => name === 'datapath').module;
const nodesOf = (design, ...ops) => datapathOf(design).nodes.filter(({ op }) => ops.includes(op));
const registerBitsOf = (design) => datapathOf(design).registers.reduce((bits, { node }) => bits + node.width, 0);

async function expectModel(design, inputs) {
  const random = new Random(1);
  const data = Object.fromEntries(
    Object.entries(inputs).map(([name, type]) => [name, times(300, () => random.value(type))]),
  );
  expect((await simulate(design, data)).matchesModel).toBe(true);
}

describe('the scheduler', () => {
  const pair = { a: uint(16), b: uint(16) };

  it('uses fewer stages and registers for a slower clock', () => {
    const designs = [25, 60, 100].map((clockMHz) =>
      compile(
        single(pair, uint(16), ({ a, b }) => a.div(b)),
        { clockMHz },
      ),
    );
    for (const measure of [registerBitsOf, (design) => design.timing.latency]) {
      const [slow, middle, fast] = designs.map(measure);
      expect(slow).toBeLessThan(middle);
      expect(middle).toBeLessThan(fast);
    }
  });

  it('narrows early and widens late', () => {
    const long = ({ a, b }) => a.div(b).bit(0);
    const bitsWith = (inputs, y, side) =>
      registerBitsOf(
        compile(
          single({ ...pair, ...inputs }, y, (io) => side(io, long(io))),
          { clockMHz: 100 },
        ),
      );
    const { latency } = compile(single(pair, uint(1), long), { clockMHz: 100 }).timing;
    const base = bitsWith({}, uint(1), (_, bit) => bit);
    expect(bitsWith({ c: uint(16), d: uint(16) }, uint(1), ({ c, d }, bit) => bit.xor(c.lt(d))) - base).toBeLessThan(
      latency + 8,
    );
    expect(
      bitsWith({ c: uint(4) }, uint(16), ({ c }, bit) => bit.add(1).mul(0).add(c.shl(c).bits(15, 0)).xor(bit)) - base,
    ).toBeLessThan(4 * latency + 60);
  });

  it('holds no registers for a scalar', () => {
    const outline = { name: 'scaled', inputs: pair, outputs: { y: uint(16) } };
    const body = ({ a, b, k = a.bit(0).and(0) }) => ({ y: a.div(b).xor(k) });
    const [plain, scaled] = [outline, { ...outline, scalars: { k: uint(16) } }].map((each) =>
      compile(kernel(each, body), { clockMHz: 50 }),
    );
    expect(registerBitsOf(scaled) - registerBitsOf(plain)).toBeLessThanOrEqual(16);
  });

  it.each(['add', 'sub', 'lt', 'ge', 'eq', 'ne', 'shr'])('splits a 200-bit `%s` that is too slow', async (op) => {
    const inputs = { a: sint(200), b: op === 'shr' ? uint(8) : sint(200) };
    const source = single(inputs, sint(201), ({ a, b }) => a[op](b));
    const design = compile(source, { clockMHz: 170 });
    expect(design.timing.latency).toBeGreaterThan(1);
    expect(compile(source, { clockMHz: 10 }).timing.latency).toBe(1);
    expect(estimate(design).fmaxMHz).toBeGreaterThan(100);
    await expectModel(design, inputs);
  });

  it.each(['eq', 'ne'])('sees every bit in a split `%s`', async (op) => {
    const source = single({ a: uint(200), b: uint(200) }, uint(1), ({ a, b }) => a[op](b));
    const b = [0n, ...times(200, (bit) => 1n << BigInt(bit))];
    const { outputs } = await simulate(compile(source, { clockMHz: 170 }), { a: b.map(() => 0n), b });
    expect(outputs.y).toEqual(b.map((value) => Number((value === 0n) === (op === 'eq'))));
  });

  it('waits for a table that it chose to read late', async () => {
    const entries = times(256, (index) => (index * index * 40_503) % 2 ** 16);
    const inputs = { ...pair, index: uint(8) };
    const source = single(inputs, uint(17), ({ a, b, index }) => a.div(b).add(select(index, entries).lt(30_000)));
    const design = compile(source, { clockMHz: 50 });
    expect(estimate(design).brams).toBe(1);
    await expectModel(design, inputs);
  });

  it('holds a waiting value in one register for each interval', () => {
    const bitsToCarry = (interval) => {
      const [narrow, wide] = [1, 33].map((bits) => {
        const source = single({ ...pair, c: uint(bits) }, uint(bits), ({ a, b, c }) => mux(a.div(b).bit(0), c, 0));
        return registerBitsOf(compile(source, { clockMHz: 100, interval }));
      });
      return wide - narrow;
    };
    expect(bitsToCarry(4)).toBeLessThan(0.5 * bitsToCarry(1));
  });

  it('names the path and the best clock when a target is out of reach', () => {
    const slow = comb('slow', (a, b) => a.mul(b).add(a));
    for (const [source, options, path] of [
      [single(pair, uint(17), ({ a, b }) => a.add(b)), {}, /a \d+-bit `add`/],
      [single(pair, uint(33), ({ a, b }) => slow(a, b)), {}, /the path arg\d -> .*scheduling\.test\.ts/],
      [single(pair, uint(16), ({ a, b }) => a.div(b)), { schedule: 'comb' }, /the path \w+ -> .*scheduling\.test\.ts/],
    ]) {
      const attempt = (clockMHz) => {
        try {
          return compile(source, { ...options, clockMHz });
        } catch (error) {
          return error;
        }
      };
      const { code, message } = attempt(900);
      expect(code).toBe('clock-unreachable');
      expect(message).toMatch(path);
      const best = Number(/best reachable clock is (\d+) MHz/.exec(message)[1]);
      expect(attempt(best).clockMHz).toBe(best);
      expect(attempt(best + 1).code).toBe('clock-unreachable');
      expect(attempt(undefined).top).toBe('single');
    }
  });
});

describe('arithmetic', () => {
  const many = Object.fromEntries(times(16, (index) => [`x${index}`, uint(8)]));

  it('turns a chain of additions into a balanced tree', async () => {
    const chained = single(many, uint(12), (signals) => Object.values(signals).reduce((total, x) => total.add(x)));
    const design = compile(chained, { clockMHz: 200 });
    expect(design.timing.latency).toBeLessThanOrEqual(
      compile(
        single(many, uint(12), (signals) => sum(Object.values(signals))),
        { clockMHz: 200 },
      ).timing.latency,
    );
    expect(design.timing.latency).toBeLessThan(9);
    await expectModel(design, many);
  });

  it('multiplies by a constant with few adders, once for equal weights', async () => {
    const inputs = { a: sint(8), b: sint(8) };
    const design = compile(
      single(inputs, sint(20), ({ a, b }) => a.mul(255).add(b.mul(510))),
      { device: 'xc7a100t' },
    );
    expect(nodesOf(design, 'mul')).toEqual([]);
    expect(nodesOf(design, 'add', 'sub')).toHaveLength(2);
    await expectModel(design, inputs);
  });

  it('gives a dense constant to a DSP where there is one', () => {
    const source = single({ a: sint(24) }, sint(42), ({ a }) => a.mul(0x15555));
    expect(nodesOf(compile(source, { device: 'xc7a100t', clockMHz: 100 }), 'mul')).toHaveLength(1);
    expect(nodesOf(compile(source, { device: 'ice40-hx8k' }), 'mul')).toEqual([]);
  });

  it('divides by any small constant exactly, with no divider', async () => {
    const divisors = [...times(40, (index) => index - 9), 100, 255, 511, 513];
    const outputs = Object.fromEntries(
      divisors.flatMap((_, index) => [`q${index}`, `r${index}`]).map((name) => [name, sint(11)]),
    );
    const source = kernel({ name: 'constants', inputs: { x: sint(10) }, outputs }, ({ x }) =>
      Object.fromEntries(
        divisors.flatMap((divisor, index) => [
          [`q${index}`, x.div(divisor)],
          [`r${index}`, x.mod(divisor)],
        ]),
      ),
    );
    expect((await simulate(compile(source), { x: times(1024, (raw) => raw - 512) })).matchesModel).toBe(true);
    expect(nodesOf(compile(single({ x: uint(16) }, uint(16), ({ x }) => x.div(10))), 'mux')).toEqual([]);
  });

  it.each([
    ['ice40-up5k', uint(32), uint(32), 4],
    ['ecp5-25f', sint(35), sint(35), 4],
    ['xc7a100t', uint(48), sint(35), 4],
    ['xcu55c', sint(27), sint(18), 1],
  ])("splits a wide product to the %s's DSPs", async (device, a, b, dsps) => {
    const design = compile(
      single({ a, b }, sint(90), (io) => io.a.mul(io.b)),
      { device, clockMHz: 25 },
    );
    expect(flatten(design.netlist).nodes.filter(({ op }) => op === 'mul')).toHaveLength(dsps);
    await expectModel(design, { a, b });
  });

  it.each([17, 33])('keeps the piece of a product that gives only the top one of %i bits', async (bits) => {
    const inputs = { a: uint(32), b: uint(32) };
    const source = single(inputs, uint(bits), ({ a, b }) => a.mul(b).to(uint(bits), { overflow: 'wrap' }));
    await expectModel(compile(source, { device: 'ice40-up5k', clockMHz: 25 }), inputs);
  });
});
