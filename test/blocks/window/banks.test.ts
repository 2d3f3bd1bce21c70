import {
  compile,
  cores,
  estimate,
  inputStream,
  module,
  outputStream,
  simulate,
  slidingWindow,
  uint,
  vector,
} from 'millrace';
import { describe, expect, it } from 'vitest';
import { BankMap, connect, planBanks, possiblePasses } from '../../../src/blocks/index.js';
import { resolveDevice } from '../../../src/devices/index.js';
import { Random, times } from '../../support/random.js';
import { windowsOf } from '../../support/windows.js';

const device = resolveDevice('ice40-hx8k');
const plan = (length, lanes, rows, passes) => planBanks({ length, lanes, rows }, passes, 8, device);

describe('the bank map', () => {
  it("is that of the paper's figure 4", () => {
    const map = plan(22, 8, 4, 1);
    expect(map.period).toBe(4);
    expect(times(4, (line) => map.head(line + 1))).toEqual([2, 4, 6, 0]);
    expect(times(4, (line) => map.blocks(line))).toEqual([3, 3, 3, 2]);
    expect(map.widths).toEqual([[8], [2, 6], [4, 4], [6, 2]]);
  });

  it('has the remainders of figure 2', () => {
    const map = plan(35, 16, 3, 1);
    expect(map.period).toBe(16);
    expect(times(6, (line) => map.head(line + 1))).toEqual([13, 10, 7, 4, 1, 14]);
  });

  it('is that of figures 7 and 8, in one pass and in two', () => {
    expect(plan(61, 8, 3, 1).widths).toEqual([[8], [3, 5], [6, 2], [1, 7], [4, 4], [7, 1], [2, 6], [5, 3]]);
    expect(plan(61, 8, 3, 2).widths).toEqual([
      [4, 4],
      [3, 4, 1],
      [2, 4, 2],
      [1, 4, 3],
    ]);
  });

  it('rounds the buffers of one pass up to whole periods', () => {
    expect([plan(20, 8, 5, 1).buffers, plan(64, 8, 3, 1).buffers]).toEqual([6, 3]);
  });

  it('is chosen by RAM blocks, not by bits', () => {
    expect(new BankMap({ length: 61, lanes: 8, rows: 3 }, 3).widths.flat()).toEqual(new Array(24).fill(1));
    expect(plan(1021, 8, 3, 'auto').buffers).toBe(4);
    // With a period of 5, three buffers need not divide it to be the cheapest.
    expect(planBanks({ length: 1021, lanes: 5, rows: 3 }, 'auto', 16, device)).toMatchObject({ buffers: 3, passes: 5 });
  });

  it('refuses passes that leave too few buffers, with the nearest that work', () => {
    expect(possiblePasses({ length: 61, lanes: 8, rows: 3 })).toEqual([1, 2]);
    expect(() => plan(61, 8, 3, 4)).toThrow('The nearest that works is `passes` = 2');
    expect(() => plan(64, 8, 3, 2)).toThrow('The nearest that works is `passes` = 1');
  });
});

describe('delay lines', () => {
  /** The words that a design stores are what one more bit in each adds. */
  function storedWords(parameters) {
    const [narrow, wide] = [8, 9].map((bits) => {
      const { netlist } = compile(cores.convolution, { ...parameters, bits, buffer: 'delay', border: 'constant' });
      const { registers, memories } = netlist.instances.find(({ name }) => name === 'window').module;
      const inRegisters = registers.reduce((total, { node }) => total + node.width, 0);
      return [inRegisters, memories.reduce((total, { width, depth }) => total + width * depth, 0)];
    });
    return { registers: wide[0] - narrow[0], ram: wide[1] - narrow[1] };
  }

  it.each([
    [451, 1, 3],
    [451, 4, 5],
    [61, 3, 3],
    [253, 8, 3],
    [640, 16, 5],
  ])("keep to SODA's reuse bound, for lines of %i at %i lanes and a side of %i", (width, lanes, side) => {
    const { registers, ram } = storedWords({ width, lanes, weights: times(side, () => times(side, () => 1)) });
    const bound = (side - 1) * width + side + lanes - 1;
    // Each row of the window is registered once, and keeps the columns on both sides of its lanes.
    const reach = side >> 1;
    const pipeline = side * (lanes + Math.ceil(reach / lanes) * lanes + reach);
    expect(registers + ram - pipeline).toBeLessThanOrEqual(bound);
    expect(registers + ram - pipeline).toBeGreaterThanOrEqual((side - 1) * width);
  });
});

describe('the buffer `auto`', () => {
  it.each([
    ['ice40-hx8k', 640, 1],
    ['ice40-hx8k', 451, 4],
    ['ecp5-25f', 22, 4],
    ['xc7a100t', 61, 2],
  ])('is the cheaper by the whole estimate, on the %s for lines of %i at %i lanes', (device, width, lanes) => {
    const [auto, ...fixed] = ['auto', 'swim', 'delay'].map((buffer) => {
      const { luts, ffs, brams } = estimate(compile(cores.sobel, { device, width, lanes, buffer })).utilisation;
      return luts + ffs + brams;
    });
    expect(fixed[0]).not.toBe(fixed[1]);
    expect(auto).toBe(Math.min(...fixed));
  });
});

describe('slidingWindow', () => {
  it.each([
    ['swim', 'reflect'],
    ['delay', 'none'],
  ] as const)('takes the buffer %s and the border %s', async (buffer, border) => {
    const offsets = times(6, (index) => [Math.floor(index / 2) - 1, (index % 2) - 1]);
    const ports = { pixel: inputStream(uint(8)), out: outputStream(vector(uint(8), 6)) };
    const top = module({ name: 'windows', ports }, (m, io) =>
      connect(slidingWindow(m, 'window', io.pixel, { shape: [5, 9], offsets, border, buffer }), io.out),
    );
    const shape = border === 'none' ? [3, 8] : [5, 9];
    const design = compile(top, { streams: { pixel: { shape: [5, 9] }, out: { shape } } });
    const pixel = new Random(1).bytes(45);
    const { outputs } = await simulate(design, { pixel }, { stall: 0.3 });
    expect(outputs.out).toEqual(windowsOf(pixel, { width: 9, windowWidth: 2, windowHeight: 3, border }));
    expect(design.verilog.includes('_bank')).toBe(buffer === 'swim');
  });
});
