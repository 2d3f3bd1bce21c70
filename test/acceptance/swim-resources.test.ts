import { compile, cores, estimate, pack, synthesize, uint, vector } from 'millrace';
import { expect, it } from 'vitest';
import { CONTESTS, measure } from '../../scripts/bench/peers.js';
import { compileAligned } from '../../src/systems/index.js';

it.each(CONTESTS)('$name reaches $target', async ({ design, meets }) => {
  const ours = await measure(design());
  expect(meets(ours), JSON.stringify(ours)).toBe(true);
});

it("two passes stay within the paper's table II, and hardly grow with the line", async () => {
  const measured = [];
  for (const width of [61, 253]) {
    const figures = await synthesize(compile(cores.swim, { device: 'xc7vx690t', width, lanes: 8, passes: 2 }));
    expect(figures.brams).toBeLessThanOrEqual(9);
    expect(figures.luts).toBeLessThanOrEqual(1011);
    expect(figures.ffs).toBeLessThanOrEqual(1036);
    measured.push(figures);
  }
  for (const resource of ['luts', 'ffs']) expect(measured[1][resource] / measured[0][resource]).toBeLessThan(1.05);
});

it.each([
  ['ice40-hx8k', 'swim', { width: 451, lanes: 4 }],
  ['ecp5-25f', 'swim', { width: 1021, lanes: 4 }],
  ['xc7vx690t', 'swim', { width: 4093, lanes: 8, passes: 2 }],
  ['ice40-hx8k', 'convolution', { width: 1021, lanes: 2, resizable: true }],
  ['ecp5-25f', 'convolution', { width: 1921, lanes: 2 }],
  ['xc7a100t', 'convolution', { width: 1921, lanes: 2 }],
])("predicts Yosys's RAM blocks on the %s, for %s with %j", async (device, name, parameters) => {
  const design = compile(cores[name], { device, ...parameters });
  const { brams } = await synthesize(design);
  expect(brams).toBeGreaterThan(0);
  expect(estimate(design).brams).toBe(brams);
});

it('interleaving adds no LUTs to the tiles that it is wired from', async () => {
  const core = cores['super-resolution'];
  const parameters = core.parameters.parse({ width: 451, lanes: 4, order: [2, 0, 1] });
  const { width, height, lanes } = parameters;
  const item = vector(uint(8), 3);
  const columns = { name: 'columns', windowWidth: 1, windowHeight: 3, stacked: true, item, itemsPerWindow: 1 };
  const tiles = await synthesize(
    compileAligned(
      { ...columns, pixel: uint(8), itemsOf: (rows) => [pack(item, rows.flat())] },
      { width, height, lanes },
    ),
  );
  const interleaved = await synthesize(compile(core, parameters));
  expect(interleaved.luts).toBeLessThanOrEqual(tiles.luts);
  expect(interleaved.ffs).toBe(tiles.ffs);
});
