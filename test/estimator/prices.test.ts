import { expect, test } from 'vitest';
import { type Body, circuit, deviceOf } from '../../scripts/calibrate/sample.js';
import { FAMILY_NAMES } from '../../src/devices/index.js';
import { estimate, memoryCost, operatorCost, operatorDelay, registerDelay } from '../../src/estimator/index.js';
import { bitsToIndex, type Net, type Signal, sint, uint } from '../../src/hdl/index.js';

function alone(family: (typeof FAMILY_NAMES)[number], make: (fresh: Parameters<Body>[1]) => Signal) {
  const design = circuit((_, fresh) => [make(fresh)])(deviceOf(family));
  const node = design.netlist.nodes.findLast(({ op }) => !['slice', 'const', 'source'].includes(op)) as Net;
  return { node, device: design.device, cost: estimate(design) };
}

test.each(FAMILY_NAMES)('on %s, the price of a product has as many DSPs as the design', (family) => {
  for (const left of [uint(4), uint(16), sint(18), uint(18), uint(25), sint(27), sint(40)]) {
    for (const right of [uint(3), sint(9), uint(17), uint(24), 90, -45]) {
      const { node, device, cost } = alone(family, (fresh) =>
        fresh(left).mul(typeof right === 'number' ? right : fresh(right)),
      );
      // A slice that is too narrow for a DSP goes to the fabric, which the quick price does not see.
      const dsps = operatorCost(node, device).dsps;
      if (dsps <= 1) expect(dsps).toBe(cost.dsps);
      else expect(dsps - cost.dsps).toBeOneOf([0, 1, 2]);
    }
  }
});

test.each(['ice40hx', 'ice40up'] as const)(
  'on %s, the scheduler budgets a little more than the timing model gives',
  (family) => {
    for (const op of ['add', 'sub', 'lt', 'eq', 'xor'] as const) {
      for (const width of [8, 16, 32]) {
        const { node, device, cost } = alone(family, (fresh) => fresh(uint(width))[op](fresh(uint(width))));
        const ratio = ((registerDelay(device) + operatorDelay(node, device)) * cost.fmaxMHz) / 1000;
        expect(ratio, `${op} of ${width} bits`).toBeGreaterThan(0.95);
        expect(ratio, `${op} of ${width} bits`).toBeLessThan(1.9);
      }
    }
  },
);

test.each(FAMILY_NAMES)('on %s, the price of a RAM has the blocks and flip-flops of the design', (family) => {
  for (const depth of [4, 16, 64, 300, 640, 1920, 5000]) {
    for (const width of [1, 8, 16, 40]) {
      for (const collision of ['old', 'unused'] as const) {
        const design = circuit((m, fresh) => {
          const ram = m.ram('store', {
            type: uint(width),
            depth,
            readDuringWrite: collision === 'old' ? 'old' : 'never',
          });
          ram.write(fresh(uint(bitsToIndex(depth))), fresh(uint(width)), { enable: fresh(uint(1)) });
          return [ram.read(fresh(uint(bitsToIndex(depth))))];
        })(deviceOf(family));
        const { brams, ffs } = estimate(design);
        expect(memoryCost({ width, depth, collision }, design.device)).toMatchObject({ brams, ffs });
      }
    }
  }
});

test('a RAM that scores within one of a block stays in LUTs, as it does in Yosys', () => {
  expect(memoryCost({ width: 1, depth: 1920 }, deviceOf('xc7')).brams).toBe(0);
});
